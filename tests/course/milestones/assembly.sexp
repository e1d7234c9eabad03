;; As in words.sexp.

;; languages: paren-x64 paren-x64-v2 paren-x64-fvars-v2 paren-x64-v4 paren-x64-v5
;; prints: 300
(begin (set! rbx 100) (set! rax rbx) (set! rax (* rax 3)))

;; languages: paren-x64-v1
;; prints: 44
;; detected: paren-x64
(begin (set! rbx 100) (set! rax rbx) (set! rax (* rax 3)))

;; languages: asm-lang-v2 asm-pred-lang-v4 asm-pred-lang-v5
;; prints: 16
(module () (begin (set! x.1 4) (begin (set! y.2 x.1) (set! y.2 (* y.2 x.1))) (halt y.2)))

;; languages: asm-lang-v2/locals asm-pred-lang-v4/locals asm-pred-lang-v5/locals
;; prints: -4
(module ((locals (x.1))) (begin (set! x.1 -4) (halt x.1)))

;; languages: asm-lang-v2/undead asm-pred-lang-v4/undead asm-pred-lang-v5/undead
;; prints: 9
(module ((locals (x.1 y.2)) (undead-out ((x.1) (x.1 y.2) (y.2) ())))
  (begin (set! x.1 4) (set! y.2 5) (set! y.2 (+ y.2 x.1)) (halt y.2)))

;; languages: asm-lang-v2/conflicts asm-pred-lang-v4/conflicts asm-pred-lang-v5/conflicts
;; prints: 9
(module ((locals (x.1 y.2)) (conflicts ((x.1 (y.2)) (y.2 (x.1)))))
  (begin (set! x.1 4) (set! y.2 5) (set! y.2 (+ y.2 x.1)) (halt y.2)))

;; languages: asm-lang-v2/assignments asm-pred-lang-v4/assignments asm-pred-lang-v5/assignments
;; prints: 9
(module ((locals (x.1 y.2)) (assignment ((x.1 r15) (y.2 fv3))))
  (begin (set! x.1 4) (set! y.2 5) (set! y.2 (+ y.2 x.1)) (halt y.2)))

;; languages: asm-pred-lang-v4
;; prints: 4
(module () (begin (set! x.1 4) (if (not (> x.1 3)) (halt 0) (halt x.1))))

;; languages: imp-cmf-lang-v5
;; prints: 110
(module
  (define L.sum.1
    (begin (set! n.1 rdi) (set! a.2 fv0)
           (if (= n.1 0)
               (* 2 a.2)
               (begin (set! rdi (+ n.1 -1)) (set! fv0 (+ a.2 n.1)) (jump L.sum.1 rbp rdi fv0)))))
  (begin (set! rdi 10) (set! fv0 0) (jump L.sum.1 rbp rdi fv0)))

;; languages: asm-pred-lang-v5
;; prints: 42
(module ()
  (define L.double.1 () (begin (set! n.1 rdi) (set! n.1 (+ n.1 n.1)) (halt n.1)))
  (begin (set! f.2 L.double.1) (set! rdi 21) (jump f.2 rbp rdi)))

;; languages: nested-asm-lang-v2
;; prints: 49
(begin (begin (set! fv1 7) (set! fv1 (* fv1 fv1))) (begin (halt fv1)))

;; languages: nested-asm-lang-v4 nested-asm-lang-v5
;; prints: 2
(module (begin (set! fv0 1) (if (begin (set! rsp 2) (< fv0 rsp)) (halt rsp) (halt 0))))

;; languages: block-asm-lang-v4 block-asm-lang-v5 block-pred-lang-v4 block-pred-lang-v5
;; prints: 243
(module
  (define L.start.1 (begin (set! fv0 1) (jump L.loop.2)))
  (define L.loop.2 (begin (set! fv0 (* fv0 3)) (if (< fv0 100) (jump L.loop.2) (jump L.end.3))))
  (define L.end.3 (halt fv0)))

;; languages: para-asm-lang-v2 para-asm-lang-v4 para-asm-lang-v5
;; prints: 10000000000
(begin (set! fv0 5000000000) (set! fv1 fv0) (set! fv1 (+ fv1 fv0)) (halt fv1))

;; languages: paren-x64-fvars-v4 paren-x64-fvars-v5
;; prints: 9
(begin (set! fv2 L.end.1) (set! rax 8) (set! r10 fv2) (jump r10) (set! rax 0)
       (with-label L.end.1 (set! rax (+ rax 1))))

;; languages: imp-cmf-lang-v7 imp-cmf-lang-v8
;; prints: -7
(module ((new-frames ()))
  (begin (set! n.1 2) (set! rcx (arithmetic-shift-right -256 n.1))
         (set! rax (bitwise-xor 8 rcx)) (jump r15 rbp rax)))

;; languages: asm-alloc-lang-v8 imp-cmf-lang-v8
;; prints: 7
(module ((new-frames ()))
  (begin (set! p.1 16) (set! p.1 (alloc p.1)) (set! q.2 (alloc 8))
         (mset! p.1 8 56) (mset! q.2 0 0) (set! rax (mref p.1 8)) (jump r15 rbp rax)))

;; languages: asm-pred-lang-v7 asm-pred-lang-v8
;; prints: #f
(module ((new-frames ())) (begin (set! rax 15) (set! rax (bitwise-and rax 6)) (jump r15 rbp rax)))

;; languages: asm-pred-lang-v8
;; prints: 100
(module ((new-frames (())))
  (define L.box.1 ((new-frames ()))
    (begin (set! ra.1 r15) (set! p.2 r12) (set! r12 (+ r12 8)) (mset! p.2 0 rdi)
           (set! rax p.2) (jump ra.1 rbp rax)))
  (begin (set! ra.3 r15)
         (return-point L.rp.2 (begin (set! rdi 800) (set! r15 L.rp.2) (jump L.box.1 rbp r15 rdi)))
         (set! p.4 rax) (set! q.5 r12) (set! r12 (+ r12 8)) (mset! q.5 0 0)
         (set! rax (mref p.4 0)) (jump ra.3 rbp rax)))

;; languages: asm-pred-lang-v7/conflicts asm-pred-lang-v8/conflicts asm-pred-lang-v7/undead asm-pred-lang-v8/undead asm-pred-lang-v7/locals asm-pred-lang-v8/locals
;; prints: ()
(module ((new-frames ()) (locals ()) (call-undead ()) (undead-out ((r15 rax) (r15 rax) (rax)))
         (conflicts ((rax (r15)) (r15 (rax)))))
  (begin (set! rax 16) (set! rax (bitwise-ior rax 6)) (jump r15 rax)))

;; languages: asm-pred-lang-v7/pre-framed asm-pred-lang-v8/pre-framed asm-pred-lang-v7/framed asm-pred-lang-v8/framed asm-pred-lang-v7/spilled asm-pred-lang-v8/spilled asm-pred-lang-v7/assignments asm-pred-lang-v8/assignments
;; prints:
;; status: 7
(module ((new-frames ()) (locals ()) (call-undead ()) (conflicts ((rax (r15)) (r15 (rax))))
         (assignment ()))
  (begin (set! rax 1854) (set! rax (bitwise-ior rax 6)) (jump r15 rax)))

;; languages: nested-asm-lang-fvars-v7 nested-asm-lang-fvars-v8
;; prints: -10
(module (begin (set! fv0 3) (set! fv1 -640) (set! fv1 (arithmetic-shift-right fv1 fv0))
               (set! rax fv1) (jump r15)))

;; languages: nested-asm-lang-v8
;; prints: 5000000003
(module (begin (set! (rbp - 0) r12) (set! r12 (+ r12 16)) (set! (rbp - 8) 8) (set! (rbp - 16) 24)
               (mset! (rbp - 0) (rbp - 8) (rbp - 16)) (mset! (rbp - 0) 0 40000000000)
               (set! (rbp - 16) (mref (rbp - 0) 0)) (set! rax (mref (rbp - 0) (rbp - 8)))
               (set! rax (+ rax (rbp - 16))) (jump r15)))

;; languages: nested-asm-lang-v7
;; prints: Invalid data returned
(module (begin (set! (rbp - 0) 13) (set! rax 8) (set! rax (bitwise-xor rax (rbp - 0))) (jump r15)))

;; languages: block-asm-lang-v7 block-asm-lang-v8 block-pred-lang-v7 block-pred-lang-v8
;; prints: 12
(module (define L.main.1 (begin (set! rax 99) (set! rax (bitwise-and rax -8)) (jump r15))))

;; languages: paren-x64-v7 paren-x64-v8 paren-x64-mops-v8 para-asm-lang-v7 para-asm-lang-v8
;; prints: 8
(begin (set! rcx 2) (set! rcx (arithmetic-shift-right rcx rcx)) (set! rbx 4) (set! rax 1024)
       (set! rax (arithmetic-shift-right rax rbx)) (set! rax (+ rax rcx)) (jump done))

;; languages: paren-x64-mops-v8 para-asm-lang-v8
;; prints: 6
(begin (set! rsp 8) (mset! r12 rsp L.end.1) (set! rbx (mref r12 8)) (set! rax 48) (jump rbx)
       (with-label L.end.1 (jump done)))

;; languages: paren-x64-v8
;; prints: 6
(begin (set! rsp 8) (set! (r12 + rsp) 40) (set! (r12 + 0) rsp) (set! rax (r12 + 0))
       (set! rbx (r12 + rsp)) (set! rax (+ rax rbx)))
