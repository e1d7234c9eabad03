;; What the R7RS report or Unicode prescribes and Guile does otherwise. Each case states its answer.
(import (scheme base) (scheme char) (scheme complex) (scheme inexact) (scheme read) (scheme write))

(define passed 0)
(define (expect expected actual)
  (if (equal? expected actual)
      (set! passed (+ passed 1))
      (begin (write (list 'expected expected 'but actual)) (newline))))

(define (text writer value)
  (let ((port (open-output-string)))
    (writer value port)
    (get-output-string port)))
(define (parse string) (read (open-input-string string)))
(define (rewritten writer string) (text writer (parse string)))

;; Labels appear for cycles, and for sharing only in write-shared.
(expect "#0=(a b . #0#)" (rewritten write "#5=(a b . #5#)"))
(expect "(a . #0=(#(#0#) s))" (rewritten display "(a . #1=(#(#1#) \"s\"))"))
(expect "((x) (x))" (rewritten write "(#0=(x) #0#)"))
(expect "(#0=(x) #1=#(#0#) #1#)" (rewritten write-shared "(#0=(x) #1=#(#0#) #1#)"))
(expect "#0=(#0# #0#)" (rewritten write "#0=(#1=#0# #1#)"))
(expect '(#t #t #t) (map (lambda (string) (guard (e (else (read-error? e))) (parse string)))
                         '("#0=#0#" "#1#" "#u8(256)")))
(expect "(|a b| || |1| |.| |+i| |λ| ... + a.b)"
        (rewritten write "(|a b| || |1| |.| |+i| λ ... + a.b)"))
(expect "(|1+| |-1+| |+.| |.5x| |+.5x| |a#b| |{a}| |+inf.0x| - -> +.a .. +@ a1 a+)"
        (rewritten write "(|1+| |-1+| |+.| |.5x| |+.5x| |a#b| |{a}| |+inf.0x| - -> +.a .. +@ a1 a+)"))
(expect "(#\\null #\\x1 #\\space \"\\x1;\\t\\\\\" #u8(1 2))"
        (text write (list #\x0 #\x1 #\x20 (string #\x1 #\x9 #\\) (bytevector 1 2))))

;; equal? ends on cycles, and does not unfold what is shared.
(expect #t (equal? (parse "#0=(a b . #0#)") (parse "(a . #0=(b a b a . #0#))")))
(expect #f (equal? (parse "#0=(a b . #0#)") (parse "#0=(a b a . #0#)")))
(expect #t (equal? (parse "#0=#(#0# #0#)") (parse "#0=#(#(#0# #0#) #0#)")))
(define (doubled depth leaf) (if (zero? depth) leaf (doubled (- depth 1) (cons leaf leaf))))
(expect #t (equal? (doubled 200 "leaf") (doubled 200 (string-copy "leaf"))))
(expect #f (equal? (cons (doubled 200 1) 1) (cons (doubled 200 1) 2)))

;; Deep data goes through write, read and equal?.
(define deep (string-append (make-string 200000 #\() (make-string 200000 #\))))
(expect #t (string=? deep (rewritten write deep)))
(expect #t (equal? (parse deep) (parse deep)))

;; A guard with no clause that applies goes back into the extent before it raises again.
(let ((trail '()))
  (guard (e ((symbol? e) #t))
    (guard (e ((string? e) #f))
      (dynamic-wind (lambda () (set! trail (cons 'in trail)))
                    (lambda () (raise 'boom))
                    (lambda () (set! trail (cons 'out trail))))))
  (expect '(out in out in) trail))

(expect '(+2i 3+4i 5 2+i -1/2-3/2i -4 5/2)
        (list (sqrt -4) (* 2+i 2+i) (magnitude 3+4i) (sqrt 3+4i)
              (/ 1-2i 1+i) (expt 1+i 4) (+ 1/2+i 2-i)))
(expect '(-3.0+4.0i 2.5+1.0i 0.0+2.0i) (list (* 1.0+2.0i 1.0+2.0i) (+ 0.5 2+i) (sqrt -4.0)))
(expect '("1.0e-10+1.0e+30i" "+inf.0-inf.0i" "-i" "0.11")
        (list (number->string 1e-10+1e30i) (number->string +inf.0-inf.0i) (number->string -i)
              (number->string 0.75 2)))
(expect #t (eqv? 0.1 (string->number (number->string 0.1 16) 16)))

(expect '(#t "strasse" #\ß #\σ)
        (list (string-ci=? "Straße" "STRASSE") (string-foldcase "Straße") (char-foldcase #\ẞ)
              (char-foldcase #\ς)))
(let ((port (open-input-string "a\r\nb\rc")))
  (expect '("a" "b" "c")
          (let* ((a (read-line port)) (b (read-line port))) (list a b (read-line port)))))

;; The report's special cases of log and atan.
(expect '(-inf.0+3.141592653589793i 1.5707963267948966 -1.5707963267948966)
        (list (log -0.0) (atan 0.0 0) (atan -0.0 0)))

;; Far from the origin and on the cuts. The answers are Chez Scheme's.
(define (expect-near expected actual)
  (define (near? part)
    (<= (abs (- (part actual) (part expected))) (* 1e-14 (abs (part expected)))))
  (expect expected (if (and (near? real-part) (near? imag-part)) expected actual)))
(expect-near 1.5707963267948966-1.3169578969248166i (asin 2))
(expect-near -1.5707963267948966+23.7189981105004i (asin -1e10))
(expect-near 1.5707963267948966-461.2101657793691i (asin 1e200))
(expect-near 0.7853981633974483+24.065571700780374i (asin 1e10+1e10i))
(expect-near 1e-20+1e-20i (asin 1e-20+1e-20i))
(expect-near 0.0+23.7189981105004i (acos 1e10))
(expect-near 3.141592653589793-23.7189981105004i (acos -1e10))
(expect-near 1.1437177404024206-1.528570919480998i (acos 1+2i))
(expect-near 0.0-1.0i (tan 1-1000i))
(expect-near 5e-21+1.0i (sqrt -1+1e-20i))
(expect-near 0.09966865249116204 (atan (expt 10 400) (expt 10 401)))

(write (list passed 'passed))
(newline)
