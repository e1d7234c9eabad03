;; What the compiler learns from loops and from several values must hold on every path.
(import (scheme base) (scheme write))
(define (show x) (write x) (newline))
(define three (string-length (symbol->string (car (reverse '(abc))))))

;; A fill is dead only if every element is set before any is seen.
(define-syntax filled
  (syntax-rules ()
    ((_ (v i start step stop?) body ...)
     (let ((v (make-vector three 0)))
       (do ((i start (+ i step))) (stop? v) body ...)))))
(show (filled (v i 0 1 (= i three)) (vector-set! v i (+ i 0.5))))
(show (filled (v i 1 1 (= i three)) (vector-set! v i (+ i 0.5))))
(show (filled (v i 0 2 (>= i three)) (vector-set! v i (+ i 0.5))))
(show (filled (v i 0 1 (= i 2)) (vector-set! v i (+ i 0.5))))
(show (filled (v i 0 1 (= i three)) (vector-set! v 0 (+ i 0.5))))
(show (filled (v i 0 1 (= i three)) (if (odd? i) (vector-set! v i 1.5))))
(show (filled (v i 0 1 (= i three)) (vector-set! v i (if (exact? (vector-ref v 2)) 1.5 2.5))))
(show (call/cc (lambda (k) (filled (v i 0 1 (= i three)) (vector-set! v i 1.5) (k v)))))

;; A counter's bounds must not hide an overflow.
(define (sum-of-products from to factor)
  (do ((i from (+ i 1)) (sum 0 (+ sum (* i factor)))) ((> i to) sum)))
(show (do ((i 0 (+ i 1)) (last 0 (* i 288230376151711744))) ((= i 5) last)))
(show (let loop ((i 0)) (if (< i 4) (loop (+ i 1)) (* i 288230376151711744))))
(show (let loop ((i 5)) (cond ((= i 2) 'never) ((> i 8) (* i 144115188075855872)) (else (loop (+ i 1))))))
(show (sum-of-products -4 8 288230376151711744))

;; A global that a loop keeps in a register is also changed by a callee and read by a handler.
(define count 0)
(define bumps (vector (lambda () (set! count (+ count 100)))))
(show (guard (e (#t count))
        (do ((i 0 (+ i 1))) (#f)
          (set! count (+ count 1))
          (when (= i three) ((vector-ref bumps (- i 3))))
          (when (> count 106) (vector-ref bumps count)))))

;; A flonum meets an exact number that may be anything exact.
(do ((n 1 (* n 1073741824)) (i 0 (+ i 1))) ((= i 4))
  (show (list (< (/ 3.0 n) 1.0) (= (* 0.5 n) (/ n 2)) (= 1152921504606846976.0 (- n 1)) (< (- n 1) 1152921504606846976.0))))
(show (let loop ((n 1) (i 0)) (if (< i three) (loop (/ n 2) (+ i 1)) (list (+ 1.0 n) (/ 1.0 n) (min n 0.5)))))

;; Several values keep their types, whichever way they come.
(define (split n)
  (case n
    ((0) (values 1.5 2))
    ((1) (apply values (list 'a 2.5)))
    ((2) (call/cc (lambda (k) (k 3 "b"))))
    (else (split (- n 3)))))
(define (halve x n) (if (= n 0) (values x n) (halve (* x 0.5) (- n 1))))
(do ((n 0 (+ n 1))) ((= n 4))
  (let-values (((a b) (split n)) ((x m) (halve 8.0 n)))
    (show (list a (number? a) b (number? b) (+ x m)))))
(show (guard (e (#t 'refused)) (let-values (((a b c) (halve 1.0 three))) (+ a c))))
