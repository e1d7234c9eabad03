;; (show expression ...) writes the values of each expression on a line, or `error`.
(define (show-values thunk)
  (write (guard (raised (else 'error)) (call-with-values thunk list)))
  (newline))

(define-syntax show
  (syntax-rules ()
    ((_ expression ...) (for-each show-values (list (lambda () expression) ...)))))
