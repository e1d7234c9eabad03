; A stack machine whose loop is one `case`. Its program adds up the lengths of Collatz sequences.
(import (scheme base) (scheme write))

(define code
  (vector 0 1  2 0                         ;  0: start = 1
          1 0  2 1                         ;  4: n = start
          1 1  0 1  8  10 53               ;  8: leave if n = 1
          1 2  0 1  3  2 2                 ; 15: steps = steps + 1
          1 1  0 2  7  10 38               ; 22: go to 38 if n is odd
          1 1  0 2  6  2 1  9 8            ; 29: n = n / 2
          1 1  0 3  5  0 1  3  2 1  9 8    ; 38: n = 3n + 1
          12 12 12
          1 0  0 1  3  11  2 0             ; 53: start = start + 1
          0 60000  4  10 4                 ; 61: go on unless start = 60000
          1 2  13))

(define stack (make-vector 16 0))
(define variables (make-vector 3 0))

(define (run)
  (let loop ((pc 0) (top -1))
    (define (operand) (vector-ref code (+ pc 1)))
    (define (push value length)
      (vector-set! stack (+ top 1) value)
      (loop (+ pc length) (+ top 1)))
    (define (combine operation)
      (vector-set! stack (- top 1) (operation (vector-ref stack (- top 1)) (vector-ref stack top)))
      (loop (+ pc 1) (- top 1)))
    (case (vector-ref code pc)
      ((0) (push (operand) 2))
      ((1) (push (vector-ref variables (operand)) 2))
      ((2) (vector-set! variables (operand) (vector-ref stack top))
           (loop (+ pc 2) (- top 1)))
      ((3) (combine +))
      ((4) (combine -))
      ((5) (combine *))
      ((6) (combine quotient))
      ((7) (combine remainder))
      ((8) (combine (lambda (a b) (if (= a b) 1 0))))
      ((9) (loop (operand) top))
      ((10) (loop (if (= (vector-ref stack top) 0) (+ pc 2) (operand)) (- top 1)))
      ((11) (push (vector-ref stack top) 1))
      ((12) (loop (+ pc 1) top))
      (else (vector-ref stack top)))))

(write (run))
(newline)
