; A program's own higher-order procedures, applied to lambdas that close over a variable.
(import (scheme base) (scheme write))

(define (fold combine result items)
  (if (null? items)
      result
      (fold combine (combine result (car items)) (cdr items))))
(define (keep wanted? items)
  (cond ((null? items) '())
        ((wanted? (car items)) (cons (car items) (keep wanted? (cdr items))))
        (else (keep wanted? (cdr items)))))
(define (sum term from to)
  (if (> from to) 0 (+ (term from) (sum term (+ from 1) to))))
(define (range from to)
  (if (= from to) '() (cons from (range (+ from 1) to))))

(define numbers (range 0 1000))
(define (score step)
  (+ (fold (lambda (total n) (+ total (* n step))) 0 numbers)
     (fold (lambda (most n) (if (> n most) n most)) 0 (keep (lambda (n) (< n step)) numbers))
     (length (keep (lambda (n) (> n (remainder step 1000))) numbers))
     (sum (lambda (n) (* n n)) 1 (remainder step 500))))

(write (sum score 1 30000))
(newline)
