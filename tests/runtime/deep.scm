;; Recursion ten million deep that allocates on the way down and up. Capturing at the bottom again
;; and again must not copy the stack each time, or this would never end.
(import (scheme base) (scheme write))
(define (count-up n) (if (= n 0) '() (let ((item (list n))) (cons item (count-up (- n 1))))))
(define (captures n sum) (if (= n 0) sum (captures (- n 1) (+ sum (call/cc (lambda (k) (k 1)))))))
(define (descend n) (if (= n 0) (captures 1000000 0) (- n (descend (- n 1)))))
(write (list (length (count-up 10000000)) (descend 3000000)))
(newline)
