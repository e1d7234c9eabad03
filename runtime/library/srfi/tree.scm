;;; The ordered tree: a persistent weight-balanced tree, after Adams, with the parameters 3 and 2
;;; that Hirai and Yamamoto proved right. #f is the empty tree.
;;;
;;; Nodes are ordered by their places. In a tree of ordered keys, a key is its own place. In a tree
;;; of hashed keys, a place is a fixnum: the hash in its high bits, and in its low bits a number
;;; that tells apart the keys with that hash.

(define-record-type <node>
  (%make-node place key value left right size)
  %node?
  (place %node-place)
  (key %node-key)
  (value %node-value)
  (left %left)
  (right %right)
  (size %node-size))

(define (%tree-size tree) (if tree (%node-size tree) 0))
(define (%leaf place key value) (%make-node place key value #f #f 1))

;; A node with the place, key and value of `entry`.
(define (%node entry left right)
  (%make-node (%node-place entry) (%node-key entry) (%node-value entry) left right
              (%fx+ (%fx+ (%tree-size left) (%tree-size right)) 1)))

(define-syntax %weight (syntax-rules () ((_ tree) (%fx+ (%tree-size tree) 1))))
(define-syntax %outweighs? (syntax-rules () ((_ a b) (%fx< (%fx* 3 (%weight b)) (%weight a)))))

(define-syntax %single-rotation?
  (syntax-rules ()
    ((_ inner outer) (%fx< (%weight inner) (%fx* 2 (%weight outer))))))

;; As %node, for subtrees that are at most one step out of balance.
(define (%balance entry left right)
  (cond ((%outweighs? right left)
         (let ((inner (%left right)) (outer (%right right)))
           (if (%single-rotation? inner outer)
               (%node right (%node entry left inner) outer)
               (%node inner (%node entry left (%left inner)) (%node right (%right inner) outer)))))
        ((%outweighs? left right)
         (let ((inner (%right left)) (outer (%left left)))
           (if (%single-rotation? inner outer)
               (%node left outer (%node entry inner right))
               (%node inner (%node left outer (%left inner)) (%node entry (%right inner) right)))))
        (else (%node entry left right))))

;; As %node, for subtrees of any sizes.
(define (%link entry left right)
  (cond ((%outweighs? right left) (%balance right (%link entry left (%left right)) (%right right)))
        ((%outweighs? left right) (%balance left (%left left) (%link entry (%right left) right)))
        (else (%node entry left right))))

(define (%least tree) (if (%left tree) (%least (%left tree)) tree))
(define (%greatest tree) (if (%right tree) (%greatest (%right tree)) tree))

(define (%without-least tree)
  (if (%left tree)
      (%balance tree (%without-least (%left tree)) (%right tree))
      (%right tree)))

;; The nodes of one tree, and then those of another.
(define (%link-trees left right)
  (if right (%link (%least right) left (%without-least right)) left))

;; Chooses a branch by where a place lies from a node's. `less?` is #f in a tree of hashed keys.
(define-syntax %descend
  (syntax-rules ()
    ((_ (less? place tree) before same after)
     (let ((own (%node-place tree)))
       (cond ((if less? (less? place own) (%fx< place own)) before)
             ((if less? (less? own place) (%fx< own place)) after)
             (else same))))))

(define (%tree-find tree less? place)
  (and tree
       (%descend (less? place tree)
         (%tree-find (%left tree) less? place)
         tree
         (%tree-find (%right tree) less? place))))

(define (%tree-put tree less? leaf)
  (if tree
      (%descend (less? (%node-place leaf) tree)
        (%balance tree (%tree-put (%left tree) less? leaf) (%right tree))
        (%node leaf (%left tree) (%right tree))
        (%balance tree (%left tree) (%tree-put (%right tree) less? leaf)))
      leaf))

(define (%tree-remove tree less? place)
  (and tree
       (%descend (less? place tree)
         (%balance tree (%tree-remove (%left tree) less? place) (%right tree))
         (%link-trees (%left tree) (%right tree))
         (%balance tree (%left tree) (%tree-remove (%right tree) less? place)))))

;; The nodes before a place, the one there or #f, and those after it.
(define (%tree-split tree less? place)
  (if tree
      (%descend (less? place tree)
        (let-values (((before same after) (%tree-split (%left tree) less? place)))
          (%values before same (%link tree after (%right tree))))
        (%values (%left tree) (%node tree #f #f) (%right tree))
        (let-values (((before same after) (%tree-split (%right tree) less? place)))
          (%values (%link tree (%left tree) before) same after)))
      (%values #f #f #f)))

(define-syntax %tree-folder
  (syntax-rules ()
    ((_ before after)
     (lambda (combine initial root)
       (let loop ((tree root) (path '()) (result initial))
         (cond (tree (loop (before tree) (%cons tree path) result))
               ((%null? path) result)
               (else (loop (after (%car path)) (%cdr path) (combine (%car path) result)))))))))

(define %tree-fold (%tree-folder %left %right))
(define %tree-fold-right (%tree-folder %right %left))

;; The first node that passes a test, or #f.
(define (%tree-search wanted? tree)
  (and tree
       (or (%tree-search wanted? (%left tree))
           (and (wanted? tree) tree)
           (%tree-search wanted? (%right tree)))))

;; Replaces each node in turn by the entry that `revise` gives for it, or drops it for #f.
(define (%tree-revise revise tree)
  (and tree
       (let* ((left (%tree-revise revise (%left tree)))
              (entry (revise tree))
              (right (%tree-revise revise (%right tree))))
         (if entry (%link entry left right) (%link-trees left right)))))

;; A tree with its comparator. Mappings, hashmaps, sets and bags are all of this type.
(define-record-type <collection>
  (%make-collection kind comparator less? tree)
  %collection?
  (kind %collection-kind)
  (comparator %collection-comparator)
  (less? %collection-less?)
  (tree %tree %set-tree!))

;; A mapping needs an ordering and a hashmap a hash. Sets and bags prefer a hash.
(define (%empty-collection who kind comparator)
  (cond ((%not (comparator? comparator)) (%fail who "not a comparator" comparator))
        ((and (%not (%eq? kind 'mapping)) (comparator-hashable? comparator))
         (%make-collection kind comparator #f #f))
        ((comparator-ordered? comparator)
         (%make-collection kind comparator (comparator-ordering-predicate comparator) #f))
        ((%eq? kind 'mapping) (%fail who "the comparator has no ordering" comparator))
        (else
         (let ((same? (comparator-equality-predicate comparator)))
           (if (memq same? (list eq? eqv? equal? string=? string-ci=?))
               (%make-collection kind comparator #f #f)
               (%fail who "the comparator has no hash function and no ordering" comparator))))))

(define (%with-tree collection tree)
  (%make-collection (%collection-kind collection) (%collection-comparator collection)
                    (%collection-less? collection) tree))

(define (%copy collection) (%with-tree collection (%tree collection)))

(define (%collection-of-kind? kind x)
  (and (%collection? x) (%eq? (%collection-kind x) kind)))

;; The least place that a hashed key may have.
(define (%first-place comparator key)
  (let* ((same? (comparator-equality-predicate comparator))
         (number (cond ((comparator-hashable? comparator)
                        ((comparator-hash-function comparator) key))
                       ((%eq? same? string-ci=?) (string-ci-hash key))
                       ((or (%eq? same? eq?) (%eq? same? eqv?)) (hash-by-identity key))
                       (else (hash key)))))
    (%fx* (%fxand (if (%fixnum? number) number (hash number)) 4294967295) 268435456)))

;; The first node that passes a test, among those with the same hash as the place `first`.
(define (%search-hash wanted? tree first)
  (and tree
       (let ((offset (%fx- (%node-place tree) first)))
         (cond ((%fx< offset 0) (%search-hash wanted? (%right tree) first))
               ((%fx< 268435455 offset) (%search-hash wanted? (%left tree) first))
               (else (or (%search-hash wanted? (%left tree) first)
                         (and (wanted? tree) tree)
                         (%search-hash wanted? (%right tree) first)))))))

;; A key's node, or #f.
(define (%lookup collection key)
  (if (%collection-less? collection)
      (%tree-find (%tree collection) (%collection-less? collection) key)
      (let* ((comparator (%collection-comparator collection))
             (same? (comparator-equality-predicate comparator)))
        (%search-hash (lambda (node) (same? key (%node-key node)))
                      (%tree collection)
                      (%first-place comparator key)))))

;; The place of a hashed key's node, or else the first free one for its hash.
(define (%hashed-place collection key)
  (let* ((comparator (%collection-comparator collection))
         (same? (comparator-equality-predicate comparator))
         (first (%first-place comparator key))
         (free first)
         (node (%search-hash (lambda (node)
                               (when (%eq? (%node-place node) free) (set! free (%fx+ free 1)))
                               (same? key (%node-key node)))
                             (%tree collection)
                             first)))
    (if node (%node-place node) free)))

;; These change a collection, and return it.

(define (%put! collection key value)
  (let* ((less? (%collection-less? collection))
         (place (if less? key (%hashed-place collection key))))
    (%set-tree! collection (%tree-put (%tree collection) less? (%leaf place key value)))
    collection))

(define (%put-if-new! collection key value)
  (if (%lookup collection key) collection (%put! collection key value)))

(define (%remove! collection key)
  (let ((node (%lookup collection key)) (less? (%collection-less? collection)))
    (when node
      (%set-tree! collection (%tree-remove (%tree collection) less? (%node-place node))))
    collection))

(define (%revise! collection revise)
  (%set-tree! collection (%tree-revise revise (%tree collection)))
  collection)

(define (%disjoint? a b)
  (if (%fx< (%tree-size (%tree b)) (%tree-size (%tree a)))
      (%disjoint? b a)
      (%not (%tree-search (lambda (node) (%lookup b (%node-key node))) (%tree a)))))

;; Whether each key of `a` is in `b`, with a value that `fits?` relates to its own.
(define (%contained? fits? a b)
  (and (%not (%fx< (%tree-size (%tree b)) (%tree-size (%tree a))))
       (%not (%tree-search (lambda (node)
                             (let ((other (%lookup b (%node-key node))))
                               (%not (and other (fits? (%node-value node) (%node-value other))))))
                           (%tree a)))))

;; A hash that does not depend on the order of the nodes.
(define (%collection-hash collection hash-value)
  (let ((comparator (%collection-comparator collection)))
    (%tree-fold (lambda (node sum)
                  (let ((key (if (comparator-hashable? comparator)
                                 (comparator-hash comparator (%node-key node))
                                 0)))
                    (%bitwise-and (%+ sum (hash (%cons key (hash-value (%node-value node)))))
                                  4294967295)))
                0
                (%tree collection))))
