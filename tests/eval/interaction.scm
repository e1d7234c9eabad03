;; The interaction environment is the program's own top level.
(define (show x) (write x) (newline))
(define (run expression) (eval expression (interaction-environment)))

(define count 1)
(define (double n) (* 2 n))
(define-syntax swap! (syntax-rules () ((_ a b) (let ((t a)) (set! a b) (set! b t)))))
(define other 5)
(show (run '(double count)))
(run '(swap! count other))
(show (list count other))

;; Definitions reach code that was compiled or evaluated before them.
(define (use-later) (later 3))
(run '(define (later n) (list 'later n)))
(show (use-later))
(run '(define (double n) (list n n)))
(show (double 4))

;; Macros last from one evaluation to the next, whatever comes between.
(run '(define-syntax twice (syntax-rules () ((_ x) (list "twice" x x)))))
(do ((n 0 (+ n 1))) ((= n 50)) (run `(let ((unseen ,n)) (cond (unseen '(a b c "d"))))))
(show (run '(twice 'a)))
(show (run '(begin (define a 1) (define b (+ a 1)) (list a b))))
