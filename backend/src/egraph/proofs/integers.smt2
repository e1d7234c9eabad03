; The operators that division needs, over the integers that 64 bits can hold. A search over bits
; cannot follow a 128-bit product, where arithmetic can. A proof first defines `magnitude`, which
; is log2 of the divisor, `power`, which raises 2, and `times-within`, which divides naturals.
(define-sort Word () Int)
(define-fun half () Int 9223372036854775808)
(define-fun whole () Int 18446744073709551616)
(define-fun word ((a Int)) Bool (and (<= (- half) a) (< a half)))
(define-fun bit ((holds Bool)) Int (ite holds 1 0))

; Nothing is known of a result that overflows, except that it is the same each time.
(declare-fun overflowed (Int) Int)
(define-fun fit ((a Int)) Int (ite (word a) a (overflowed a)))

(define-fun x64.+ ((a Int) (b Int)) Int (fit (+ a b)))
(define-fun x64.- ((a Int) (b Int)) Int (fit (- a b)))
(define-fun x64.* ((a Int) (b Int)) Int (fit (* a b)))
(define-fun x64.negate ((a Int)) Int (ite (= a (- half)) a (- a)))
(define-fun x64.>> ((a Int) (n Int)) Int (div a (power n)))
(define-fun x64.quotient ((a Int) (b Int)) Int
  (let ((size (times-within (abs a) (abs b)))) (ite (= (< a 0) (< b 0)) size (- size))))
(define-fun x64.remainder ((a Int) (b Int)) Int (ite (< a 0) (- (mod (- a) b)) (mod a b)))

(define-fun x64.< ((a Int) (b Int)) Int (bit (< a b)))
(define-fun x64.not ((a Int)) Int (bit (= a 0)))
(define-fun x64.log2 ((a Int)) Int magnitude)
(define-fun x64.power-of-two ((a Int)) Int (bit (= a (power magnitude))))

; A reciprocal is m - whole, and all that is known of its product is what `reciprocal.smt2` proves.
(declare-fun x64.reciprocal (Int) Int)
(declare-fun product (Int Int) Int)
(define-fun x64.*high ((a Int) (b Int)) Int (div (product a b) whole))
(define-fun lemma ((x Int) (d Int)) Bool
  (let ((xm (+ (product x (x64.reciprocal d)) (* x whole)))
        (q (times-within (abs x) d))
        (unit (* whole (power magnitude))))
    (let ((size (ite (< x 0) (- xm) xm)))
      (ite (= x 0)
           (and (= xm 0) (= q 0))
           (and (< (* q unit) size (* (+ q 1) unit)) (< 0 size (* (abs x) whole)))))))
