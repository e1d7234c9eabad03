;; Extrema, roots and complex arithmetic, where the types are known, guessed and unknown.
(import (scheme base) (scheme complex) (scheme inexact) (scheme write))

(define (show . items) (write items) (newline))
(define (opaque x) (car (list x)))

;; Extrema.
(define (both a b) (list (min a b) (max a b)))
(for-each (lambda (a) (apply show (map (lambda (b) (both a b)) '(2 2.5 -1/2 +nan.0))))
          '(-3 2 1.5 7/2 +nan.0))
(show (both 1 (expt 10 20)) (inexact? (max 1.0 (expt 10 20))))
(do ((i -1 (+ i 1)) (x -1.5 (+ x 1.25))) ((= i 3))
  (show (min i 1 0) (max i 1 0) (min x 0.5) (max 0.5 x) (min i x) (max x i) (min x +nan.0) (max +nan.0 x)))
(show (guard (e (#t 'refused)) (min 1 (opaque 'a))) (guard (e (#t 'refused)) (max (opaque +i) 1.0)))

;; A root is real only where the sign is sure.
(define (imaginary? z) (not (real? z)))
(do ((x -4.0 (+ x 8.0))) ((> x 4.0))
  (show (imaginary? (sqrt (- (* x x))))
        (sqrt (abs x))
        (if (< x 0.0) (imaginary? (sqrt x)) (sqrt x))
        (if (> 0 x) (imaginary? (sqrt x)) (sqrt x))
        (if (> x -5.0) (imaginary? (sqrt x)) 'no)
        (if (< x 5.0) (imaginary? (sqrt x)) 'no)
        (if (>= x 0.0) (imaginary? (sqrt (- x))) 'no)))

;; Complex flonums meet each other, and every other kind of number.
(define (parts z) (list (real-part z) (imag-part z)))
(define (combine z w) (map parts (list (+ z w) (- z w) (* z w))))
(for-each (lambda (w) (apply show (combine (make-rectangular 1.5 -2.0) w)))
          (list 0.5+4.0i 1+2i 3 0.25))
(apply show (map (lambda (both) (map inexact both)) (combine 1+2i 3-4i)))
(let loop ((z (make-rectangular 0.0 1.0)) (count 0))
  (if (= count 20001)
      (show (parts z))
      (loop (- (* z 0.0+1.0i) 0.0+0.0i) (+ count 1))))
(show (guard (e (#t 'refused)) (* 1.0+2.0i (opaque "z"))) (guard (e (#t 'refused)) (real-part (opaque 'z))))
