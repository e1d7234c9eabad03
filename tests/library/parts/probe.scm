;; (probe prefix procedure) calls a procedure on every mixture of up to three sample values. It
;; prints a dot, or else the first error whose message lacks the prefix.

(define samples
  (list (lambda () 0) (lambda () 2) (lambda () -1) (lambda () (- (expt 2 70))) (lambda () 1.5)
        (lambda () 1+i) (lambda () #\a) (lambda () '()) (lambda () (list 1 2))
        (lambda () (cons 1 2)) (lambda () (string #\s)) (lambda () (vector 1))
        (lambda () (bytevector 200)) (lambda () list) (lambda () (open-input-string "x"))
        open-output-string))

(define (starts-with? prefix text)
  (let ((length (string-length prefix)))
    (and (<= length (string-length text)) (string=? prefix (substring text 0 length)))))

(define (complaint prefix procedure arguments)
  (guard (error (else (let ((message (error-object-message error)))
                        (and (not (starts-with? prefix message))
                             (not (string=? message "not a procedure"))
                             (list prefix message)))))
    (parameterize ((current-output-port (open-output-string)))
      (apply procedure (map (lambda (make) (make)) arguments))
      #f)))

(define (probe prefix procedure)
  (display (or (let search ((arguments '()))
                 (or (complaint prefix procedure arguments)
                     (and (< (length arguments) 3)
                          (let next ((rest samples))
                            (and (pair? rest)
                                 (or (search (cons (car rest) arguments)) (next (cdr rest))))))))
               ".")))
