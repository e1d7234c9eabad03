;;; Equivalence, booleans and symbols.

(define (eq? a b) (%eq? a b))
(define (eqv? a b) (%eqv? a b))
(define (%general-eqv? a b) ($eqv? a b))

;; Whether eq? settles equal? for this value. It need not hold of every such value.
(define-syntax %immediate?
  (syntax-rules ()
    ((_ x) (or (%symbol? x) (%fixnum? x)))))

(define (equal? a b)
  (cond ((%eq? a b) #t)
        ((%immediate? a) #f)
        (else ($equal? a b))))

(define (not x) (%not x))
(define (boolean? x) (or (%eq? x #t) (%eq? x #f)))

(define boolean=?
  (%comparison (a b)
    (if (and (boolean? a) (boolean? b))
        (%eq? a b)
        (%fail 'boolean=? "not a boolean" (if (boolean? a) b a)))))

(define (symbol? x) (%symbol? x))

(define symbol=?
  (%comparison (a b)
    (if (and (%symbol? a) (%symbol? b))
        (%eq? a b)
        (%fail 'symbol=? "not a symbol" (if (%symbol? a) b a)))))

(define (symbol->string symbol) (%typed %string? ($symbol->string symbol)))
(define (string->symbol string) (%typed %symbol? ($string->symbol string)))
