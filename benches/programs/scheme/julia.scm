; Counts the steps that the points of a grid take to leave a Julia set, in complex arithmetic.
(import (scheme base) (scheme complex) (scheme write))

(define (norm z) (+ (* (real-part z) (real-part z)) (* (imag-part z) (imag-part z))))
(define (steps z c)
  (let loop ((z z) (count 0))
    (if (or (= count 200) (> (norm z) 4.0))
        count
        (loop (+ (* z z) c) (+ count 1)))))

(define (coordinate i) (- (* i 0.003) 1.5))

(write (do ((i 0 (+ i 1))
            (sum 0 (do ((j 0 (+ j 1))
                        (sum sum (+ sum (steps (make-rectangular (coordinate i) (coordinate j))
                                               -0.8+0.156i))))
                       ((= j 1000) sum))))
           ((= i 1000) sum)))
(newline)
