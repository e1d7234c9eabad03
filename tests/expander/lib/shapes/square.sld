(define-library (shapes square)
  (include-library-declarations "exports.scm")
  (cond-expand (missing (import (no such library))) (else (import (scheme base))))
  (include-ci "upper.scm"))
