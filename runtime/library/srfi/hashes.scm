;;; The hash functions of SRFIs 13, 69, 125 and 128. A value keeps its hash when it moves.

(define-syntax hash-bound (syntax-rules () ((_) 4294967296)))
(define-syntax hash-salt (syntax-rules () ((_) 16064047)))

;; SRFI 13 lets a bound of 0 stand for the default.
(define-syntax %below-bound
  (syntax-rules ()
    ((_ hash bound) (if (%eq? bound 0) hash (%modulo hash bound)))))

(define hash
  (%lambda-with-default (x) (bound 0) (%below-bound (%as-fixnum ($equal-hash x)) bound)))

(define hash-by-identity
  (%lambda-with-default (x) (bound 0) (%below-bound (%as-fixnum ($identity-hash x)) bound)))

(define-syntax %string-hasher
  (syntax-rules ()
    ((_ (string) normalised)
     (%lambda-with-defaults (whole) ((bound 0) (start 0) (end (%unspecified)))
       (let ((string (if (and (%string? whole) (%eq? start 0) (%eq? end (%unspecified)))
                         whole
                         (%checked '%who ($string-copy whole start end)))))
         (%below-bound (%as-fixnum ($equal-hash normalised)) bound))))))

(define string-hash (%string-hasher (string) string))
(define string-ci-hash (%string-hasher (string) (string-foldcase string)))

(define (boolean-hash x) (%expect boolean? "not a boolean" x) (hash x))
(define (char-hash x) (%expect %char? "not a character" x) (hash x))
(define (char-ci-hash x) (%expect %char? "not a character" x) (hash (char-foldcase x)))
(define (symbol-hash x) (%expect %symbol? "not a symbol" x) (hash x))
(define (number-hash x) (%expect %number? "not a number" x) (hash x))

;; The hash of a sequence, from that of its front and that of its next item.
(define (%extend-hash front item)
  (%bitwise-and (%+ (%* front 16777619) item) 4294967295))
