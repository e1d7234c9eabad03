;;; SRFI 14: sets of characters.
;;;
;;; A set is an inversion list: the sorted codes at which membership changes, starting from outside.
;;; A standard set is known by the name of its Unicode class until something needs that list.

(define-record-type <char-set>
  (%make-char-set class bounds)
  char-set?
  (class %char-set-class)
  (bounds %known-bounds %set-bounds!))

(define-syntax %char-set
  (syntax-rules ()
    ((_ x) (if (char-set? x) x (%fail '%who "not a char-set" x)))))

(define (%bounds->char-set bounds) (%make-char-set #f (list->vector bounds)))

(define (%bounds set)
  (unless (%known-bounds set)
    (%set-bounds! set ($class-bounds (%char-set-class set))))
  (%known-bounds set))

(define-syntax %bound-list (syntax-rules () ((_ set) (vector->list (%bounds (%char-set set))))))

(define char-set:lower-case (%make-char-set 'lower-case #f))
(define char-set:upper-case (%make-char-set 'upper-case #f))
(define char-set:title-case (%make-char-set 'title-case #f))
(define char-set:letter (%make-char-set 'letter #f))
(define char-set:digit (%make-char-set 'digit #f))
(define char-set:letter+digit (%make-char-set 'letter+digit #f))
(define char-set:graphic (%make-char-set 'graphic #f))
(define char-set:printing (%make-char-set 'printing #f))
(define char-set:whitespace (%make-char-set 'whitespace #f))
(define char-set:punctuation (%make-char-set 'punctuation #f))
(define char-set:symbol (%make-char-set 'symbol #f))
(define char-set:blank (%make-char-set 'blank #f))
(define char-set:iso-control (%make-char-set #f '#(0 #x20 #x7F #xA0)))
(define char-set:hex-digit (%make-char-set #f '#(#x30 #x3A #x41 #x47 #x61 #x67)))
(define char-set:ascii (%make-char-set #f '#(0 #x80)))
(define char-set:empty (%make-char-set #f '#()))
(define char-set:full (%make-char-set #f '#(0 #xD800 #xE000 #x110000)))

;; How many bounds are at most this code. The number is odd inside the set.
(define (%bounds-up-to bounds code)
  (let loop ((low 0) (high (%vector-length bounds)))
    (if (%fx< low high)
        (let ((middle (%arithmetic-shift (%fx+ low high) -1)))
          (if (%fx< code (%vector-ref bounds middle))
              (loop low middle)
              (loop (%fx+ middle 1) high)))
        low)))

(define (char-set-contains? set char)
  (let ((bounds (%known-bounds (%char-set set))) (code (%char->integer char)))
    (if bounds
        (odd? (%bounds-up-to bounds code))
        ($in-class? (%char-set-class set) char))))

;; The bounds of the set that has a code if `member?` holds of whether `a` and `b` have it.
(define (%combine-bounds member? a b)
  (let loop ((a a) (b b) (in-a? #f) (in-b? #f) (inside? #f))
    (if (and (%null? a) (%null? b))
        '()
        (let* ((code (cond ((%null? a) (%car b))
                           ((%null? b) (%car a))
                           (else (min (%car a) (%car b)))))
               (at-a? (and (%pair? a) (%eq? (%car a) code)))
               (at-b? (and (%pair? b) (%eq? (%car b) code)))
               (in-a? (%not (%eq? in-a? at-a?)))
               (in-b? (%not (%eq? in-b? at-b?)))
               (now? (member? in-a? in-b?))
               (rest (loop (if at-a? (%cdr a) a) (if at-b? (%cdr b) b) in-a? in-b? now?)))
          (if (%eq? now? inside?) rest (%cons code rest))))))

(define-syntax %combine-char-sets
  (syntax-rules ()
    ((_ (in-a? in-b?) member? first others)
     (%bounds->char-set
      (fold (lambda (set bounds)
              (%combine-bounds (lambda (in-a? in-b?) member?) bounds (%bound-list set)))
            (%bound-list first)
            others)))))

(define (char-set-union . sets) (%combine-char-sets (a b) (or a b) char-set:empty sets))
(define (char-set-intersection . sets) (%combine-char-sets (a b) (and a b) char-set:full sets))
(define (char-set-xor . sets) (%combine-char-sets (a b) (%not (%eq? a b)) char-set:empty sets))
(define (char-set-difference set . others) (%combine-char-sets (a b) (and a (%not b)) set others))
(define (char-set-complement set) (char-set-difference char-set:full (%char-set set)))

(define (char-set-diff+intersection set . others)
  (let ((union (%apply char-set-union others)))
    (%values (char-set-difference (%char-set set) union) (char-set-intersection set union))))

(define (char-set-adjoin set . chars) (char-set-union (%char-set set) (list->char-set chars)))
(define (char-set-delete set . chars) (char-set-difference (%char-set set) (list->char-set chars)))
(define (char-set-copy set) (%make-char-set (%char-set-class (%char-set set)) (%known-bounds set)))

(define (char-set= . sets) (%each-with-next? equal? (map (lambda (set) (%bound-list set)) sets)))

(define (char-set<= . sets)
  (%each-with-next? (lambda (a b) (char-set= (char-set-difference a b) char-set:empty))
                    (map (lambda (set) (%char-set set)) sets)))

(define char-set-hash (%lambda-with-default (set) (bound 0) (hash (%bounds (%char-set set)) bound)))

(define (%codes->char-set codes)
  (%bounds->char-set
   (fold (lambda (code bounds)
           (cond ((or (%null? bounds) (%fx< (%fx+ code 1) (%car bounds)))
                  (%cons code (%cons (%fx+ code 1) bounds)))
                 (else (%cons code (%cdr bounds)))))
         '()
         (list-sort > codes))))

(define list->char-set
  (%lambda-with-default (chars) (base char-set:empty)
    (char-set-union (%codes->char-set (map (lambda (char) (%char->integer char)) chars))
                    (%char-set base))))

(define (char-set . chars) (list->char-set chars))

(define string->char-set
  (%lambda-with-default (string) (base char-set:empty)
    (list->char-set (%checked '%who ($string->list string 0 (%unspecified))) base)))

(define char-set-unfold
  (%lambda-with-default (stop? mapper successor seed) (base char-set:empty)
    (list->char-set (unfold stop? mapper successor seed) base)))

(define char-set-filter
  (%lambda-with-default (keep? set) (base char-set:empty)
    (list->char-set (filter keep? (char-set->list (%char-set set))) base)))

(define ucs-range->char-set
  (%lambda-with-defaults (lower upper) ((error? #f) (base char-set:empty))
    (let ((range (if (%< (%natural lower) (%natural upper)) (list lower upper) '())))
      (char-set-union (char-set-intersection (%bounds->char-set range)) (%char-set base)))))

(define (->char-set x)
  (cond ((%string? x) (string->char-set x))
        ((%char? x) (char-set x))
        (else (%char-set x))))

(define (char-set-size set)
  (let loop ((bounds (%bound-list set)) (size 0))
    (if (%null? bounds) size (loop (cddr bounds) (%+ size (%- (cadr bounds) (%car bounds)))))))

;; A cursor is the code of a member, or #f at the end.
(define (%cursor-from set code)
  (let* ((bounds (%bounds set)) (index (%bounds-up-to bounds code)))
    (cond ((odd? index) code)
          ((%fx< index (%vector-length bounds)) (%vector-ref bounds index))
          (else #f))))

(define (char-set-cursor set) (%cursor-from (%char-set set) 0))
(define (char-set-cursor-next set cursor) (%cursor-from (%char-set set) (%fx+ (%natural cursor) 1)))
(define (char-set-ref set cursor) (%integer->char cursor))
(define (end-of-char-set? cursor) (%not cursor))

(define (char-set-fold combine initial set)
  (do ((cursor (char-set-cursor (%char-set set)) (char-set-cursor-next set cursor))
       (result initial (combine (%integer->char cursor) result)))
      ((%not cursor) result)))

(define (char-set-for-each procedure set)
  (char-set-fold (lambda (char result) (procedure char) result) (%unspecified) (%char-set set)))

(define (char-set->list set) (reverse (char-set-fold cons '() (%char-set set))))
(define (char-set->string set) (list->string (char-set->list (%char-set set))))
(define (char-set-map procedure set)
  (list->char-set (map procedure (char-set->list (%char-set set)))))
(define (char-set-count counts? set) (count counts? (char-set->list (%char-set set))))
(define (char-set-any holds? set) (any holds? (char-set->list (%char-set set))))
(define (char-set-every holds? set) (every holds? (char-set->list (%char-set set))))
