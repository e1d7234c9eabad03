;;; SRFI 143: fixnums. An argument or a result that is no fixnum is an error.

(define fx-width 61)
(define fx-greatest 1152921504606846975)
(define fx-least -1152921504606846976)

(define (fixnum? x) (%fixnum? x))

(define-syntax %on-fixnums
  (syntax-rules ()
    ((_ operation operand ...) (operation (%as-fixnum operand) ...))))

(define-syntax %fixnum-result
  (syntax-rules ()
    ((_ operation operand ...) (%as-fixnum (%on-fixnums operation operand ...)))))

(define fx=? (%comparison (a b) (%on-fixnums %= a b)))
(define fx<? (%comparison (a b) (%on-fixnums %< a b)))
(define fx>? (%comparison (a b) (%on-fixnums %> a b)))
(define fx<=? (%comparison (a b) (%on-fixnums %<= a b)))
(define fx>=? (%comparison (a b) (%on-fixnums %>= a b)))

(define (fxzero? i) (%eq? (%as-fixnum i) 0))
(define (fxpositive? i) (%fx< 0 (%as-fixnum i)))
(define (fxnegative? i) (%fx< (%as-fixnum i) 0))
(define (fxodd? i) (%eq? (%fxand (%as-fixnum i) 1) 1))
(define (fxeven? i) (%eq? (%fxand (%as-fixnum i) 1) 0))

;; An operation on one argument or more, from one on two.
(define-syntax %reducing
  (syntax-rules ()
    ((_ (a b) result)
     (case-lambda
       ((a b) result)
       ((first . others) (%fold (lambda (a b) result) first (%cons first others)))))))

(define fxmax (%reducing (a b) (if (%on-fixnums %< a b) b a)))
(define fxmin (%reducing (a b) (if (%on-fixnums %< b a) b a)))

(define (srfi-143::fx+ a b) (%fixnum-result %+ a b))
(define (srfi-143::fx- a b) (%fixnum-result %- a b))
(define (srfi-143::fx* a b) (%fixnum-result %* a b))
(define (fxneg i) (%fixnum-result %- 0 i))
(define (fxquotient a b) (%fixnum-result %quotient a b))
(define (fxremainder a b) (%on-fixnums %remainder a b))
(define (fxabs i) (%fixnum-result abs i))
(define (fxsquare i) (%fixnum-result %* i i))
(define (fxsqrt i) (%on-fixnums exact-integer-sqrt i))

;; An integer as a fixnum and the multiple of 2^61 that is left.
(define (%with-carry n)
  (let ((carry (%arithmetic-shift (%- n fx-least) -61)))
    (%values (%- n (%arithmetic-shift carry 61)) carry)))

(define (fx+/carry a b c) (%with-carry (%+ (%on-fixnums %+ a b) (%as-fixnum c))))
(define (fx-/carry a b c) (%with-carry (%- (%on-fixnums %- a b) (%as-fixnum c))))
(define (fx*/carry a b c) (%with-carry (%+ (%on-fixnums %* a b) (%as-fixnum c))))

(define (fxnot i) (%on-fixnums %invert i))
(define srfi-143::fxand (%associative -1 (a b) (%on-fixnums %bitwise-and a b)))
(define fxior (%associative 0 (a b) (%on-fixnums %bitwise-ior a b)))
(define fxxor (%associative 0 (a b) (%on-fixnums %bitwise-xor a b)))
(define (fxif mask ones zeros) (%on-fixnums bitwise-if mask ones zeros))

(define (fxarithmetic-shift i count) (%fixnum-result %arithmetic-shift i count))
(define (fxarithmetic-shift-left i count) (%fixnum-result %arithmetic-shift i (%bit-index count)))
(define (fxarithmetic-shift-right i count) (%as-fixnum (%shift-right (%as-fixnum i) count)))

(define (srfi-143::fxbit-count i) (%on-fixnums %fxbit-count i))
(define (srfi-143::fxlength i) (%on-fixnums %fxlength i))
(define (fxbit-set? index i) (%on-fixnums bit-set? index i))
(define (fxcopy-bit index i set?) (%as-fixnum (copy-bit (%as-fixnum index) (%as-fixnum i) set?)))
(define (fxfirst-set-bit i) (%on-fixnums first-set-bit i))
(define (fxbit-field i start end) (%fixnum-result bit-field i start end))
(define (fxbit-field-rotate i count start end) (%fixnum-result bit-field-rotate i count start end))
(define (fxbit-field-reverse i start end) (%fixnum-result bit-field-reverse i start end))
