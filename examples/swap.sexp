;; Asm-pred-lang v6, with no parameter registers: `swap` calls itself with its arguments exchanged
;; until the first is the larger.
(module
  ((new-frames ()))
  (define L.swap.1
    ((new-frames ((nfv.4 nfv.5))))
    (begin
      (set! ra.3 r15)
      (set! x.1 fv0)
      (set! y.2 fv1)
      (if (< y.2 x.1)
          (begin (set! rax x.1) (jump ra.3 rbp rax))
          (begin
            (return-point L.rp.2
              (begin
                (set! nfv.5 x.1)
                (set! nfv.4 y.2)
                (set! r15 L.rp.2)
                (jump L.swap.1 rbp r15 nfv.4 nfv.5)))
            (set! z.6 rax)
            (set! rax z.6)
            (jump ra.3 rbp rax)))))
  (begin
    (set! ra.7 r15)
    (set! fv1 2)
    (set! fv0 1)
    (set! r15 ra.7)
    (jump L.swap.1 rbp r15 fv0 fv1)))
