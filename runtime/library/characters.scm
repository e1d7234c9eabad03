;;; Characters. ASCII is handled here, and the rest of Unicode by services.

(define (char? x) (%char? x))
(define (char->integer char) (%char->integer char))
(define (integer->char n) (%integer->char n))

(define char=? (%comparison (a b) (%char=? a b)))
(define char<? (%comparison (a b) (%char<? a b)))
(define char<=? (%comparison (a b) (%char<=? a b)))
(define char>? (%comparison (a b) (%char>? a b)))
(define char>=? (%comparison (a b) (%char>=? a b)))

;; `ascii` with `code` bound to the character's number if it is ASCII, and otherwise `unicode`.
(define-syntax %by-code
  (syntax-rules ()
    ((_ (code char) ascii unicode)
     (let ((code (%char->integer char)))
       (if (%fx< code 128) ascii unicode)))))

(define-syntax %within?
  (syntax-rules ()
    ((_ code first last)
     (%not (or (%fx< code (%char->integer first)) (%fx< (%char->integer last) code))))))

(define (char-alphabetic? char)
  (%by-code (code char) (%within? (%fxand code -33) #\A #\Z) ($char-alphabetic? char)))

(define (char-numeric? char)
  (%by-code (code char) (%within? code #\0 #\9) ($char-numeric? char)))

(define (char-whitespace? char)
  (%by-code (code char)
    (or (%eq? char #\space) (%within? code #\tab #\return))
    ($char-whitespace? char)))

(define (char-upper-case? char)
  (%by-code (code char) (%within? code #\A #\Z) ($char-upper-case? char)))

(define (char-lower-case? char)
  (%by-code (code char) (%within? code #\a #\z) ($char-lower-case? char)))

(define (digit-value char)
  (%by-code (code char) (and (%within? code #\0 #\9) (%fx- code 48)) ($digit-value char)))

;; Moves the ASCII letters from `first` to `last` by `offset`.
(define-syntax %change-case
  (syntax-rules ()
    ((_ char first last offset service)
     (%by-code (code char)
       (if (%within? code first last) (%integer->char (%fx+ code offset)) char)
       (%typed %char? (service char))))))

(define (char-upcase char) (%change-case char #\a #\z -32 $char-upcase))
(define (char-downcase char) (%change-case char #\A #\Z 32 $char-downcase))
(define (char-foldcase char) (%change-case char #\A #\Z 32 $char-foldcase))

(define-syntax %folded-comparison
  (syntax-rules ()
    ((_ related?)
     (%comparison (a b)
       (begin (%char=? a b) ; for its checks
              (related? (char-foldcase a) (char-foldcase b)))))))

(define char-ci=? (%folded-comparison %char=?))
(define char-ci<? (%folded-comparison %char<?))
(define char-ci<=? (%folded-comparison %char<=?))
(define char-ci>? (%folded-comparison %char>?))
(define char-ci>=? (%folded-comparison %char>=?))
