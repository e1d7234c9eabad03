;; Macros neither capture the user's names nor are captured by them.
(import (scheme base) (scheme write))
(define (show x) (write x) (newline))

(define-syntax swap! (syntax-rules () ((_ a b) (let ((tmp a)) (set! a b) (set! b tmp)))))
(show (let ((tmp 1) (other 2)) (swap! tmp other) (list tmp other)))

(define-syntax either (syntax-rules () ((_ a b) (let ((t a)) (if t t b)))))
(show (let ((if list) (let 5) (t 7)) (either #f t)))

;; A macro sees the scope of its definition.
(show (let ((x 'outer)) (let-syntax ((m (syntax-rules () ((_) x)))) (let ((x 'inner)) (m)))))
(define-syntax which (syntax-rules () ((_) 'global)))
(show (let-syntax ((which (syntax-rules () ((_) 'local))) (m (syntax-rules () ((_) (which))))) (m)))
(show (letrec-syntax ((which (syntax-rules () ((_) 'local))) (m (syntax-rules () ((_) (which))))) (m)))

;; Literals match by binding, not by spelling.
(show (let ((=> #f)) (cond (#t => 'ok))))
(show (let ((else #f)) (cond (else 'wrong) (#t 'right))))
(define-syntax from? (syntax-rules (from) ((_ from) #t) ((_ other) #f)))
(show (list (from? from) (let ((from 1)) (from? from))))

;; Each use of a macro has temporaries of its own.
(define-syntax gather
  (syntax-rules ()
    ((_ () (t ...)) (list t ...))
    ((_ (x rest ...) (t ...)) (let ((u x)) (gather (rest ...) (t ... u))))))
(show (gather (1 2 3) ()))
(define-syntax define-counter
  (syntax-rules () ((_ name) (begin (define count 0) (define (name) (set! count (+ count 1)) count)))))
(show (let ((count 10)) (define-counter a) (define-counter b) (a) (a) (list (b) count)))

;; Built-in forms do not depend on what the program means by cons, append or eqv?.
(show (let ((cons 1) (append 2) (eqv? 3) (list->vector 4))
        (list `(,cons ,@(list append) #(,list->vector)) (case eqv? ((3) 'three) (else 'other)))))

;; A body's macro may refer to a later definition, and a definition may hide a macro.
(show (let () (define-syntax m (syntax-rules () ((_) (later)))) (define (f) (m)) (define (later) 42) (f)))
(show (let () (define (when x) (* x 2)) (when 4)))
