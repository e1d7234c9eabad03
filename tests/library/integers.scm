;; Exact arithmetic on every pair of operands from each side of each change of representation.
(import (scheme base) (scheme inexact) (scheme write))

(define (show . items) (write items) (newline))

(define magnitudes
  (append '(0 1 2 7 1000003)
          (apply append
                 (map (lambda (bits) (map (lambda (step) (+ (expt 2 bits) step)) '(-1 0 1)))
                      '(31 53 60 63 64 126 127 128 200)))))
(define integers (append magnitudes (map - magnitudes)))
(define ratios (map / integers (map (lambda (n) (+ (abs n) 6)) (reverse integers))))

(define (digest sum x)
  (modulo (+ (* sum 1000003)
             (cond ((boolean? x) (if x 1 2))
                   (else (+ (numerator x) (* 3 (denominator x))))))
          1000000007))

(define (across operands name operation divides?)
  (let ((sum 0))
    (for-each (lambda (a)
                (for-each (lambda (b)
                            (unless (and divides? (zero? b))
                              (set! sum (digest sum (operation a b)))))
                          operands))
              operands)
    (show name sum)))

(for-each (lambda (name operation)
            (across integers name operation #f)
            (across ratios name operation #f))
          '(+ - * = < <= > >= max min eqv?)
          (list + - * = < <= > >= max min eqv?))
(across ratios '/ / #t)
(for-each (lambda (name operation) (across integers name operation #t))
          '(/ quotient remainder modulo floor-quotient gcd lcm)
          (list / quotient remainder modulo floor-quotient gcd lcm))

;; A result that fits a fixnum is one again.
(show (eqv? (- (expt 2 64) (- (expt 2 64) 5)) 5) (eqv? (quotient (expt 2 100) (expt 2 98)) 4))
(show (- (- (expt 2 60))) (abs (- (expt 2 60))) (quotient (- (expt 2 60)) -1))
(show (map even? (list (expt 3 50) (expt 2 70) -3 4.0)) (map odd? (list (expt 3 50) -3 5.0)))
(call-with-values (lambda () (exact-integer-sqrt (expt 10 41))) show)
(call-with-values (lambda () (floor/ -7 2)) show)
(call-with-values (lambda () (truncate/ -7 2)) show)
(show (map round '(5/2 7/2 -5/2 -1/3)) (map floor '(5/2 -5/2)) (map ceiling '(5/2 -5/2)))
(show (expt 2/3 -3) (expt -1 (expt 10 30)) (expt 0 0) (sqrt 16/9) (sqrt (expt 10 60)))
(show (rationalize 3/10 1/10) (rationalize -22/7 1/100) (rationalize 1/4 1/2))
(show (number->string (expt 3 50) 16) (number->string -5/3 2) (string->number "-ff/3" 16))
(show (+) (*) (+ 1 2 3 4) (- 10 1 2 3) (/ 2) (/ 60 2 3) (gcd) (lcm 4 6 10) (max 1 5 2) (< 1 2 2))
