;;; Exceptions and error objects.

;; What passes an exception to a handler. Only with-exception-handler sets it, so a program that
;; installs no handler carries none of that code.
(define %signal #f)

(define (raise object)
  (when %signal (%signal object))
  ($uncaught object))

;; The errors of failed checks. frontend/expander/src/fault.rs describes the parameters.
(define (%fail who message irritant) (raise ($make-failure who message irritant)))
(define (%fail-index who index sequence) (raise ($index-failure who index 0 sequence)))
(define (%fail-record who object type) (raise ($record-failure who object type)))
(define (%fail-count who message count note tail-calls)
  (raise ($locate ($count-failure who message count note) count tail-calls)))
(define (%fail-apply list count tail-calls)
  (raise ($locate ($make-failure 'apply "not a list" list) count tail-calls)))

(define (error message . irritants) (raise ($make-error message irritants)))

;; Takes the current handler off the list for as long as the new extent lasts, and returns it.
(define (%take-handler! object)
  (let ((handlers (%extent-handlers %extent)))
    (when (%null? handlers) ($uncaught object))
    (%open-extent! #f #f (%cdr handlers))
    (%car handlers)))

;; A handler that returns passes an error on to the next one.
(define (%signal-handlers object)
  ((%take-handler! object) object)
  (%signal-handlers
   (if (%error-object? object) object ($make-failure 'raise "the handler returned" object))))

(define (raise-continuable object)
  (let* ((outer %extent) (handler (%take-handler! object)))
    (%then (handler object) (set! %extent outer))))

(define (with-exception-handler handler thunk)
  (unless (%procedure? handler) (%fail 'with-exception-handler "not a procedure" handler))
  (set! %signal %signal-handlers)
  (let ((outer %extent))
    (%open-extent! #f #f (%cons handler (%extent-handlers outer)))
    (%then (thunk) (set! %extent outer))))

(define-syntax guard
  (syntax-rules (else)
    ((_ (condition clause ... (else last ...)) body ...)
     (%guard (lambda () body ...)
             (lambda (leave condition)
               (leave (lambda () (cond clause ... (else last ...)))))))
    ((_ (condition clause ...) body ...)
     (%guard (lambda () body ...)
             (%or-raise-again
              (lambda (leave condition)
                (call-with-current-continuation
                 (lambda (return)
                   (leave (lambda () (cond clause ... (else (return #f)))))))))))))

;; It holds raise-continuable. A call through a variable that is assigned is never inlined, so as a
;; tail call it leaves no frame, and an uncaught exception is not reported at the guard.
(define %raise-again #f)

;; If `handle` returns, no clause applied, and the exception is raised again where it was raised.
(define (%or-raise-again handle)
  (set! %raise-again raise-continuable)
  (lambda (leave raised)
    (handle leave raised)
    (%raise-again raised)))

;; Runs the body. `handle` gets each exception, and a continuation that takes a thunk to run in
;; the body's place.
(define (%guard body handle)
  ((call-with-current-continuation
    (lambda (leave)
      (%call-with-values
       (lambda () (with-exception-handler (lambda (condition) (handle leave condition)) body))
       (lambda results (lambda () (%list->values results))))))))

(define (error-object? x) (%error-object? x))
(define (error-object-message error) (%checked ($error-object-message error)))
(define (error-object-irritants error) (%checked ($error-object-irritants error)))
(define (file-error? x) ($file-error? x))
(define (read-error? x) ($read-error? x))
