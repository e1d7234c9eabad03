;; The library's procedures on vectors, given flonums at some calls and other values at others.
(import (scheme base) (scheme write))

(define (show . items) (write items) (newline))

(define floats (make-vector 20 1.5))
(define others (vector 'a 2 "c" 4.5))
(vector-fill! floats 0.25 5 10)
(vector-fill! others 'z 1 2)
(vector-copy! floats 1 floats 4 8)
(vector-copy! others 0 floats 0 1)
(show (vector-copy floats 0 7) (vector-copy others 1) (vector-copy floats 3 3))
(show (vector->list floats 3 6) (vector->list others))
(show (vector-map (lambda (x) (* 2.0 x)) (vector-copy floats 0 3))
      (vector-map (lambda (x) (list x)) (vector-copy floats 0 2))
      (vector-map (lambda (n) (+ n 0.5)) (vector 1 2 3)))

(define rows (vector-map (lambda (n) (make-vector n 0.5)) (vector 1 2 30)))
(define copies (vector-map vector-copy rows))
(vector-set! (vector-ref copies 1) 0 8.0)
(show (vector-ref rows 1) (vector-ref copies 1) (vector-length (vector-ref copies 2)))

;; Each return from `vector-map` keeps the items of its own history. Guile's does not, so this
;; line of the expected output is Chez Scheme's.
(let ((resume (vector #f #f #f)) (results '()))
  (let ((result (vector-map (lambda (i) (call/cc (lambda (k) (unless (vector-ref resume i) (vector-set! resume i k)) i)))
                            (vector 0 1 2))))
    (set! results (cons result results))
    (case (length results)
      ((1) ((vector-ref resume 0) 'first))
      ((2) ((vector-ref resume 2) 'last))
      ((3) ((vector-ref resume 1) 'middle))
      (else (show (reverse results))))))

;; A store of an exact number needs the write barrier only for a bignum.
(define counts (make-vector 50 1))
(do ((round 0 (+ round 1))) ((= round 90))
  (do ((i 0 (+ i 1))) ((= i 50))
    (vector-set! counts i (* 2 (vector-ref counts i)))))
(show (vector-ref counts 0) (vector-ref counts 49))
