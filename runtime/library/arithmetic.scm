;;; Arithmetic and comparison.

;; The slow paths of the primitives, which handle fixnums and flonums themselves.
(define (%general+ a b who) (%checked who ($+ a b)))
(define (%general- a b who) (%checked who ($- a b)))
(define (%general* a b who) (%checked who ($* a b)))
(define (%general/ a b who) (%checked who ($/ a b)))
(define (%general-quotient a b who) (%checked who ($quotient a b)))
(define (%general-remainder a b who) (%checked who ($remainder a b)))
(define (%general-modulo a b who) (%checked who ($modulo a b)))
(define (%general= a b who) (%checked who ($= a b)))
(define (%general< a b who) (%checked who ($< a b)))
(define (%general<= a b who) (%checked who ($<= a b)))
(define (%general> a b who) (%checked who ($> a b)))
(define (%general>= a b who) (%checked who ($>= a b)))
(define (%general-min a b who) (%winner (%checked who ($< a b)) a b))
(define (%general-max a b who) (%winner (%checked who ($> a b)) a b))

;; One of two reals, inexact if either is. A NaN beats everything.
(define (%winner first-wins? a b)
  (let ((winner (if (or first-wins? (and (%flonum? a) (%not (%= a a)))) a b)))
    (if (%eq? (%flonum? a) (%flonum? b))
        winner
        (%inexact 'inexact winner))))

(define +
  (case-lambda
    ((a b) (%+ a b))
    (() 0)
    ((a) (%* a 1))
    ((a . rest) (%fold (lambda (a b) (%+ a b)) a rest))))

(define *
  (case-lambda
    ((a b) (%* a b))
    (factors (%fold (lambda (a b) (%* a b)) 1 factors))))

(define -
  (case-lambda
    ((a b) (%- a b))
    ((a) (if (%flonum? a) (%flnegate a) (%* a -1)))
    ((a . rest) (%fold (lambda (a b) (%- a b)) a rest))))

(define /
  (case-lambda
    ((a b) (%/ a b))
    ((a) (%/ 1 a))
    ((a . rest) (%fold (lambda (a b) (%/ a b)) a rest))))

(define = (%comparison (a b) (%= a b)))
(define < (%comparison (a b) (%< a b)))
(define <= (%comparison (a b) (%<= a b)))
(define > (%comparison (a b) (%> a b)))
(define >= (%comparison (a b) (%>= a b)))

(define (zero? z) (%= z 0))
(define (positive? x) (%> x 0))
(define (negative? x) (%< x 0))
(define (even? n) (if (%fixnum? n) (%eq? (%fxand n 1) 0) (%= (%remainder n 2) 0)))
(define (odd? n) (%not (if (%fixnum? n) (%eq? (%fxand n 1) 0) (%= (%remainder n 2) 0))))

(define-syntax %extremum
  (syntax-rules ()
    ((_ better)
     (case-lambda
       ((a b) (better a b))
       ((a . rest) (%fold (lambda (a b) (better a b)) a (%cons a rest)))))))

(define max (%extremum %max))
(define min (%extremum %min))

(define (abs x)
  (cond ((%flonum? x) (%flabs x))
        ((%< x 0) (%- 0 x))
        (else x)))

(define (square z) (%* z z))

(define (quotient a b) (%quotient a b))
(define (remainder a b) (%remainder a b))
(define (modulo a b) (%modulo a b))
(define (truncate-quotient a b) (%quotient a b))
(define (truncate-remainder a b) (%remainder a b))
(define (floor-remainder a b) (%modulo a b))

(define (floor-quotient a b)
  (if (and (%fixnum? a) (%fixnum? b))
      (%quotient (%- a (%modulo a b)) b)
      (%checked ($floor-quotient a b))))

(define (truncate/ a b) (%values (%quotient a b) (%remainder a b)))

(define (floor/ a b)
  (let ((rest (%modulo a b)))
    (%values (floor-quotient a b) rest)))

(define gcd
  (case-lambda
    ((a b) (%checked ($gcd a b)))
    (integers (%fold gcd 0 integers))))

(define lcm
  (case-lambda
    ((a b) (%checked ($lcm a b)))
    (integers (%fold lcm 1 integers))))

(define (exact-integer-sqrt n)
  (let ((root (%checked ($exact-integer-sqrt n))))
    (%values root (%- n (%* root root)))))
