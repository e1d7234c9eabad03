;;; SRFI 133: vectors.

;; Fills a range in the direction of `step`, from `first` until `stop`.
(define (%unfold-into! procedure vector first stop step seeds)
  (let loop ((index first) (seeds seeds))
    (cond ((%eq? index stop) vector)
          ((%null? seeds)
           (%vector-set! vector index (procedure index))
           (loop (%fx+ index step) seeds))
          (else
           (let-values (((item . seeds) (%apply procedure (%cons index seeds))))
             (%vector-set! vector index item)
             (loop (%fx+ index step) seeds))))))

(define (vector-unfold procedure length . seeds)
  (%unfold-into! procedure (%make-vector length 0) 0 length 1 seeds))

(define (vector-unfold-right procedure length . seeds)
  (let ((vector (%make-vector length 0)))
    (%unfold-into! procedure vector (%fx- length 1) -1 -1 seeds)))

(define (vector-unfold! procedure vector start end . seeds)
  (let ((end (%range-end '%who start end (%vector-length vector))))
    (%unfold-into! procedure vector start end 1 seeds)
    (%unspecified)))

(define (vector-unfold-right! procedure vector start end . seeds)
  (let ((end (%range-end '%who start end (%vector-length vector))))
    (%unfold-into! procedure vector (%fx- end 1) (%fx- start 1) -1 seeds)
    (%unspecified)))

(define vector-reverse-copy
  (%lambda-with-bounds (vector) ((%vector-length vector) start end)
    (let ((copy (%subvector vector start end)))
      (vector-reverse! copy)
      copy)))

(define vector-reverse-copy!
  (%lambda-with-bounds (to at from) ((%vector-length from) start end)
    (vector-copy! to at (vector-reverse-copy from start end))))

(define vector-reverse!
  (%lambda-with-bounds (vector) ((%vector-length vector) start end)
    (let loop ((low start) (high (%fx- end 1)))
      (when (%fx< low high)
        (vector-swap! vector low high)
        (loop (%fx+ low 1) (%fx- high 1))))))

(define (vector-swap! vector i j)
  (let ((a (%vector-ref vector i)) (b (%vector-ref vector j)))
    (%vector-set! vector i b)
    (%vector-set! vector j a)))

(define (vector-concatenate vectors) (%apply vector-append vectors))

(define (vector-append-subvectors . arguments)
  (vector-concatenate
   (let loop ((rest arguments))
     (if (%null? rest)
         '()
         (let* ((vector (%car rest))
                (start (%item rest 1))
                (end (%range-end '%who start (%item rest 2) (%vector-length vector))))
           (%cons (%subvector vector start end) (loop (cdddr rest))))))))

(define (vector-empty? vector) (%eq? (%vector-length vector) 0))

(define (vector= same? . vectors)
  (%each-with-next? (lambda (a b)
                      (and (%eq? (%vector-length a) (%vector-length b))
                           (vector-every same? a b)
                           #t))
                    vectors))

(define (%shortest-length who vectors)
  (fold (lambda (vector shortest)
          (if (%vector? vector)
              (min shortest (%vector-length vector))
              (%fail who "not a vector" vector)))
        fx-greatest
        vectors))

(define (%items-at vectors index) (map (lambda (vector) (%vector-ref vector index)) vectors))

;; A procedure of these parameters and one vector or more. In its body `length` is that of the
;; shortest, and (call procedure argument ... index) passes the arguments and each one's item.
(define-syntax %lambda-over-vectors
  (syntax-rules ()
    ((_ (parameter ...) (vector length call) body)
     (case-lambda
       ((parameter ... vector)
        (let ((length (%vector-length vector)))
          (let-syntax ((call (syntax-rules ()
                               ((_ procedure argument (... ...) index)
                                (procedure argument (... ...) (%vector-ref vector index))))))
            body)))
       ((parameter ... vector . others)
        (let* ((vectors (%cons vector others)) (length (%shortest-length '%who vectors)))
          (let-syntax ((call (syntax-rules ()
                               ((_ procedure argument (... ...) index)
                                (apply procedure argument (... ...) (%items-at vectors index))))))
            body)))))))

(define vector-fold
  (%lambda-over-vectors (combine initial) (vector length call)
    (let loop ((index 0) (result initial))
      (if (%fx< index length) (loop (%fx+ index 1) (call combine result index)) result))))

(define vector-fold-right
  (%lambda-over-vectors (combine initial) (vector length call)
    (let loop ((index (%fx- length 1)) (result initial))
      (if (%fx< index 0) result (loop (%fx- index 1) (call combine result index))))))

(define vector-map!
  (%lambda-over-vectors (procedure) (vector length call)
    (%for-range (index 0 length)
      (%vector-set! vector index (call procedure index)))))

(define vector-count
  (%lambda-over-vectors (counts?) (vector length call)
    (let loop ((index 0) (total 0))
      (cond ((%not (%fx< index length)) total)
            ((call counts? index) (loop (%fx+ index 1) (%fx+ total 1)))
            (else (loop (%fx+ index 1) total))))))

(define (vector-cumulate combine initial vector)
  (let* ((length (%vector-length vector)) (results (%make-vector length 0)))
    (let loop ((index 0) (result initial))
      (if (%fx< index length)
          (let ((result (combine result (%vector-ref vector index))))
            (%vector-set! results index result)
            (loop (%fx+ index 1) result))
          results))))

;; The first index from `start` up to `end` that passes a test, or #f.
(define-syntax %first-index
  (syntax-rules ()
    ((_ (index start end) test)
     (let loop ((index start))
       (cond ((%not (%fx< index end)) #f)
             (test index)
             (else (loop (%fx+ index 1))))))))

(define-syntax %last-index
  (syntax-rules ()
    ((_ (index start end) test)
     (let loop ((index (%fx- end 1)))
       (cond ((%fx< index start) #f)
             (test index)
             (else (loop (%fx- index 1))))))))

(define vector-index
  (%lambda-over-vectors (wanted?) (vector length call)
    (%first-index (index 0 length) (call wanted? index))))

(define vector-index-right
  (%lambda-over-vectors (wanted?) (vector length call)
    (%last-index (index 0 length) (call wanted? index))))

(define vector-skip
  (%lambda-over-vectors (skip?) (vector length call)
    (%first-index (index 0 length) (%not (call skip? index)))))

(define vector-skip-right
  (%lambda-over-vectors (skip?) (vector length call)
    (%last-index (index 0 length) (%not (call skip? index)))))

;; Joins a test of each index by `and` or `or`. The last test is in tail position.
(define-syntax %quantify-range
  (syntax-rules ()
    ((_ connective (index start end) test)
     (if (%fx< start end)
         (let loop ((index start))
           (if (%fx< (%fx+ index 1) end) (connective test (loop (%fx+ index 1))) test))
         (connective)))))

(define vector-any
  (%lambda-over-vectors (holds?) (vector length call)
    (%quantify-range or (index 0 length) (call holds? index))))

(define vector-every
  (%lambda-over-vectors (holds?) (vector length call)
    (%quantify-range and (index 0 length) (call holds? index))))

(define (vector-binary-search vector value compare)
  (let loop ((low 0) (high (%vector-length vector)))
    (and (%fx< low high)
         (let* ((middle (%arithmetic-shift (%fx+ low high) -1))
                (order (compare (%vector-ref vector middle) value)))
           (cond ((%< order 0) (loop (%fx+ middle 1) high))
                 ((%> order 0) (loop low middle))
                 (else middle))))))

(define (vector-partition in? vector)
  (let-values (((in out) (partition in? (%vector->list vector 0 (%vector-length vector)))))
    (%values (list->vector (%append in out)) (length in))))

(define reverse-vector->list
  (%lambda-with-bounds (vector) ((%vector-length vector) start end)
    (reverse (%vector->list vector start end))))

(define (reverse-list->vector list)
  (%length '%who list) ; for its check
  (list->vector (reverse list)))
