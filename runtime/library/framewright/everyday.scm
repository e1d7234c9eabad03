;;; (framewright): names that textbooks and other Schemes take for granted.

(define true #t)
(define false #f)
(define nil '())

(define (1+ z) (%+ z 1))
(define (1- z) (%- z 1))
(define (add1 z) (%+ z 1))
(define (sub1 z) (%- z 1))
(define (cube z) (%* z (%* z z)))
(define (exact-nonnegative-integer? x) (and (exact-integer? x) (%>= x 0)))

(define (void . ignored) (%unspecified))
(define (identity x) x)
(define (atom? x) (%not (%pair? x)))

(define (random limit)
  (cond ((%not (%flonum? limit))
         (%random-integer! '%who (%random-state default-random-source) limit))
        ((%> limit 0.0) (%* limit (random-real)))
        (else (%fail '%who "not a positive number" limit))))

(define %start-jiffy (current-jiffy))
(define (runtime) (%/ (inexact (%- (current-jiffy) %start-jiffy)) (jiffies-per-second)))
(define (real-time) (%* (runtime) 1000))

(define %symbols-made 0)

;; Programs do not write the brackets of its name, so no symbol of theirs is the same.
(define gensym
  (%lambda-with-default () (prefix "g")
    (begin
      (set! %symbols-made (%+ %symbols-made 1))
      (string->symbol
       (string-append (if (%symbol? prefix) (symbol->string prefix) prefix)
                      "["
                      (number->string %symbols-made)
                      "]")))))

(define (symbol-append . symbols)
  (string->symbol
   (string-concatenate (map (lambda (symbol) (%checked '%who ($symbol->string symbol))) symbols))))

(define symbol<?
  (%comparison (a b)
    (string<? (%checked '%who ($symbol->string a)) (%checked '%who ($symbol->string b)))))

(define-syntax framewright::assert
  (syntax-rules ()
    ((_ test) (or test (error "assertion failed:" 'test)))
    ((_ test message irritant ...) (or test (error message irritant ...)))))

(define-syntax framewright::fluid-let
  (syntax-rules ()
    ((_ bindings body ...) (%fluid-let bindings () (let () body ...)))))

;; Gives each variable another, with which it exchanges values on the way in and on the way out.
(define-syntax %fluid-let
  (syntax-rules ()
    ((_ ((variable value) binding ...) (named ...) body)
     (%fluid-let (binding ...) (named ... (variable value other)) body))
    ((_ () ((variable value other) ...) body)
     (let ((other value) ...)
       (define (exchange!)
         (let ((own variable)) (set! variable other) (set! other own)) ...
         #f)
       (dynamic-wind exchange! (lambda () body) exchange!)))))

(define-syntax framewright::let/cc
  (syntax-rules ()
    ((_ continuation body ...) (call-with-current-continuation (lambda (continuation) body ...)))))

(define-syntax framewright::time
  (syntax-rules ()
    ((_ expression) (%timed (lambda () expression)))))

(define (%timed thunk)
  (let ((start (runtime)))
    (%then (thunk)
      (write-string (string-append ";" (%fixed-point (%- (runtime) start) 3) " seconds\n")
                    %error-port))))

;; MIT Scheme and Guile put the sequence first, and Chez Scheme the order. These take either.
(define (sort a b)
  (if (%procedure? a) (%sorted '%who a b) (%sorted '%who b a)))

(define (sort! a b)
  (if (%procedure? a)
      (%refill! b (%sorted '%who a b))
      (%refill! a (%sorted '%who b a))))

(define (%sorted who less? sequence)
  (%like sequence (%sort! less? (%sequence-to-sort who less? sequence))))

(define (%sequence-to-sort who less? sequence)
  (if (%vector? sequence)
      (%range-to-sort who less? sequence 0 (%unspecified))
      (%items-to-sort who less? sequence)))

(define (%like sequence vector) (if (%vector? sequence) vector (vector->list vector)))

(define (%refill! sequence items)
  (if (%vector? sequence)
      (%refill-vector! sequence 0 items)
      (%refill-list! sequence (list->vector items)))
  sequence)

(define fold-left
  (case-lambda
    ((combine initial list)
     (let loop ((result initial) (rest list))
       (if (%null? rest) result (loop (combine result (%car rest)) (%cdr rest)))))
    ((combine initial first . others)
     (fold-left (lambda (result row) (apply combine result row))
                initial
                (%rows '%who (%cons first others))))))

(define (list-head list k) (%take '%who list k))
(define (sublist list start end) (list-tail (%take '%who list end) start))
(define (except-last-pair list) (drop-right list 1))
(define (remq x list) (%keep (item list) (%not (%eq? x item))))
(define (assp wanted? alist) (find (lambda (entry) (wanted? (%car entry))) alist))
(define (subvector vector start end) (vector-copy vector start end))

(define (vector-grow vector length)
  (let ((longer (%make-vector length 0)))
    (vector-copy! longer 0 vector)
    longer))

(define (make-initialized-vector length procedure)
  (%unfold-into! procedure (%make-vector length 0) 0 length 1 '()))

(define (printf template . arguments) (%format '%who %output-port template arguments))
(define (fprintf port template . arguments) (%format '%who port template arguments))

(define write-line
  (%lambda-with-default (x) (port %output-port)
    (begin (write x port)
           (newline port))))

(define (call-with-output-string procedure)
  (let ((port (open-output-string)))
    (procedure port)
    (get-output-string port)))

(define (call-with-input-string string procedure)
  (procedure (%checked '%who ($open-input-string string))))

(define (with-output-to-string thunk)
  (call-with-output-string (lambda (port) (parameterize ((current-output-port port)) (thunk)))))

(define (with-input-from-string string thunk)
  (parameterize ((current-input-port (%checked '%who ($open-input-string string))))
    (thunk)))
