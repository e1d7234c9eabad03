;; Symbols made at run time keep their names wherever they are held, while others come and go.
(define (named prefix n) (string->symbol (string-append prefix (number->string n))))
(define (show x) (write x) (newline))

;; Their names alone would take 100 MB.
(define padding (make-string 200 #\x))
(define (churn)
  (do ((i 0 (+ i 1))) ((= i 500000)) (named padding i)))

(define global #f)
(define literal '#(#f))
(define-record-type box (make-box item) box? (item unbox))

(set! global (named "global" 1))
(vector-set! literal 0 (named "literal" 2))
(define listed (map (lambda (n) (named "listed" n)) '(3 4)))
(define boxed (make-box (named "boxed" 5)))
(define closure (let ((held (named "closed" 6))) (lambda () held)))

(define (on-stack n)
  (let ((held (named "stacked" n)))
    (if (= n 9) (begin (churn) (list held)) (let ((rest (on-stack (+ n 1)))) (cons held rest)))))
(show (on-stack 7))

(define (in-captured-frame)
  (let ((held (named "captured" 10)))
    (call/cc (lambda (k) (churn) (k #f)))
    held))
(show (in-captured-frame))

(show (list global literal listed (unbox boxed) (closure)))
(show (list (eq? global (named "global" 1)) (eq? (closure) (named "closed" 6)) (eq? 'x1 (named "x" 1))))
