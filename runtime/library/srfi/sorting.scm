;;; SRFI 132: sorting. Every sort is the one stable merge sort of vectors.

;; Merges two sorted ranges of a vector, which meet at `middle` and are not empty, into the same
;; place in another.
;;
;; No processor can predict which side comes next, so that is chosen by arithmetic. But where the
;; items are objects and too many for the cache, a branch lets their loads overlap, and is faster.
(define-syntax %merge-into!
  (syntax-rules ()
    ((_ less? to from start middle end)
     (let ((cached? (or (%fx< (%fx- end start) 4096) (%fixnum? (%vector-ref from start)))))
       (let loop ((position start) (i start) (j middle))
         (let* ((a (%vector-ref from i))
                (b (%vector-ref from j))
                (right (cond (cached? (%bit (less? b a))) ((less? b a) 1) (else 0)))
                (taken (%fx+ i (%fxand (%fx- 0 right) (%fx- j i))))
                (next (%fx+ position 1))
                (i (%fx- (%fx+ i 1) right))
                (j (%fx+ j right)))
           (%vector-set! to position (%vector-ref from taken))
           (cond ((%eq? i middle) (%copy-range! to next from j end))
                 ((%eq? j end) (%copy-range! to next from i middle))
                 (else (loop next i j)))))))))

(define (%copy-range! to at from start end)
  (let loop ((at at) (index start))
    (when (%fx< index end)
      (%vector-set! to at (%vector-ref from index))
      (loop (%fx+ at 1) (%fx+ index 1)))))

(define (%subvector vector start end)
  (let ((copy (%make-vector (%fx- end start) 0)))
    (%copy-range! copy 0 vector start end)
    copy))

;; Sorts a whole vector in place, and returns it. Two vectors with the same items take turns as
;; the source and the target of a merge. It is small enough to be copied for a known `less?`.
(define (%sort! less? vector)
  (let sort! ((to vector)
              (from (%subvector vector 0 (%vector-length vector)))
              (start 0)
              (end (%vector-length vector)))
    (if (%fx< (%fx- end start) 7)
        (%for-range (index (%fx+ start 1) end)
          (let ((item (%vector-ref to index)))
            (let insert ((hole index))
              (if (and (%fx< start hole) (less? item (%vector-ref to (%fx- hole 1))))
                  (begin (%vector-set! to hole (%vector-ref to (%fx- hole 1)))
                         (insert (%fx- hole 1)))
                  (%vector-set! to hole item)))))
        (let ((middle (%arithmetic-shift (%fx+ start end) -1)))
          (sort! from to start middle)
          (sort! from to middle end)
          (if (less? (%vector-ref from middle) (%vector-ref from (%fx- middle 1)))
              (%merge-into! less? to from start middle end)
              (%copy-range! to start from start end)))))
  vector)

(define (%items-to-sort who less? list)
  (unless (%procedure? less?) (%fail who "not a procedure" less?))
  (%length who list) ; for its checks
  (list->vector list))

(define (%range-to-sort who less? vector start end)
  (unless (%procedure? less?) (%fail who "not a procedure" less?))
  (unless (%vector? vector) (%fail who "not a vector" vector))
  (%subvector vector start (%range-end who start end (%vector-length vector))))

(define (%refill-list! list vector)
  (let loop ((rest list) (index 0))
    (cond ((%pair? rest)
           (%set-car! rest (%vector-ref vector index))
           (loop (%cdr rest) (%fx+ index 1)))
          (else list))))

(define (%refill-vector! vector start items)
  (%copy-range! vector start items 0 (%vector-length items)))

(define (list-sort less? list)
  (vector->list (%sort! less? (%items-to-sort '%who less? list))))

(define (list-sort! less? list)
  (%refill-list! list (%sort! less? (%items-to-sort '%who less? list))))

(define vector-sort
  (%lambda-with-range (less? vector) (start end)
    (%sort! less? (%range-to-sort '%who less? vector start end))))

(define vector-sort!
  (%lambda-with-range (less? vector) (start end)
    (%refill-vector! vector start (%sort! less? (%range-to-sort '%who less? vector start end)))))

(define (list-sorted? less? list)
  (or (%null? list)
      (let loop ((item (%car list)) (rest (%cdr list)))
        (or (%null? rest)
            (and (%not (less? (%car rest) item)) (loop (%car rest) (%cdr rest)))))))

(define vector-sorted?
  (%lambda-with-bounds (less? vector) ((%vector-length vector) start end)
    (let loop ((index (%fx+ start 1)))
      (or (%not (%fx< index end))
          (and (%not (less? (%vector-ref vector index) (%vector-ref vector (%fx- index 1))))
               (loop (%fx+ index 1)))))))

(define (list-merge less? left right)
  (let loop ((a left) (b right) (reversed '()))
    (cond ((%null? a) (append-reverse reversed b))
          ((%null? b) (append-reverse reversed a))
          ((less? (%car b) (%car a)) (loop a (%cdr b) (%cons (%car b) reversed)))
          (else (loop (%cdr a) b (%cons (%car a) reversed))))))

(define (list-merge! less? left right)
  (let ((front (%cons #f '())))
    (let loop ((last front) (a left) (b right))
      (cond ((%null? a) (%set-cdr! last b))
            ((%null? b) (%set-cdr! last a))
            ((less? (%car b) (%car a)) (%set-cdr! last b) (loop b a (%cdr b)))
            (else (%set-cdr! last a) (loop a (%cdr a) b))))
    (%cdr front)))

(define (%merge-vectors who less? left right start1 end1 start2 end2)
  (let* ((left (%range-to-sort who less? left start1 end1))
         (right (%range-to-sort who less? right start2 end2))
         (both (vector-append left right))
         (result (vector-copy both))
         (middle (%vector-length left))
         (end (%vector-length both)))
    (when (< 0 middle end) (%merge-into! less? result both 0 middle end))
    result))

(define vector-merge
  (%lambda-with-defaults (less? left right)
      ((start1 0) (end1 (%unspecified)) (start2 0) (end2 (%unspecified)))
    (%merge-vectors '%who less? left right start1 end1 start2 end2)))

(define vector-merge!
  (%lambda-with-defaults (less? to left right)
      ((at 0) (start1 0) (end1 (%unspecified)) (start2 0) (end2 (%unspecified)))
    (vector-copy! to at (%merge-vectors '%who less? left right start1 end1 start2 end2))))

(define (list-delete-neighbor-dups same? list)
  (list-delete-neighbor-dups! same? (list-copy list)))

(define (list-delete-neighbor-dups! same? list)
  (unless (%null? list)
    (let loop ((kept list) (rest (%cdr list)))
      (cond ((%null? rest) (%set-cdr! kept '()))
            ((same? (%car kept) (%car rest)) (loop kept (%cdr rest)))
            (else (%set-cdr! kept rest) (loop rest (%cdr rest))))))
  list)

(define vector-delete-neighbor-dups
  (%lambda-with-bounds (same? vector) ((%vector-length vector) start end)
    (list->vector (list-delete-neighbor-dups! same? (%vector->list vector start end)))))

(define vector-delete-neighbor-dups!
  (%lambda-with-bounds (same? vector) ((%vector-length vector) start end)
    (let ((kept (vector-delete-neighbor-dups same? vector start end)))
      (%refill-vector! vector start kept)
      (%fx+ start (%vector-length kept)))))

;; Hoare's selection: leaves at `target` the item that sorting the range would put there, with no
;; greater item before it and no lesser one after. Hashes choose the pivots.
(define (%select! less? vector target start end)
  (when (%fx< 1 (%fx- end start))
    (let* ((choice (%modulo (%address-hash (%fx* (%fx+ start end) 64)) (%fx- end start)))
           (pivot (%vector-ref vector (%fx+ start choice))))
      ;; Lesser items lie before `low`, and greater ones from `high` on.
      (let loop ((low start) (index start) (high end))
        (cond ((%eq? index high)
               (cond ((%fx< target low) (%select! less? vector target start low))
                     ((%not (%fx< target high)) (%select! less? vector target high end))))
              ((%eq? (%vector-ref vector index) pivot) (loop low (%fx+ index 1) high))
              ((less? (%vector-ref vector index) pivot)
               (vector-swap! vector low index)
               (loop (%fx+ low 1) (%fx+ index 1) high))
              ((less? pivot (%vector-ref vector index))
               (vector-swap! vector index (%fx- high 1))
               (loop low index (%fx- high 1)))
              (else (loop low (%fx+ index 1) high)))))))

(define vector-select!
  (%lambda-with-bounds (less? vector k) ((%vector-length vector) start end)
    (let ((target (%+ start k)))
      (unless (and (%fixnum? k) (%fx< -1 k) (%< target end)) (%fail-index '%who k (%fx- end start)))
      (%select! less? vector target start end)
      (%vector-ref vector target))))

(define vector-separate!
  (%lambda-with-bounds (less? vector k) ((%vector-length vector) start end)
    (%select! less? vector (%fx+ start (%check-index '%who k 0 (%fx- end start))) start end)))

(define (%mean a b) (/ (+ a b) 2))

;; `item` gives the item that is at an index once the vector is sorted.
(define (%median item length default mean)
  (let ((middle (%quotient length 2)))
    (cond ((%eq? length 0) default)
          ((odd? length) (item middle))
          (else (let ((lower (item (%fx- middle 1))))
                  (mean lower (item middle)))))))

(define vector-find-median
  (%lambda-with-default (less? vector default) (mean %mean)
    (let ((copy (%subvector vector 0 (%vector-length vector))))
      (%median (lambda (k) (vector-select! less? copy k)) (%vector-length copy) default mean))))

(define vector-find-median!
  (%lambda-with-default (less? vector default) (mean %mean)
    (let ((length (%vector-length vector)))
      (%sort! less? vector)
      (%median (lambda (k) (%vector-ref vector k)) length default mean))))
