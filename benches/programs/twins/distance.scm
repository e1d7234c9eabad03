; The edit distance of two strings, by dynamic programming over two rows.
(import (scheme base) (scheme write))

(define (random-text length seed)
  (let ((text (make-string length)))
    (do ((i 0 (+ i 1)) (seed seed (remainder (* seed 48271) 2147483647)))
        ((= i length) text)
      (string-set! text i (integer->char (+ 97 (remainder seed 4)))))))

(define (distance a b)
  (let* ((width (+ (string-length b) 1)) (first (make-vector width 0)))
    (do ((j 0 (+ j 1))) ((= j width))
      (vector-set! first j j))
    (let next-row ((i 1) (above first) (row (make-vector width 0)))
      (cond ((> i (string-length a)) (vector-ref above (- width 1)))
            (else
             (vector-set! row 0 i)
             (do ((j 1 (+ j 1))) ((= j width))
               (let ((change (if (char=? (string-ref a (- i 1)) (string-ref b (- j 1))) 0 1)))
                 (vector-set! row j (min (+ (vector-ref above (- j 1)) change)
                                         (+ (vector-ref above j) 1)
                                         (+ (vector-ref row (- j 1)) 1)))))
             (next-row (+ i 1) row above))))))

(write (distance (random-text 10000 1) (random-text 10000 2)))
(newline)
