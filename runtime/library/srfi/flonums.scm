;;; SRFI 144: flonums. An argument that is no flonum is an error.

;; Each is the flonum nearest to the true value.
(define fl-e 2.718281828459045)
(define fl-1/e 0.36787944117144233)
(define fl-e-2 7.38905609893065)
(define fl-e-pi/4 2.1932800507380152)
(define fl-log2-e 1.4426950408889634)
(define fl-log10-e 0.4342944819032518)
(define fl-log-2 0.6931471805599453)
(define fl-1/log-2 1.4426950408889634)
(define fl-log-3 1.0986122886681098)
(define fl-log-pi 1.1447298858494002)
(define fl-log-10 2.302585092994046)
(define fl-1/log-10 0.4342944819032518)
(define fl-pi 3.141592653589793)
(define fl-1/pi 0.3183098861837907)
(define fl-2pi 6.283185307179586)
(define fl-pi/2 1.5707963267948966)
(define fl-pi/4 0.7853981633974483)
(define fl-pi-squared 9.869604401089358)
(define fl-degree 0.017453292519943295)
(define fl-2/pi 0.6366197723675814)
(define fl-2/sqrt-pi 1.1283791670955126)
(define fl-sqrt-2 1.4142135623730951)
(define fl-sqrt-3 1.7320508075688772)
(define fl-sqrt-5 2.23606797749979)
(define fl-sqrt-10 3.1622776601683795)
(define fl-1/sqrt-2 0.7071067811865476)
(define fl-cbrt-2 1.2599210498948732)
(define fl-cbrt-3 1.4422495703074083)
(define fl-4thrt-2 1.189207115002721)
(define fl-phi 1.618033988749895)
(define fl-log-phi 0.48121182505960347)
(define fl-1/log-phi 2.0780869212350277)
(define fl-euler 0.5772156649015329)
(define fl-e-euler 1.781072417990198)
(define fl-sin-1 0.8414709848078965)
(define fl-cos-1 0.5403023058681398)
(define fl-gamma-1/2 1.772453850905516)
(define fl-gamma-1/3 2.6789385347077475)
(define fl-gamma-2/3 1.3541179394264005)

(define fl-greatest 1.7976931348623157e308)
(define fl-least 5e-324)
(define fl-epsilon 2.220446049250313e-16)
(define fl-fast-fl+* #f)
(define fl-integer-exponent-zero -2147483648)
(define fl-integer-exponent-nan -2147483648)

(define-syntax %on-flonums
  (syntax-rules ()
    ((_ operation operand ...) (operation (%as-flonum operand) ...))))

(define-syntax %flonum-result
  (syntax-rules ()
    ((_ operation operand ...) (%as-flonum (%on-flonums operation operand ...)))))

(define-syntax %flonum-service
  (syntax-rules ()
    ((_ service operand ...) (%typed %flonum? '%who (service operand ...)))))

(define (flonum? x) (%flonum? x))
(define (flonum z) (if (real? z) (%inexact '%who z) (%fail '%who "not a real number" z)))
(define (fladjacent x y) (%flonum-service $fladjacent x y))
(define (srfi-144::flcopysign x y) (%on-flonums %flcopysign x y))
(define (make-flonum x n) (%flonum-service $make-flonum x n))

(define (flinteger-fraction x)
  (let ((whole (fltruncate (%as-flonum x))))
    (%values whole (%flcopysign (if (flinfinite? x) 0.0 (%- x whole)) x))))

(define (flexponent x)
  (cond ((flzero? (%as-flonum x)) -inf.0)
        ((flfinite? x) (%fixnum->flonum (flinteger-exponent x)))
        (else (%flabs x))))

(define (flinteger-exponent x) (%typed %fixnum? ($flinteger-exponent x)))

(define (flnormalized-fraction-exponent x)
  (if (or (flzero? (%as-flonum x)) (%not (flfinite? x)))
      (%values x 0)
      (let ((exponent (%fx+ (flinteger-exponent x) 1)))
        (%values (make-flonum x (%fx- 0 exponent)) exponent))))

(define (flsign-bit x) (if (%< (%flcopysign 1.0 (%as-flonum x)) 0.0) 1 0))

(define fl=? (%comparison (a b) (%on-flonums %= a b)))
(define fl<? (%comparison (a b) (%on-flonums %< a b)))
(define fl>? (%comparison (a b) (%on-flonums %> a b)))
(define fl<=? (%comparison (a b) (%on-flonums %<= a b)))
(define fl>=? (%comparison (a b) (%on-flonums %>= a b)))

(define (flunordered? x y) (%not (or (%on-flonums %< x y) (%>= x y))))
(define (flinteger? x) (and (flfinite? (%as-flonum x)) (%= (flround x) x)))
(define (flzero? x) (%= (%as-flonum x) 0.0))
(define (flpositive? x) (%> (%as-flonum x) 0.0))
(define (flnegative? x) (%< (%as-flonum x) 0.0))
(define (flodd? x) (%not (%= (%remainder (%as-flonum x) 2) 0)))
(define (fleven? x) (%= (%remainder (%as-flonum x) 2) 0))
(define (flfinite? x) (%< (%flabs (%as-flonum x)) +inf.0))
(define (flinfinite? x) (%= (%flabs (%as-flonum x)) +inf.0))
(define (flnan? x) (%not (%= (%as-flonum x) x)))
(define (flnormalized? x) (and (%>= (%flabs (%as-flonum x)) 2.2250738585072014e-308) (flfinite? x)))
(define (fldenormalized? x) (< 0.0 (%flabs (%as-flonum x)) 2.2250738585072014e-308))

;; As in C, a NaN loses to any number.
(define-syntax %flonum-extremum
  (syntax-rules ()
    ((_ beats? identity)
     (let-syntax ((best (syntax-rules ()
                          ((_ a b) (if (or (%on-flonums beats? b a) (%not (%= a a))) b a)))))
       (case-lambda
         ((a b) (best a b))
         (() identity)
         ((first . others) (%fold (lambda (a b) (best a b)) (%as-flonum first) others)))))))

(define flmax (%flonum-extremum %> -inf.0))
(define flmin (%flonum-extremum %< +inf.0))

(define-syntax %flonum-arithmetic
  (syntax-rules ()
    ((_ operation clause ...)
     (case-lambda
       ((a b) (%on-flonums operation a b))
       ((a b c) (operation (%on-flonums operation a b) (%as-flonum c)))
       clause ...
       ((first . others)
        (%fold (lambda (a b) (%on-flonums operation a b)) (%as-flonum first) others))))))

(define fl+ (%flonum-arithmetic %+ (() 0.0)))
(define fl* (%flonum-arithmetic %* (() 1.0)))
(define fl- (%flonum-arithmetic %- ((x) (%on-flonums %flnegate x))))
(define fl/ (%flonum-arithmetic %/ ((x) (%/ 1.0 (%as-flonum x)))))

(define (fl+* x y z) (%flonum-service $fl+* x y z))
(define (srfi-144::flabs x) (%on-flonums %flabs x))
(define (flabsdiff x y) (%flabs (%on-flonums %- x y)))
(define (flposdiff x y) (if (%on-flonums %<= x y) 0.0 (%- x y)))
(define (flsgn x) (%flcopysign 1.0 (%as-flonum x)))

(define (flnumerator x)
  (if (and (flfinite? (%as-flonum x)) (%not (flzero? x))) (numerator x) x))

(define (fldenominator x)
  (cond ((flnan? (%as-flonum x)) x)
        ((flfinite? x) (denominator x))
        (else 1.0)))

;; Flonums from 2^52 on have no fraction, so adding that makes the processor round to even.
(define-syntax %nearest-whole
  (syntax-rules ()
    ((_ x)
     (let ((size (%flabs (%as-flonum x))))
       (if (%< size 4503599627370496.0)
           (%flcopysign (%- (%+ size 4503599627370496.0) 4503599627370496.0) x)
           x)))))

(define (flround x) (%nearest-whole x))

(define (flfloor x)
  (let ((whole (%nearest-whole x)))
    (if (%> whole x) (%- whole 1.0) whole)))

(define (flceiling x)
  (let ((whole (%nearest-whole x)))
    (if (%< whole x) (%flcopysign (%+ whole 1.0) x) whole)))

(define (fltruncate x)
  (if (%< (%flabs (%as-flonum x)) 1e18) (%flcopysign (%whole-part x) x) x))

(define (flsquare x) (%on-flonums %* x x))
(define (srfi-144::flsqrt x) (%on-flonums %flsqrt x))

(define (flexp x) (%flonum-result $exp x))
(define (flsin x) (%flonum-result $sin x))
(define (flcos x) (%flonum-result $cos x))
(define (fltan x) (%flonum-result $tan x))
(define (fllog x) (if (%>= (%as-flonum x) 0.0) (%as-flonum ($log (%flabs x))) +nan.0))
(define (flasin x) (if (%<= (%flabs (%as-flonum x)) 1.0) (%as-flonum ($asin x)) +nan.0))
(define (flacos x) (if (%<= (%flabs (%as-flonum x)) 1.0) (%as-flonum ($acos x)) +nan.0))

(define flatan
  (case-lambda
    ((x) (%flonum-result $atan x))
    ((y x) (%flonum-result $atan2 y x))))

(define (make-fllog-base base)
  (cond ((%<= (%as-flonum base) 1.0) (%fail '%who "not a base above 1" base))
        ((%= base 2.0) fllog2)
        ((%= base 10.0) fllog10)
        (else (let ((scale (fllog base)))
                (lambda (x) (%/ (fllog x) scale))))))

(define (flexp2 x) (%flonum-service $flexpt 2.0 x))
(define (flexpt x y) (%flonum-service $flexpt x y))
(define (flhypot x y) (%flonum-service $flhypot x y))
(define (flexp-1 x) (%flonum-service $flexp-1 x))
(define (flcbrt x) (%flonum-service $flcbrt x))
(define (fllog1+ x) (%flonum-service $fllog1+ x))
(define (fllog2 x) (%flonum-service $fllog2 x))
(define (fllog10 x) (%flonum-service $fllog10 x))
(define (flsinh x) (%flonum-service $flsinh x))
(define (flcosh x) (%flonum-service $flcosh x))
(define (fltanh x) (%flonum-service $fltanh x))
(define (flasinh x) (%flonum-service $flasinh x))
(define (flacosh x) (%flonum-service $flacosh x))
(define (flatanh x) (%flonum-service $flatanh x))
(define (flgamma x) (%flonum-service $flgamma x))
(define (flerf x) (%flonum-service $flerf x))
(define (flerfc x) (%flonum-service $flerfc x))
(define (flfirst-bessel n x) (%flonum-service $flfirst-bessel x n))
(define (flsecond-bessel n x) (%flonum-service $flsecond-bessel x n))

(define (flquotient x y) (flround (%/ (%- x (%flonum-service $flremainder x y)) y)))
(define (flremainder x y) (%flonum-service $flremainder x y))
(define (flremquo x y) (car+cdr (%checked ($flremquo x y))))
(define (flloggamma x) (car+cdr (%checked ($flloggamma x))))
