;; A continuation that returns to a value of letrec assigns the same variables again, all of them.
(import (scheme base) (scheme write))
(define (show x) (write x) (newline))

(define again #f)
(define (remember value) (call/cc (lambda (k) (set! again k) value)))
(show (letrec ((a (remember 1)) (b (remember 1)) (sum (lambda () (+ a b))) (scale 10))
        (let ((k again))
          (set! again #f)
          (when k
            (set! a 100)
            (set! b 100)
            (k 2))
          (* scale (sum)))))

;; A procedure made before the second return sees the second value.
(define peek #f)
(show (letrec ((x (remember 'first)))
        (unless peek
          (set! peek (lambda () x))
          (again 'second))
        (list x (peek))))
