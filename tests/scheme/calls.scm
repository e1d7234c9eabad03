;; Every way to pass arguments, to known procedures and through closures.
(import (scheme base) (scheme case-lambda) (scheme write))
(define (show x) (write x) (newline))
(define hidden #f)
(define (hide x) (set! hidden x) hidden)
(define (count-to n) (let next ((n n) (items '())) (if (= n 0) items (next (- n 1) (cons n items)))))

(define takers
  (list (lambda rest (list rest))
        (lambda (a . rest) (list a rest))
        (lambda (a b c d e . rest) (list a e rest))
        (lambda (a b c d e f . rest) (list a e f rest))
        (lambda (a b c d e f g h . rest) (list a f g h rest))))
(for-each (lambda (take least)
            (do ((n least (+ n 1))) ((> n 9)) (show (apply take (count-to n)))))
          takers '(0 1 5 6 8))

(define which
  (case-lambda (() 'none)
               ((a) (list 'one a))
               ((a b c d e f) (list 'six f))
               ((a b c d e f g) (list 'seven f g))
               ((a . rest) (cons 'many rest))))
(show (list (which) (which 1) (which 1 2) (which 1 2 3 4 5 6) (which 1 2 3 4 5 6 7)))
(do ((n 0 (+ n 1))) ((> n 8)) (show (apply (hide which) (count-to n))))
(show ((hide which) 1 2 3 4 5 6 7 8 9))

;; A rest list is new, so changing it changes neither the caller's list nor a later look at it.
(define (spoil . items) (set-car! (cdr items) 'spoilt) (cadr items))
(define (spoil-last . items) (list-set! items 8 'spoilt) (list-ref items 8))
(define nine (count-to 9))
(show (list (spoil 1 2) (apply spoil nine) (apply spoil-last nine)))
(show nine)
(define (optional a . more) (if (pair? more) (+ a (car more)) a))
(define (product . factors) (apply * factors))
(show (list (optional 1) (optional 1 2) (product) (product 2 3 4)))

;; Tail calls through every route take no stack.
(define (bounce n a b c d e f g) (if (= n 0) g ((hide rebound) (- n 1) g)))
(define (rebound n g) (apply bounce n 1 2 3 4 5 6 (list g)))
(show (bounce 2000 1 2 3 4 5 6 'landed))
