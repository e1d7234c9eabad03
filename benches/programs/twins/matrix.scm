; Multiplies matrices of flonums, which are vectors of rows.
(import (scheme base) (scheme write))

(define size 200)

(define (make-matrix)
  (let ((rows (make-vector size #f)))
    (do ((i 0 (+ i 1))) ((= i size) rows)
      (vector-set! rows i (make-vector size 0.0)))))

(define (entry matrix i j) (vector-ref (vector-ref matrix i) j))
(define (set-entry! matrix i j x) (vector-set! (vector-ref matrix i) j x))

(define (fill! matrix step)
  (do ((i 0 (+ i 1))) ((= i size))
    (do ((j 0 (+ j 1))) ((= j size))
      (set-entry! matrix i j (/ (inexact (remainder (+ (* i step) j) 17)) 16.0)))))

(define (add-product! a b c)
  (do ((i 0 (+ i 1))) ((= i size))
    (do ((k 0 (+ k 1))) ((= k size))
      (let ((factor (entry a i k)))
        (do ((j 0 (+ j 1))) ((= j size))
          (set-entry! c i j (+ (entry c i j) (* factor (entry b k j)))))))))

(define a (make-matrix))
(define b (make-matrix))
(define c (make-matrix))
(fill! a 3)
(fill! b 5)
(do ((round 0 (+ round 1))) ((= round 50))
  (add-product! a b c))
(do ((i 0 (+ i 1)) (trace 0.0 (+ trace (entry c i i))))
    ((= i size) (write (exact (floor trace))) (newline)))
