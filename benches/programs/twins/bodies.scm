; Moves bodies that attract each other. Each is a record of flonums that change.
(import (scheme base) (scheme inexact) (scheme write))

(define-record-type body
  (make-body mass x y vx vy)
  body?
  (mass mass)
  (x x set-x!)
  (y y set-y!)
  (vx vx set-vx!)
  (vy vy set-vy!))

(define count 40)
(define step 0.001)

(define bodies (make-vector count #f))
(do ((i 0 (+ i 1))) ((= i count))
  (let ((place (lambda (factor) (inexact (remainder (* i factor) 41)))))
    (vector-set! bodies i (make-body (+ 1.0 (place 3)) (place 7) (place 11) 0.0 0.0))))

(define (attract! a b)
  (let* ((dx (- (x a) (x b)))
         (dy (- (y a) (y b)))
         (squared (+ (* dx dx) (* dy dy) 4.0))
         (pull (/ step (* squared (sqrt squared)))))
    (set-vx! a (- (vx a) (* dx (mass b) pull)))
    (set-vy! a (- (vy a) (* dy (mass b) pull)))
    (set-vx! b (+ (vx b) (* dx (mass a) pull)))
    (set-vy! b (+ (vy b) (* dy (mass a) pull)))))

(define (advance!)
  (do ((i 0 (+ i 1))) ((= i count))
    (do ((j (+ i 1) (+ j 1))) ((= j count))
      (attract! (vector-ref bodies i) (vector-ref bodies j))))
  (vector-for-each (lambda (each)
                     (set-x! each (+ (x each) (* step (vx each))))
                     (set-y! each (+ (y each) (* step (vy each)))))
                   bodies))

(do ((round 0 (+ round 1))) ((= round 50000))
  (advance!))
(write (exact (truncate (* 1000.0 (x (vector-ref bodies 1))))))
(newline)
