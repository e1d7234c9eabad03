;; As in tagged.sexp. From v7 on, what is printed is the datum that the interpreters' word stands for.

;; languages: values values-lang-v3 values-lang-v4 values-lang-v5
;; prints: 19
(module (let ([x 3] [y (let ([x 4]) (* x x))]) (+ x y)))

;; languages: values-unique values-unique-lang-v3 values-unique-lang-v4 values-unique-lang-v5
;; prints: -9223372036854775807
(module (let ([x.1 9223372036854775807]) (+ x.1 2)))

;; languages: values values-lang-v5
;; prints: 5050
(module
  (define sum (lambda (n a) (if (= n 0) a (let ([m (+ n -1)] [b (+ a n)]) (call sum m b)))))
  (call sum 100 0))

;; languages: imp-mf imp-mf-lang-v3 imp-mf-lang-v4 imp-mf-lang-v5
;; prints: 48
(module (begin (set! x.1 (begin (set! y.2 6) (* y.2 7))) (+ x.1 y.2)))

;; languages: proc-imp-cmf imp-cmf-lang-v3 imp-cmf-lang-v4 imp-cmf-lang-v5 proc-imp-cmf-lang-v5
;; prints: 37
(module (begin (set! x.1 6) (begin (set! x.1 (* x.1 x.1))) (+ 1 x.1)))

;; languages: exprs-lang-v6.5
;; prints: 10
(module (define f (lambda (a b) (- (* a a) (* b b)))) (+ 1 (call f (call f 3 2) (if (< 1 2) 4 0))))

;; languages: exprs-unique-lang-v6.5 exprs-unique-lang-v6.5/context
;; prints: 63
(module (define L.f.1 (lambda (a.1) (* (+ a.1 1) (- a.1 1)))) (call L.f.1 (call L.f.1 3)))

;; languages: exprs-bits-lang-v7 exprs-bits-lang-v7/contexts exprs-bits-lang-v8 exprs-bits-lang-v8/contexts
;; prints: #\C
(module
  (define L.char.1 (lambda (n.1) (bitwise-ior (* (arithmetic-shift-right n.1 3) 256) 46)))
  (call (if (= (bitwise-and 520 7) 0) L.char.1 L.char.1) (bitwise-xor 520 16)))

;; languages: values-bits-lang-v7 values-bits-lang-v8
;; prints: 1000
(module
  (define L.shift.1 (lambda (n.1 by.2) (arithmetic-shift-right n.1 by.2)))
  (let ([a.3 (call L.shift.1 -64000 3)] [b.4 (call L.shift.1 -5 200)]) (* a.3 b.4)))

;; languages: proc-imp-cmf-lang-v7 proc-imp-cmf-lang-v8 imp-mf-lang-v7 imp-mf-lang-v8
;; prints: #t
(module (begin (set! x.1 (bitwise-ior 6 8)) x.1))

;; languages: exprs-bits-lang-v8 exprs-bits-lang-v8/contexts
;; prints: 11
(module
  (let ([p.1 (+ (alloc (* 2 8)) 1)])
    (begin (mset! p.1 -1 80) (mset! p.1 (- 8 1) (+ (mref p.1 -1) 8)) (mref p.1 7))))

;; languages: values-bits-lang-v8
;; prints: 8
(module
  (define L.get.1 (lambda (p.1) (mref p.1 8)))
  (let ([p.2 (alloc 16)])
    (begin
      (mset! p.2 0 L.get.1)
      (let ([n.3 8]) (mset! p.2 n.3 (* n.3 n.3)))
      (let ([f.4 (mref p.2 0)]) (call f.4 p.2)))))

;; languages: imp-mf-lang-v8
;; prints: ()
(module (begin (set! p.1 (alloc 8)) (mset! p.1 0 (if (true) 22 30)) (mref p.1 0)))
