;; Vectors and fields of flonums, in the ways in which their storage could show.
(import (scheme base) (scheme inexact) (scheme write))

(define (show . items) (for-each (lambda (item) (write item) (display " ")) items) (newline))

;; Rows that hold only flonums outlive collections, and are printed and compared as any vector is.
(define rows (make-vector 3 #f))
(do ((i 0 (+ i 1))) ((= i 3))
  (vector-set! rows i (make-vector (* i 10) 0.5)))
(do ((round 0 (+ round 1))) ((= round 50))
  (let ((row (vector-ref rows 2)))
    (vector-set! row (remainder round 20) (+ (vector-ref row 19) (inexact round)))))
(write rows)
(show (vector-length (vector-ref rows 0)) (vector-length (vector-ref rows 2)))
(define triple (vector 1.0 -0.0 2.5))
(show (equal? triple '#(1.0 -0.0 2.5)) (equal? triple (vector 1.0 0.0 2.5)) (vector? triple))

;; An element that has been read stays as it was.
(let ((before (vector-ref triple 0)))
  (vector-set! triple 0 9.0)
  (show before (vector-ref triple 0)))

;; One procedure meets a vector of flonums and a vector of other things.
(define (last-of vector count)
  (if (= count 0) (vector-ref vector (- (vector-length vector) 1)) (car (list (last-of vector (- count 1))))))
(show (last-of (make-vector 20 1.5) 2) (last-of (vector 'a 'b) 2) (last-of '#(1 2.0) 1))

;; A vector that goes into a pair, or to an unknown procedure, may come back changed.
(define listed (make-vector 2 1.0))
(vector-set! (car (reverse (list listed))) 0 'changed)
(define passed (make-vector 2 1.0))
((car (reverse (list (lambda (vector) (vector-set! vector 1 "changed"))))) passed)
(define inner (make-vector 2 1.0))
(define outer (vector inner))
(for-each (lambda (vector) (vector-set! (vector-ref vector 0) 0 #f)) (reverse (list outer)))
(define returned (make-vector 1 1.0))
(vector-set! (call/cc (lambda (return) (return returned))) 0 'escaped)
(call-with-values (lambda () (values returned 0)) (lambda (vector k) (show (vector-ref vector k))))
(show (vector-ref listed 0) (vector-ref passed 1) (vector-ref inner 0) (vector-ref returned 0))

;; A young object in an old vector of mixed things survives.
(define mixed (make-vector 4 0))
(do ((i 0 (+ i 1))) ((= i 40))
  (vector-set! mixed (remainder i 4) (if (odd? i) (* 1.5 i) (make-string 2 #\x))))
(write mixed)
(newline)

;; No two records share the box of a field, and no variable does.
(define-record-type point (make-point x y tag) point? (x x set-x!) (y y set-y!) (tag tag))
(define start 1.25)
(define p (make-point start start 'p))
(define q (make-point (x p) (y p) 'q))
(let ((old (x p)) (saved (list (y p))))
  (set-x! p (* 2.0 (x p)))
  (set-y! p (x p))
  (set-y! q (sqrt (+ (* (x p) (x p)) (* 6.0 6.0))))
  (show start old saved (x p) (y p) (x q) (y q) (tag q)))

;; Only a sum of squares of reals is sure to have a real root.
(define (root-of-difference a b) (sqrt (- (* a a) (* b b))))
(define (root-of-square z) (sqrt (+ (* z z) 0.0)))
(define roots (make-vector 2 0.0))
(vector-set! roots 0 (root-of-difference 3.0 5.0))
(vector-set! roots 1 (root-of-square (sqrt -4)))
(show (real? (vector-ref roots 0)) (real? (vector-ref roots 1)))
(show (min 3 1 2) (max 1 2.0 3) (min 1/2 1 2))
