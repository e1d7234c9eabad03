;; A queue whose dead cells lead to its live ones, so that the remembered set is pruned. Meanwhile
;; young lists go into old objects that are reached in different ways, and must all be kept.
(import (scheme base) (scheme write))

(define (shuffle queue steps)
  (do ((i 0 (+ i 1))) ((= i steps))
    (let ((cell (list (+ 1 (caar queue)))))
      (set-cdr! (cdr queue) cell)
      (set-cdr! queue cell)
      (set-car! queue (cdar queue)))))
(define queue (let ((cells (list 1 2 3))) (cons cells (cddr cells))))

(define (add! holder n) (vector-set! holder 0 (list (+ n (car (vector-ref holder 0))))))
(define (make-holder) (make-vector 1 (list 0)))

(define global (make-holder))
(define behind-young (list (make-holder)))
(define in-closure (let ((holder (make-holder))) (lambda () holder)))
(define resume #f)
(define (in-frame return)
  (let ((holder (make-holder)))
    (let serve ((return return))
      (serve (call/cc (lambda (k) (set! resume k) (return holder)))))))
(call/cc in-frame)

(define (run on-stack)
  (do ((round 0 (+ round 1))) ((= round 300))
    (set! behind-young (list (car behind-young)))
    (add! global round)
    (add! (car behind-young) round)
    (add! (in-closure) round)
    (add! (call/cc resume) round)
    (add! on-stack round)
    (shuffle queue 100000))
  (list global (car behind-young) (in-closure) (call/cc resume) on-stack (car queue)))

(write (run (make-holder)))
(newline)
