;;; (framewright): the streams of SICP. One is the empty list, or a pair whose cdr is a promise.

(define-syntax framewright::cons-stream
  (syntax-rules ()
    ((_ first rest) (cons first (delay rest)))))

(define the-empty-stream '())
(define stream-nil '())

(define (framewright::stream-null? x) (%null? x))
(define (framewright::stream-pair? x) (and (%pair? x) (promise? (%cdr x))))
(define (framewright::stream-car stream) (%car stream))
(define (framewright::stream-cdr stream) (force (%cdr stream)))

(define (framewright::stream . items) (framewright::list->stream items))

(define (framewright::list->stream list)
  (if (%null? list)
      '()
      (framewright::cons-stream (%car list) (framewright::list->stream (%cdr list)))))

(define framewright::stream->list
  (%lambda-with-default (stream) (count -1)
    (let loop ((rest stream) (count count) (reversed '()))
      (cond ((or (%null? rest) (%eq? count 0)) (reverse reversed))
            ((%eq? count 1) (reverse (%cons (%car rest) reversed)))
            (else (loop (force (%cdr rest)) (%- count 1) (%cons (%car rest) reversed)))))))

(define (stream-head stream count)
  (let ((items (framewright::stream->list stream (%natural count))))
    (if (%eq? (length items) count)
        (framewright::list->stream items)
        (%fail-index '%who count items))))

(define (stream-tail stream count)
  (if (%eq? (%natural count) 0) stream (stream-tail (force (%cdr stream)) (%fx- count 1))))

(define (framewright::stream-ref stream index)
  (if (%eq? (%natural index) 0)
      (%car stream)
      (framewright::stream-ref (force (%cdr stream)) (%fx- index 1))))

(define (%stream-tails streams) (map force (%tails streams)))

(define (framewright::stream-map procedure first . others)
  (let loop ((streams (%cons first others)))
    (let ((heads (%heads '%who streams)))
      (if heads
          (framewright::cons-stream (%apply procedure heads) (loop (%stream-tails streams)))
          '()))))

(define (framewright::stream-for-each procedure first . others)
  (let loop ((streams (%cons first others)))
    (let ((heads (%heads '%who streams)))
      (when heads
        (%apply procedure heads)
        (loop (%stream-tails streams))))))

(define (framewright::stream-filter keep? stream)
  (let loop ((rest stream))
    (cond ((%null? rest) '())
          ((keep? (%car rest)) (framewright::cons-stream (%car rest) (loop (force (%cdr rest)))))
          (else (loop (force (%cdr rest)))))))

(define (framewright::stream-append . streams)
  (let loop ((first '()) (others streams))
    (cond ((%null? others) first)
          ((%null? first) (loop (%car others) (%cdr others)))
          (else (framewright::cons-stream (%car first) (loop (force (%cdr first)) others))))))
