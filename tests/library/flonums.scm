;; Inexact numbers, their text, and how they mix with exact ones.
(import (scheme base) (scheme inexact) (scheme write))

(define (show . items) (write items) (newline))

(define samples '(0.0 -0.0 0.3 -0.3 0.5 -0.5 1.5 2.5 -2.5 0.49999999999999994 4503599627370495.5))
(for-each (lambda (rounding) (show (map rounding samples))) (list floor ceiling truncate))
(show (map (lambda (x) (exact (round x))) samples) (exact (round 4503599627370497.0)))

(show (map exact '(3.0 -0.125 1e18 1e19 0.1)) (map inexact '(1/3 9007199254740993)))
(show (= 9007199254740993 9007199254740992.0) (< 9007199254740992.0 9007199254740993))
(show (< (expt 10 400) +inf.0) (> 1/3 (inexact 1/3)) (< +nan.0 1) (= +nan.0 +nan.0))
(show (+ 1 0.5) (- 1/2 0.25) (* 2 -0.0) (/ 1 4.0) (/ -1 0.0) (- 0.0) (abs -0.0) (max 1 0.5))
(show (eqv? 0.0 -0.0) (eqv? 1.5 (/ 3.0 2)) (eqv? 1 1.0) (equal? '(2.0) '(2.0)))
(show (modulo -7.0 2) (quotient 7 2.0) (gcd 12.0 18) (numerator 0.75) (denominator 0.75))
(show (sqrt 2.25) (sqrt 2) (expt 2.0 10) (expt 4 0.5) (expt -2.0 3) (atan 1 0.0) (exp 0.0))
(show (round (log (expt 10 400))) (round (log 1024 2)))
(show (map integer? '(2.0 2.5 +inf.0 a)) (map rational? '(2.5 +nan.0)) (map nan? '(1 +nan.0)))
(show 100.0 123456.789 0.001 1e6 1.5e-10 (map string->number '("#e1.25e1" "#i1/8" "-.5e1" "1.")))
(show (map string->number '("" "." "+" "1e" "1/0" "1/2/3" "e1" "#x#x1" "1_0" "inf" "1.2.3" "--1")))

;; Text reads back as the same flonum, across the whole range.
(define (survives? x) (eqv? x (string->number (number->string x))))
(let loop ((x 4.9406564584124654e-324) (count 0))
  (cond ((infinite? x) (show 'read-back count))
        ((and (survives? x) (survives? (- x))) (loop (* x 1.7) (+ count 1)))
        (else (show 'lost x))))
