;; Continuations, dynamic extents, exceptions, parameters and promises.
(import (scheme base) (scheme lazy) (scheme write))

(define (show . items) (write items) (newline))

(define trail '())
(define (note x) (set! trail (cons x trail)))
(define (show-trail) (show (reverse trail)) (set! trail '()))
(define (inside name thunk)
  (dynamic-wind (lambda () (note (list 'in name))) thunk (lambda () (note (list 'out name)))))

;; A jump between two extents leaves and enters only what they do not share.
(let ((back #f))
  (inside 'shared
          (lambda ()
            (inside 'a (lambda () (inside 'b (lambda () (call/cc (lambda (k) (set! back k)))))))
            (when back (inside 'c (lambda () (let ((k back)) (set! back #f) (k 0))))))))
(show-trail)
(call-with-values (lambda () (inside 'v (lambda () (values 1 2)))) show)
(call-with-values (lambda () (call/cc (lambda (k) (inside 'w (lambda () (k 3 4 5)))))) show)
(show-trail)

(show (with-exception-handler
       (lambda (e) (* e 2))
       (lambda ()
         (with-exception-handler (lambda (e) (+ 1 (raise-continuable e)))
                                 (lambda () (+ (raise-continuable 10) (raise-continuable 100)))))))
(show (guard (e ((assq 'a e) => cdr) (else 'no)) (raise '((a . 42)))))
(show (guard (e (else (list (error-object-message e) (error-object-irritants e)))) (error "m" 1 2)))
(show (guard (e (else 'secondary)) (with-exception-handler (lambda (e) 0) (lambda () (raise 1)))))
(show (guard (e ((error-object? e) 'caught)) (vector-ref (vector) (length trail))))
(call-with-values (lambda () (guard (e (#f 0)) (values 1 2))) show)

(define width (make-parameter 1 (lambda (x) (* x 10))))
(define depth (make-parameter 0))
(show (width) (parameterize ((width 2) (depth (width))) (list (width) (depth))) (width))
(show (guard (e (#t (list e (depth)))) (parameterize ((depth 5)) (raise (depth)))))
(let ((back #f))
  (parameterize ((depth 7))
    (call/cc (lambda (k) (set! back k)))
    (note (depth)))
  (note (depth))
  (when (< (length trail) 4) (back 0)))
(show-trail)

(define once (delay (begin (note 'forced) 5)))
(define (countdown n) (if (zero? n) (delay 'end) (delay-force (countdown (- n 1)))))
(show (force once) (force once) (force (countdown 20000)) (force (make-promise 3)))
(show (promise? (force (delay (delay 1)))) (promise? 1))
(show-trail)
