; Casts rays at a list of spheres. Points are records that never change.
(import (scheme base) (scheme inexact) (scheme write))

(define-record-type point (make-point x y z) point? (x x) (y y) (z z))
(define-record-type sphere (make-sphere centre radius) sphere? (centre centre) (radius radius))

(define (minus a b) (make-point (- (x a) (x b)) (- (y a) (y b)) (- (z a) (z b))))
(define (dot a b) (+ (* (x a) (x b)) (* (y a) (y b)) (* (z a) (z b))))
(define (scale k a) (make-point (* k (x a)) (* k (y a)) (* k (z a))))
(define (unit a) (scale (/ 1.0 (sqrt (dot a a))) a))

(define (distance sphere eye direction)
  (let* ((to-centre (minus (centre sphere) eye))
         (along (dot to-centre direction))
         (inside (- (square (radius sphere)) (- (dot to-centre to-centre) (square along)))))
    (if (< inside 0.0) 1000.0 (- along (sqrt inside)))))

(define (nearest spheres eye direction)
  (let loop ((spheres spheres) (best 1000.0))
    (if (null? spheres)
        best
        (loop (cdr spheres) (min best (distance (car spheres) eye direction))))))

(define spheres
  (do ((i 0 (+ i 1))
       (spheres '() (cons (make-sphere (make-point (- (* 1.5 (remainder i 8)) 5.0)
                                                   (- (* 1.5 (quotient i 8)) 3.0)
                                                   (+ 10.0 (remainder i 3)))
                                       0.7)
                          spheres)))
      ((= i 40) spheres)))

(define eye (make-point 0.0 0.0 0.0))
(define sum 0.0)
(do ((i 0 (+ i 1))) ((= i 1400))
  (do ((j 0 (+ j 1))) ((= j 1400))
    (let ((direction (unit (make-point (- (/ i 1400.0) 0.5) (- (/ j 1400.0) 0.5) 1.0))))
      (set! sum (+ sum (nearest spheres eye direction))))))
(write (exact (floor sum)))
(newline)
