; Paints every node of a ternary tree, 200,000 times. Of its 121 nodes, 81 are leaves.
(import (scheme base) (scheme write))

(define (grow depth)
  (and (> depth 0)
       (vector (grow (- depth 1)) (grow (- depth 1)) (grow (- depth 1)) 'blank)))

(define (paint node round limit light dark)
  (if (vector-ref node 0) (paint (vector-ref node 0) round limit light dark))
  (if (vector-ref node 1) (paint (vector-ref node 1) round limit light dark))
  (if (vector-ref node 2) (paint (vector-ref node 2) round limit light dark))
  (vector-set! node 3 (if (< round limit) light dark)))

(define tree (grow 5))
(do ((round 0 (+ round 1))) ((= round 200000))
  (paint tree round 10 0 255))
(write (vector-ref tree 3))
(newline)
