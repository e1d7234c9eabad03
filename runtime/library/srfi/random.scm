;;; SRFI 27: random numbers, from Blackman and Vigna's generator xoshiro128**.

;; The state is a vector of four numbers of 32 bits, which are not all zero.
(define-record-type <random-source>
  (%make-random-source state)
  random-source?
  (state %random-state))

(define-syntax %state-of
  (syntax-rules ()
    ((_ source)
     (if (random-source? source)
         (%random-state source)
         (%fail '%who "not a random source" source)))))

(define (make-random-source)
  (%make-random-source (%vector #x243F6A88 #x85A308D3 #x13198A2E #x03707344)))

(define default-random-source (make-random-source))

(define-syntax %low-32 (syntax-rules () ((_ n) (%fxand n #xFFFFFFFF))))

(define-syntax %rotate-32
  (syntax-rules ()
    ((_ word left right)
     (let ((n word))
       (%bitwise-ior (%low-32 (%arithmetic-shift n left)) (%arithmetic-shift n right))))))

(define (%random-word! state)
  (let* ((a (%as-fixnum (%vector-ref state 0)))
         (b (%as-fixnum (%vector-ref state 1)))
         (c (%bitwise-xor (%as-fixnum (%vector-ref state 2)) a))
         (d (%bitwise-xor (%as-fixnum (%vector-ref state 3)) b)))
    (%vector-set! state 0 (%bitwise-xor a d))
    (%vector-set! state 1 (%bitwise-xor b c))
    (%vector-set! state 2 (%bitwise-xor c (%low-32 (%fx* b 512))))
    (%vector-set! state 3 (%rotate-32 d 11 -21))
    (%low-32 (%fx* (%rotate-32 (%low-32 (%fx* b 5)) 7 -25) 9))))

(define (%random-bits! state count)
  (if (%fx< 32 count)
      (let ((high (%random-bits! state (%fx- count 32))))
        (%+ (%arithmetic-shift high 32) (%random-word! state)))
      (%arithmetic-shift (%random-word! state) (%fx- count 32))))

;; Draws as many bits as the greatest result has, until they make a number below `n`.
(define (%random-integer! who state n)
  (unless (and (exact-integer? n) (%> n 0)) (%fail who "not a positive exact integer" n))
  (let ((count (integer-length (%- n 1))))
    (let loop ()
      (let ((candidate (%random-bits! state count)))
        (if (%< candidate n) candidate (loop))))))

;; The middle of one of 2^52 equal parts of the interval from 0 to 1.
(define (%random-real! state)
  (let* ((high (%fxand (%random-word! state) #xFFFFF))
         (part (%fx+ (%fx* high 4294967296) (%random-word! state))))
    (%/ (%+ (%fixnum->flonum part) 0.5) 4503599627370496.0)))

(define (random-integer n) (%random-integer! '%who (%random-state default-random-source) n))
(define (random-real) (%random-real! (%random-state default-random-source)))

(define (random-source-make-integers source)
  (let ((state (%state-of source)))
    (lambda (n) (%random-integer! 'random-integer state n))))

(define random-source-make-reals
  (%lambda-with-default (source) (unit #f)
    (let ((state (%state-of source)))
      (cond ((and unit (%not (and (real? unit) (< 0 unit 1))))
             (%fail '%who "not a number between 0 and 1" unit))
            ((and unit (exact? unit))
             (let ((steps (%- (ceiling (%/ 1 unit)) 1)))
               (lambda () (%* unit (%+ (%random-integer! '%who state steps) 1)))))
            (else (lambda () (%random-real! state)))))))

(define (random-source-state-ref source) (%cons 'xoshiro128** (vector->list (%state-of source))))

(define (random-source-state-set! source external)
  (unless (and (list? external)
               (%eq? (length external) 5)
               (%eq? (%car external) 'xoshiro128**)
               (every (lambda (word) (and (%fixnum? word) (%eq? word (%low-32 word))))
                      (%cdr external))
               (any positive? (%cdr external)))
    (%fail '%who "not the state of a random source" external))
  (vector-copy! (%state-of source) 0 (list->vector (%cdr external))))

;; Makes each word of the state a hash of the seed. An odd word keeps the state from being zero.
(define (%seed! state seed)
  (%for-range (index 0 4)
    (%vector-set! state index (hash (%cons index seed))))
  (%vector-set! state 0 (%bitwise-ior (%vector-ref state 0) 1)))

(define (random-source-randomize! source)
  (let ((state (%state-of source)))
    (%seed! state (list (current-second) (current-jiffy) (%random-word! state)))))

(define (random-source-pseudo-randomize! source i j)
  (%expect exact-integer? "not an exact integer" i)
  (%expect exact-integer? "not an exact integer" j)
  (%seed! (%state-of source) (list i j)))
