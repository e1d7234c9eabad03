;;; The hash table.
;;;
;;; Entries lie in one vector in the order in which they were added, which is the order of every
;;; walk. Each takes four slots: the key, the value, the hash and the position of the next entry in
;;; its bucket, or -1. Another vector has the position of each bucket's first entry.
;;;
;;; A table of the kind `eqv` hashes an object by its address, which the collector may change. An
;;; entry that is found is right all the same, so only a search that fails asks whether there has
;;; been a collection. If so, `$rehash!` moves the entries that were added since the one before to
;;; their new buckets; or all entries, if old objects have moved too.

(define-record-type <hash-table>
  (%new-table kind same? hash bounded? buckets entries end size settled collections)
  hash-table?
  ;; `eqv` and `equal` are built in. A `custom` table calls its two procedures.
  (kind %table-kind)
  (same? %table-same?)
  (hash %table-hash)
  ;; Whether `hash` takes a bound after the key, as in SRFI 69.
  (bounded? %table-bounded?)
  (buckets %table-buckets %set-table-buckets!)
  (entries %table-entries %set-table-entries!)
  ;; The position past the last entry.
  (end %table-end %set-table-end!)
  (size %table-size %set-table-size!)
  ;; The keys before this position were old when their hashes were last computed.
  (settled %table-settled %set-table-settled!)
  ;; How many collections there had been at that time.
  (collections %table-collections %set-table-collections!))

(define-syntax %entry-key (syntax-rules () ((_ entries at) (%vector-ref entries at))))
(define-syntax %entry-value (syntax-rules () ((_ entries at) (%vector-ref entries (%fx+ at 1)))))
(define-syntax %entry-hash (syntax-rules () ((_ entries at) (%vector-ref entries (%fx+ at 2)))))
(define-syntax %entry-next (syntax-rules () ((_ entries at) (%vector-ref entries (%fx+ at 3)))))

;; A deleted entry has this in the place of its hash.
(define-syntax %deleted (syntax-rules () ((_) -1)))

(define-syntax %bucket
  (syntax-rules ()
    ((_ buckets hash) (%fxand hash (%fx- (%vector-length buckets) 1)))))

(define (%make-table kind same? hash bounded?)
  (%new-table kind same? hash bounded?
              (%make-vector 4 -1) (%make-vector 16 0) 0 0 0 (%collections)))

;; The position of the first entry of a hash's bucket that passes a test; or else `missing`.
(define-syntax %search-bucket
  (syntax-rules ()
    ((_ table hash (entries at) test missing)
     (let ((buckets (%table-buckets table)) (entries (%table-entries table)))
       (let loop ((at (%vector-ref buckets (%bucket buckets hash))))
         (cond ((%fx< at 0) missing)
               (test at)
               (else (loop (%entry-next entries at)))))))))

;; A search that fails gives a negative number from which %table-add! gets the hash again.
(define-syntax %missing (syntax-rules () ((_ hash) (%fx- -1 hash))))

(define-syntax %search-by-eq
  (syntax-rules ()
    ((_ table key hash missing)
     (%search-bucket table hash (entries at) (%eq? (%entry-key entries at) key) missing))))

(define-syntax %search-by
  (syntax-rules ()
    ((_ same? table key hash-value)
     (let ((hash hash-value))
       (%search-bucket table hash (entries at)
         (and (%eq? (%entry-hash entries at) hash) (same? key (%entry-key entries at)))
         (%missing hash))))))

;; The position of a key's entry, or a negative number.
(define (%table-find table key)
  (if (and (or (%fixnum? key) (%symbol? key) (%char? key))
           (%not (%eq? (%table-kind table) 'custom)))
      (let ((hash (%address-hash key)))
        (%search-by-eq table key hash (%missing hash)))
      (%table-find-object table key)))

(define (%table-find-object table key)
  (let ((kind (%table-kind table)))
    (cond ((%eq? kind 'custom)
           (%search-by (%table-same? table) table key (%custom-hash table key)))
          ((or (%eq? kind 'equal) (%number? key))
           (%search-by equal? table key (%as-fixnum ($equal-hash key))))
          (else
           (let ((hash (%address-hash key)))
             (%search-by-eq table key hash
               (if (%eq? (%table-collections table) (%collections))
                   (%missing hash)
                   (%table-find-moved table key))))))))

(define (%table-find-moved table key)
  (let* ((collections (%collections))
         (found ($rehash! (%table-buckets table) (%table-entries table) (%table-settled table)
                          (%table-end table) (%table-collections table) key)))
    (%set-table-collections! table collections)
    (%set-table-settled! table (%table-end table))
    (%as-fixnum found)))

;; A program's own hash may be any number, and may vary little in its low bits.
(define (%custom-hash table key)
  (let* ((hash (%table-hash table))
         (number (if (%table-bounded? table) (hash key (hash-bound)) (hash key))))
    (if (%fixnum? number) (%address-hash number) (%as-fixnum ($equal-hash number)))))

(define-syntax %put-entry!
  (syntax-rules ()
    ((_ buckets entries at key value hash)
     (let ((bucket (%bucket buckets hash)))
       (%vector-set! entries (%fx+ at 3) (%as-fixnum (%vector-ref buckets bucket)))
       (%vector-set! entries (%fx+ at 2) hash)
       (%vector-set! buckets bucket at)
       (%vector-set! entries (%fx+ at 1) value)
       (%vector-set! entries at key)))))

;; Adds a key that a search has just missed.
(define (%table-add! table missing key value)
  (when (%eq? (%table-end table) (%vector-length (%table-entries table)))
    (%table-rebuild! table table))
  (let ((buckets (%table-buckets table))
        (entries (%table-entries table))
        (at (%table-end table))
        (hash (%missing missing)))
    (%set-table-end! table (%fx+ at 4))
    (%set-table-size! table (%fx+ (%table-size table) 1))
    (%put-entry! buckets entries at key value hash)))

;; Gives a table the entries of `source`, in new vectors that have room for half as many again.
(define (%table-rebuild! table source)
  (let* ((size (%table-size source))
         (room (%arithmetic-shift 4 (%fxlength (%arithmetic-shift (%* size 3) -3))))
         (buckets (%make-vector room -1))
         (entries (%make-vector (%fx* room 4) 0))
         (old (%table-entries source))
         (end (%table-end source)))
    (let loop ((from 0) (to 0))
      (if (%fx< from end)
          (let ((hash (%as-fixnum (%entry-hash old from))))
            (cond ((%eq? hash (%deleted)) (loop (%fx+ from 4) to))
                  (else
                   (%put-entry! buckets entries to
                                (%entry-key old from) (%entry-value old from) hash)
                   (loop (%fx+ from 4) (%fx+ to 4)))))
          (begin
            (%set-table-settled! table (if (%eq? to end) (%table-settled source) 0))
            (%set-table-end! table to))))
    (%set-table-buckets! table buckets)
    (%set-table-entries! table entries)
    (%set-table-size! table size)
    (%set-table-collections! table (%table-collections source))))

(define (%table-set! table key value)
  (let ((at (%table-find table key)))
    (if (%fx< at 0)
        (%table-add! table at key value)
        (%vector-set! (%table-entries table) (%fx+ at 1) value))))

;; Sets a key that was at a position of these entries before the program had a turn.
(define (%table-replace! table entries at key value)
  (if (and (%eq? entries (%table-entries table))
           (%not (%eq? (%entry-hash entries at) (%deleted))))
      (%vector-set! entries (%fx+ at 1) value)
      (%table-set! table key value)))

(define (%table-remove! table at)
  (let* ((buckets (%table-buckets table))
         (entries (%table-entries table))
         (bucket (%bucket buckets (%entry-hash entries at)))
         (next (%as-fixnum (%entry-next entries at))))
    (let loop ((links buckets) (link bucket))
      (let ((target (%vector-ref links link)))
        (if (%eq? target at)
            (%vector-set! links link next)
            (loop entries (%fx+ target 3)))))
    (%vector-set! entries at #f)
    (%vector-set! entries (%fx+ at 1) #f)
    (%vector-set! entries (%fx+ at 2) (%deleted))
    (%set-table-size! table (%fx- (%table-size table) 1))))

;; Whether the key was there.
(define (%table-delete! table key)
  (let ((at (%table-find table key)))
    (and (%not (%fx< at 0))
         (begin (%table-remove! table at) #t))))

;; Gives `result` the value of `body` for each entry in turn. The body may change the table: the
;; walk meets no entry that is added, and no entry twice.
(define-syntax %fold-table
  (syntax-rules ()
    ((_ (key value table) (result initial) body)
     (let ((entries (%table-entries table)) (end (%table-end table)))
       (let loop ((at 0) (result initial))
         (cond ((%not (%fx< at end)) result)
               ((%eq? (%entry-hash entries at) (%deleted)) (loop (%fx+ at 4) result))
               (else
                (let ((key (%entry-key entries at)) (value (%entry-value entries at)))
                  (loop (%fx+ at 4) body)))))))))
