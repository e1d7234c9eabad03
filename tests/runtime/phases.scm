;; Each phase needs about half of 256 MiB, so it fits only if the one before has given its share back.
(define (show x) (write x) (newline))

(define (depth n) (if (= n 0) 0 (- n (depth (- n 1)))))
(define (churn) (do ((i 0 (+ i 1))) ((= i 40)) (set! latest (make-vector 500000 i))))
(define latest #f)

(define (count-of n make)
  (let more ((i 0) (all '()))
    (if (= i n) (length all) (more (+ i 1) (cons (make i) all)))))

(show (depth 8000000))
(churn)
(show (count-of 8000000 (lambda (i) i)))
(show (count-of 130000 (lambda (i) (make-bytevector 1000))))
(show (count-of 130 (lambda (i) (make-vector 131072 i))))
(show (bytevector-length (make-bytevector 130000000)))

;; Marking these overflows the list of work: a tree that is deep on the left, and captured frames.
(define tree (let nest ((i 0) (tree '())) (if (= i 2500000) tree (nest (+ i 1) (list tree i)))))
(churn)
(show (let sum ((tree tree) (total 0))
        (if (null? tree) total (sum (car tree) (+ total (cadr tree))))))
(set! tree #f)

(define waiting (make-vector 1800000 #f))
(do ((i 0 (+ i 1))) ((= i 1800000)) (vector-set! waiting i (list i)))
(define (sum-around n)
  (if (= n 0)
      (call/cc (lambda (k) (vector-set! waiting 1799999 k) (churn) 0))
      (let ((held (vector-ref waiting n)))
        (vector-set! waiting n #f)
        (let ((rest (sum-around (- n 1))))
          (+ rest (car held))))))
(show (sum-around 1000))
(show (let sum ((i 1001) (total 0))
        (if (= i 1799999) total (sum (+ i 1) (+ total (car (vector-ref waiting i)))))))
