;; Arithmetic whose types are proved, or guessed, or guessed wrongly.
(import (scheme base) (scheme inexact) (scheme write))
(define (show x) (write x) (newline))
(define hidden (list #f))
(define (hide x) (set-car! hidden x) (car hidden))

;; The guess is flonums; each call breaks it at another step.
(define (dot! u v)
  (do ((i 0 (+ i 1)) (sum 0 (+ sum (* (vector-ref u i) (vector-ref v i)))))
      ((= i (vector-length u)) sum)
    (vector-set! u i (+ (vector-ref u i) (vector-ref u i)))))
(show (dot! (vector 1.5 2.5 3.5) (vector 2. 4. 8.)))
(show (dot! (vector 1.5 2 3.5) (vector 2. 4. 1/2)))
(show (dot! (vector 1 2 3) (vector 4 5 6)))

;; An effect before a wrong guess happens once.
(define (noisy x y)
  (let* ((a (* x .5)) (b (begin (display "once ") (+ a y))))
    (if (< b y) (* b b) (sqrt (* b b)))))
(show (map noisy (hide '(2. 4 -2.)) (hide '(3. 1/2 3))))

(define (orbit x y)
  (let next ((x x) (y y) (n 0))
    (if (or (= n 5) (> (+ (* x x) (* y y)) 400.)) (list x y) (next (- x y) (+ x y) (+ n 1)))))
(show (list (orbit .5 .25) (orbit (hide 1) (hide 2)) (orbit (hide 1/2) .25)))

;; Fixnums at their limits.
(define most 1152921504606846975)
(define (climb from steps) (if (= steps 0) from (climb (+ from 1) (- steps 1))))
(define (double n times) (if (= times 0) n (double (+ n n) (- times 1))))
(show (list (climb (- most 2) 4) (double 1 70) (- (- (hide most)) 2) (* (hide most) 2)))
(show (list (quotient (hide (- (- most) 1)) -1) (quotient (- (- most) 1) (hide -1))))
(for-each (lambda (n)
            (show (list (quotient n 4) (remainder n 4) (modulo n 4) (modulo n 5)
                        (modulo n (hide -5)) (quotient n (hide 3)))))
          (hide '(7 -7 0 7. 100000000000000000000)))

;; Comparisons are exact, and false of a NaN.
(define nan (hide +nan.0))
(show (list (= (hide 9007199254740993) 9007199254740992.) (> 9007199254740993 (hide 9007199254740992.))
            (< nan 1.) (>= nan 1.) (> 1 nan) (= nan nan) (not (<= nan 0)) (< 1 (hide 1.5) 2)))
(show (list (eqv? (* (hide 2.) 2.) 4.) (eqv? 0. (hide -0.)) (eqv? (+ most 1) (+ (hide most) 1))))

(define-record-type particle (make-particle mass tag) particle? (mass mass set-mass!) (tag tag set-tag!))
(define p (make-particle 1.5 0))
(define total 0.)
(do ((i 0 (+ i 1))) ((= i 3)) (set-mass! p (* (mass p) 2.)) (set! total (+ total (mass p))))
(set-tag! p (hide 'heavy))
(show (list (mass p) (tag p) total (particle? (hide p)) (particle? (hide (vector 1 2)))))
