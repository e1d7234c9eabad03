;; Each program is in the languages that its heading lists, and `check` names the first of them.
;; The course's own interpreters give what it prints, and its number if that is an error value.

;; languages: exprs-lang-v7 exprs-lang-v8 exprs-lang-v9 racketish-core-v10 racketish-surface-v11
;; prints: 1152921504606846733
(module
  (define power
    (lambda (base n)
      (if (call <= n 0) 1 (call * base (call power base (call - n 1))))))
  (call - (call power -3 5) (call power 2 60)))

;; languages: exprs-lang-v7 exprs-lang-v9
;; prints:
;; status: 255
(module (if (call < #\a 1) (call + 1 (error 3)) 0))

;; languages: exprs-lang-v7 racketish-surface-v11
;; prints:
;; status: 42
(module (let ([+ 2] [not #f]) (if not + (if (call void? (void)) (error 42) #\~))))

;; languages: exprs-lang-v7
;; prints:
(module (if (call eq? empty empty) (void) #f))

;; languages: exprs-unique-lang-v7 exprs-unique-lang-v8
;; prints: #\Q
(module
  (define L.pick.1 (lambda (a.1 b.2) (if (call ascii-char? a.1) a.1 b.2)))
  (call L.pick.1 0 (call L.pick.1 #\Q empty)))

;; languages: exprs-unsafe-data-lang-v7 exprs-unsafe-data-lang-v8
;; prints: #t
(module
  (define L.square.1 (lambda (n.1) (if (fixnum? n.1) (unsafe-fx* n.1 n.1) (error 1))))
  (not (unsafe-fx>= (call L.square.1 -12) 145)))

;; languages: exprs-lang-v8 exprs-lang-v9 racketish-surface-v11
;; prints: (#(0 1 4 9) . (#(0 0) . (#() . ())))
(module
  (define squares
    (lambda (v i)
      (if (call error? (call vector-set! v i (call * i i))) v (call squares v (call + i 1)))))
  (let ([v (call make-vector 4)] [blank (call make-vector 2)])
    (call cons (call squares v 1) (call cons blank (call cons (call make-vector 0) empty)))))

;; languages: exprs-lang-v8
;; prints: (#t . (#t . (#t . ( .
;; status: 255
(module
  (let ([v (call make-vector 1)])
    (call cons (call error? (call vector-ref v -1))
      (call cons (call error? (call make-vector -1))
        (call cons (call error? (call vector-length 0))
          (call cons (void) (call cdr v)))))))

;; languages: exprs-unsafe-data-lang-v8 exprs-unsafe-data-lang-v9 exprs-unsafe-lang-v9 just-exprs-lang-v9
;; prints: (2 . #(#\z 2))
(module
  (let ([v.1 (unsafe-make-vector 2)] [p.2 (cons #t #\z)])
    (begin
      (unsafe-vector-set! v.1 0 (unsafe-cdr p.2))
      (begin (unsafe-vector-set! v.1 1 (unsafe-vector-length v.1)))
      (cons (unsafe-vector-ref v.1 1) v.1))))

;; languages: exprs-lang-v9 racketish-core-v10 racketish-surface-v11
;; prints: (28 . (120 . (3 . (#t . #<procedure>))))
(module
  (define twice (lambda (f) (lambda (x) (call f (call f x)))))
  (define fold (lambda (f a n) (if (call eq? n 0) a (call fold f (call f n a) (call - n 1)))))
  (let ([step 7])
    (call cons (call (call (call twice twice) (lambda (x) (call + x step))) 0)
      (call cons (call fold * 1 5)
        (call cons (call procedure-arity vector-set!)
          (call cons (call eq? car car) twice))))))

;; languages: exprs-lang-v9
;; prints: (7 . (#t .
;; status: 255
(module
  (define apply (lambda (f) (call f 1 2 3 4 5 6 7 8)))
  (call cons (call apply (lambda (a b c d e f g h) (call - h a)))
    (call cons (call error? (call apply 5)) (call apply (lambda (a) a)))))

;; languages: exprs-unique-lang-v9 racketish-unique-v11
;; prints: 42
(module
  (define adder.1 (lambda (n.2) (lambda (m.3) (call + n.2 m.3))))
  (call (call adder.1 40) 2))

;; languages: exprs-unsafe-lang-v9
;; prints: 10
(module
  (define constant.1 (lambda (n.2) (lambda () n.2)))
  (unsafe-fx+ (unsafe-procedure-arity constant.1)
              (unsafe-procedure-call (unsafe-procedure-call constant.1 9))))

;; languages: lam-opticon-lang-v9 just-exprs-lang-v9
;; prints: (#\y . #f)
(module
  (let ([yes.1 #\y])
    (letrec ([even.2 (lambda (n.4) (if (eq? n.4 0) yes.1 (unsafe-procedure-call odd.3 (unsafe-fx- n.4 1))))]
             [odd.3 (lambda (n.5) (if (eq? n.5 0) #f (unsafe-procedure-call even.2 (unsafe-fx- n.5 1))))])
      (cons (unsafe-procedure-call odd.3 7) (unsafe-procedure-call odd.3 10)))))

;; languages: lam-free-lang-v9
;; prints: 33
(module
  (let ([k.1 3])
    (letrec ([scale.2 (lambda ((free (k.1))) (n.3) (unsafe-fx* n.3 k.1))])
      (unsafe-procedure-call scale.2 11))))

;; languages: closure-lang-v9
;; prints: (2 . (1 . #t))
(module
  (letrec ([L.down.1 (lambda (c.1 n.2)
                       (let ([end.3 (closure-ref c.1 0)] [down.4 (closure-ref c.1 1)])
                         (if (eq? n.2 0)
                             end.3
                             (cons n.2 (closure-call down.4 down.4 (unsafe-fx- n.2 1))))))])
    (cletrec ([down.5 (make-closure L.down.1 1 #t down.5)])
      (call L.down.1 down.5 2))))

;; languages: hoisted-lang-v9
;; prints: 5
(module
  (define L.other.1 (lambda (c.1) (closure-ref c.1 0)))
  (cletrec ([a.2 (make-closure L.other.1 0 b.3)] [b.3 (make-closure L.other.1 0 5)])
    (let ([b.4 (closure-call a.2 a.2)])
      (if (eq? (unsafe-procedure-arity b.4) 1) (call L.other.1 b.4 0) (closure-call b.4 b.4)))))

;; languages: proc-exposed-lang-v9
;; prints: 99
(module
  (define L.add.1 (lambda (c.1 n.2) (unsafe-fx+ n.2 (unsafe-procedure-ref c.1 0))))
  (let ([p.3 (make-procedure L.add.1 1 1)])
    (begin
      (unsafe-procedure-set! p.3 0 100)
      (call (unsafe-procedure-label p.3) p.3 -1))))

;; languages: racketish-core-v10
;; prints: 20
(module (letrec ([f (lambda () (call + n 1))] [n 4] [m (call f)]) (call * m n)))

;; languages: racketish-unique-v10 exprs-safe-lang-v10
;; prints: (6 . 6)
(module (letrec ([n.1 6] [p.2 (call cons n.1 n.1)]) p.2))

;; languages: racketish-surface-v11
;; prints: #((1 . (0 . (#f . (#f . ())))) #t #f  2 #(3))
(module
  (define map (lambda (f items) (if (empty? items) '() (cons (f (car items)) (map f (cdr items))))))
  (vector (map (lambda (x) (and (pair? x) (or (car x) 0))) '((1) (#f 2) #\c ()))
          (and) (or) (begin) (begin 1 2) (call vector-ref #(1 (2) #(3)) 2)))

;; languages: racketish-surface-v11
;; prints:
;; status: 9
(module (let ([v (vector 0)]) (begin (vector-set! v 0 1) (error 9) (vector-set! v 0 2) v)))

;; languages: racketish-surface-v11
;; prints: 7
(module (let ([and (lambda (a b) (- a b))] [vector 3]) (and 10 vector)))

;; languages: racketish-unique-v11
;; prints: #((#t . ()) (#t . ()))
(module (define twice.1 (lambda (x.2) (vector x.2 x.2))) (or #f (twice.1 '(#t))))
