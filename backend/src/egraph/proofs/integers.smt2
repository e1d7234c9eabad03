; The operators that division needs, over the integers that 64 bits can hold. A search over bits
; cannot follow a 128-bit product, where arithmetic can. A proof first defines `magnitude`, which
; is log2 of the divisor, and `power`, which raises 2.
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
(define-fun x64.*high ((a Int) (b Int)) Int (div (* a b) whole))
(define-fun x64.>> ((a Int) (n Int)) Int (div a (power n)))
(define-fun x64.quotient ((a Int) (b Int)) Int
  (ite (= (< a 0) (< b 0)) (div (abs a) (abs b)) (- (div (abs a) (abs b)))))
(define-fun x64.remainder ((a Int) (b Int)) Int (ite (< a 0) (- (mod (- a) b)) (mod a b)))

(define-fun x64.< ((a Int) (b Int)) Int (bit (< a b)))
(define-fun x64.not ((a Int)) Int (bit (= a 0)))
(define-fun x64.log2 ((a Int)) Int magnitude)
(define-fun x64.power-of-two ((a Int)) Int (bit (= a (power magnitude))))
(define-fun x64.reciprocal ((a Int)) Int (- (+ (div (* whole (power magnitude)) a) 1) whole))
