;;; Calls, several values, continuations and dynamic extents.

(define (procedure? x) (%procedure? x))
(define (values . items) (%list->values items))
(define (call-with-values producer consumer) (%call-with-values producer consumer))

(define apply
  (case-lambda
    ((procedure arguments) (%apply procedure arguments))
    ((procedure a arguments) (%apply procedure (%cons a arguments)))
    ((procedure a . rest) (%apply procedure (%spread a rest)))))

;; A list of all these items but the last, which is its tail.
(define (%spread first rest)
  (if (%null? rest) first (%cons first (%spread (%car rest) (%cdr rest)))))

;; Runs `finish` once `expression` has its values, and then delivers them.
(define-syntax %then
  (syntax-rules ()
    ((_ expression finish ...)
     (%call-with-values (lambda () expression)
                        (lambda results finish ... (%list->values results))))))

;; Extents form a tree, and a continuation remembers the one that it was captured in. `before` and
;; `after` are both #f in an extent that only changes the list of exception handlers.
(define-record-type %extent-type
  (%make-extent parent depth before after handlers)
  %extent?
  (parent %extent-parent)
  (depth %extent-depth)
  (before %extent-before)
  (after %extent-after)
  (handlers %extent-handlers))

(define %outermost (%make-extent #f 0 #f #f '()))
(define %extent %outermost)

(define (%open-extent! before after handlers)
  (set! %extent (%make-extent %extent (%fx+ (%extent-depth %extent) 1) before after handlers)))

;; Leaves extents up to the nearest one that also holds the target, and enters those below it.
(define (%travel! target)
  (let ((here %extent))
    (cond ((%eq? here target))
          ((%fx< (%extent-depth here) (%extent-depth target))
           (%travel! (%extent-parent target))
           (when (%extent-before target) ((%extent-before target)))
           (set! %extent target))
          (else
           (set! %extent (%extent-parent here))
           (when (%extent-after here) ((%extent-after here)))
           (%travel! target)))))

(define (dynamic-wind before thunk after)
  (unless (%procedure? after) (%fail 'dynamic-wind "not a procedure" after))
  (before)
  (let ((outer %extent))
    (%open-extent! before after (%extent-handlers outer))
    (%then (thunk) (set! %extent outer) (after))))

(define (call-with-current-continuation receiver)
  (%capture
   (lambda (frames)
     (let ((extent %extent))
       (define continuation
         (case-lambda
           ((value)
            (unless (%eq? extent %extent) (%travel! extent))
            (%resume frames value))
           (results
            (%travel! extent)
            (%resume-with-values frames results))))
       (receiver continuation)))))
