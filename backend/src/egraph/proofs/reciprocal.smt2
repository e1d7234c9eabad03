; Why a reciprocal divides, whatever the divisor d. Let 2^k < d < 2^(k+1), whole = 2^(64+k), and m
; be whole / d rounded up. Then for any x = q*d + r up to half = 2^63, x*m / whole lies between q and
; q + 1, and is q only for x = 0. So rounding it down gives q, and for -x gives -q - 1.
(declare-const d Real)
(declare-const m Real)
(declare-const whole Real)
(declare-const half Real)
(declare-const x Real)
(declare-const q Real)
(declare-const r Real)
(assert (and (< 0 d) (< (* d half) whole) (< whole (* m d)) (<= (* m d) (+ whole d))))
(assert (and (< 0 x) (<= x half) (= x (+ (* q d) r)) (<= 0 r (- d 1))))
(check-sat)
(assert (not (< (* q whole) (* x m) (* (+ q 1) whole))))
(check-sat-using qfnra-nlsat)
