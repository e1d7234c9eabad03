;;; Lists.

(define (null? x) (%null? x))
(define (list . items) items)

(define (list? x)
  (let loop ((fast x) (slow x))
    (if (%pair? fast)
        (let ((fast (%cdr fast)))
          (if (%pair? fast)
              (and (%not (%eq? fast slow)) (loop (%cdr fast) (%cdr slow)))
              (%null? fast)))
        (%null? fast))))

;; A list that goes on for long may be circular, which the service finds out.
(define (%length who list)
  (let loop ((rest list) (count 0))
    (cond ((and (%pair? rest) (%fx< count 1000000)) (loop (%cdr rest) (%fx+ count 1)))
          ((%null? rest) count)
          (else (%typed %fixnum? who ($length list))))))

(define (length list) (%length 'length list))

(define make-list
  (%lambda-with-default (k) (fill (%unspecified))
    (if (and (%fixnum? k) (%not (%fx< k 0)))
        (let loop ((k k) (result '()))
          (if (%eq? k 0) result (loop (%fx- k 1) (%cons fill result))))
        (%fail 'make-list "not a valid length" k))))

;; Two pairs at a time, which halves the calls and the heap checks.
(define (%append list tail)
  (cond ((%pair? list)
         (let ((first (%car list)) (rest (%cdr list)))
           (cond ((%pair? rest)
                  (let ((second (%car rest)))
                    (%cons first (%cons second (%append (%cdr rest) tail)))))
                 ((%null? rest) (%cons first tail))
                 (else (%fail 'append "not a pair" rest)))))
        ((%null? list) tail)
        (else (%fail 'append "not a pair" list))))

(define append
  (case-lambda
    ((a b) (%append a b))
    ((a b c) (%append a (%append b c)))
    (() '())
    ((first . rest)
     (let loop ((first first) (rest rest))
       (if (%null? rest) first (%append first (loop (%car rest) (%cdr rest))))))))

(define (reverse list)
  (let loop ((rest list) (result '()))
    (if (%null? rest) result (loop (%cdr rest) (%cons (%car rest) result)))))

(define (list-copy list)
  (if (%pair? list) (%cons (%car list) (list-copy (%cdr list))) list))

;; What follows the first k pairs of a list, which must pass a test.
(define-syntax %drop
  (syntax-rules ()
    ((_ who list k (rest acceptable))
     (let loop ((rest list) (count (if (%fixnum? k) k -1)))
       (cond ((and (%fx< 0 count) (%pair? rest)) (loop (%cdr rest) (%fx- count 1)))
             ((and (%eq? count 0) acceptable) rest)
             ((or (%pair? list) (%null? list)) (%fail-index who k list))
             (else (%fail who "not a list" list)))))))

(define (list-tail list k) (%drop 'list-tail list k (rest #t)))
(define (list-ref list k) (%car (%drop 'list-ref list k (rest (%pair? rest)))))
(define (list-set! list k x) (%set-car! (%drop 'list-set! list k (rest (%pair? rest))) x))

(define-syntax %find-tail
  (syntax-rules ()
    ((_ same? x list)
     (let loop ((rest list))
       (cond ((%null? rest) #f)
             ((same? x (%car rest)) rest)
             (else (loop (%cdr rest))))))))

(define-syntax %find-entry
  (syntax-rules ()
    ((_ same? key list)
     (let loop ((rest list))
       (if (%null? rest)
           #f
           (let ((entry (%car rest)))
             (if (same? key (%car entry)) entry (loop (%cdr rest)))))))))

;; A search by equal?, or by the caller's own equivalence.
(define-syntax %general-search
  (syntax-rules ()
    ((_ find)
     (case-lambda
       ((x list) (if (%immediate? x) (find %eq? x list) (find %alike? x list)))
       ((x list same?) (find same? x list))))))

;; equal?, for a search that meets mostly other values: lists whose first items are different
;; symbols or fixnums are told apart with no service.
(define (%alike? a b)
  (if (%pair? a)
      (and (%pair? b)
           (let ((first (%car a)))
             (or (%eq? first (%car b)) (%not (%immediate? first))))
           ($equal? a b))
      (or (%eq? a b) (and (%not (%char? a)) ($equal? a b)))))

(define (memq x list) (%find-tail %eq? x list))
(define (memv x list) (%find-tail %eqv? x list))
(define member (%general-search %find-tail))

(define (assq key list) (%find-entry %eq? key list))
(define (assv key list) (%find-entry %eqv? key list))
(define assoc (%general-search %find-entry))
