;;; SRFI 146: mappings and hashmaps. The two share every procedure that is given one of them.
;;;
;;; A procedure whose name ends in ! changes its mapping. The pure one does the same to a copy,
;;; which takes constant time.

(define (mapping? x) (%collection-of-kind? 'mapping x))
(define (hashmap? x) (%collection-of-kind? 'hashmap x))

(define-syntax %mapping
  (syntax-rules ()
    ((_ x) (if (or (mapping? x) (hashmap? x)) x (%fail '%who "not a mapping" x)))))

(define-syntax %ordered
  (syntax-rules ()
    ((_ x) (if (mapping? x) x (%fail '%who "not a mapping" x)))))

(define (%adjoin-all! who mapping keys-and-values)
  (%fold-keys-and-values who
                         (lambda (key value mapping) (%put-if-new! mapping key value))
                         mapping
                         keys-and-values))

(define (%unfold-into-mapping! mapping stop? mapper successor seed)
  (do ((seed seed (successor seed))) ((stop? seed) mapping)
    (let-values (((key value) (mapper seed)))
      (%put-if-new! mapping key value))))

(define (mapping comparator . keys-and-values)
  (%adjoin-all! '%who (%empty-collection '%who 'mapping comparator) keys-and-values))

(define (hashmap comparator . keys-and-values)
  (%adjoin-all! '%who (%empty-collection '%who 'hashmap comparator) keys-and-values))

(define (mapping-unfold stop? mapper successor seed comparator)
  (%unfold-into-mapping! (%empty-collection '%who 'mapping comparator) stop? mapper successor seed))

(define (hashmap-unfold stop? mapper successor seed comparator)
  (%unfold-into-mapping! (%empty-collection '%who 'hashmap comparator) stop? mapper successor seed))

(define (alist->mapping comparator alist)
  (alist->mapping! (%empty-collection '%who 'mapping comparator) alist))

(define (alist->hashmap comparator alist)
  (alist->mapping! (%empty-collection '%who 'hashmap comparator) alist))

(define (alist->mapping! mapping alist)
  (fold (lambda (entry mapping) (%put-if-new! mapping (%car entry) (%cdr entry)))
        (%mapping mapping)
        alist))

(define (mapping-contains? mapping key) (and (%lookup (%mapping mapping) key) #t))
(define (mapping-empty? mapping) (%not (%tree (%mapping mapping))))
(define (mapping-disjoint? a b) (%disjoint? (%mapping a) (%mapping b)))
(define (mapping-key-comparator mapping) (%collection-comparator (%mapping mapping)))
(define (mapping-size mapping) (%tree-size (%tree (%mapping mapping))))
(define (mapping-copy mapping) (%copy (%mapping mapping)))

(define mapping-ref
  (%lambda-with-defaults (mapping key) ((failure #f) (success #f))
    (let ((node (%lookup (%mapping mapping) key)))
      (cond (node (if success (success (%node-value node)) (%node-value node)))
            (failure (failure))
            (else (%no-such-key key))))))

(define (mapping-ref/default mapping key default)
  (let ((node (%lookup (%mapping mapping) key)))
    (if node (%node-value node) default)))

;; The pure procedure for one that changes its first argument.
(define-syntax %on-copy
  (syntax-rules ()
    ((_ checked change! (parameter ...))
     (lambda (collection parameter ...) (change! (%copy (checked collection)) parameter ...)))
    ((_ checked change!)
     (lambda (collection . arguments) (apply change! (%copy (checked collection)) arguments)))))

(define (mapping-adjoin! mapping . keys-and-values)
  (%adjoin-all! '%who (%mapping mapping) keys-and-values))

(define (mapping-set! mapping . keys-and-values)
  (%fold-keys-and-values '%who
                         (lambda (key value mapping) (%put! mapping key value))
                         (%mapping mapping)
                         keys-and-values))

(define (mapping-replace! mapping key value)
  (if (%lookup (%mapping mapping) key) (%put! mapping key value) mapping))

(define (mapping-delete! mapping . keys) (mapping-delete-all! (%mapping mapping) keys))
(define (mapping-delete-all! mapping keys) (%fold %remove! (%mapping mapping) keys))

(define (mapping-intern! mapping key failure)
  (let ((node (%lookup (%mapping mapping) key)))
    (if node
        (%values mapping (%node-value node))
        (let ((value (failure)))
          (%values (%put! mapping key value) value)))))

(define mapping-update!
  (%lambda-with-defaults (mapping key update) ((failure #f) (success #f))
    (%put! mapping key (update (mapping-ref (%mapping mapping) key failure success)))))

(define (mapping-update!/default mapping key update default)
  (%put! mapping key (update (mapping-ref/default (%mapping mapping) key default))))

(define mapping-pop!
  (%lambda-with-default (mapping) (failure #f)
    (let ((tree (%tree (%mapping mapping))))
      (cond (tree
             (%set-tree! mapping (%without-least tree))
             (%values mapping (%node-key (%least tree)) (%node-value (%least tree))))
            (failure (failure))
            (else (%fail '%who "the mapping is empty" mapping))))))

(define (mapping-search! mapping key failure success)
  (let ((node (%lookup (%mapping mapping) key)))
    (if node
        (success (%node-key node)
                 (%node-value node)
                 (lambda (new-key value result)
                   (%values (%put! (%remove! mapping key) new-key value) result))
                 (lambda (result) (%values (%remove! mapping key) result)))
        (failure (lambda (value result) (%values (%put! mapping key value) result))
                 (lambda (result) (%values mapping result))))))

(define (mapping-intern mapping key failure)
  (mapping-intern! (if (%lookup (%mapping mapping) key) mapping (%copy mapping)) key failure))

(define mapping-adjoin (%on-copy %mapping mapping-adjoin!))
(define mapping-set (%on-copy %mapping mapping-set!))
(define mapping-replace (%on-copy %mapping mapping-replace! (key value)))
(define mapping-delete (%on-copy %mapping mapping-delete!))
(define mapping-delete-all (%on-copy %mapping mapping-delete-all! (keys)))
(define mapping-update (%on-copy %mapping mapping-update!))
(define mapping-update/default (%on-copy %mapping mapping-update!/default (key update default)))
(define mapping-pop (%on-copy %mapping mapping-pop!))
(define mapping-search (%on-copy %mapping mapping-search! (key failure success)))

(define-syntax %on-entry
  (syntax-rules ()
    ((_ procedure node argument ...) (procedure (%node-key node) (%node-value node) argument ...))))

(define (mapping-find wanted? mapping failure)
  (let ((node (%tree-search (lambda (node) (%on-entry wanted? node)) (%tree (%mapping mapping)))))
    (if node (%on-entry %values node) (failure))))

(define (mapping-any? holds? mapping)
  (and (%tree-search (lambda (node) (%on-entry holds? node)) (%tree (%mapping mapping))) #t))

(define (mapping-every? holds? mapping)
  (%not (%tree-search (lambda (node) (%not (%on-entry holds? node))) (%tree (%mapping mapping)))))

(define (mapping-fold combine initial mapping)
  (%tree-fold (lambda (node result) (%on-entry combine node result))
              initial
              (%tree (%mapping mapping))))

(define (mapping-fold/reverse combine initial mapping)
  (%tree-fold-right (lambda (node result) (%on-entry combine node result))
                    initial
                    (%tree (%mapping mapping))))

(define (mapping-count counts? mapping)
  (mapping-fold (lambda (key value total) (if (counts? key value) (%fx+ total 1) total))
                0
                (%mapping mapping)))

(define (mapping-for-each procedure mapping)
  (mapping-fold (lambda (key value result) (procedure key value) result)
                (%unspecified)
                (%mapping mapping)))

(define (mapping-map->list procedure mapping)
  (reverse (mapping-fold (lambda (key value items) (%cons (procedure key value) items))
                         '()
                         (%mapping mapping))))

(define (mapping-keys mapping) (mapping-map->list (lambda (key value) key) (%mapping mapping)))
(define (mapping-values mapping) (mapping-map->list (lambda (key value) value) (%mapping mapping)))
(define (mapping-entries mapping)
  (%values (mapping-keys (%mapping mapping)) (mapping-values mapping)))
(define (mapping->alist mapping) (mapping-map->list cons (%mapping mapping)))

(define (mapping-map procedure comparator mapping)
  (mapping-fold (lambda (key value result)
                  (let-values (((key value) (procedure key value)))
                    (%put-if-new! result key value)))
                (%empty-collection '%who (%collection-kind (%mapping mapping)) comparator)
                mapping))

(define (mapping-filter! keep? mapping)
  (%revise! (%mapping mapping) (lambda (node) (and (%on-entry keep? node) node))))

(define (mapping-remove! drop? mapping)
  (%revise! (%mapping mapping) (lambda (node) (and (%not (%on-entry drop? node)) node))))

(define (mapping-filter keep? mapping) (mapping-filter! keep? (%copy (%mapping mapping))))
(define (mapping-remove drop? mapping) (mapping-remove! drop? (%copy (%mapping mapping))))

(define (mapping-partition in? mapping)
  (let ((in (mapping-filter in? (%mapping mapping))))
    (%values in (mapping-difference mapping in))))

;; A comparison of mappings, in terms of (within? a b) and the difference of their sizes.
(define-syntax %submapping-test
  (syntax-rules ()
    ((_ (a b) (smaller larger) sizes-fit?)
     (lambda (comparator first . others)
       (%expect-comparator comparator)
       (%each-with-next?
        (lambda (a b)
          (and (sizes-fit? (mapping-size (%mapping smaller)) (mapping-size (%mapping larger)))
               (%contained? (comparator-equality-predicate comparator) smaller larger)))
        (%cons first others))))))

(define (mapping=? comparator first . others)
  (let ((keys (mapping-key-comparator (%mapping first))))
    (and (every (lambda (other) (%eq? (mapping-key-comparator (%mapping other)) keys)) others)
         (apply (%submapping-test (a b) (a b) %=) comparator first others))))

(define mapping<? (%submapping-test (a b) (a b) %<))
(define mapping>? (%submapping-test (a b) (b a) %<))
(define mapping<=? (%submapping-test (a b) (a b) %<=))
(define mapping>=? (%submapping-test (a b) (b a) %<=))

;; A procedure that changes its first mapping by each entry of the others in turn.
(define-syntax %by-each-entry
  (syntax-rules ()
    ((_ (mapping key value) change)
     (lambda (first . others)
       (fold (lambda (other mapping)
               (mapping-fold (lambda (key value mapping) change) mapping (%mapping other)))
             (%mapping first)
             others)))))

(define mapping-union! (%by-each-entry (mapping key value) (%put-if-new! mapping key value)))
(define mapping-difference! (%by-each-entry (mapping key value) (%remove! mapping key)))

(define mapping-xor!
  (%by-each-entry (mapping key value)
    (if (%lookup mapping key) (%remove! mapping key) (%put! mapping key value))))

(define (mapping-intersection! first . others)
  (mapping-filter! (lambda (key value)
                     (every (lambda (other) (%lookup (%mapping other) key)) others))
                   (%mapping first)))

(define mapping-union (%on-copy %mapping mapping-union!))
(define mapping-intersection (%on-copy %mapping mapping-intersection!))
(define mapping-difference (%on-copy %mapping mapping-difference!))
(define mapping-xor (%on-copy %mapping mapping-xor!))

(define-syntax %extreme-node
  (syntax-rules ()
    ((_ extreme mapping)
     (extreme (or (%tree (%ordered mapping)) (%fail '%who "the mapping is empty" mapping))))))

(define (mapping-min-key mapping) (%node-key (%extreme-node %least mapping)))
(define (mapping-max-key mapping) (%node-key (%extreme-node %greatest mapping)))
(define (mapping-min-value mapping) (%node-value (%extreme-node %least mapping)))
(define (mapping-max-value mapping) (%node-value (%extreme-node %greatest mapping)))
(define (mapping-min-entry mapping) (%on-entry %values (%extreme-node %least mapping)))
(define (mapping-max-entry mapping) (%on-entry %values (%extreme-node %greatest mapping)))

;; `body`, with the trees of the keys before a key, at it and after it.
(define-syntax %with-split
  (syntax-rules ()
    ((_ (mapping key) (before same after) body)
     (let-values (((before same after)
                   (%tree-split (%tree (%ordered mapping)) (%collection-less? mapping) key)))
       body))))

(define (mapping-key-predecessor mapping key failure)
  (%with-split (mapping key) (before same after)
    (if before (%node-key (%greatest before)) (failure))))

(define (mapping-key-successor mapping key failure)
  (%with-split (mapping key) (before same after)
    (if after (%node-key (%least after)) (failure))))

(define-syntax %range-of-mapping
  (syntax-rules ()
    ((_ parts tree)
     (lambda (mapping key) (%with-split (mapping key) parts (%with-tree mapping tree))))))

(define mapping-range= (%range-of-mapping (before same after) same))
(define mapping-range< (%range-of-mapping (before same after) before))
(define mapping-range> (%range-of-mapping (before same after) after))
(define mapping-range<= (%range-of-mapping (before same after) (%link-trees before same)))
(define mapping-range>= (%range-of-mapping (before same after) (%link-trees same after)))

(define (mapping-split mapping key)
  (%with-split (mapping key) (before same after)
    (%list->values
     (map (lambda (tree) (%with-tree mapping tree))
          (list before (%link-trees before same) same (%link-trees same after) after)))))

(define (mapping-catenate comparator left key value right)
  (%with-tree (%empty-collection '%who 'mapping comparator)
              (%link (%leaf key key value) (%tree (%ordered left)) (%tree (%ordered right)))))

(define mapping-catenate!
  (%lambda-with-default (a b c d) (e #f)
    (if e (mapping-catenate a b c d e) (mapping-catenate (mapping-key-comparator a) a b c d))))

(define (%mapping-less? values-comparator a b)
  (let ((entries (make-pair-comparator (mapping-key-comparator a) values-comparator)))
    (%less? (make-list-comparator entries list? null? car cdr)
            (mapping->alist a) (mapping->alist b))))

(define (%same-mappings? values-comparator a b)
  (and (%eq? (mapping-size a) (mapping-size b))
       (%contained? (comparator-equality-predicate values-comparator) a b)))

(define (%mapping-hash values-comparator mapping)
  (%collection-hash mapping
                    (if (comparator-hashable? values-comparator)
                        (comparator-hash-function values-comparator)
                        (lambda (value) 0))))

(define (make-mapping-comparator comparator)
  (%expect-comparator comparator)
  (make-comparator mapping?
                   (lambda (a b) (%same-mappings? comparator a b))
                   (lambda (a b) (%mapping-less? comparator a b))
                   (lambda (mapping) (%mapping-hash comparator mapping))))

(define (make-hashmap-comparator comparator)
  (%expect-comparator comparator)
  (make-comparator hashmap?
                   (lambda (a b) (%same-mappings? comparator a b))
                   #f
                   (lambda (hashmap) (%mapping-hash comparator hashmap))))

(define mapping-comparator (make-mapping-comparator default-comparator))
(define hashmap-comparator (make-hashmap-comparator default-comparator))
