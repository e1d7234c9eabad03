;;; Strings.

(define (string? x) (%string? x))
(define (string-length string) (%string-length string))
(define (string-ref string k) (%string-ref string k))
(define (string-set! string k char) (%string-set! string k char))
(define make-string (%lambda-with-default (k) (fill #\space) (%make-string k fill)))

(define string
  (case-lambda
    ((char) (%make-string 1 char))
    (chars (%typed %string? 'string ($list->string chars)))))

(define (list->string chars) (%typed %string? ($list->string chars)))

(define string->list
  (%lambda-with-range (string) (start end) (%checked ($string->list string start end))))

(define substring
  (%lambda-with-default (string start) (end (%unspecified))
    (%typed %string? 'substring ($string-copy string start end))))

(define string-copy
  (%lambda-with-range (string) (start end) (%typed %string? ($string-copy string start end))))

(define string-copy!
  (%lambda-with-range (to at from) (start end) (%checked ($string-copy! to at from start end))))

(define string-fill!
  (%lambda-with-range (string fill) (start end) (%checked ($string-fill! string fill start end))))

(define (%join a b c d) (%typed %string? 'string-append ($string-join a b c d)))

(define string-append
  (case-lambda
    ((a b) (%join a b "" ""))
    ((a b c) (%join a b c ""))
    ((a b c d) (%join a b c d))
    (strings (%typed %string? ($string-append strings)))))

(define (string-upcase string) (%typed %string? ($string-upcase string)))
(define (string-downcase string) (%typed %string? ($string-downcase string)))
(define (string-foldcase string) (%typed %string? ($string-foldcase string)))

;; An order is -1, 0 or 1, as the first string comes before the second, is the same, or follows.
(define (%order who a b) (%typed %fixnum? who ($string-compare a b)))

(define (%folded-order who a b)
  (%order who (%checked who ($string-foldcase a)) (%checked who ($string-foldcase b))))

(define string=?
  (%comparison (a b)
    (and (%eq? (%string-length a) (%string-length b)) ($equal? a b))))

(define string<? (%comparison (a b) (%< (%order 'string<? a b) 0)))
(define string<=? (%comparison (a b) (%<= (%order 'string<=? a b) 0)))
(define string>? (%comparison (a b) (%> (%order 'string>? a b) 0)))
(define string>=? (%comparison (a b) (%>= (%order 'string>=? a b) 0)))

(define string-ci=? (%comparison (a b) (%= (%folded-order 'string-ci=? a b) 0)))
(define string-ci<? (%comparison (a b) (%< (%folded-order 'string-ci<? a b) 0)))
(define string-ci<=? (%comparison (a b) (%<= (%folded-order 'string-ci<=? a b) 0)))
(define string-ci>? (%comparison (a b) (%> (%folded-order 'string-ci>? a b) 0)))
(define string-ci>=? (%comparison (a b) (%>= (%folded-order 'string-ci>=? a b) 0)))
