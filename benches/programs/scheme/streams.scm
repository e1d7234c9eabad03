; Lazy streams: a sieve that stacks filters, and merged streams of multiples.
(import (scheme base) (scheme lazy) (scheme write))

(define-syntax make-stream
  (syntax-rules ()
    ((_ first others) (cons first (delay others)))))
(define (rest stream) (force (cdr stream)))

(define (from n) (make-stream n (from (+ n 1))))
(define (keep wanted? stream)
  (if (wanted? (car stream))
      (make-stream (car stream) (keep wanted? (rest stream)))
      (keep wanted? (rest stream))))
(define (sieve stream)
  (let ((prime (car stream)))
    (make-stream prime (sieve (keep (lambda (n) (not (= 0 (remainder n prime)))) (rest stream))))))

(define (scale factor stream) (make-stream (* factor (car stream)) (scale factor (rest stream))))
(define (unite a b)
  (cond ((< (car a) (car b)) (make-stream (car a) (unite (rest a) b)))
        ((> (car a) (car b)) (make-stream (car b) (unite a (rest b))))
        (else (make-stream (car a) (unite (rest a) (rest b))))))

(define (nth stream n) (if (= n 0) (car stream) (nth (rest stream) (- n 1))))

(write (nth (sieve (from 2)) 3000))
(newline)
(write (nth (unite (scale 3 (from 1)) (scale 5 (from 1))) 3000000))
(newline)
