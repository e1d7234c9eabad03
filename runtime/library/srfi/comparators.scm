;;; SRFI 128: comparators, with the additions of SRFI 162.

(define-record-type <comparator>
  (%make-comparator type? same? less? hash ordered? hashable?)
  comparator?
  (type? comparator-type-test-predicate)
  (same? comparator-equality-predicate)
  (less? comparator-ordering-predicate)
  (hash comparator-hash-function)
  (ordered? comparator-ordered?)
  (hashable? comparator-hashable?))

(define-syntax %expect-comparator
  (syntax-rules ()
    ((_ comparator ...) (begin (%expect comparator? "not a comparator" comparator) ...))))

(define (make-comparator type? same? less? hash)
  (%make-comparator
   (if (%eq? type? #t) (lambda (x) #t) type?)
   (if (%eq? same? #t) (lambda (a b) (%not (or (less? a b) (less? b a)))) same?)
   (or less? (lambda (a b) (%fail 'comparator "it has no ordering for" a)))
   (or hash (lambda (x) (%fail 'comparator "it has no hash function for" x)))
   (and less? #t)
   (and hash #t)))

(define (%same? comparator a b) ((comparator-equality-predicate comparator) a b))
(define (%less? comparator a b) ((comparator-ordering-predicate comparator) a b))

(define (comparator-test-type comparator x)
  (%expect-comparator comparator)
  ((comparator-type-test-predicate comparator) x))

(define (comparator-check-type comparator x)
  (if (comparator-test-type comparator x) #t (%fail '%who "not of the comparator's type" x)))

(define (comparator-hash comparator x)
  (%expect-comparator comparator)
  ((comparator-hash-function comparator) x))

(define (make-pair-comparator cars cdrs)
  (%expect-comparator cars cdrs)
  (make-comparator
   (lambda (x)
     (and (%pair? x) (comparator-test-type cars (%car x)) (comparator-test-type cdrs (%cdr x))))
   (lambda (a b) (and (%same? cars (car a) (car b)) (%same? cdrs (cdr a) (cdr b))))
   (and (comparator-ordered? cars)
        (comparator-ordered? cdrs)
        (lambda (a b)
          (if (%same? cars (car a) (car b))
              (%less? cdrs (cdr a) (cdr b))
              (%less? cars (car a) (car b)))))
   (and (comparator-hashable? cars)
        (comparator-hashable? cdrs)
        (lambda (x) (%extend-hash (comparator-hash cars (car x)) (comparator-hash cdrs (cdr x)))))))

;; A comparator of sequences, which `items` turns into lists. With `by-length?`, the shorter
;; sequence comes first whatever its items.
(define (%sequence-comparator comparator type? items by-length?)
  (define (lexically-less? a b)
    (cond ((%null? b) #f)
          ((%null? a) #t)
          ((%same? comparator (%car a) (%car b)) (lexically-less? (%cdr a) (%cdr b)))
          (else (%less? comparator (%car a) (%car b)))))
  (define (less? a b)
    (let ((a (items a)) (b (items b)))
      (if (and by-length? (%not (%eq? (length a) (length b))))
          (%fx< (length a) (length b))
          (lexically-less? a b))))
  (define (hash x)
    (fold (lambda (item front) (%extend-hash front (comparator-hash comparator item))) 1 (items x)))
  (make-comparator
   (lambda (x) (and (type? x) (every (comparator-type-test-predicate comparator) (items x)) #t))
   (lambda (a b) (list= (comparator-equality-predicate comparator) (items a) (items b)))
   (and (comparator-ordered? comparator) less?)
   (and (comparator-hashable? comparator) hash)))

(define (make-list-comparator comparator type? empty? head tail)
  (%expect-comparator comparator)
  (%sequence-comparator comparator type? (lambda (x) (unfold empty? head tail x)) #f))

(define (make-vector-comparator comparator type? length ref)
  (%expect-comparator comparator)
  (let ((items (lambda (x) (list-tabulate (length x) (lambda (index) (ref x index))))))
    (%sequence-comparator comparator type? items #t)))

;; The comparators that the default one turns to for other types, oldest first.
(define %registered-comparators '())

(define (comparator-register-default! comparator)
  (%expect-comparator comparator)
  (set! %registered-comparators (%append %registered-comparators (list comparator))))

(define (%registered-comparator x)
  (find (lambda (comparator) (comparator-test-type comparator x)) %registered-comparators))

;; The place of a value's type in the default order.
(define (%type-rank x)
  (cond ((%null? x) 0)
        ((%pair? x) 1)
        ((boolean? x) 2)
        ((%char? x) 3)
        ((%string? x) 4)
        ((%symbol? x) 5)
        ((%number? x) 6)
        ((%vector? x) 7)
        ((%bytevector? x) 8)
        ((memq (%registered-comparator x) %registered-comparators)
         => (lambda (rest) (%fx+ 10 (length rest))))
        ((%collection? x) 9)
        (else 10)))

;; A list that is the same for any two sets, bags or mappings with the same contents.
(define (%contents collection)
  (let ((entry (lambda (node rest) (%cons (%on-entry %cons node) rest))))
    (%cons (%collection-kind collection)
           (list-sort %default-less? (%tree-fold-right entry '() (%tree collection))))))

(define-syntax %order-by
  (syntax-rules ()
    ((_ less? a b) (cond ((less? a b) -1) ((less? b a) 1) (else 0)))))

;; The first of these orders that is not 0.
(define-syntax %first-difference
  (syntax-rules ()
    ((_ last) last)
    ((_ first other ...)
     (let ((order first))
       (if (%eq? order 0) (%first-difference other ...) order)))))

(define-syntax %order-of-vectors
  (syntax-rules ()
    ((_ length ref a b)
     (%first-difference
      (%order-by %fx< (length a) (length b))
      (let loop ((index 0))
        (if (%fx< index (length a))
            (%first-difference (%default-order (ref a index) (ref b index)) (loop (%fx+ index 1)))
            0))))))

;; -1, 0 or 1, as the first value comes before the second, is the same, or follows it.
(define (%default-order a b)
  (if (and (%fixnum? a) (%fixnum? b))
      (%order-by %fx< a b)
      (let ((rank (%type-rank a)) (other (%type-rank b)))
        (if (%eq? rank other) (%order-within-type rank a b) (%order-by %fx< rank other)))))

(define (%order-within-type rank a b)
  (case rank
    ((0) 0)
    ((1) (%first-difference (%default-order (%car a) (%car b)) (%default-order (%cdr a) (%cdr b))))
    ((2) (cond ((%eq? a b) 0) (a 1) (else -1)))
    ((3) (%order-by %char<? a b))
    ((4) (%order '<? a b))
    ((5) (if (%eq? a b) 0 (%order '<? (symbol->string a) (symbol->string b))))
    ((6) (%first-difference (%order-of-reals (real-part a) (real-part b))
                            (%order-of-reals (imag-part a) (imag-part b))))
    ((7) (%order-of-vectors %vector-length %vector-ref a b))
    ((8) (%order-of-vectors %bytevector-length %bytevector-u8-ref a b))
    ((9) (%default-order (%contents a) (%contents b)))
    ((10) (if (equal? a b) 0 (%order-by %fx< ($identity-number a) ($identity-number b))))
    (else
     (let ((comparator (%registered-comparator a)))
       (cond ((%same? comparator a b) 0)
             ((and (comparator-ordered? comparator) (%less? comparator a b)) -1)
             (else 1))))))

;; A NaN comes after every other number.
(define (%order-of-reals a b)
  (cond ((%< a b) -1)
        ((%< b a) 1)
        ((%= a a) (if (%= b b) 0 -1))
        (else (if (%= b b) 1 0))))

(define (%default-same? a b)
  (or (%eq? a b) (and (%not (%symbol? a)) (%eq? (%default-order a b) 0))))

(define (%default-less? a b) (%eq? (%default-order a b) -1))

(define (default-hash x) (hash (%hashable x)))

;; A value in which each part that is not compared as by `equal?` has been replaced by its hash.
(define (%hashable x)
  (cond ((or (%fixnum? x) (%null? x) (%symbol? x) (%string? x)) x)
        ((%pair? x)
         (let ((first (%hashable (%car x))) (rest (%hashable (%cdr x))))
           (if (and (%eq? first (%car x)) (%eq? rest (%cdr x))) x (%cons first rest))))
        ((%vector? x) (vector-map %hashable x))
        ((%eq? (%type-rank x) 9) (default-hash (%contents x)))
        ((%fx< 10 (%type-rank x))
         (let ((comparator (%registered-comparator x)))
           (if (comparator-hashable? comparator) (comparator-hash comparator x) 0)))
        (else x)))

(define-syntax %full-comparator
  (syntax-rules ()
    ((_ type? same? less? hash) (%make-comparator type? same? less? hash #t #t))))

(define (%anything? x) #t)

(define default-comparator (%full-comparator %anything? %default-same? %default-less? default-hash))
(define eq-comparator (%full-comparator %anything? eq? %default-less? hash-by-identity))
(define eqv-comparator (%full-comparator %anything? eqv? %default-less? hash-by-identity))
(define equal-comparator (%full-comparator %anything? equal? %default-less? hash))
(define boolean-comparator (%full-comparator boolean? eq? %default-less? boolean-hash))
(define real-comparator (%full-comparator real? = < number-hash))
(define char-comparator (%full-comparator char? char=? char<? char-hash))
(define char-ci-comparator (%full-comparator char? char-ci=? char-ci<? char-ci-hash))
(define string-comparator (%full-comparator string? string=? string<? string-hash))
(define string-ci-comparator (%full-comparator string? string-ci=? string-ci<? string-ci-hash))
(define pair-comparator (%full-comparator pair? %default-same? %default-less? default-hash))
(define list-comparator (%full-comparator list? %default-same? %default-less? default-hash))
(define vector-comparator (%full-comparator vector? %default-same? %default-less? default-hash))

(define (make-default-comparator) default-comparator)
(define (make-eq-comparator) eq-comparator)
(define (make-eqv-comparator) eqv-comparator)
(define (make-equal-comparator) equal-comparator)

(define-syntax %comparison-by
  (syntax-rules ()
    ((_ (comparator a b) test)
     (case-lambda
       ((comparator a b)
        (%expect-comparator comparator)
        test)
       ((comparator first . others)
        (%expect-comparator comparator)
        (%each-with-next? (lambda (a b) test) (%cons first others)))))))

(define =? (%comparison-by (comparator a b) (%same? comparator a b)))
(define <? (%comparison-by (comparator a b) (%less? comparator a b)))
(define >? (%comparison-by (comparator a b) (%less? comparator b a)))
(define <=? (%comparison-by (comparator a b) (or (%same? comparator a b) (%less? comparator a b))))
(define >=? (%comparison-by (comparator a b) (or (%same? comparator a b) (%less? comparator b a))))

(define-syntax comparator-if<=>
  (syntax-rules ()
    ((_ left right less same greater)
     (comparator-if<=> default-comparator left right less same greater))
    ((_ by left right less same greater)
     (let ((comparator by) (a left) (b right))
       (cond ((=? comparator a b) same)
             ((<? comparator a b) less)
             (else greater))))))

(define (comparator-max-in-list comparator list)
  (fold (lambda (item best) (if (<? comparator best item) item best)) (%car list) (%cdr list)))

(define (comparator-min-in-list comparator list)
  (fold (lambda (item best) (if (<? comparator item best) item best)) (%car list) (%cdr list)))

(define (comparator-max comparator x . others) (comparator-max-in-list comparator (%cons x others)))
(define (comparator-min comparator x . others) (comparator-min-in-list comparator (%cons x others)))
