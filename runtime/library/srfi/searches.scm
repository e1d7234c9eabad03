;;; SRFI 1: filtering, searching and deleting, and lists as tables and as sets.

(define-syntax %keep
  (syntax-rules ()
    ((_ (item list) test)
     (let loop ((rest list))
       (if (%null? rest)
           '()
           (let ((item (%car rest)))
             (if test (%cons item (loop (%cdr rest))) (loop (%cdr rest)))))))))

;; As %keep, by unlinking the other pairs.
(define-syntax %keep!
  (syntax-rules ()
    ((_ (item list) test)
     (let ((front (%cons #f list)))
       (let loop ((kept front) (rest list))
         (cond ((%null? rest) (%cdr front))
               ((let ((item (%car rest))) test) (loop rest (%cdr rest)))
               (else
                (%set-cdr! kept (%cdr rest))
                (loop kept (%cdr rest)))))))))

(define (filter keep? list) (%keep (item list) (keep? item)))
(define (filter! keep? list) (%keep! (item list) (keep? item)))
(define (remove drop? list) (%keep (item list) (%not (drop? item))))
(define (remove! drop? list) (%keep! (item list) (%not (drop? item))))

(define (partition in? list)
  (let loop ((rest list) (in '()) (out '()))
    (cond ((%null? rest) (%values (reverse in) (reverse out)))
          ((in? (%car rest)) (loop (%cdr rest) (%cons (%car rest) in) out))
          (else (loop (%cdr rest) in (%cons (%car rest) out))))))

(define (find wanted? list)
  (let loop ((rest list))
    (cond ((%null? rest) #f)
          ((wanted? (%car rest)) (%car rest))
          (else (loop (%cdr rest))))))

(define (find-tail wanted? list)
  (let loop ((rest list))
    (cond ((%null? rest) #f)
          ((wanted? (%car rest)) rest)
          (else (loop (%cdr rest))))))

(define (take-while keep? list)
  (let loop ((rest list))
    (if (and (%not (%null? rest)) (keep? (%car rest)))
        (%cons (%car rest) (loop (%cdr rest)))
        '())))

(define (drop-while drop? list)
  (let loop ((rest list))
    (if (and (%not (%null? rest)) (drop? (%car rest))) (loop (%cdr rest)) rest)))

(define-syntax %split-while
  (syntax-rules ()
    ((_ (item list) test)
     (let loop ((rest list) (front '()))
       (if (and (%not (%null? rest)) (let ((item (%car rest))) test))
           (loop (%cdr rest) (%cons (%car rest) front))
           (%values (reverse front) rest))))))

(define (span in? list) (%split-while (item list) (in? item)))
(define (break ends? list) (%split-while (item list) (%not (ends? item))))

;; `any` with `or` as its connective, and `every` with `and`. The last call is a tail call.
(define-syntax %quantifier
  (syntax-rules ()
    ((_ connective)
     (case-lambda
       ((holds? list)
        (if (%null? list)
            (connective)
            (let loop ((item (%car list)) (rest (%cdr list)))
              (if (%null? rest)
                  (holds? item)
                  (connective (holds? item) (loop (%car rest) (%cdr rest)))))))
       ((holds? first . others)
        (let ((lists (%cons first others)))
          (let loop ((row (%heads '%who lists)) (lists lists))
            (if row
                (let* ((tails (%tails lists)) (next (%heads '%who tails)))
                  (if next
                      (connective (%apply holds? row) (loop next tails))
                      (%apply holds? row)))
                (connective)))))))))

(define any (%quantifier or))
(define every (%quantifier and))

(define list-index
  (case-lambda
    ((wanted? list)
     (let loop ((rest list) (index 0))
       (cond ((%null? rest) #f)
             ((wanted? (%car rest)) index)
             (else (loop (%cdr rest) (%fx+ index 1))))))
    ((wanted? first . others)
     (let loop ((lists (%cons first others)) (index 0))
       (let ((row (%heads '%who lists)))
         (cond ((%not row) #f)
               ((%apply wanted? row) index)
               (else (loop (%tails lists) (%fx+ index 1)))))))))

(define delete
  (%lambda-with-default (x list) (same? equal?) (%keep (item list) (%not (same? x item)))))

(define delete!
  (%lambda-with-default (x list) (same? equal?) (%keep! (item list) (%not (same? x item)))))

(define delete-duplicates
  (case-lambda
    ((list)
     (if (%fx< (%length '%who list) 32)
         (delete-duplicates list equal?)
         (let ((seen (%make-table 'equal equal? #f #f)))
           (%keep (item list)
             (let ((size (%table-size seen)))
               (%table-set! seen item #t)
               (%fx< size (%table-size seen)))))))
    ((list same?)
     (let loop ((rest list) (kept '()))
       (if (%null? rest)
           (reverse kept)
           (loop (%cdr rest) (%adjoin same? kept (%car rest))))))))

(define (alist-cons key value alist) (%cons (%cons key value) alist))

(define (alist-copy alist)
  (map (lambda (entry) (if (%pair? entry) (%cons (%car entry) (%cdr entry)) entry)) alist))

(define alist-delete
  (%lambda-with-default (key alist) (same? equal?)
    (%keep (entry alist) (%not (same? key (%car entry))))))

(define alist-delete!
  (%lambda-with-default (key alist) (same? equal?)
    (%keep! (entry alist) (%not (same? key (%car entry))))))

(define (%adjoin same? list x)
  (if (any (lambda (item) (same? item x)) list) list (%cons x list)))

(define (%sublist? same? a b)
  (every (lambda (item) (and (member item b same?) #t)) a))

(define (%in-any? same? x lists)
  (any (lambda (list) (member x list same?)) lists))

(define (lset<= same? . lists)
  (%each-with-next? (lambda (a b) (%sublist? same? a b)) lists))

(define (lset= same? . lists)
  (%each-with-next? (lambda (a b)
                      (and (%sublist? same? a b) (%sublist? (lambda (y x) (same? x y)) b a)))
                    lists))

(define (lset-adjoin same? list . items)
  (fold (lambda (item list) (%adjoin same? list item)) list items))

(define (lset-union same? . lists)
  (reduce (lambda (list union)
            (if (%null? union)
                list
                (fold (lambda (item union) (%adjoin same? union item)) union list)))
          '()
          lists))

(define (lset-intersection same? list . others)
  (%keep (item list) (every (lambda (other) (member item other same?)) others)))

(define (lset-difference same? list . others)
  (%keep (item list) (%not (%in-any? same? item others))))

(define (lset-diff+intersection same? list . others)
  (partition (lambda (item) (%not (%in-any? same? item others))) list))

(define (lset-xor same? . lists)
  (reduce (lambda (b a)
            (let ((only-a (lset-difference same? a b)) (only-b (lset-difference same? b a)))
              (if (or (%null? a) (%null? b))
                  (%append only-a only-b)
                  (append-reverse only-a only-b))))
          '()
          lists))
