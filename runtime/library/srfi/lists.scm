;;; SRFI 1: making lists, and taking them apart.

(define (xcons tail item) (%cons item tail))
(define (cons* item . others) (%spread item others))

(define (list-tabulate n procedure)
  (let loop ((index (%fx- (%natural n) 1)) (result '()))
    (if (%fx< index 0)
        result
        (loop (%fx- index 1) (%cons (procedure index) result)))))

(define (circular-list item . others)
  (let ((items (%cons item others)))
    (%set-cdr! (last-pair items) items)
    items))

(define iota
  (%lambda-with-defaults (count) ((start 0) (step 1))
    (let loop ((index (%fx- (%natural count) 1)) (result '()))
      (cond ((%fx< index 0) result)
            ((%eq? index 0) (%cons (%* start 1) result))
            (else (loop (%fx- index 1) (%cons (%+ start (%* index step)) result)))))))

;; What ends a list: the last cdr, or a pair of its cycle.
(define (%list-end x)
  (let loop ((fast x) (slow x))
    (if (%pair? fast)
        (let ((fast (%cdr fast)))
          (if (and (%pair? fast) (%not (%eq? fast slow)))
              (loop (%cdr fast) (%cdr slow))
              fast))
        fast)))

(define (circular-list? x) (%pair? (%list-end x)))

(define (dotted-list? x)
  (let ((end (%list-end x)))
    (%not (or (%pair? end) (%null? end)))))

(define (not-pair? x) (%not (%pair? x)))

(define (null-list? list)
  (cond ((%pair? list) #f)
        ((%null? list) #t)
        (else (%fail '%who "not a list" list))))

(define (list= same? . lists)
  (define (same-items? a b)
    (if (or (%null? a) (%null? b))
        (%eq? a b)
        (and (same? (%car a) (%car b)) (same-items? (%cdr a) (%cdr b)))))
  (%each-with-next? same-items? lists))

;; Whether each item is related to the next.
(define (%each-with-next? related? items)
  (or (%null? items)
      (%null? (%cdr items))
      (and (related? (%car items) (%car (%cdr items)))
           (%each-with-next? related? (%cdr items)))))

(define-syntax %item
  (syntax-rules ()
    ((_ list k) (%car (%drop '%who list k (rest (%pair? rest)))))))

(define (first list) (%car list))
(define (second list) (%car (%cdr list)))
(define (third list) (%car (%cdr (%cdr list))))
(define (fourth list) (%car (%cdr (%cdr (%cdr list)))))
(define (fifth list) (%item list 4))
(define (sixth list) (%item list 5))
(define (seventh list) (%item list 6))
(define (eighth list) (%item list 7))
(define (ninth list) (%item list 8))
(define (tenth list) (%item list 9))
(define (car+cdr pair) (%values (%car pair) (%cdr pair)))

(define (%take who list k)
  (let loop ((rest list) (count (if (%fixnum? k) k -1)))
    (cond ((%eq? count 0) '())
          ((and (%fx< 0 count) (%pair? rest))
           (let ((item (%car rest)))
             (%cons item (loop (%cdr rest) (%fx- count 1)))))
          ((or (%pair? list) (%null? list)) (%fail-index who k list))
          (else (%fail who "not a list" list)))))

(define (take list k) (%take '%who list k))
(define (drop list k) (%drop '%who list k (rest #t)))

(define (take! list k)
  (let ((front (%cons #f list)))
    (drop list k) ; for its checks
    (%set-cdr! (drop front k) '())
    (%cdr front)))

(define (split-at list k)
  (let ((front (%take '%who list k)))
    (%values front (drop list k))))

(define (take-right list k)
  (let loop ((lead (%drop '%who list k (rest #t))) (rest list))
    (if (%pair? lead) (loop (%cdr lead) (%cdr rest)) rest)))

(define (drop-right list k)
  (let loop ((lead (%drop '%who list k (rest #t))) (rest list))
    (if (%pair? lead)
        (%cons (%car rest) (loop (%cdr lead) (%cdr rest)))
        '())))

(define (drop-right! list k)
  (let ((front (%cons #f list)))
    (let loop ((lead (%drop '%who list k (rest #t))) (rest front))
      (if (%pair? lead)
          (loop (%cdr lead) (%cdr rest))
          (%set-cdr! rest '())))
    (%cdr front)))

(define (last-pair list)
  (if (%pair? (%cdr list)) (last-pair (%cdr list)) list))

(define (last list)
  (if (%pair? (%cdr list)) (last (%cdr list)) (%car list)))

(define (length+ list)
  (and (%not (circular-list? list)) (%length '%who list)))

(define (append! . lists)
  (let loop ((lists lists))
    (cond ((%null? lists) '())
          ((%null? (%cdr lists)) (%car lists))
          ((%null? (%car lists)) (loop (%cdr lists)))
          (else
           (%expect %pair? "not a list" (%car lists))
           (let ((end (last-pair (%car lists))))
             (%set-cdr! end (loop (%cdr lists)))
             (%car lists))))))

(define (concatenate lists)
  (let loop ((rest lists))
    (cond ((%null? rest) '())
          ((%null? (%cdr rest)) (%car rest))
          (else (%append (%car rest) (loop (%cdr rest)))))))

(define (concatenate! lists) (%apply append! lists))

(define (append-reverse reversed tail)
  (if (%null? reversed)
      tail
      (append-reverse (%cdr reversed) (%cons (%car reversed) tail))))

(define (zip first . others) (%map-lists '%who list (%cons first others)))
(define (unzip1 lists) (map first lists))
(define (unzip2 lists) (%values (map first lists) (map second lists)))
(define (unzip3 lists) (%values (map first lists) (map second lists) (map third lists)))

(define (unzip4 lists)
  (%values (map first lists) (map second lists) (map third lists) (map fourth lists)))

(define (unzip5 lists)
  (%values (map first lists) (map second lists) (map third lists) (map fourth lists)
           (map fifth lists)))
