;;; SRFI 113: sets and bags. Each maps its elements to their counts, which in a set are all 1, so
;;; the two share every procedure that is given one of them.
;;;
;;; A procedure whose name ends in ! changes its set. The pure one does the same to a copy, which
;;; takes constant time.

(define (set? x) (%collection-of-kind? 'set x))
(define (bag? x) (%collection-of-kind? 'bag x))

(define-syntax %set
  (syntax-rules ()
    ((_ x) (if (or (set? x) (bag? x)) x (%fail '%who "not a set or a bag" x)))))

(define-syntax %bag
  (syntax-rules ()
    ((_ x) (if (bag? x) x (%fail '%who "not a bag" x)))))

;; A set that is to be combined with another, checked.
(define (%companion who set other)
  (define (equivalence set) (comparator-equality-predicate (%collection-comparator set)))
  (cond ((%not (or (set? other) (bag? other))) (%fail who "not a set or a bag" other))
        ((%eq? (equivalence set) (equivalence other)) other)
        (else (%fail who "its comparator differs from the first one's" other))))

(define (%count-of set element)
  (let ((node (%lookup set element)))
    (if node (%node-value node) 0)))

;; Gives an element what `change` makes of its count. An element that is there keeps its place.
(define (%recount! set element change)
  (let* ((node (%lookup set element))
         (old (if node (%node-value node) 0))
         (new (if (set? set) (min 1 (change old)) (change old))))
    (cond ((%= new old) set)
          ((%> new 0) (%put! set (if node (%node-key node) element) new))
          (else (%remove! set element)))))

(define (%add-one! set element) (%recount! set element (lambda (count) (%+ count 1))))
(define (%remove-one! set element) (%recount! set element (lambda (count) (%- count 1))))

(define (set comparator . elements) (list->set! (%empty-collection '%who 'set comparator) elements))
(define (bag comparator . elements) (list->set! (%empty-collection '%who 'bag comparator) elements))
(define (list->set comparator list) (list->set! (%empty-collection '%who 'set comparator) list))
(define (list->bag comparator list) (list->set! (%empty-collection '%who 'bag comparator) list))

(define (list->set! set list)
  (%length '%who list) ; for its checks
  (%fold %add-one! (%set set) list))

;; The comparator comes first in the specification and last in its tests. These take either order.
(define (%unfold-set who kind a b c d e)
  (if (comparator? a)
      (list->set! (%empty-collection who kind a) (unfold b c d e))
      (list->set! (%empty-collection who kind e) (unfold a b c d))))

(define (set-unfold a b c d e) (%unfold-set '%who 'set a b c d e))
(define (bag-unfold a b c d e) (%unfold-set '%who 'bag a b c d e))

(define (set-map a b set)
  (let ((comparator (if (%procedure? a) b a)) (procedure (if (%procedure? a) a b)))
    (set-fold (lambda (element result) (%add-one! result (procedure element)))
              (%empty-collection '%who (%collection-kind (%set set)) comparator)
              set)))

(define (set-contains? set element) (and (%lookup (%set set) element) #t))
(define (set-empty? set) (%not (%tree (%set set))))
(define (set-disjoint? a b) (%disjoint? (%set a) (%companion '%who a b)))
(define (set-element-comparator set) (%collection-comparator (%set set)))
(define (set-copy set) (%copy (%set set)))

(define (set-member set element default)
  (let ((node (%lookup (%set set) element)))
    (if node (%node-key node) default)))

(define (set-adjoin! set . elements) (%fold %add-one! (%set set) elements))
(define (set-delete! set . elements) (%fold %remove-one! (%set set) elements))
(define (set-delete-all! set elements) (%fold %remove-one! (%set set) elements))

(define (set-replace! set element)
  (let ((node (%lookup (%set set) element)))
    (if node (%put! set element (%node-value node)) set)))

(define (set-search! set element failure success)
  (let ((node (%lookup (%set set) element)))
    (if node
        (success (%node-key node)
                 (lambda (new result) (%values (%add-one! (%remove-one! set element) new) result))
                 (lambda (result) (%values (%remove-one! set element) result)))
        (failure (lambda (result) (%values (%add-one! set element) result))
                 (lambda (result) (%values set result))))))

(define set-adjoin (%on-copy %set set-adjoin!))
(define set-replace (%on-copy %set set-replace! (element)))
(define set-delete (%on-copy %set set-delete!))
(define set-delete-all (%on-copy %set set-delete-all! (elements)))

(define (set-size set)
  (if (set? (%set set))
      (%tree-size (%tree set))
      (bag-fold-unique (lambda (element count total) (%+ total count)) 0 set)))

(define (set-find wanted? set failure)
  (let ((node (%tree-search (lambda (node) (wanted? (%node-key node))) (%tree (%set set)))))
    (if node (%node-key node) (failure))))

(define (set-any? holds? set)
  (and (%tree-search (lambda (node) (holds? (%node-key node))) (%tree (%set set))) #t))

(define (set-every? holds? set)
  (%not (%tree-search (lambda (node) (%not (holds? (%node-key node)))) (%tree (%set set)))))

(define (set-fold combine initial set)
  (%tree-fold (lambda (node result)
                (do ((count (%node-value node) (%- count 1))
                     (result result (combine (%node-key node) result)))
                    ((%eq? count 0) result)))
              initial
              (%tree (%set set))))

(define (set-count counts? set)
  (set-fold (lambda (element total) (if (counts? element) (%fx+ total 1) total)) 0 (%set set)))

(define (set-for-each procedure set)
  (set-fold (lambda (element result) (procedure element) result) (%unspecified) (%set set)))

(define (set->list set) (reverse (set-fold cons '() (%set set))))

(define (set-filter! keep? set)
  (%revise! (%set set) (lambda (node) (and (keep? (%node-key node)) node))))

(define (set-remove! drop? set)
  (%revise! (%set set) (lambda (node) (and (%not (drop? (%node-key node))) node))))

(define (set-filter keep? set) (set-filter! keep? (%copy (%set set))))
(define (set-remove drop? set) (set-remove! drop? (%copy (%set set))))

(define (set-partition in? set)
  (let ((in (set-filter in? (%set set))))
    (%values in (set-difference set in))))

(define-syntax %subset-test
  (syntax-rules ()
    ((_ (a b) (smaller larger) sizes-fit?)
     (lambda (first . others)
       (%each-with-next? (lambda (a b)
                           (%companion '%who a b)
                           (and (sizes-fit? (set-size smaller) (set-size larger))
                                (%contained? <= smaller larger)))
                         (%cons (%set first) others))))))

(define set=? (%subset-test (a b) (a b) %=))
(define set<? (%subset-test (a b) (a b) %<))
(define set>? (%subset-test (a b) (b a) %<))
(define set<=? (%subset-test (a b) (a b) %<=))
(define set>=? (%subset-test (a b) (b a) %<=))

;; A procedure that combines the counts in its first set with those in each of the others.
(define-syntax %combining-counts
  (syntax-rules ()
    ((_ (own other) count)
     (lambda (first . others)
       (fold (lambda (next set)
               (%tree-fold (lambda (node set)
                             (let ((other (%node-value node)))
                               (%recount! set (%node-key node) (lambda (own) count))))
                           set
                           (%tree (%companion '%who set next))))
             (%set first)
             others)))))

(define set-union! (%combining-counts (own other) (max own other)))
(define set-difference! (%combining-counts (own other) (%- own other)))
(define set-xor! (%combining-counts (own other) (abs (%- own other))))
(define bag-sum! (%combining-counts (own other) (%+ own other)))

(define (%with-count node count)
  (and (%> count 0) (%leaf (%node-place node) (%node-key node) count)))

(define (set-intersection! first . others)
  (for-each (lambda (other) (%companion '%who (%set first) other)) others)
  (%revise! (%set first)
            (lambda (node)
              (%with-count node
                           (fold (lambda (other least)
                                   (min least (%count-of other (%node-key node))))
                                 (%node-value node)
                                 others)))))

(define set-union (%on-copy %set set-union!))
(define set-intersection (%on-copy %set set-intersection!))
(define set-difference (%on-copy %set set-difference!))
(define set-xor (%on-copy %set set-xor!))
(define bag-sum (%on-copy %bag bag-sum!))

(define (bag-product! n bag)
  (%revise! (%bag bag) (lambda (node) (%with-count node (%* (%node-value node) (%natural n))))))

(define (bag-product n bag) (bag-product! n (%copy (%bag bag))))
(define (bag-unique-size bag) (%tree-size (%tree (%bag bag))))
(define (bag-element-count bag element) (%count-of (%bag bag) element))

(define (bag-fold-unique combine initial bag)
  (%tree-fold (lambda (node result) (%on-entry combine node result)) initial (%tree (%bag bag))))

(define (bag-for-each-unique procedure bag)
  (bag-fold-unique (lambda (element count result) (procedure element count) result)
                   (%unspecified)
                   (%bag bag)))

(define (bag-increment! bag element n) (%recount! (%bag bag) element (lambda (count) (%+ count n))))
(define (bag-decrement! bag element n) (%recount! (%bag bag) element (lambda (count) (%- count n))))

(define (%with-kind kind set)
  (%make-collection kind (%collection-comparator set) (%collection-less? set) (%tree set)))

(define (bag->set bag) (%revise! (%with-kind 'set (%bag bag)) (lambda (node) (%with-count node 1))))
(define (set->bag set) (%with-kind 'bag (%set set)))
(define (set->bag! bag set) (bag-sum! (%bag bag) (%set set)))
(define (bag->alist bag) (reverse (bag-fold-unique alist-cons '() (%bag bag))))

(define (alist->bag comparator alist)
  (fold (lambda (entry bag) (bag-increment! bag (%car entry) (%cdr entry)))
        (%empty-collection '%who 'bag comparator)
        alist))

(define (%set-hash set) (%collection-hash set values))
(define set-comparator (make-comparator set? set=? #f %set-hash))
(define bag-comparator (make-comparator bag? set=? #f %set-hash))
