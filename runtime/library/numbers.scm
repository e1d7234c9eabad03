;;; Kinds of number, conversions between them, and the elementary functions.

(define (number? x) (%number? x))
(define (complex? x) (%number? x))
(define (real? x) (or (%fixnum? x) (%flonum? x) (and (%number? x) ($real? x))))
(define (rational? x) (or (%fixnum? x) (and (%number? x) ($rational? x))))
(define (integer? x) (or (%fixnum? x) (and (%number? x) ($integer? x))))
(define (exact-integer? x) (or (%fixnum? x) (and (%number? x) ($exact-integer? x))))

(define (%inexact? who z) (or (%flonum? z) (and (%not (%fixnum? z)) (%checked who ($inexact? z)))))
(define (inexact? z) (%inexact? 'inexact? z))
(define (exact? z) (%not (%inexact? 'exact? z)))

(define (finite? z) (%checked ($finite? z)))
(define (infinite? z) (%checked ($infinite? z)))
(define (nan? z) (if (%flonum? z) (%not (%= z z)) (%checked ($nan? z))))

(define (%inexact who z)
  (cond ((%flonum? z) z)
        ((%fixnum? z) (%fixnum->flonum z))
        (else (%checked who ($inexact z)))))

(define (inexact z) (%inexact 'inexact z))
(define (exact->inexact z) (%inexact 'exact->inexact z))

;; Whether this is a flonum whose whole part is a fixnum.
(define-syntax %small-flonum?
  (syntax-rules ()
    ((_ x) (and (%flonum? x) (%< (%flabs x) 1e18)))))

(define-syntax %whole-part
  (syntax-rules ()
    ((_ x) (%fixnum->flonum (%flonum->fixnum x)))))

(define (%exact who z)
  (cond ((%fixnum? z) z)
        ((and (%small-flonum? z) (%= z (%whole-part z))) (%flonum->fixnum z))
        (else (%checked who ($exact z)))))

(define (exact z) (%exact 'exact z))
(define (inexact->exact z) (%exact 'inexact->exact z))

;; Rounds a positive flonum by `positive`, in terms of its whole part. Other flonums are left to
;; the service, which keeps the sign of a zero.
(define-syntax %rounded
  (syntax-rules ()
    ((_ x (whole positive) service)
     (cond ((%fixnum? x) x)
           ((and (%small-flonum? x) (%> x 0.0)) (let ((whole (%whole-part x))) positive))
           (else (%checked (service x)))))))

(define (floor x) (%rounded x (whole whole) $floor))
(define (truncate x) (%rounded x (whole whole) $truncate))
(define (ceiling x) (%rounded x (whole (if (%< whole x) (%+ whole 1.0) whole)) $ceiling))

;; Flonums from 2^52 on have no fraction, so adding that makes the processor round to even.
(define (round x)
  (%rounded x
    (whole (if (%= whole x) x (%- (%+ x 4503599627370496.0) 4503599627370496.0)))
    $round))

(define (numerator q) (%checked ($numerator q)))
(define (denominator q) (%checked ($denominator q)))

(define (rationalize x tolerance)
  ;; The simplest rational from low to high, both positive, by their continued fractions.
  (define (simplest low high)
    (let ((whole (floor low)))
      (cond ((%= whole low) whole)
            ((%< whole (floor high)) (%+ whole 1))
            (else (%+ whole (%/ 1 (simplest (%/ 1 (%- high whole)) (%/ 1 (%- low whole)))))))))
  (define (within x margin)
    (let ((low (%- x margin)) (high (%+ x margin)))
      (cond ((%> low 0) (simplest low high))
            ((%< high 0) (%- 0 (simplest (%- 0 high) (%- 0 low))))
            (else 0))))
  (%< x tolerance) ; for its checks
  (cond ((and (exact? x) (exact? tolerance)) (within x (abs tolerance)))
        ((and (finite? x) (finite? tolerance)) (inexact (within (exact x) (abs (exact tolerance)))))
        ((finite? tolerance) x)
        ((and (finite? x) (infinite? tolerance)) 0.0)
        (else +nan.0)))

(define (make-rectangular x y)
  (if (and (%flonum? x) (%flonum? y)) (%complex x y) (%checked ($make-rectangular x y))))

(define (make-polar magnitude angle) (%checked ($make-polar magnitude angle)))

(define (real-part z)
  (if (%inexact-complex? z) (%complex-real z) (%checked ($real-part z))))

(define (imag-part z)
  (if (%inexact-complex? z) (%complex-imaginary z) (%checked ($imag-part z))))

(define (magnitude z) (%checked ($magnitude z)))
(define (angle z) (%checked ($angle z)))

(define (sqrt z)
  (if (and (%flonum? z) (%not (%< z 0.0)))
      (%flsqrt z)
      (%general-sqrt z)))

;; Below 2^50, a flonum's root is whole only if the root is exact.
(define (%general-sqrt z)
  (if (and (%fixnum? z) (%fx< -1 z) (%fx< z 1125899906842624))
      (let ((root (%flsqrt (%fixnum->flonum z))))
        (if (%= root (%whole-part root)) (%flonum->fixnum root) root))
      (%checked ($sqrt z))))

(define (expt base exponent)
  (if (%eq? exponent 2)
      (%* base base)
      (%checked ($expt base exponent))))

;; A function that takes every flonum to a flonum.
(define-syntax %total
  (syntax-rules ()
    ((_ service z)
     (if (%flonum? z) (%typed %flonum? (service z)) (%checked (service z))))))

(define (exp z) (%total $exp z))
(define (sin z) (%total $sin z))
(define (cos z) (%total $cos z))
(define (tan z) (%total $tan z))
(define (asin z) (%checked ($asin z)))
(define (acos z) (%checked ($acos z)))

(define atan
  (case-lambda
    ((z) (%total $atan z))
    ((y x) (%typed %flonum? 'atan ($atan2 y x)))))

(define log
  (case-lambda
    ((z) (%checked ($log z)))
    ((z base) (%checked 'log ($log-to z base)))))

(define number->string
  (%lambda-with-default (z) (radix 10) (%typed %string? ($number->string z radix))))

(define string->number
  (%lambda-with-default (string) (radix 10) (%checked ($string->number string radix))))
