; Heat spreads over a plate. The rows are built, copied and summed by the library's procedures.
(import (scheme base) (scheme write))

(define size 200)

(define (make-plate)
  (let ((plate (vector-map (lambda (row) (make-vector size 0.0)) (make-vector size))))
    (vector-fill! (vector-ref plate 0) 100.0)
    plate))

(define (at plate i j) (vector-ref (vector-ref plate i) j))

(define (step! from to)
  (do ((i 1 (+ i 1))) ((= i (- size 1)))
    (do ((j 1 (+ j 1))) ((= j (- size 1)))
      (vector-set! (vector-ref to i) j
                   (* 0.25 (+ (at from (- i 1) j) (at from (+ i 1) j)
                              (at from i (- j 1)) (at from i (+ j 1))))))))

(define (total plate)
  (let ((sum 0.0))
    (vector-for-each (lambda (row) (vector-for-each (lambda (x) (set! sum (+ sum x))) row)) plate)
    sum))

(let loop ((round 0) (from (make-plate)) (to (vector-map vector-copy (make-plate))))
  (cond ((< round 4000) (step! from to) (loop (+ round 1) to from))
        (else (write (exact (floor (total from)))) (newline))))
