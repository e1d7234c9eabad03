; Fills a binary search tree of records with random keys, and counts each key's visits.
(import (scheme base) (scheme write))

(define-record-type node
  (make-node key visits left right)
  node?
  (key key)
  (visits visits set-visits!)
  (left left set-left!)
  (right right set-right!))

(define (visit! tree wanted)
  (cond ((not tree) (make-node wanted 1 #f #f))
        ((< wanted (key tree)) (set-left! tree (visit! (left tree) wanted)) tree)
        ((> wanted (key tree)) (set-right! tree (visit! (right tree) wanted)) tree)
        (else (set-visits! tree (+ (visits tree) 1)) tree)))

(define (weight tree depth)
  (if tree
      (+ (* depth (visits tree)) (weight (left tree) (+ depth 1)) (weight (right tree) (+ depth 1)))
      0))

(do ((round 0 (+ round 1))
     (seed 1 (remainder (* seed 48271) 2147483647))
     (tree #f (visit! tree (remainder seed 20000))))
    ((= round 2000000) (write (weight tree 1)) (newline)))
