;;; Promises.

;; A promise's state is a pair: (ready . value), (delayed . thunk), or (chained . thunk) whose thunk
;; returns another promise. The promises of a chain come to share one state, so that forcing it
;; takes bounded space.
(define-record-type promise
  (%make-promise state)
  promise?
  (state %promise-state %set-promise-state!))

(define-syntax delay
  (syntax-rules ()
    ((_ expression) (%make-promise (cons 'delayed (lambda () expression))))))

(define-syntax delay-force
  (syntax-rules ()
    ((_ expression) (%make-promise (cons 'chained (lambda () expression))))))

(define (make-promise x)
  (if (promise? x) x (%make-promise (%cons 'ready x))))

(define (force x)
  (if (promise? x)
      (let ((state (%promise-state x)))
        (if (%eq? (%car state) 'ready) (%cdr state) (%evaluate x (%car state) (%cdr state))))
      x))

(define (%evaluate promise kind thunk)
  (let* ((result (thunk)) (state (%promise-state promise)))
    ;; The thunk may have forced this same promise, and then the first value stands.
    (cond ((%eq? (%car state) 'ready))
          ((and (%eq? kind 'chained) (promise? result))
           (%set-car! state (%car (%promise-state result)))
           (%set-cdr! state (%cdr (%promise-state result)))
           (%set-promise-state! result state))
          (else
           (%set-car! state 'ready)
           (%set-cdr! state result)))
    (force promise)))
