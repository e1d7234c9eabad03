; The primitives, over the integers that 64 bits can hold. A search over bits cannot follow a
; division or a product of 128 bits, where arithmetic can.
(define-fun half () Int 9223372036854775808)
(define-fun whole () Int 18446744073709551616)
(define-fun word ((a Int)) Bool (and (<= (- half) a) (< a half)))
(define-fun bit ((holds Bool)) Int (ite holds 1 0))
(define-fun unsigned ((a Int)) Int (ite (< a 0) (+ a whole) a))

; A sum or a difference is off by one `whole` at most, and a product by any number of them.
(define-fun wrap-once ((a Int)) Int (ite (word a) a (ite (< a 0) (+ a whole) (- a whole))))
(define-fun wrap ((a Int)) Int (ite (word a) a (- (mod (+ a half) whole) half)))

; Gives the quotient of two sizes the sign of a / b.
(define-fun signed ((size Int) (a Int) (b Int)) Int (ite (= (< a 0) (< b 0)) size (- size)))

; What `reciprocal.smt2` proves of xm = x * (reciprocal d) + x * whole, where q is |x| / d rounded
; down, and unit is whole * 2^(log2 d).
(define-fun reciprocal-lemma ((x Int) (xm Int) (q Int) (unit Int)) Bool
  (let ((size (ite (< x 0) (- xm) xm)))
    (ite (= x 0)
         (and (= xm 0) (= q 0))
         (and (< (* q unit) size (* (+ q 1) unit)) (< 0 size (* (abs x) whole))))))
(declare-fun times-within (Int Int) Int)
