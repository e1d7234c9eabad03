(module
  ((new-frames ()))
  (define L.fact.1
    ((new-frames ((nfv.1))))
    (begin
      (set! n.1 fv0)
      (set! ra.1 r15)
      (if (= n.1 0)
          (begin (set! rax 1) (jump ra.1 rbp rax))
          (begin
            (set! step.1 -1)
            (set! sum.1 n.1)
            (set! sum.1 (+ sum.1 step.1))
            (set! less.1 sum.1)
            (return-point L.rp.1
              (begin (set! nfv.1 less.1) (set! r15 L.rp.1) (jump L.fact.1 rbp r15 nfv.1)))
            (set! rest.1 rax)
            (set! product.1 n.1)
            (set! product.1 (* product.1 rest.1))
            (set! rax product.1)
            (jump ra.1 rbp rax)))))
  (begin (set! ra.2 r15) (set! fv0 5) (set! r15 ra.2) (jump L.fact.1 rbp r15 fv0)))
