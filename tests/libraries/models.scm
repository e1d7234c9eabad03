;; The hash table, the tree and the sort, each beside a plain model, on random operations.
(import (scheme base) (scheme write) (srfi 1) (srfi 27) (srfi 69) (srfi 128) (srfi 132) (srfi 146)
        (srfi 146 hash))
(define-record-type point (make-point) point?)
(define (pick items) (vector-ref items (random-integer (vector-length items))))
(define (report name right?) (write (list name right?)) (newline))

;; Keys are made on the way, so that the collector moves them while they are in the table.
(define (new-key n)
  (case (modulo n 8)
    ((0) n)
    ((1) (list n))
    ((2) (make-point))
    ((3) (number->string n))
    ((4) (+ n .5))
    ((5) (string->symbol (number->string n)))
    ((6) (vector (make-point) (* n (expt 2 64))))
    (else (lambda () n))))

(define (table-agrees? table same? steps)
  (let ((keys (list->vector (map new-key (iota 60)))))
    (let loop ((step 0) (model '()))
      (vector-set! keys (random-integer 60) (if (odd? step) (pick keys) (new-key (random-integer 99))))
      (let* ((key (pick keys)) (entry (assoc key model same?)))
        (cond ((not (eqv? (hash-table-ref/default table key #f) (and entry (cdr entry)))) #f)
              ((= step steps) (equal? (hash-table->alist (hash-table-copy table)) (reverse model)))
              ((not entry)
               (hash-table-set! table key step)
               (loop (+ step 1) (alist-cons key step model)))
              ((odd? step)
               (hash-table-update! table key -)
               (set-cdr! entry (- (cdr entry)))
               (loop (+ step 1) model))
              (else
               (hash-table-delete! table key)
               (loop (+ step 1) (delete entry model eq?))))))))

(report 'eqv (table-agrees? (make-hash-table eqv?) eqv? 500))
(report 'equal (table-agrees? (make-hash-table) equal? 500))
(report 'custom
        (table-agrees? (make-hash-table (lambda (a b) (eqv? a b))
                                        (lambda (key bound) (hash-by-identity key bound)))
                       eqv?
                       500))

(define (tree-agrees? empty)
  (let loop ((step 0) (tree empty) (model '()))
    (let* ((key (random-integer 90)) (others (alist-delete key model)))
      (cond ((not (equal? (mapping-ref/default tree key #f) (cond ((assv key model) => cdr) (else #f)))) #f)
            ((= step 500) (lset= equal? (mapping->alist tree) model))
            ((= (modulo step 100) 99)
             (loop (+ step 1)
                   (mapping-filter (lambda (key value) (odd? value)) tree)
                   (filter (lambda (entry) (odd? (cdr entry))) model)))
            ((= (modulo step 3) 0) (loop (+ step 1) (mapping-delete tree key) others))
            (else (loop (+ step 1) (mapping-set tree key step) (alist-cons key step others)))))))

(report 'ordered (tree-agrees? (mapping (make-default-comparator))))
(report 'colliding (tree-agrees? (hashmap (make-comparator number? = #f (lambda (n) (modulo n 7))))))

;; Keys that come in order would make a tree that is not balanced compare each with all before it.
(define comparisons 0)
(define counting (make-comparator number? = (lambda (a b) (set! comparisons (+ comparisons 1)) (< a b)) #f))
(alist->mapping counting (map list (iota 512)))
(report 'balanced (< comparisons (* 512 9 8)))

;; A stable sort by a key of few values puts together what filtering for each would.
(define (sorts-stably? length)
  (let ((items (map (lambda (index) (cons (random-integer 5) index)) (iota length))))
    (equal? (list-sort (lambda (a b) (< (car a) (car b))) items)
            (append-map (lambda (key) (filter (lambda (item) (= (car item) key)) items)) (iota 5)))))

(report 'stable (every sorts-stably? (cons 4500 (iota 30))))
(report 'mixed (list-sort < (list 3 -1/2 (expt 2 70) 2.5 -7 1 0 9 (- (expt 2 70)) 4 1e30)))
