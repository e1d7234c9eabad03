;;; SRFI 13: searching and comparing strings.

(define-syntax %string-scanner
  (syntax-rules ()
    ((_ scan wanted?)
     (%lambda-over-string (string criterion) (string start end)
       (scan (index start end) (wanted? (%matches? criterion (%string-ref string index))))))))

(define srfi-13::string-index (%string-scanner %first-index begin))
(define srfi-13::string-index-right (%string-scanner %last-index begin))
(define srfi-13::string-skip (%string-scanner %first-index %not))
(define srfi-13::string-skip-right (%string-scanner %last-index %not))

(define string-count
  (%lambda-over-string (string criterion) (string start end)
    (let loop ((index start) (total 0))
      (cond ((%not (%fx< index end)) total)
            ((%matches? criterion (%string-ref string index)) (loop (%fx+ index 1) (%fx+ total 1)))
            (else (loop (%fx+ index 1) total))))))

;; A procedure of two strings, other parameters, and a range of each string.
(define-syntax %lambda-over-strings
  (syntax-rules ()
    ((_ (a b parameter ...) (start1 end1 start2 end2) body)
     (%lambda-with-defaults (a b parameter ...)
         ((start1 0) (end1 (%unspecified)) (start2 0) (end2 (%unspecified)))
       (let ((end1 (%range-end '%who start1 end1 (%string-length a)))
             (end2 (%range-end '%who start2 end2 (%string-length b))))
         body)))))

;; How many characters are the same from `i` and `j` on, in the direction of `step`.
(define (%common-length same? a i b j step most)
  (let loop ((count 0) (i i) (j j))
    (if (and (%fx< count most) (same? (%string-ref a i) (%string-ref b j)))
        (loop (%fx+ count 1) (%fx+ i step) (%fx+ j step))
        count)))

(define-syntax %prefix-length
  (syntax-rules ()
    ((_ same? a start1 end1 b start2 end2)
     (%common-length same? a start1 b start2 1 (min (%fx- end1 start1) (%fx- end2 start2))))))

(define-syntax %suffix-length
  (syntax-rules ()
    ((_ same? a start1 end1 b start2 end2)
     (%common-length same? a (%fx- end1 1) b (%fx- end2 1) -1
                     (min (%fx- end1 start1) (%fx- end2 start2))))))

(define-syntax %affix-length
  (syntax-rules ()
    ((_ measure same?)
     (%lambda-over-strings (a b) (start1 end1 start2 end2)
       (measure same? a start1 end1 b start2 end2)))))

(define-syntax %affix-test
  (syntax-rules ()
    ((_ measure same?)
     (%lambda-over-strings (a b) (start1 end1 start2 end2)
       (%eq? (measure same? a start1 end1 b start2 end2) (%fx- end1 start1))))))

(define string-prefix-length (%affix-length %prefix-length eq?))
(define string-suffix-length (%affix-length %suffix-length eq?))
(define string-prefix-length-ci (%affix-length %prefix-length char-ci=?))
(define string-suffix-length-ci (%affix-length %suffix-length char-ci=?))
(define string-prefix? (%affix-test %prefix-length eq?))
(define string-suffix? (%affix-test %suffix-length eq?))
(define string-prefix-ci? (%affix-test %prefix-length char-ci=?))
(define string-suffix-ci? (%affix-test %suffix-length char-ci=?))

;; Calls one of three procedures with the index in `a` at which the ranges first differ.
(define (%compare-strings same? less? a start1 end1 b start2 end2 if-less if-same if-greater)
  (let* ((common (%prefix-length same? a start1 end1 b start2 end2))
         (i (%fx+ start1 common))
         (j (%fx+ start2 common)))
    (cond ((%eq? i end1) (if (%eq? j end2) (if-same i) (if-less i)))
          ((%eq? j end2) (if-greater i))
          ((less? (%string-ref a i) (%string-ref b j)) (if-less i))
          (else (if-greater i)))))

(define-syntax %string-comparer
  (syntax-rules ()
    ((_ same? less?)
     (%lambda-over-strings (a b if-less if-same if-greater) (start1 end1 start2 end2)
       (%compare-strings same? less? a start1 end1 b start2 end2 if-less if-same if-greater)))))

(define string-compare (%string-comparer eq? char<?))
(define string-compare-ci (%string-comparer char-ci=? char-ci<?))

(define-syntax %string-relation
  (syntax-rules ()
    ((_ compare if-less if-same if-greater)
     (%lambda-over-strings (a b) (start1 end1 start2 end2)
       (compare a b (lambda (index) if-less) (lambda (index) if-same) (lambda (index) if-greater)
                start1 end1 start2 end2)))))

(define string= (%string-relation string-compare #f #t #f))
(define string<> (%string-relation string-compare #t #f #t))
(define string< (%string-relation string-compare #t #f #f))
(define string> (%string-relation string-compare #f #f #t))
(define string<= (%string-relation string-compare #t #t #f))
(define string>= (%string-relation string-compare #f #t #t))
(define string-ci= (%string-relation string-compare-ci #f #t #f))
(define string-ci<> (%string-relation string-compare-ci #t #f #t))
(define string-ci< (%string-relation string-compare-ci #t #f #f))
(define string-ci> (%string-relation string-compare-ci #f #f #t))
(define string-ci<= (%string-relation string-compare-ci #t #t #f))
(define string-ci>= (%string-relation string-compare-ci #f #t #t))

;; The search of Knuth, Morris and Pratt. Item k of the restart vector says how much of the pattern
;; is still matched when its character k fails to match, or is -1 to pass the text's character.
(define make-kmp-restart-vector
  (%lambda-with-defaults (pattern) ((same? char=?) (start 0) (end (%unspecified)))
    (let* ((length (%fx- (%range-end '%who start end (%string-length pattern)) start))
           (restarts (%make-vector length -1)))
      (let loop ((index 1) (matched 0))
        (when (%fx< index length)
          (let ((char (%string-ref pattern (%fx+ start index))))
            (%vector-set! restarts index
                          (if (same? char (%string-ref pattern (%fx+ start matched)))
                              (%vector-ref restarts matched)
                              matched))
            (loop (%fx+ index 1) (kmp-step pattern restarts char matched same? start)))))
      restarts)))

(define (kmp-step pattern restarts char matched same? start)
  (let loop ((matched matched))
    (cond ((%eq? matched -1) 0)
          ((same? char (%string-ref pattern (%+ start matched))) (%+ matched 1))
          (else (loop (%vector-ref restarts matched))))))

(define string-kmp-partial-search
  (%lambda-with-defaults (pattern restarts string matched)
      ((same? char=?) (pattern-start 0) (start 0) (end (%unspecified)))
    (let ((end (%range-end '%who start end (%string-length string))))
      (let loop ((index start) (matched matched))
        (cond ((%eq? matched (%vector-length restarts)) (%fx- 0 index))
              ((%eq? index end) matched)
              (else
               (loop (%fx+ index 1)
                     (kmp-step pattern restarts (%string-ref string index) matched same?
                               pattern-start))))))))

(define-syntax %substring-finder
  (syntax-rules ()
    ((_ same?)
     (%lambda-over-strings (text pattern) (start1 end1 start2 end2)
       (if (%eq? start2 end2)
           start1
           (let* ((restarts (make-kmp-restart-vector pattern same? start2 end2))
                  (found
                   (string-kmp-partial-search pattern restarts text 0 same? start2 start1 end1)))
             (and (%fx< found 0) (%fx- (%fx- 0 found) (%fx- end2 start2)))))))))

(define string-contains (%substring-finder eq?))
(define string-contains-ci (%substring-finder char-ci=?))
