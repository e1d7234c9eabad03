;; Lists, vectors and the procedures that map across them.
(import (scheme base) (scheme cxr) (scheme write))

(define (show . items) (write items) (newline))

(define ring (list 1 2))
(set-cdr! (cdr ring) ring)

(show (map list? (list '() '(1) '(1 2 3) '(1 . 2) ring 5)) (length (make-list 1000001 0)))
(show (append) (append '(1)) (append '(1 2 3) 4) (append '() '(1) '(2 3) '() '(4 . 5)))
(show (reverse '(1 (2) 3)) (list-tail '(1 2) 2) (list-ref ring 5) (list-copy '(1 2 . 3)))
(show (memq 'c '(a b)) (memv 1.5 '(1 1.5)) (member "b" '("a" "b")) (member '(a 2) '((a 1) (a 2))))
(show (member 2.0 '(1 2 3) =) (assv (expt 2 70) `((1 . a) (,(expt 2 70) . b))))
(show (assoc '((1)) '((1 . a) (((1)) . b))) (assoc #\b '((#\a) (#\b))) (assq 'x '()))
(show (cadadr '(1 (2 3))) (cddddr '(1 2 3 4 5)) (apply + 1 2 3 '(4)) (apply list '()))

(show (map - '(1 2)) (map + '(1 2 3) '(10 20)) (map list '(1 2 3) ring '(a b c d)))
(for-each show '(1 2) '(a b c) '(x y))
(show (vector-map - #(1 2)) (vector-map + #(1 2) #(10 20 30)))
(vector-for-each show #(1 2) #(a b))

(define (copied at start end)
  (let ((vector (vector 0 1 2 3 4)))
    (vector-copy! vector at vector start end)
    vector))
(show (copied 1 0 4) (copied 0 1 5) (copied 5 2 2))
(show (vector-copy #(1 2 3) 1) (vector->list #(1 2 3) 1 2) (vector-append #(1) #() #(2 3)))
(let ((vector (make-vector 4 'a)) (items (list 1 2)))
  (vector-fill! vector 'b 1 3)
  (list-set! items 1 'z)
  (show vector items (list->vector items)))

;; Coming back into map leaves its earlier result alone.
(let ((again #f) (results '()))
  (let ((result (map (lambda (x) (call/cc (lambda (k) (when (= x 2) (set! again k)) x))) '(1 2 3))))
    (set! results (cons result results))
    (if (null? (cdr results)) (again 'new) (show results))))
