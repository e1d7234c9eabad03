;;; SRFIs 69 and 125: hash tables.

(define-syntax %expect-table
  (syntax-rules ()
    ((_ table ...) (begin (%expect hash-table? "not a hash table" table) ...))))

;; `options` are a comparator, or an equivalence and maybe a hash function. Any others are hints.
;; `bounded?` says whether such a hash function takes a bound.
(define (%table-with-options who options bounded?)
  (let* ((first (if (%pair? options) (%car options) equal?))
         (second (and (%pair? options) (%pair? (%cdr options)) (%car (%cdr options))))
         (same? (cond ((%procedure? first) first)
                      ((comparator? first) (comparator-equality-predicate first))
                      ((%fixnum? first) equal?)
                      (else (%fail who "not a comparator or a procedure" first))))
         (kind (cond ((or (%eq? same? eq?) (%eq? same? eqv?)) 'eqv)
                     ((or (%eq? same? equal?) (%eq? same? string=?)) 'equal)
                     (else 'custom)))
         (given? (and (%procedure? first) (%procedure? second))))
    (%make-table kind
                 same?
                 (cond (given? second)
                       ((comparator? first) (comparator-hash-function first))
                       ((%eq? same? string-ci=?) string-ci-hash)
                       ((%eq? kind 'eqv) hash-by-identity)
                       (else hash))
                 (and given? bounded?))))

(define-syntax %table-maker
  (syntax-rules ()
    ((_ bounded?)
     (case-lambda
       (() (%make-table 'equal equal? hash #f))
       (options (%table-with-options '%who options bounded?))))))

(define srfi-69::make-hash-table (%table-maker #t))
(define srfi-125::make-hash-table (%table-maker #f))

(define (hash-table comparator . keys-and-values)
  (%table-set-all! '%who (%table-with-options '%who (list comparator) #f) keys-and-values))

(define (hash-table-unfold stop? mapper successor seed . options)
  (let ((table (%table-with-options '%who options #f)))
    (do ((seed seed (successor seed))) ((stop? seed) table)
      (let-values (((key value) (mapper seed)))
        (%table-set! table key value)))))

(define-syntax %alist->table
  (syntax-rules ()
    ((_ bounded?)
     (lambda (alist . options)
       (let ((table (%table-with-options '%who options bounded?)))
         (do ((rest alist (%cdr rest))) ((%null? rest) table)
           (%table-adjoin! table (%car (%car rest)) (%cdr (%car rest)))))))))

(define srfi-69::alist->hash-table (%alist->table #t))
(define srfi-125::alist->hash-table (%alist->table #f))

(define (%table-adjoin! table key value)
  (let ((at (%table-find table key)))
    (when (%fx< at 0) (%table-add! table at key value))))

(define (%table-set-all! who table keys-and-values)
  (%fold-keys-and-values who
                         (lambda (key value table) (%table-set! table key value) table)
                         table
                         keys-and-values))

(define (%fold-keys-and-values who combine result items)
  (cond ((%null? items) result)
        ((%null? (%cdr items)) (%fail who "a key has no value" (%car items)))
        (else
         (let ((result (combine (%car items) (%car (%cdr items)) result)))
           (%fold-keys-and-values who combine result (%cdr (%cdr items)))))))

(define (hash-table-equivalence-function table) (%expect-table table) (%table-same? table))
(define (hash-table-hash-function table) (%expect-table table) (%table-hash table))
(define (hash-table-size table) (%expect-table table) (%table-size table))
(define (hash-table-empty? table) (%expect-table table) (%eq? (%table-size table) 0))
(define (hash-table-mutable? table) (%expect-table table) #t)

(define (hash-table-contains? table key)
  (%expect-table table)
  (%not (%fx< (%table-find table key) 0)))

(define (hash-table=? values-comparator a b)
  (%expect-table a b)
  (let ((same? (if (%procedure? values-comparator)
                   values-comparator
                   (comparator-equality-predicate values-comparator))))
    (and (%eq? (%table-size a) (%table-size b))
         (%fold-table (key value a) (so-far #t)
           (and so-far
                (hash-table-ref b key (lambda () #f) (lambda (other) (same? value other)))
                #t)))))

;; `found` with `value` bound to a key's value, or else `missing`.
(define-syntax %if-in-table
  (syntax-rules ()
    ((_ (value table key) found missing)
     (begin
       (%expect-table table)
       (let ((at (%table-find table key)))
         (if (%fx< at 0)
             missing
             (let ((value (%entry-value (%table-entries table) at))) found)))))))

(define-syntax %no-such-key
  (syntax-rules ()
    ((_ key) (%fail '%who "no such key" key))))

(define hash-table-ref
  (case-lambda
    ((table key) (%if-in-table (value table key) value (%no-such-key key)))
    ((table key failure) (%if-in-table (value table key) value (failure)))
    ((table key failure success) (%if-in-table (value table key) (success value) (failure)))))

(define (hash-table-ref/default table key default)
  (%if-in-table (value table key) value default))

(define hash-table-set!
  (case-lambda
    ((table key value)
     (%expect-table table)
     (%table-set! table key value))
    ((table . keys-and-values)
     (%expect-table table)
     (%table-set-all! '%who table keys-and-values)
     (%unspecified))))

(define hash-table-delete!
  (case-lambda
    ((table key)
     (%expect-table table)
     (if (%table-delete! table key) 1 0))
    ((table . keys)
     (%expect-table table)
     (count (lambda (key) (%table-delete! table key)) keys))))

(define (hash-table-intern! table key failure)
  (%if-in-table (value table key)
    value
    (let ((value (failure)))
      (%table-set! table key value)
      value)))

;; Gives a key what `update` makes of `found`, or else of `missing`.
(define-syntax %update-table!
  (syntax-rules ()
    ((_ (value table key) update found missing)
     (begin
       (%expect-table table)
       (let* ((at (%table-find table key))
              (entries (%table-entries table))
              (new (update (if (%fx< at 0)
                               missing
                               (let ((value (%entry-value entries at))) found)))))
         (if (%fx< at 0)
             (%table-set! table key new)
             (%table-replace! table entries at key new)))))))

(define hash-table-update!
  (case-lambda
    ((table key update) (%update-table! (value table key) update value (%no-such-key key)))
    ((table key update failure) (%update-table! (value table key) update value (failure)))
    ((table key update failure success)
     (%update-table! (value table key) update (success value) (failure)))))

(define (hash-table-update!/default table key update default)
  (%update-table! (value table key) update value default))

(define (hash-table-pop! table)
  (when (hash-table-empty? table) (%fail '%who "the table is empty" table))
  ;; The first entry of a bucket is found without passing the entries that were popped before.
  (when (%fx< (%fx* (%table-size table) 8) (%vector-length (%table-buckets table)))
    (%table-rebuild! table table))
  (let* ((buckets (%table-buckets table)) (entries (%table-entries table)))
    (let loop ((bucket (%bucket buckets (%address-hash (%fx* (%table-size table) 64)))))
      (let ((at (%vector-ref buckets bucket)))
        (if (%fx< at 0)
            (loop (%bucket buckets (%fx+ bucket 1)))
            (let ((key (%entry-key entries at)) (value (%entry-value entries at)))
              (%table-remove! table at)
              (%values key value)))))))

(define (hash-table-clear! table)
  (%table-rebuild! table (hash-table-empty-copy table)))

(define-syntax %table->list
  (syntax-rules ()
    ((_ (key value table) item)
     (begin
       (%expect-table table)
       (reverse (%fold-table (key value table) (items '()) (%cons item items)))))))

(define (hash-table-keys table) (%table->list (key value table) key))
(define (hash-table-values table) (%table->list (key value table) value))
(define (hash-table->alist table) (%table->list (key value table) (%cons key value)))
(define (hash-table-entries table) (%values (hash-table-keys table) (hash-table-values table)))

(define (hash-table-map->list procedure table)
  (%table->list (key value table) (procedure key value)))

(define (hash-table-find procedure table failure)
  (%expect-table table)
  (let ((entries (%table-entries table)) (end (%table-end table)))
    (let loop ((at 0))
      (cond ((%not (%fx< at end)) (failure))
            ((%eq? (%entry-hash entries at) (%deleted)) (loop (%fx+ at 4)))
            ((procedure (%entry-key entries at) (%entry-value entries at)))
            (else (loop (%fx+ at 4)))))))

(define hash-table-count
  (case-lambda
    ((counts? table)
     (%expect-table table)
     (%fold-table (key value table) (total 0) (if (counts? key value) (%fx+ total 1) total)))
    ((table) (%expect-table table) (%table-size table))))

(define-syntax %walk-table
  (syntax-rules ()
    ((_ (key value table) body ...)
     (begin
       (%expect-table table)
       (%fold-table (key value table) (result (%unspecified)) (begin body ... result))))))

;; SRFI 69 puts the table first, and SRFI 125 the procedure. These take either order.
(define (hash-table-walk a b)
  (let ((table (if (%procedure? a) b a)) (procedure (if (%procedure? a) a b)))
    (%walk-table (key value table) (procedure key value))))

(define (hash-table-for-each a b)
  (let ((table (if (%procedure? a) b a)) (procedure (if (%procedure? a) a b)))
    (%walk-table (key value table) (procedure key value))))

(define (hash-table-fold a b c)
  (let ((table (if (%procedure? a) c a))
        (combine (if (%procedure? a) a b))
        (initial (if (%procedure? a) b c)))
    (%expect-table table)
    (%fold-table (key value table) (result initial) (combine key value result))))

(define hash-table-map
  (case-lambda
    ((procedure table)
     (%expect-table table)
     (let ((copy (hash-table-copy table)))
       (hash-table-map! (lambda (key value) (procedure value)) copy)
       copy))
    ((procedure comparator table)
     (let ((result (%table-with-options '%who (list comparator) #f)))
       (%walk-table (key value table) (%table-set! result key (procedure value)))
       result))))

(define (hash-table-map! procedure table)
  (%walk-table (key value table) (%table-set! table key (procedure key value))))

(define (hash-table-prune! drop? table)
  (%walk-table (key value table) (when (drop? key value) (%table-delete! table key))))

(define (hash-table-empty-copy table)
  (%expect-table table)
  (%make-table (%table-kind table) (%table-same? table)
               (%table-hash table) (%table-bounded? table)))

(define hash-table-copy
  (%lambda-with-default (table) (mutable? #t)
    (begin
      (%expect-table table)
      (let ((copy (hash-table-empty-copy table)))
        (%table-rebuild! copy table)
        copy))))

(define (hash-table-union! table other)
  (%expect-table table)
  (%walk-table (key value other) (%table-adjoin! table key value))
  table)

(define (srfi-69::hash-table-merge! table other)
  (%expect-table table)
  (%walk-table (key value other) (%table-set! table key value))
  table)

(define (srfi-125::hash-table-merge! table other) (hash-table-union! table other))

(define (hash-table-intersection! table other)
  (%expect-table other)
  (%walk-table (key value table)
    (unless (hash-table-contains? other key) (%table-delete! table key)))
  table)

(define (hash-table-difference! table other)
  (%expect-table table)
  (%walk-table (key value other) (%table-delete! table key))
  table)

(define (hash-table-xor! table other)
  (%expect-table table)
  (%walk-table (key value other) (unless (%table-delete! table key) (%table-set! table key value)))
  table)
