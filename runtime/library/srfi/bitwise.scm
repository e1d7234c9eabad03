;;; SRFI 151: exact integers as strings of bits, in two's complement.

;; The slow paths of the primitives, which handle fixnums themselves.
(define (%general-bitwise-and a b who) (%checked who ($bitwise-and a b)))
(define (%general-bitwise-ior a b who) (%checked who ($bitwise-ior a b)))
(define (%general-bitwise-xor a b who) (%checked who ($bitwise-xor a b)))
(define (%general-arithmetic-shift n count who) (%checked who ($arithmetic-shift n count)))

;; An operation on any number of arguments, from one on two.
(define-syntax %associative
  (syntax-rules ()
    ((_ identity (a b) result)
     (case-lambda
       ((a b) result)
       (operands (%fold (lambda (a b) result) identity operands))))))

(define-syntax %invert (syntax-rules () ((_ n) (%bitwise-xor n -1))))

(define bitwise-and (%associative -1 (a b) (%bitwise-and a b)))
(define bitwise-ior (%associative 0 (a b) (%bitwise-ior a b)))
(define bitwise-xor (%associative 0 (a b) (%bitwise-xor a b)))
(define bitwise-eqv (%associative -1 (a b) (%invert (%bitwise-xor a b))))

(define (bitwise-not n) (%invert n))
(define (bitwise-nand a b) (%invert (%bitwise-and a b)))
(define (bitwise-nor a b) (%invert (%bitwise-ior a b)))
(define (bitwise-andc1 a b) (%bitwise-and (%invert a) b))
(define (bitwise-andc2 a b) (%bitwise-and a (%invert b)))
(define (bitwise-orc1 a b) (%bitwise-ior (%invert a) b))
(define (bitwise-orc2 a b) (%bitwise-ior a (%invert b)))

(define (arithmetic-shift n count) (%arithmetic-shift n count))
(define (bit-count n) (if (%fixnum? n) (%fxbit-count n) (%typed %fixnum? ($bit-count n))))
(define (integer-length n) (if (%fixnum? n) (%fxlength n) (%typed %fixnum? ($integer-length n))))

(define-syntax %merge-bits
  (syntax-rules ()
    ((_ mask ones zeros) (%bitwise-xor zeros (%bitwise-and mask (%bitwise-xor ones zeros))))))

(define-syntax %shift-right
  (syntax-rules ()
    ((_ n count) (%arithmetic-shift n (%fx- 0 (%bit-index count))))))

(define-syntax %bit-index
  (syntax-rules ()
    ((_ index) (if (%fx< (%as-fixnum index) 0) (%fail '%who "not a valid index" index) index))))

(define-syntax %low-bits
  (syntax-rules ()
    ((_ count) (%invert (%arithmetic-shift -1 count)))))

(define-syntax %field-width
  (syntax-rules ()
    ((_ start end)
     (if (%fx< (%as-fixnum end) (%bit-index start))
         (%fail '%who "the field ends before it starts" end)
         (%fx- end start)))))

(define-syntax %field-mask
  (syntax-rules ()
    ((_ start end) (%arithmetic-shift (%low-bits (%field-width start end)) start))))

(define (bitwise-if mask ones zeros) (%merge-bits mask ones zeros))
(define (bit-set? index n) (%eq? (%bitwise-and (%shift-right n index) 1) 1))

(define (copy-bit index n set?)
  (let ((bit (%arithmetic-shift 1 (%bit-index index))))
    (if set? (%bitwise-ior n bit) (%bitwise-and n (%invert bit)))))

(define (bit-swap i j n) (copy-bit j (copy-bit i n (bit-set? j n)) (bit-set? i n)))
(define (any-bit-set? bits n) (%not (%eq? (%bitwise-and bits n) 0)))
(define (every-bit-set? bits n) (%= (%bitwise-and bits n) bits))

(define (first-set-bit n)
  (if (%eq? n 0) -1 (integer-length (%bitwise-and (%invert n) (%- n 1)))))

(define (bit-field n start end)
  (%bitwise-and (%shift-right n start) (%low-bits (%field-width start end))))

(define (bit-field-any? n start end) (%not (%eq? (%bitwise-and n (%field-mask start end)) 0)))
(define (bit-field-every? n start end) (%eq? (%bitwise-and (%invert n) (%field-mask start end)) 0))
(define (bit-field-clear n start end) (%bitwise-and n (%invert (%field-mask start end))))
(define (bit-field-set n start end) (%bitwise-ior n (%field-mask start end)))

(define (bit-field-replace to from start end)
  (%merge-bits (%field-mask start end) (%arithmetic-shift from start) to))

(define (bit-field-replace-same to from start end) (%merge-bits (%field-mask start end) from to))

(define (bit-field-rotate n count start end)
  (let ((width (%field-width start end)))
    (if (%eq? width 0)
        (%bitwise-and n -1)
        (let* ((count (%modulo count width))
               (field (bit-field n start end))
               (rotated (%bitwise-ior (%arithmetic-shift field count)
                                      (%arithmetic-shift field (%- count width)))))
          (bit-field-replace n rotated start end)))))

(define (bit-field-reverse n start end)
  (let ((bits (bits->list (bit-field n start end) (%field-width start end))))
    (bit-field-replace n (list->bits (reverse bits)) start end)))

(define bits->list
  (%lambda-with-default (n) (length (integer-length n))
    (list-tabulate length (lambda (index) (bit-set? index n)))))

(define (list->bits booleans)
  (fold-right (lambda (set? high) (%+ (%* high 2) (if set? 1 0))) 0 booleans))

(define bits->vector
  (%lambda-with-default (n) (length (integer-length n)) (list->vector (bits->list n length))))

(define (vector->bits booleans) (list->bits (%vector->list booleans 0 (%vector-length booleans))))
(define (bits . booleans) (list->bits booleans))
(define (bitwise-fold combine seed n) (fold combine seed (bits->list n)))
(define (bitwise-for-each procedure n) (for-each procedure (bits->list n)))
(define (bitwise-unfold stop? mapper successor seed)
  (list->bits (unfold stop? mapper successor seed)))

(define (make-bitwise-generator n)
  (lambda ()
    (let ((set? (bit-set? 0 n)))
      (set! n (%arithmetic-shift n -1))
      set?)))
