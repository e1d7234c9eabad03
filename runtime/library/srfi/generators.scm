;;; SRFI 158: generators and accumulators.

;; `found` with `item` bound to a generator's next, or `ended` if it has none.
(define-syntax %if-next
  (syntax-rules ()
    ((_ (item generator) found) (%if-next (item generator) found %eof))
    ((_ (item generator) found ended)
     (let ((item (generator)))
       (if (%eq? item %eof) ended found)))))

;; The next item of each generator, or the end of file if one has none.
(define (%next-row generators)
  (if (%null? generators)
      '()
      (%if-next (item (%car generators))
        (let ((others (%next-row (%cdr generators))))
          (if (%eq? others %eof) %eof (%cons item others))))))

(define (%row-generator first others)
  (let ((generators (%cons first others)))
    (lambda () (%next-row generators))))

(define (list->generator list)
  (lambda ()
    (if (%null? list)
        %eof
        (let ((item (%car list)))
          (set! list (%cdr list))
          item))))

(define (generator . items) (list->generator items))
(define (circular-generator item . others) (list->generator (apply circular-list item others)))

(define-syntax %index-generator
  (syntax-rules ()
    ((_ (index start end) item)
     (let ((next start))
       (lambda ()
         (let ((index next))
           (cond ((%< index end)
                  (set! next (%+ index 1))
                  item)
                 (else %eof))))))))

(define make-iota-generator
  (%lambda-with-defaults (count) ((start 0) (step 1))
    (%index-generator (index 0 count) (%+ start (%* index step)))))

(define make-range-generator
  (%lambda-with-defaults (start) ((end #f) (step 1))
    (let ((next (if (exact? step) start (%inexact '%who start))))
      (lambda ()
        (let ((number next))
          (cond ((or (%not end) (%< number end))
                 (set! next (%+ number step))
                 number)
                (else %eof)))))))

(define (make-coroutine-generator procedure)
  (define return #f)
  (define (yield item)
    (call-with-current-continuation
     (lambda (continuation)
       (set! resume continuation)
       (return item))))
  (define (resume ignored)
    (procedure yield)
    (set! resume (lambda (ignored) %eof))
    (return %eof))
  (lambda ()
    (call-with-current-continuation
     (lambda (continuation)
       (set! return continuation)
       (resume (%unspecified))))))

(define (make-for-each-generator for-each collection)
  (make-coroutine-generator (lambda (yield) (for-each yield collection))))

(define vector->generator
  (%lambda-with-bounds (vector) ((%vector-length vector) start end)
    (%index-generator (index start end) (%vector-ref vector index))))

(define reverse-vector->generator
  (%lambda-with-bounds (vector) ((%vector-length vector) start end)
    (%index-generator (index start end)
      (%vector-ref vector (%fx- (%fx+ start end) (%fx+ index 1))))))

(define string->generator
  (%lambda-with-bounds (string) ((%string-length string) start end)
    (%index-generator (index start end) (%string-ref string index))))

(define bytevector->generator
  (%lambda-with-bounds (bytevector) ((%bytevector-length bytevector) start end)
    (%index-generator (index start end) (%bytevector-u8-ref bytevector index))))

(define (make-unfold-generator stop? mapper successor seed)
  (let ((ended? #f))
    (lambda ()
      (set! ended? (or ended? (stop? seed)))
      (if ended?
          %eof
          (let ((item (mapper seed)))
            (set! seed (successor seed))
            item)))))

(define (gcons* first . others)
  (let ((items (%cons first others)))
    (lambda ()
      (if (%null? (%cdr items))
          ((%car items))
          (let ((item (%car items)))
            (set! items (%cdr items))
            item)))))

(define (gappend . generators)
  (define (next)
    (if (%null? generators)
        %eof
        (%if-next (item (%car generators))
          item
          (begin (set! generators (%cdr generators))
                 (next)))))
  next)

(define (gflatten lists)
  (define items '())
  (define (next)
    (if (%null? items)
        (%if-next (list lists)
          (begin (set! items list)
                 (next)))
        (let ((item (%car items)))
          (set! items (%cdr items))
          item)))
  next)

(define ggroup
  (case-lambda
    ((generator k)
     (lambda ()
       (let ((group (generator->list generator k)))
         (if (%null? group) %eof group))))
    ((generator k padding)
     (gmap (lambda (group) (%append group (make-list (%- k (length group)) padding)))
           (ggroup generator k)))))

;; A procedure that shows a generator's next item, and with an argument takes it.
(define (%peekable generator)
  (let ((waiting '()))
    (case-lambda
      (() (when (%null? waiting) (set! waiting (list (generator))))
          (%car waiting))
      ((take) (let ((item (%car waiting)))
                (set! waiting '())
                item)))))

(define (gmerge less? first . others)
  (define (merge left right)
    (let ((left (%peekable left)) (right (%peekable right)))
      (lambda ()
        (let* ((a (left)) (b (right)))
          (cond ((%eq? b %eof) (left 'take))
                ((or (%eq? a %eof) (less? b a)) (right 'take))
                (else (left 'take)))))))
  (let halve ((generators (%cons first others)))
    (if (%null? (%cdr generators))
        (%car generators)
        (let-values (((front back) (split-at generators (%quotient (length generators) 2))))
          (merge (halve front) (halve back))))))

(define gmap
  (case-lambda
    ((procedure generator) (lambda () (%if-next (item generator) (procedure item))))
    ((procedure first . others)
     (gmap (lambda (row) (%apply procedure row)) (%row-generator first others)))))

(define (gcombine procedure seed first . others)
  (gmap (lambda (row)
          (let-values (((item next) (%apply-with-last procedure row seed)))
            (set! seed next)
            item))
        (%row-generator first others)))

(define (gfilter keep? generator)
  (define (next) (%if-next (item generator) (if (keep? item) item (next))))
  next)

(define (gremove drop? generator) (gfilter (lambda (item) (%not (drop? item))) generator))

(define (gstate-filter procedure seed generator)
  (gfilter (lambda (item)
             (let-values (((keep? next) (procedure item seed)))
               (set! seed next)
               keep?))
           generator))

(define gtake
  (%lambda-with-default (generator k) (padding %eof)
    (%index-generator (index 0 k) (%if-next (item generator) item padding))))

(define (gdrop generator k)
  (lambda ()
    (do () ((%<= k 0) (generator))
      (set! k (%- k 1))
      (generator))))

(define (gtake-while keep? generator)
  (lambda ()
    (%if-next (item generator)
      (cond ((keep? item) item)
            (else (set! generator eof-object)
                  %eof)))))

(define (gdrop-while drop? generator)
  (let ((dropping? #t))
    (gfilter (lambda (item)
               (set! dropping? (and dropping? (drop? item)))
               (%not dropping?))
             generator)))

(define gdelete
  (%lambda-with-default (x generator) (same? equal?)
    (gremove (lambda (item) (same? x item)) generator)))

(define gdelete-neighbor-dups
  (%lambda-with-default (generator) (same? equal?)
    (gstate-filter (lambda (item kept)
                     (if (and (%not (%eq? kept %eof)) (same? kept item))
                         (%values #f kept)
                         (%values #t item)))
                   %eof
                   generator)))

(define (gindex items indices)
  (let ((position 0))
    (gmap (lambda (index)
            (let ((skipped (%- index position)))
              (set! position (%+ index 1))
              ((gdrop items skipped))))
          indices)))

(define (gselect items truths)
  (gmap car (gfilter cadr (%row-generator items (list truths)))))

(define generator-fold
  (case-lambda
    ((combine initial generator)
     (let loop ((result initial))
       (%if-next (item generator) (loop (combine item result)) result)))
    ((combine initial first . others)
     (generator-fold (lambda (row result) (%apply-with-last combine row result))
                     initial
                     (%row-generator first others)))))

(define generator->reverse-list
  (%lambda-with-default (generator) (k #f)
    (generator-fold cons '() (if k (gtake generator k) generator))))

(define generator->list
  (%lambda-with-default (generator) (k #f) (reverse (generator->reverse-list generator k))))

(define generator->vector
  (%lambda-with-default (generator) (k #f)
    (reverse-list->vector (generator->reverse-list generator k))))

(define generator->string
  (%lambda-with-default (generator) (k #f)
    (%typed %string? '%who ($list->string (generator->list generator k)))))

(define (generator->vector! vector at generator)
  (let ((length (%vector-length vector)))
    (generator-fold (lambda (item index) (%vector-set! vector index item) (%fx+ index 1))
                    at
                    (gtake generator (%fx- length (%check-index '%who at 0 length))))
    vector))

(define generator-for-each
  (case-lambda
    ((procedure generator)
     (generator-fold (lambda (item result) (procedure item) result) (%unspecified) generator))
    ((procedure first . others)
     (generator-for-each (lambda (row) (%apply procedure row)) (%row-generator first others)))))

(define (generator-map->list procedure first . others)
  (reverse (generator-fold (lambda (row items) (%cons (%apply procedure row) items))
                           '()
                           (%row-generator first others))))

(define (generator-find wanted? generator)
  (%if-next (item (gfilter wanted? generator)) item #f))

(define (generator-count counts? generator)
  (generator-fold (lambda (item total) (if (counts? item) (%fx+ total 1) total)) 0 generator))

(define (generator-any holds? generator)
  (%if-next (item generator) (or (holds? item) (generator-any holds? generator)) #f))

(define (generator-every holds? generator)
  (let loop ((result #t))
    (and result (%if-next (item generator) (loop (holds? item)) result))))

(define (generator-unfold generator unfold . arguments)
  (apply unfold eof-object? values (lambda (item) (generator)) (generator) arguments))

(define (make-accumulator combine state finish)
  (lambda (item)
    (if (%eq? item %eof)
        (finish state)
        (set! state (combine item state)))))

(define (count-accumulator) (make-accumulator (lambda (item total) (%+ total 1)) 0 values))
(define (list-accumulator) (make-accumulator cons '() reverse))
(define (reverse-list-accumulator) (make-accumulator cons '() values))
(define (vector-accumulator) (make-accumulator cons '() reverse-list->vector))
(define (reverse-vector-accumulator) (make-accumulator cons '() list->vector))
(define (string-accumulator) (make-accumulator cons '() reverse-list->string))
(define (sum-accumulator) (make-accumulator + 0 values))
(define (product-accumulator) (make-accumulator * 1 values))

(define (bytevector-accumulator)
  (make-accumulator cons '() (lambda (bytes) (%checked '%who ($bytevector (reverse bytes))))))

(define-syntax %filling-accumulator
  (syntax-rules ()
    ((_ store!)
     (lambda (target at)
       (make-accumulator (lambda (item index) (store! target index item) (%fx+ index 1))
                         at
                         (lambda (index) target))))))

(define vector-accumulator! (%filling-accumulator %vector-set!))
(define bytevector-accumulator! (%filling-accumulator %bytevector-u8-set!))
