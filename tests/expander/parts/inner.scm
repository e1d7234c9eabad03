(define inner (+ outer 1))
