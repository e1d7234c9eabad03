;;; Promises.

;; A promise holds its value if it is ready. If it is delayed it holds a thunk, and if it is chained
;; a thunk that returns another promise. A chained promise takes over the work of that other, which
;; is then forwarded to it. So forcing a chain takes bounded space, and does no work twice.
(define-record-type promise
  (%make-promise state contents)
  promise?
  (state %promise-state %set-promise-state!)
  (contents %promise-contents %set-promise-contents!))

(define-syntax delay
  (syntax-rules ()
    ((_ expression) (%make-promise 'delayed (lambda () expression)))))

(define-syntax delay-force
  (syntax-rules ()
    ((_ expression) (%make-promise 'chained (lambda () expression)))))

(define (make-promise x)
  (if (promise? x) x (%make-promise 'ready x)))

(define (force x)
  (cond ((%not (promise? x)) x)
        ((%eq? (%promise-state x) 'ready) (%promise-contents x))
        (else (%evaluate (%working-promise x)))))

;; The promise that does a promise's work.
(define (%working-promise promise)
  (if (%eq? (%promise-state promise) 'forwarded)
      (%working-promise (%promise-contents promise))
      promise))

(define (%change-promise! promise state contents)
  (%set-promise-state! promise state)
  (%set-promise-contents! promise contents))

(define (%evaluate promise)
  (let ((state (%promise-state promise)))
    (if (%eq? state 'ready)
        (%promise-contents promise)
        (let* ((result ((%promise-contents promise)))
               (promise (%working-promise promise)))
          ;; The thunk may have forced this same promise, and then the first value stands.
          (cond ((%eq? (%promise-state promise) 'ready) (%promise-contents promise))
                ((and (%eq? state 'chained) (promise? result))
                 (%take-over! promise (%working-promise result))
                 (%evaluate promise))
                (else
                 (%change-promise! promise 'ready result)
                 result))))))

(define (%take-over! promise other)
  (unless (%eq? promise other)
    (%change-promise! promise (%promise-state other) (%promise-contents other))
    (unless (%eq? (%promise-state other) 'ready)
      (%change-promise! other 'forwarded promise))))
