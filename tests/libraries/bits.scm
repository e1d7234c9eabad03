(import (scheme base) (scheme write) (srfi 151))
(include "parts/show.scm")
;; The integers on both sides of each power of two at which something changes.
(define integers
  (let loop ((powers '(0 1 5 31 32 52 53 54 59 60 61 63 64 127 130)) (found '(#x5A5A5A5A5A5A5A5)))
    (if (null? powers)
        found
        (let ((n (expt 2 (car powers))))
          (loop (cdr powers) (append (list n (- n 1) (- n) (- -1 n)) found))))))
(define counts '(-200 -64 -63 -62 -61 -60 -59 -32 -3 -1 0 1 3 29 58 59 60 61 62 64 100))
(define (digest numbers)
  (let loop ((rest numbers) (sum 0))
    (if (null? rest) sum (loop (cdr rest) (modulo (+ (* sum 1000003) (car rest)) 2305843009213693951)))))
(define-syntax over
  (syntax-rules ()
    ((_ (name items) expression) (digest (map (lambda (name) expression) items)))))
(define-syntax by-constants
  (syntax-rules ()
    ((_ count ...) (list (over (n integers) (arithmetic-shift n count)) ...))))
(show (over (a integers) (over (b integers) (bitwise-and a b)))
      (over (a integers) (over (b integers) (bitwise-ior a b)))
      (over (a integers) (over (b integers) (bitwise-xor a b 5)))
      (over (n integers) (+ (bitwise-and n 255) (bitwise-and -256 n) (bitwise-not n)))
      (over (n integers) (+ (bitwise-and n #xFFFFFFFFFFFFFFF) 1))
      (over (n integers) (over (count counts) (arithmetic-shift n count)))
      (by-constants -100 -61 -60 -1 0 1 31 59 60 61 70)
      (map bit-count integers) (map integer-length integers) (map first-set-bit integers)
      (over (n integers) (bit-field n 3 62)) (over (n integers) (if (bit-set? 60 n) 1 0))
      (bitwise-and) (bitwise-and 1.5 1) (arithmetic-shift 1 'x) (bit-count 2.) (arithmetic-shift -5 (- (expt 2 70))))
