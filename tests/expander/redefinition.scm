;; A plain file may define and assign standard names. The standard library keeps its own.
(define (show x) (write x) (newline))
(define (lookup) (assoc 1 '((1 . 2))))
(define (assoc key list) 'mine)
(show (lookup))

(define standard-reverse reverse)
(define (reverse xs) (cons 'reversed (standard-reverse xs)))
(show (reverse '(1 2)))

(define (second xs) (car (cdr xs)))
(show (second '(1 2 3)))
(set! cdr cddr)
(show (list (second '(1 2 3)) (cadr '(1 2 3)) (map - '(1 2 3))))

(define x 1)
(define (get-x) x)
(define x (+ x 1))
(show (get-x))

(define-syntax m (syntax-rules () ((_) 'early)))
(define (early) (m))
(define-syntax m (syntax-rules () ((_) 'late)))
(show (list (early) (m)))
