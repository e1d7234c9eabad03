;;; SRFI 130: strings with cursors. A cursor is an index.

(define (string-cursor? x) (and (%fixnum? x) (%not (%fx< x 0))))
(define (string-cursor-start string) (%string-length string) 0)
(define (string-cursor-end string) (%string-length string))
(define (string-cursor-next string cursor) (%within-string (%+ cursor 1) string))
(define (string-cursor-prev string cursor) (%within-string (%- cursor 1) string))
(define (string-cursor-forward string cursor count) (%within-string (%+ cursor count) string))
(define (string-cursor-back string cursor count) (%within-string (%- cursor count) string))
(define (string-cursor-diff string start end) (%- end start))
(define (string-cursor->index string cursor) (%within-string cursor string))
(define (string-index->cursor string index) (%within-string index string))

(define-syntax %cursor-after
  (syntax-rules ()
    ((_ search start)
     (let ((index search))
       (if index (%fx+ index 1) start)))))

(define srfi-130::string-index
  (%lambda-over-string (string wanted?) (string start end)
    (or (srfi-13::string-index string wanted? start end) end)))

(define srfi-130::string-skip
  (%lambda-over-string (string skip?) (string start end)
    (or (srfi-13::string-skip string skip? start end) end)))

(define srfi-130::string-index-right
  (%lambda-over-string (string wanted?) (string start end)
    (%cursor-after (srfi-13::string-index-right string wanted? start end) start)))

(define srfi-130::string-skip-right
  (%lambda-over-string (string skip?) (string start end)
    (%cursor-after (srfi-13::string-skip-right string skip? start end) start)))

(define string-contains-right
  (%lambda-over-strings (text pattern) (start1 end1 start2 end2)
    (let ((from-end (string-contains (string-reverse text start1 end1)
                                     (string-reverse pattern start2 end2))))
      (and from-end (%fx- (%fx- end1 from-end) (%fx- end2 start2))))))

;; The pieces of a range between its first `limit` delimiters. An empty one lies between characters.
(define (%split-string string delimiter limit start end)
  (let ((width (%string-length delimiter)))
    (let loop ((start start) (limit limit) (reversed '()))
      (let ((at (cond ((%eq? limit 0) #f)
                      ((%eq? width 0) (and (%fx< (%fx+ start 1) end) (%fx+ start 1)))
                      ((%eq? width 1)
                       (srfi-13::string-index string (%string-ref delimiter 0) start end))
                      (else (string-contains string delimiter start end)))))
        (if at
            (loop (%fx+ at width) (%fx- limit 1) (%cons (string-copy string start at) reversed))
            (reverse (%cons (string-copy string start end) reversed)))))))

(define string-split
  (%lambda-with-defaults (string delimiter)
      ((grammar 'infix) (limit #f) (start 0) (end (%unspecified)))
    (let* ((end (%range-end '%who start end (%string-length string)))
           (delimiter (if (%char? delimiter) (%make-string 1 delimiter) delimiter))
           (limit (if limit (%natural limit) -1)))
      (%expect %string? "not a string" delimiter)
      (if (%eq? start end)
          (if (%eq? grammar 'strict-infix) (%fail '%who "the string is empty" string) '())
          (let ((pieces (%split-string string delimiter limit start end)))
            (case grammar
              ((infix strict-infix) pieces)
              ((prefix) (if (string-null? (%car pieces)) (%cdr pieces) pieces))
              ((suffix) (if (string-null? (last pieces)) (drop-right pieces 1) pieces))
              (else (%fail '%who "not a grammar" grammar))))))))
