;;; Vectors.

(define (vector? x) (%vector? x))
(define (vector-length vector) (%vector-length vector))
(define (vector-ref vector k) (%vector-ref vector k))
(define (vector-set! vector k x) (%vector-set! vector k x))
(define make-vector (%lambda-with-default (k) (fill 0) (%make-vector k fill)))
(define (vector . items) (list->vector items))

;; Runs the body for each index from start up to end, which are fixnums.
(define-syntax %for-range
  (syntax-rules ()
    ((_ (index start end) body ...)
     (let ((limit end))
       (let loop ((index start))
         (when (%fx< index limit)
           body ...
           (loop (%fx+ index 1))))))))

(define (list->vector list)
  (let ((vector (%make-vector (%length 'list->vector list) 0)))
    (let loop ((rest list) (index 0))
      (cond ((%pair? rest)
             (%vector-set! vector index (%car rest))
             (loop (%cdr rest) (%fx+ index 1)))
            (else vector)))))

(define (%vector->list vector start end)
  (let loop ((index end) (result '()))
    (if (%fx< start index)
        (let ((index (%fx- index 1)))
          (loop index (%cons (%vector-ref vector index) result)))
        result)))

(define vector->list
  (%lambda-with-range (vector) (start end)
    (%vector->list vector start (%range-end 'vector->list start end (%vector-length vector)))))

(define vector->string
  (%lambda-with-range (vector) (start end)
    (let ((end (%range-end 'vector->string start end (%vector-length vector))))
      (%typed %string? 'vector->string ($list->string (%vector->list vector start end))))))

(define string->vector
  (%lambda-with-range (string) (start end)
    (list->vector (%checked 'string->vector ($string->list string start end)))))

;; Copies a checked range, in the direction that is safe if the two vectors are one.
(define (%move! to at from start end)
  (let ((shift (%fx- at start)))
    (if (and (%eq? to from) (%fx< start at))
        (let loop ((index (%fx- end 1)))
          (unless (%fx< index start)
            (%vector-set! to (%fx+ index shift) (%vector-ref from index))
            (loop (%fx- index 1))))
        (%for-range (index start end)
          (%vector-set! to (%fx+ index shift) (%vector-ref from index))))))

(define vector-copy
  (%lambda-with-range (vector) (start end)
    (let* ((end (%range-end 'vector-copy start end (%vector-length vector)))
           (copy (%blank-vector (%fx- end start))))
      (%move! copy 0 vector start end)
      copy)))

(define vector-copy!
  (%lambda-with-range (to at from) (start end)
    (let* ((end (%range-end 'vector-copy! start end (%vector-length from)))
           (length (%vector-length to))
           (room (%fx- length (%check-index 'vector-copy! at 0 length))))
      (if (%fx< room (%fx- end start))
          (raise ($room-failure 'vector-copy! at room (%fx- end start)))
          (%move! to at from start end)))))

(define (vector-append . vectors)
  (let* ((length (%fold (lambda (sum vector) (%fx+ sum (%vector-length vector))) 0 vectors))
         (result (%make-vector length 0)))
    (let loop ((rest vectors) (at 0))
      (if (%null? rest)
          result
          (let ((length (%vector-length (%car rest))))
            (%move! result at (%car rest) 0 length)
            (loop (%cdr rest) (%fx+ at length)))))))

(define vector-fill!
  (%lambda-with-range (vector fill) (start end)
    (%for-range (index start (%range-end 'vector-fill! start end (%vector-length vector)))
      (%vector-set! vector index fill))))
