;; Each part allocates far more than a small heap holds, and keeps next to none of it.
(import (scheme base) (scheme write))
(define (show x) (write x) (newline))

;; The head of a stream is dead once its tail is taken.
(define (from n) (cons n (lambda () (from (+ n 1)))))
(define (drop stream n) (if (= n 0) (car stream) (drop ((cdr stream)) (- n 1))))
(show (let ((stream (from 0))) (+ 1 (drop stream 3000000))))

;; A frame does not keep what it no longer needs.
(define (nest n)
  (if (= n 0) 0 (let ((size (vector-length (make-vector 100000 n)))) (+ (nest (- n 1)) size))))
(show (nest 200))

;; Capture in tail position adds nothing to the continuation.
(define (spin n) (if (= n 0) 'spun (call/cc (lambda (k) (spin (- n 1))))))
(show (spin 5000000))

;; A continuation does not keep the frames that were younger than its own.
(define (holding bulk) (+ (call/cc (lambda (k) (set! last k) 0)) (vector-length bulk)))
(define last #f)
(define (gather n kept)
  (if (= n 0)
      (length kept)
      (let* ((size (holding (make-vector 50000 n))) (k (call/cc values)))
        (gather (- n 1) (cons k kept)))))
(show (+ 1 (gather 300 '())))

;; Only the services allocate here.
(define (grind n x) (if (= n 0) (remainder x 1000) (grind (- n 1) (+ x 1))))
(show (grind 300000 (expt 7 2000)))

;; Nothing allocates here, but every other store is remembered.
(define old (make-vector 100000 0))
(define (flicker n young)
  (when (> n 0) (vector-set! old 1 young) (vector-set! old 1 n) (flicker (- n 1) young)))
(flicker 3000000 (list (vector-ref old 0)))
(show (vector-ref old 1))
