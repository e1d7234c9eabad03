;;; SRFI 41: streams. A stream holds a promise of the empty list or of a pair, whose car is a
;;; promise of the first item and whose cdr is the stream of the others.

(define-record-type <stream>
  (%make-stream promise)
  stream?
  (promise %stream-promise))

(define-syntax %expect-stream
  (syntax-rules ()
    ((_ stream ...) (begin (%expect stream? "not a stream" stream) ...))))

(define-syntax %expect-procedure
  (syntax-rules ()
    ((_ procedure ...) (begin (%expect %procedure? "not a procedure" procedure) ...))))

(define (%promise-of stream)
  (if (stream? stream) (%stream-promise stream) (%fail 'stream-lambda "not a stream" stream)))

;; The stream that an expression will give, when something looks into it.
(define-syntax %lazy-stream
  (syntax-rules ()
    ((_ expression) (%make-stream (delay-force (%promise-of expression))))))

(define (%stream-pair first rest) (%make-stream (make-promise (%cons first rest))))

(define stream-null (%make-stream (make-promise '())))

(define-syntax stream-cons
  (syntax-rules ()
    ((_ first rest) (%stream-pair (delay first) (%lazy-stream rest)))))

(define-syntax stream-lambda
  (syntax-rules ()
    ((_ formals body ...) (lambda formals (%lazy-stream (let () body ...))))))

(define (stream-null? x) (and (stream? x) (%null? (force (%stream-promise x)))))
(define (stream-pair? x) (and (stream? x) (%pair? (force (%stream-promise x)))))

(define-syntax %first-pair
  (syntax-rules ()
    ((_ stream)
     (if (stream-pair? stream)
         (force (%stream-promise stream))
         (%fail '%who (if (stream? stream) "the stream is empty" "not a stream") stream)))))

(define (stream-car stream) (force (%car (%first-pair stream))))
(define (stream-cdr stream) (%cdr (%first-pair stream)))

(define-syntax define-stream
  (syntax-rules ()
    ((_ (name . formals) body ...) (define name (stream-lambda formals body ...)))))

(define-syntax stream-let
  (syntax-rules ()
    ((_ name ((variable value) ...) body ...)
     ((letrec ((name (stream-lambda (variable ...) body ...))) name) value ...))))

(define-syntax stream
  (syntax-rules ()
    ((_) stream-null)
    ((_ first other ...) (stream-cons first (stream other ...)))))

(define (list->stream list)
  (%expect list? "not a list" list)
  (stream-let loop ((rest list))
    (if (%null? rest) stream-null (stream-cons (%car rest) (loop (%cdr rest))))))

(define port->stream
  (%lambda-with-default () (port %input-port)
    (begin
      (%expect input-port? "not an input port" port)
      (stream-let loop ()
        (let ((char (read-char port)))
          (if (eof-object? char) stream-null (stream-cons char (loop))))))))

(define stream->list
  (case-lambda
    ((stream)
     (%expect-stream stream)
     (reverse (stream-fold xcons '() stream)))
    ((count stream)
     (%expect-stream stream)
     (stream->list (stream-take (%natural count) stream)))))

(define (stream-append . streams)
  (for-each (lambda (stream) (%expect-stream stream)) streams)
  (stream-concat (list->stream streams)))

(define (stream-concat streams)
  (%expect-stream streams)
  (stream-let loop ((first stream-null) (others streams))
    (%expect-stream first)
    (cond ((stream-pair? first) (stream-cons (stream-car first) (loop (stream-cdr first) others)))
          ((stream-null? others) stream-null)
          (else (loop (stream-car others) (stream-cdr others))))))

(define (stream-constant . items)
  (stream-let loop ((rest items))
    (cond ((%pair? rest) (stream-cons (%car rest) (loop (%cdr rest))))
          ((%null? items) stream-null)
          (else (loop items)))))

(define (stream-drop count stream)
  (%expect-stream stream)
  (stream-let loop ((count (%natural count)) (rest stream))
    (if (or (%eq? count 0) (stream-null? rest)) rest (loop (%fx- count 1) (stream-cdr rest)))))

(define (stream-drop-while drop? stream)
  (%expect-procedure drop?)
  (%expect-stream stream)
  (stream-let loop ((rest stream))
    (if (and (stream-pair? rest) (drop? (stream-car rest))) (loop (stream-cdr rest)) rest)))

(define (stream-filter keep? stream)
  (%expect-procedure keep?)
  (%expect-stream stream)
  (stream-let loop ((rest stream))
    (cond ((stream-null? rest) stream-null)
          ((keep? (stream-car rest)) (stream-cons (stream-car rest) (loop (stream-cdr rest))))
          (else (loop (stream-cdr rest))))))

(define (stream-fold combine initial stream)
  (%expect-procedure combine)
  (%expect-stream stream)
  (let loop ((result initial) (rest stream))
    (if (stream-null? rest) result (loop (combine result (stream-car rest)) (stream-cdr rest)))))

(define-syntax %streams
  (syntax-rules ()
    ((_ first others)
     (map (lambda (stream) (%expect-stream stream) stream) (%cons first others)))))

(define (stream-for-each procedure first . others)
  (%expect-procedure procedure)
  (let loop ((streams (%streams first others)))
    (when (every stream-pair? streams)
      (%apply procedure (map stream-car streams))
      (loop (map stream-cdr streams)))))

(define (stream-map procedure first . others)
  (%expect-procedure procedure)
  (stream-let loop ((streams (%streams first others)))
    (if (every stream-pair? streams)
        (stream-cons (%apply procedure (map stream-car streams)) (loop (map stream-cdr streams)))
        stream-null)))

(define (stream-zip first . others) (apply stream-map list (%streams first others)))

(define stream-from
  (%lambda-with-default (first) (step 1)
    (begin
      (%+ first step) ; for its checks
      (stream-iterate (lambda (number) (%+ number step)) first))))

(define (stream-iterate next seed)
  (%expect-procedure next)
  (stream-let loop ((seed seed))
    (stream-cons seed (loop (next seed)))))

(define (stream-length stream)
  (%expect-stream stream)
  (let loop ((length 0) (rest stream))
    (if (stream-null? rest) length (loop (%fx+ length 1) (stream-cdr rest)))))

(define-syntax stream-match
  (syntax-rules ()
    ((_ expression clause ...)
     (let ((stream (%stream-to-match expression)))
       (%match-clauses stream clause ...)))))

(define (%stream-to-match x) (if (stream? x) x (%fail 'stream-match "not a stream" x)))

(define-syntax %match-clauses
  (syntax-rules ()
    ((_ stream) (%fail 'stream-match "no pattern matches" stream))
    ((_ stream (pattern result) clause ...) (%match-clauses stream (pattern #t result) clause ...))
    ((_ stream (pattern fender result) clause ...)
     (let ((next (lambda () (%match-clauses stream clause ...))))
       (%match-stream stream pattern () (if fender result (next)) (next))))))

;; Gathers a binding for each variable, and makes them all at once when the whole pattern matches.
(define-syntax %match-stream
  (syntax-rules (_)
    ((match stream () bindings yes no) (if (stream-null? stream) (let bindings yes) no))
    ((match stream (_ . pattern) bindings yes no)
     (if (stream-pair? stream)
         (let ((rest (stream-cdr stream)))
           (%match-stream rest pattern bindings yes no))
         no))
    ((match stream (variable . pattern) (binding ...) yes no)
     (%match-stream stream (_ . pattern) (binding ... (variable (stream-car stream))) yes no))
    ((match stream _ bindings yes no) (let bindings yes))
    ((match stream variable (binding ...) yes no) (let (binding ... (variable stream)) yes))))

(define-syntax stream-of
  (syntax-rules ()
    ((_ expression clause ...) (%stream-of expression stream-null clause ...))))

;; The items that the clauses give, followed by the stream `tail`.
(define-syntax %stream-of
  (syntax-rules (in is)
    ((_ expression tail) (stream-cons expression tail))
    ((_ expression tail (variable in source) clause ...)
     (stream-let loop ((rest source))
       (if (stream-null? rest)
           tail
           (let ((variable (stream-car rest)))
             (%stream-of expression (loop (stream-cdr rest)) clause ...)))))
    ((_ expression tail (variable is value) clause ...)
     (let ((variable value)) (%stream-of expression tail clause ...)))
    ((_ expression tail test clause ...) (if test (%stream-of expression tail clause ...) tail))))

(define stream-range
  (%lambda-with-default (first past) (step (if (%< first past) 1 -1))
    (let ((before? (if (%< 0 step) < >)))
      (%< first past) ; for its checks
      (stream-take-while (lambda (number) (before? number past)) (stream-from first step)))))

(define (stream-ref stream index)
  (%expect-stream stream)
  (let ((rest (stream-drop (%natural index) stream)))
    (if (stream-pair? rest) (stream-car rest) (%fail '%who "index out of range" index))))

(define (stream-reverse stream)
  (%expect-stream stream)
  (stream-let loop ((rest stream) (reversed stream-null))
    (if (stream-null? rest)
        reversed
        (loop (stream-cdr rest) (stream-cons (stream-car rest) reversed)))))

(define (stream-scan combine initial stream)
  (%expect-procedure combine)
  (%expect-stream stream)
  (stream-let loop ((result initial) (rest stream))
    (stream-cons result
                 (if (stream-null? rest)
                     stream-null
                     (loop (combine result (stream-car rest)) (stream-cdr rest))))))

(define (stream-take count stream)
  (%expect-stream stream)
  (stream-let loop ((count (%natural count)) (rest stream))
    (if (or (%eq? count 0) (stream-null? rest))
        stream-null
        (stream-cons (stream-car rest) (loop (%fx- count 1) (stream-cdr rest))))))

(define (stream-take-while keep? stream)
  (%expect-procedure keep?)
  (%expect-stream stream)
  (stream-let loop ((rest stream))
    (if (and (stream-pair? rest) (keep? (stream-car rest)))
        (stream-cons (stream-car rest) (loop (stream-cdr rest)))
        stream-null)))

(define (stream-unfold mapper go-on? successor seed)
  (%expect-procedure mapper go-on? successor)
  (stream-map mapper (stream-take-while go-on? (stream-iterate successor seed))))

;; Each step of `generate` gives the next seed, and for each stream a list of items, #f for none,
;; or the empty list at its end.
(define (stream-unfolds generate seed)
  (%expect-procedure generate)
  (let ((steps (stream-let loop ((seed seed))
                 (let-values (((next . results) (generate seed)))
                   (stream-cons results (loop next))))))
    (define (output index)
      (stream-let loop ((steps steps))
        (let ((items (list-ref (stream-car steps) index)))
          (cond ((%null? items) stream-null)
                (items (fold-right (lambda (item rest) (stream-cons item rest))
                                   (loop (stream-cdr steps))
                                   items))
                (else (loop (stream-cdr steps)))))))
    (%list->values (list-tabulate (length (stream-car steps)) output))))
