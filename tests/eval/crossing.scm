;; Control and data pass between compiled and evaluated procedures.
(import (scheme base) (scheme eval) (scheme lazy) (scheme write))
(define (show x) (write x) (newline))
(define base (environment '(scheme base) '(scheme case-lambda) '(scheme lazy) '(scheme write)))
(define (run expression) (eval expression base))

;; Tail calls, in both directions and through eval itself.
(define bounce (run '(lambda (other n) (if (= n 0) 'evaluated (other (- n 1))))))
(define (back n) (if (= n 0) 'compiled (bounce back (- n 1))))
(show (back 300001))

;; Continuations and winds.
(define trace '())
(define (note x) (set! trace (cons x trace)))
(define again #f)
(define winding
  (run '(lambda (note body)
          (dynamic-wind (lambda () (note 'in)) body (lambda () (note 'out))))))
(let ((n (winding note (lambda () (call/cc (lambda (k) (set! again k) 0))))))
  (note n)
  (when (< n 2) (again (+ n 1))))
(show (reverse trace))
(show (call/cc (lambda (k) ((run '(lambda (k) (+ 1 (k 'escaped)))) k))))

;; Each return to a let makes a new variable, and an earlier continuation keeps the old one.
(show (run '(let ((first #f) (bind #f) (seen '()))
              (let ((x (call/cc (lambda (k) (set! bind k) 1))))
                (call/cc (lambda (k) (unless first (set! first k))))
                (set! seen (cons x seen)))
              (case (length seen) ((1) (bind 2)) ((2) (first #f)) (else seen)))))

;; Handlers.
(show (guard (e ((symbol? e) (list 'caught e))) (run '(raise 'oops))))
(show ((run '(lambda (thunk) (guard (e ((error-object? e) (error-object-irritants e))) (thunk))))
       (lambda () (error "failed" 1 2))))
(show (with-exception-handler (lambda (e) (* e 2)) (lambda () (run '(+ 1 (raise-continuable 20))))))
(show (map (lambda (wrong) (guard (e (#t 'refused)) (run wrong) 'accepted))
           '((if) nowhere (car 1) ((lambda (x) x)) (1 2) (letrec ((a b) (b 1)) (+ a 1)) (if 1 2))))

;; Parameters, promises and several values.
(define depth (make-parameter 1))
(show ((run '(lambda (p thunk) (parameterize ((p 2)) (thunk)))) depth (lambda () (depth))))
(show (parameterize ((current-output-port (open-output-string)))
        (run '(display "inside"))
        (get-output-string (current-output-port))))
(show (list (force (run '(delay (+ 1 2)))) ((run '(lambda (p) (force p))) (delay 4))))
(show (call-with-values (lambda () (run '(values 1 2 3))) list))
(show ((run '(lambda (f) (let-values (((a . rest) (f))) (cons rest a)))) (lambda () (values 4 5 6))))
(show (eq? (run 'car) car))

;; Every shape of parameters and of closure.
(show (map (run '(case-lambda ((a) (list a)) ((a b . c) c))) '(1)))
(show (apply (run '(lambda (a b c d e f g . h) (list g f e d c b a h))) '(1 2 3 4 5 6 7 8 9)))
(show (((run '(lambda (a b c d e f) (lambda () (set! f (+ f 1)) (list a b c d e f)))) 1 2 3 4 5 6)))
(show (run '(let ()
              (define (even n) (if (= n 0) limit (odd (- n 1))))
              (define limit 'even)
              (define (odd n) (if (= n 0) 'odd (even (- n 1))))
              (list (even 10) (even 7)))))

;; A record with many fields.
(show (run '(let ()
              (define-record-type wide (make a b c d e f g h i j) wide?
                (a get-a) (b get-b) (c get-c) (d get-d) (e get-e) (f get-f) (g get-g)
                (h get-h set-h!) (i get-i) (j get-j set-j!))
              (define w (make 1 2 3 4 5 6 7 8 9 10))
              (set-h! w 'h)
              (set-j! w 'j)
              (list (wide? w) (wide? 1) (map (lambda (get) (get w))
                                             (list get-a get-d get-e get-g get-h get-i get-j))))))
