;;; Loading.

;; The expander puts a file's forms in the place of a top-level load. Any other comes here.
(define (load name)
  (%fail 'load "only a top-level load of a file that exists is compiled in" name))
