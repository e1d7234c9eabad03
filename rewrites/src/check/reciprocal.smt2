; Why a reciprocal divides. Let k be log2 of a divisor d that is no power of two, unit be 2^(64+k),
; and m be unit / d rounded up. Then m has exactly 64 bits, and for any x = q*d + r from 1 to 2^63,
; x*m lies strictly between q and q + 1 units.
(declare-const two-to-k Real)
(declare-const d Real)
(declare-const m Real)
(declare-const x Real)
(declare-const q Real)
(declare-const r Real)
(define-fun half () Real 9223372036854775808.0)
(define-fun unit () Real (* 2 half two-to-k))
(assert (and (<= 1 two-to-k (/ half 2)) (<= (+ two-to-k 1) d (- (* 2 two-to-k) 1))))
(assert (and (< unit (* m d)) (<= (* m d) (+ unit d))))
(assert (and (<= 1 x half) (= x (+ (* q d) r)) (<= 0 r (- d 1))))
(check-sat-using qfnra-nlsat)
(assert (not (and (< half m (* 2 half)) (< (* q unit) (* x m) (* (+ q 1) unit)))))
(check-sat-using qfnra-nlsat)
