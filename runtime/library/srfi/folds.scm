;;; SRFI 1: folding, unfolding and mapping.

;; The lists of the lists' first items, second items and so on, as far as the shortest goes.
(define (%rows who lists) (%map-lists who list lists))

;; Applies a procedure to the arguments in a list, and one more.
(define (%apply-with-last procedure arguments last)
  (%apply procedure (%append arguments (%cons last '()))))

(define fold
  (case-lambda
    ((combine result list)
     (let loop ((rest list) (result result))
       (if (%null? rest)
           result
           (let ((next (%cdr rest)))
             (loop next (combine (%car rest) result))))))
    ((combine result first second)
     (let loop ((a first) (b second) (result result))
       (if (or (%null? a) (%null? b))
           result
           (loop (%cdr a) (%cdr b) (combine (%car a) (%car b) result)))))
    ((combine result first . others)
     (let loop ((lists (%cons first others)) (result result))
       (let ((heads (%heads '%who lists)))
         (if heads
             (loop (%tails lists) (%apply-with-last combine heads result))
             result))))))

(define fold-right
  (case-lambda
    ((combine end list)
     (let loop ((rest list))
       (if (%null? rest) end (combine (%car rest) (loop (%cdr rest))))))
    ((combine end first . others)
     (let loop ((rows (%rows '%who (%cons first others))))
       (if (%null? rows) end (%apply-with-last combine (%car rows) (loop (%cdr rows))))))))

(define (%fold-pairs who combine result lists)
  (if (%heads who lists)
      (let ((tails (%tails lists)))
        (%fold-pairs who combine (combine lists result) tails))
      result))

(define (pair-fold combine result first . others)
  (%fold-pairs '%who
               (lambda (pairs result) (%apply-with-last combine pairs result))
               result
               (%cons first others)))

(define (pair-fold-right combine end first . others)
  (fold (lambda (pairs result) (%apply-with-last combine pairs result))
        end
        (%fold-pairs '%who cons '() (%cons first others))))

(define (pair-for-each procedure first . others)
  (%fold-pairs '%who
               (lambda (pairs result) (%apply procedure pairs) result)
               (%unspecified)
               (%cons first others)))

(define (reduce combine identity list)
  (if (%null? list)
      identity
      (let loop ((rest (%cdr list)) (result (%car list)))
        (if (%null? rest) result (loop (%cdr rest) (combine (%car rest) result))))))

(define (reduce-right combine identity list)
  (if (%null? list)
      identity
      (let loop ((item (%car list)) (rest (%cdr list)))
        (if (%null? rest) item (combine item (loop (%car rest) (%cdr rest)))))))

(define unfold
  (%lambda-with-default (stop? mapper successor seed) (make-tail (lambda (seed) '()))
    (let loop ((seed seed) (reversed '()))
      (if (stop? seed)
          (append-reverse reversed (make-tail seed))
          (let ((item (mapper seed)))
            (loop (successor seed) (%cons item reversed)))))))

(define unfold-right
  (%lambda-with-default (stop? mapper successor seed) (tail '())
    (let loop ((seed seed) (result tail))
      (if (stop? seed)
          result
          (let ((item (mapper seed)))
            (loop (successor seed) (%cons item result)))))))

;; A procedure of a procedure and a list, which also takes several lists and then works on their
;; rows.
(define-syntax %lambda-over-rows
  (syntax-rules ()
    ((_ name (procedure list) body)
     (case-lambda
       ((procedure list) body)
       ((procedure first . others)
        (name (lambda (row) (%apply procedure row)) (%rows '%who (%cons first others))))))))

(define append-map
  (%lambda-over-rows append-map (procedure list)
    (let loop ((rest list))
      (cond ((%null? rest) '())
            ((%null? (%cdr rest)) (procedure (%car rest)))
            (else (let ((items (procedure (%car rest))))
                    (%append items (loop (%cdr rest)))))))))

(define filter-map
  (%lambda-over-rows filter-map (procedure list)
    (let loop ((rest list))
      (if (%null? rest)
          '()
          (let ((item (procedure (%car rest))))
            (if item (%cons item (loop (%cdr rest))) (loop (%cdr rest))))))))

(define count
  (%lambda-over-rows count (counts? list)
    (let loop ((rest list) (total 0))
      (cond ((%null? rest) total)
            ((counts? (%car rest)) (loop (%cdr rest) (%fx+ total 1)))
            (else (loop (%cdr rest) total))))))

(define (map! procedure list . others)
  (%fold-pairs '%who
               (lambda (pairs result)
                 (%set-car! (%car pairs) (%apply procedure (%heads '%who pairs)))
                 result)
               list
               (%cons list others)))
