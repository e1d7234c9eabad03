;; (check (expression => datum) ...) compares each value with its datum, and writes the
;; ones that differ. An expression that raises an exception has the value `error`, and one with
;; several values has `(values ...)`. Then it writes how many agree.
(define (agrees? form thunk expected)
  (let ((actual (guard (raised (else 'error))
                  (call-with-values thunk
                    (lambda results (if (= (length results) 1) (car results) (cons 'values results)))))))
    (or (equal? actual expected)
        (begin (write (list form 'gives actual)) (newline) #f))))

(define (report cases)
  (let loop ((rest cases) (count 0))
    (if (null? rest)
        (begin (write count) (display " agree\n"))
        (loop (cdr rest) (if (apply agrees? (car rest)) (+ count 1) count)))))

(define-syntax check
  (syntax-rules (=>)
    ((_ (expression => expected) ...)
     (report (list (list 'expression (lambda () expression) 'expected) ...)))))
