;;; SRFI 13: making strings, and mapping over them. SRFI 130 shares most of it.

;; A procedure whose last two parameters, which may be left out, are a range of a string.
(define-syntax %lambda-over-string
  (syntax-rules ()
    ((_ parameters (string start end) body)
     (%lambda-with-bounds parameters ((%string-length string) start end) body))))

;; What is looked for: a character, a char-set or a predicate.
(define-syntax %matches?
  (syntax-rules ()
    ((_ criterion char)
     (cond ((%procedure? criterion) (criterion char))
           ((%char? criterion) (%eq? criterion char))
           (else (%in-char-set? '%who criterion char))))))

(define (%in-char-set? who set char)
  (if (char-set? set)
      (char-set-contains? set char)
      (%fail who "not a character, a char-set or a predicate" set)))

(define (string-null? string) (%eq? (%string-length string) 0))

(define string-every
  (%lambda-over-string (criterion string) (string start end)
    (%quantify-range and (index start end) (%matches? criterion (%string-ref string index)))))

(define string-any
  (%lambda-over-string (criterion string) (string start end)
    (%quantify-range or (index start end) (%matches? criterion (%string-ref string index)))))

(define (string-tabulate procedure length)
  (let ((string (%make-string length #\space)))
    (%for-range (index 0 length)
      (%string-set! string index (procedure index)))
    string))

(define (reverse-list->string chars) (%typed %string? '%who ($list->string (reverse chars))))

(define string-unfold
  (%lambda-with-defaults (stop? mapper successor seed) ((base "") (make-final (lambda (seed) "")))
    (let loop ((seed seed) (reversed '()))
      (if (stop? seed)
          (string-append base (reverse-list->string reversed) (make-final seed))
          (let ((char (mapper seed)))
            (loop (successor seed) (%cons char reversed)))))))

(define string-unfold-right
  (%lambda-with-defaults (stop? mapper successor seed) ((base "") (make-final (lambda (seed) "")))
    (let loop ((seed seed) (chars '()))
      (if (stop? seed)
          (string-append (make-final seed) (list->string chars) base)
          (let ((char (mapper seed)))
            (loop (successor seed) (%cons char chars)))))))

(define (string-concatenate strings) (%typed %string? '%who ($string-append strings)))

(define string-concatenate-reverse
  (%lambda-with-defaults (strings) ((final "") (end (%unspecified)))
    (string-concatenate
     (append-reverse strings (list (%checked '%who ($string-copy final 0 end)))))))

(define string-join
  (%lambda-with-defaults (strings) ((delimiter " ") (grammar 'infix))
    (let ((reversed (do ((rest strings (%cdr rest))
                         (pieces '() (%cons (%car rest) (%cons delimiter pieces))))
                        ((%null? rest) pieces))))
      (when (and (%null? strings) (%eq? grammar 'strict-infix)) (%fail '%who "no strings" strings))
      (%typed %string? '%who
        ($string-append
         (case grammar
           ((prefix) (reverse reversed))
           ((suffix) (%cdr (reverse (%cons delimiter reversed))))
           ((infix strict-infix) (if (%null? strings) '() (%cdr (reverse reversed))))
           (else (%fail '%who "not a grammar" grammar))))))))

(define-syntax %within-string
  (syntax-rules ()
    ((_ count string) (%check-index '%who count 0 (%string-length string)))))

(define (string-take string count) (string-copy string 0 (%within-string count string)))
(define (string-drop string count) (string-copy string (%within-string count string)))

(define (string-take-right string count)
  (string-copy string (%fx- (%string-length string) (%within-string count string))))

(define (string-drop-right string count)
  (string-copy string 0 (%fx- (%string-length string) (%within-string count string))))

(define string-pad
  (%lambda-with-defaults (string length) ((fill #\space) (start 0) (end (%unspecified)))
    (let* ((end (%range-end '%who start end (%string-length string)))
           (result (%make-string length fill))
           (kept (min length (%fx- end start))))
      (string-copy! result (%fx- length kept) string (%fx- end kept) end)
      result)))

(define string-pad-right
  (%lambda-with-defaults (string length) ((fill #\space) (start 0) (end (%unspecified)))
    (let* ((end (%range-end '%who start end (%string-length string)))
           (result (%make-string length fill)))
      (string-copy! result 0 string start (min end (%fx+ start length)))
      result)))

(define-syntax %trimmer
  (syntax-rules ()
    ((_ left? right?)
     (%lambda-with-defaults (string) ((criterion char-whitespace?) (start 0) (end (%unspecified)))
       (let* ((end (%range-end '%who start end (%string-length string)))
              (start (if left? (or (srfi-13::string-skip string criterion start end) end) start))
              (last (if right?
                        (srfi-13::string-skip-right string criterion start end)
                        (%fx- end 1))))
         (string-copy string start (if last (%fx+ last 1) start)))))))

(define string-trim (%trimmer #t #f))
(define string-trim-right (%trimmer #f #t))
(define string-trim-both (%trimmer #t #t))

(define srfi-13::string-upcase
  (%lambda-over-string (string) (string start end) (string-upcase (string-copy string start end))))

(define srfi-13::string-downcase
  (%lambda-over-string (string) (string start end)
    (string-downcase (string-copy string start end))))

(define string-upcase!
  (%lambda-over-string (string) (string start end) (string-map! char-upcase string start end)))

(define string-downcase!
  (%lambda-over-string (string) (string start end) (string-map! char-downcase string start end)))

(define string-titlecase!
  (%lambda-over-string (string) (string start end)
    (let loop ((index start) (in-word? #f))
      (when (%fx< index end)
        (let ((char (%string-ref string index)))
          (%string-set! string index (if in-word? (char-downcase char) (char-upcase char)))
          (loop (%fx+ index 1) (or (char-upper-case? char) (char-lower-case? char))))))))

(define string-reverse!
  (%lambda-over-string (string) (string start end)
    (let loop ((low start) (high (%fx- end 1)))
      (when (%fx< low high)
        (let ((char (%string-ref string low)))
          (%string-set! string low (%string-ref string high))
          (%string-set! string high char)
          (loop (%fx+ low 1) (%fx- high 1)))))))

(define-syntax %on-copy-of-range
  (syntax-rules ()
    ((_ change!)
     (%lambda-over-string (string) (string start end)
       (let ((copy (string-copy string start end)))
         (change! copy)
         copy)))))

(define string-titlecase (%on-copy-of-range string-titlecase!))
(define string-reverse (%on-copy-of-range string-reverse!))

;; R7RS lets further strings follow the first, and SRFI 13 a range. These take either.
(define-syntax %with-range-or-strings
  (syntax-rules ()
    ((_ standard)
     (case-lambda
       ((procedure string) (standard procedure string))
       ((procedure string . rest)
        (if (%string? (%car rest))
            (apply standard procedure string rest)
            (standard procedure (apply string-copy string rest))))))))

(define srfi-13::string-map (%with-range-or-strings string-map))
(define srfi-13::string-for-each (%with-range-or-strings string-for-each))

(define string-map!
  (%lambda-over-string (procedure string) (string start end)
    (%for-range (index start end)
      (%string-set! string index (procedure (%string-ref string index))))))

(define string-for-each-index
  (%lambda-over-string (procedure string) (string start end)
    (%for-range (index start end)
      (procedure index))))

(define string-fold
  (%lambda-over-string (combine initial string) (string start end)
    (let loop ((index start) (result initial))
      (if (%fx< index end)
          (loop (%fx+ index 1) (combine (%string-ref string index) result))
          result))))

(define string-fold-right
  (%lambda-over-string (combine initial string) (string start end)
    (let loop ((index (%fx- end 1)) (result initial))
      (if (%fx< index start)
          result
          (loop (%fx- index 1) (combine (%string-ref string index) result))))))

(define xsubstring
  (%lambda-with-defaults (string from) ((to #f) (start 0) (end (%unspecified)))
    (let* ((period (%fx- (%range-end '%who start end (%string-length string)) start))
           (length (if to (%- to from) period)))
      (string-tabulate
       (lambda (index) (%string-ref string (%fx+ start (%modulo (%+ from index) period))))
       (%natural length)))))

(define (string-xcopy! target at string from . rest)
  (string-copy! target at (apply xsubstring string from rest)))

(define string-replace
  (%lambda-over-string (string insertion start end) (insertion start2 end2)
    (let ((end (%range-end '%who start end (%string-length string))))
      (string-append (string-copy string 0 start)
                     (string-copy insertion start2 end2)
                     (string-copy string end)))))

;; The criterion comes first in the specification and second in older code. These take either order.
(define-syntax %string-sieve
  (syntax-rules ()
    ((_ kept?)
     (%lambda-with-range (a b) (start end)
       (let ((string (if (%string? a) a b)) (criterion (if (%string? a) b a)))
         (list->string
          (%keep (char (%checked '%who ($string->list string start end)))
            (kept? (%matches? criterion char)))))))))

(define string-filter (%string-sieve begin))
(define string-delete (%string-sieve %not))

(define string-tokenize
  (%lambda-with-defaults (string) ((criterion char-set:graphic) (start 0) (end (%unspecified)))
    (let loop ((end (%range-end '%who start end (%string-length string))) (tokens '()))
      (let ((last (srfi-13::string-index-right string criterion start end)))
        (if last
            (let* ((before (srfi-13::string-skip-right string criterion start last))
                   (first (if before (%fx+ before 1) start)))
              (loop first (%cons (string-copy string first (%fx+ last 1)) tokens)))
            tokens)))))

;; The means for writing further procedures in this style.

(define (string-parse-start+end who string arguments)
  (let* ((start (if (%pair? arguments) (%car arguments) 0))
         (rest (if (%pair? arguments) (%cdr arguments) '()))
         (end (if (%pair? rest) (%car rest) (%unspecified))))
    (%values (if (%pair? rest) (%cdr rest) '())
             start
             (%range-end '%who start end (%string-length string)))))

(define (string-parse-final-start+end who string arguments)
  (let-values (((rest start end) (string-parse-start+end who string arguments)))
    (if (%null? rest) (%values start end) (%fail '%who "too many arguments" rest))))

(define-syntax let-string-start+end
  (syntax-rules ()
    ((_ (start end) who string arguments body ...)
     (let-values (((start end) (string-parse-final-start+end who string arguments))) body ...))
    ((_ (start end rest) who string arguments body ...)
     (let-values (((rest start end) (string-parse-start+end who string arguments))) body ...))))

(define (substring-spec-ok? string start end)
  (and (%string? string) (%fixnum? start) (%fixnum? end) (<= 0 start end (%string-length string))))

(define (check-substring-spec who string start end)
  (unless (substring-spec-ok? string start end)
    (%fail '%who "not a range of a string" (list string start end))))
