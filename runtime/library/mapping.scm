;;; Procedures that apply another across sequences, from left to right.
;;;
;;; The usual cases are loops of their own, so that a call can be specialised to its procedure. No
;;; result changes once it is returned, even if a continuation comes back into the loop.

(define map
  (case-lambda
    ((procedure list)
     (let loop ((rest list))
       (if (%null? rest)
           '()
           (let* ((next (%cdr rest)) (item (procedure (%car rest))))
             (%cons item (loop next))))))
    ((procedure first second)
     (let loop ((a first) (b second))
       (if (or (%null? a) (%null? b))
           '()
           (let ((item (procedure (%car a) (%car b))))
             (%cons item (loop (%cdr a) (%cdr b)))))))
    ((procedure first . others) (%map-lists 'map procedure (%cons first others)))))

(define for-each
  (case-lambda
    ((procedure list)
     (let loop ((rest list))
       (unless (%null? rest)
         (procedure (%car rest))
         (loop (%cdr rest)))))
    ((procedure first second)
     (let loop ((a first) (b second))
       (unless (or (%null? a) (%null? b))
         (procedure (%car a) (%car b))
         (loop (%cdr a) (%cdr b)))))
    ((procedure first . others) (%walk-lists 'for-each procedure (%cons first others)))))

;; The first item of each list, or #f if one has ended.
(define (%heads who lists)
  (cond ((%null? lists) '())
        ((%pair? (%car lists))
         (let ((others (%heads who (%cdr lists))))
           (and others (%cons (%car (%car lists)) others))))
        ((%null? (%car lists)) #f)
        (else (%fail who "not a pair" (%car lists)))))

(define (%tails lists)
  (if (%null? lists) '() (%cons (%cdr (%car lists)) (%tails (%cdr lists)))))

(define (%map-lists who procedure lists)
  (let ((heads (%heads who lists)))
    (if heads
        (let ((item (%apply procedure heads)))
          (%cons item (%map-lists who procedure (%tails lists))))
        '())))

(define (%walk-lists who procedure lists)
  (let ((heads (%heads who lists)))
    (when heads
      (%apply procedure heads)
      (%walk-lists who procedure (%tails lists)))))

(define (%vectors->lists who vectors)
  (map (lambda (vector)
         (if (%vector? vector)
             (%vector->list vector 0 (%vector-length vector))
             (%fail who "not a vector" vector)))
       vectors))

(define (%strings->lists who strings)
  (map (lambda (string) (%checked who ($string->list string 0 (%unspecified)))) strings))

(define vector-map
  (case-lambda
    ((procedure vector)
     ;; `filled` holds how far `results` is filled. If the procedure returns a second time for some
     ;; index, the rest of the work goes into a copy.
     (let ((length (%vector-length vector)))
       (let loop ((index 0) (results (%blank-vector length)) (filled (%cons 0 '())))
         (if (%fx< index length)
             (let* ((item (procedure (%vector-ref vector index)))
                    (first-time? (%eq? (%car filled) index))
                    (target (if first-time? results (%blank-vector length)))
                    (filled (if first-time? filled (%cons 0 '()))))
               (unless first-time?
                 (%for-range (done 0 index) (%vector-set! target done (%vector-ref results done))))
               (%vector-set! target index item)
               (%set-car! filled (%fx+ index 1))
               (loop (%fx+ index 1) target filled))
             results))))
    ((procedure first . others)
     (list->vector
      (%map-lists 'vector-map procedure (%vectors->lists 'vector-map (%cons first others)))))))

(define vector-for-each
  (case-lambda
    ((procedure vector)
     (%for-range (index 0 (%vector-length vector))
       (procedure (%vector-ref vector index))))
    ((procedure first . others)
     (let ((lists (%vectors->lists 'vector-for-each (%cons first others))))
       (%walk-lists 'vector-for-each procedure lists)))))

(define (%results->string chars) (%typed %string? 'string-map ($list->string chars)))

(define string-map
  (case-lambda
    ((procedure string)
     (%results->string
      (map procedure (%checked 'string-map ($string->list string 0 (%unspecified))))))
    ((procedure first . others)
     (%results->string
      (%map-lists 'string-map procedure (%strings->lists 'string-map (%cons first others)))))))

(define string-for-each
  (case-lambda
    ((procedure string)
     (%for-range (index 0 (%string-length string))
       (procedure (%string-ref string index))))
    ((procedure first . others)
     (let ((lists (%strings->lists 'string-for-each (%cons first others))))
       (%walk-lists 'string-for-each procedure lists)))))
