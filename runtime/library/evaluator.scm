;;; The evaluator of a compiled program. It turns the expander's code into closures, after Feeley
;;; and Lapalme's "Using Closures for Code Generation".
;;;
;;; Each call of an evaluated procedure has a frame: a vector of what the procedure captured, its
;;; arguments and its local variables. An expression becomes an operand, which is one of:
;;;
;;;   a fixnum      the slot of the frame that has the value
;;;   a pair        whose car is the value: a constant, or the cell of a global variable
;;;   a procedure   a node, which computes the value from the frame
;;;
;;; So (lambda (n) (f n 1)) has the body #(call (f's-value . f) (1 (1 . #f))). The expander's
;;; session/encode.rs lists the vectors that stand for nodes.
;;;
;;; A variable that is global or assigned lives in a cell, (value . name). Until it has a value, the
;;; cell holds itself.

(define (%start-evaluator! cells recording)
  (%vector-set! %expander-state 0 cells)
  (%vector-set! %expander-state 2 recording)
  (set! %run-code %run-statements))

;; Each statement is (size . code). It is generated once those before it have run, when it is known
;; what their variables hold.
(define (%run-statements statements)
  (define (run statement)
    ((%as-node (%generate (%cdr statement))) (%blank-frame (%car statement))))
  (cond ((%null? statements) (%unspecified))
        ((%null? (%cdr statements)) (run (%car statements)))
        (else (run (%car statements))
              (%run-statements (%cdr statements)))))

;;; Cells

;; The name of a local variable is in a list.
(define (%fail-for-cell cell)
  (if (%pair? (%cdr cell))
      (%fail #f "variable used before its definition" (%car (%cdr cell)))
      (%fail #f "unbound variable" (%cdr cell))))

(define (%cell-value cell)
  (let ((value (%car cell)))
    (if (%eq? value cell) (%fail-for-cell cell) value)))

(define (%assign-cell! cell value)
  (%cell-value cell)
  (%set-car! cell value))

;; Gives the cells from this index on the values of a vector.
(define (%fill-cells! cells start values)
  (do ((index 0 (%+ index 1)))
      ((%eq? index (%vector-length values)))
    (%set-car! (%vector-ref cells (%+ start index)) (%vector-ref values index))))

;;; Operands

(define-syntax %fetch
  (syntax-rules ()
    ((_ operand frame)
     (cond ((%fixnum? operand) (%vector-ref frame operand))
           ((%pair? operand) (%car operand))
           (else (operand frame))))))

(define-syntax %captured
  (syntax-rules ()
    ((_ index frame) (%vector-ref (%vector-ref frame 0) index))))

(define (%as-node operand)
  (if (%procedure? operand) operand (lambda (frame) (%fetch operand frame))))

(define (%generate-all codes) (map %generate codes))

(define (%generate code)
  (define (part index) (%vector-ref code index))
  (define (operand index) (%generate (part index)))
  (cond
   ((%fixnum? code) code)
   ((%pair? code) (if (%eq? (%car code) code) (lambda (frame) (%cell-value code)) code))
   (else
    (case (part 0)
      ((call) (%call-node (part 1) (%generate-all (part 2))))
      ((if) (%if-node (part 1) (operand 2) (operand 3)))
      ((captured) (let ((index (part 1))) (lambda (frame) (%captured index frame))))
      ((sequence) (%sequence-node (%as-node (operand 1)) (operand 2)))
      ((let) (%let-node (part 1) (operand 2) (operand 3)))
      ((lambda) (%lambda-operand code))
      ((fix) (%fix-node (map %fix-member (part 1)) (operand 2)))
      ((cell) (let ((value (operand 1))) (lambda (frame) (%cons (%fetch value frame) #f))))
      ((empty-cell) (%empty-cell-node (list (part 1))))
      ((read) (let ((cell (operand 1))) (lambda (frame) (%cell-value (%fetch cell frame)))))
      ((read-captured)
       (let ((index (part 1))) (lambda (frame) (%cell-value (%captured index frame)))))
      ((assign) (%store-node %assign-cell! (operand 1) (operand 2)))
      ((initialise) (%store-node %set-car! (operand 1) (operand 2)))
      ((record) (%record-node (operand 1) (%generate-all (part 2))))
      ((record?) (%record-test-node (operand 1) (operand 2)))
      ((record-ref) (%record-ref-node (operand 1) (operand 2) (part 3) (part 4)))
      (else (%record-set-node (operand 1) (operand 2) (part 3) (part 4) (operand 5)))))))

(define (%sequence-node first rest)
  (lambda (frame) (first frame) (%fetch rest frame)))

(define (%empty-cell-node name)
  (lambda (frame)
    (let ((cell (%cons #f name)))
      (%set-car! cell cell)
      cell)))

(define-syntax %store-node
  (syntax-rules ()
    ((_ store! cell-operand value-operand)
     (let ((cell cell-operand) (value value-operand))
       (lambda (frame)
         (let ((value (%fetch value frame)))
           (store! (%fetch cell frame) value)))))))

;;; Frames

(define %vacant (%cons 'vacant '()))

;; A frame of at least this size, which starts with these values. The common sizes are inline.
(define (%new-frame size a b c d e)
  (let ((_ %vacant))
    (cond ((%fx< size 6) (%vector a b c d e))
          ((%fx< size 9) (%vector a b c d e _ _ _))
          ((%fx< size 14) (%vector a b c d e _ _ _ _ _ _ _ _))
          ((%fx< size 24) (%vector a b c d e _ _ _ _ _ _ _ _ _ _ _ _ _ _ _ _ _ _))
          (else (let ((frame (%make-vector size _)))
                  (%vector-set! frame 0 a)
                  (%vector-set! frame 1 b)
                  (%vector-set! frame 2 c)
                  (%vector-set! frame 3 d)
                  (%vector-set! frame 4 e)
                  frame)))))

(define (%blank-frame size) (%new-frame size %vacant %vacant %vacant %vacant %vacant))

;; The frame with a value in a slot. A slot is written once: if a continuation comes back to bind it
;; again, it goes on in a copy, and other continuations keep the first value.
(define (%bind-slot frame slot value)
  (let ((frame (if (%eq? (%vector-ref frame slot) %vacant) frame (vector-copy frame))))
    (%vector-set! frame slot value)
    frame))

(define (%let-node slot value body)
  (lambda (frame)
    (let ((frame (%bind-slot frame slot (%fetch value frame))))
      (%fetch body frame))))

;;; Procedures

(define (%lambda-operand code)
  (let ((captures (%generate-all (%vector-ref code 1)))
        (make (%procedure-maker code)))
    (define-syntax closing
      (syntax-rules ()
        ((_ operand ...)
         (let-values (((operand ...) (%list->values captures)))
           (lambda (frame) (make (%vector (%fetch operand frame) ...)))))))
    (case (length captures)
      ((0) (%cons (make #f) #f))
      ((1) (closing a))
      ((2) (closing a b))
      ((3) (closing a b c))
      (else (let ((count (length captures)))
              (lambda (frame)
                (let ((captured (%blank-frame count)))
                  (%capture-into! captured captures frame)
                  (make captured))))))))

(define (%capture-into! captured operands frame)
  (do ((operands operands (%cdr operands))
       (index 0 (%fx+ index 1)))
      ((%null? operands))
    (let ((operand (%car operands)))
      (%vector-set! captured index (%fetch operand frame)))))

;; One of several procedures that may capture each other, from (slot . lambda).
(define (%fix-member member)
  (let ((captures (%generate-all (%vector-ref (%cdr member) 1))))
    (%vector (%car member) (%procedure-maker (%cdr member)) (length captures) captures)))

(define (%fix-node members body)
  ;; All are made before any captures the others.
  (define (bind members frame)
    (if (%null? members)
        frame
        (let* ((member (%car members))
               (captured (%blank-frame (%vector-ref member 2)))
               (procedure ((%vector-ref member 1) captured))
               (frame (bind (%cdr members) (%bind-slot frame (%vector-ref member 0) procedure))))
          (%capture-into! captured (%vector-ref member 3) frame)
          frame)))
  (lambda (frame)
    (let ((frame (bind members frame)))
      (%fetch body frame))))

(define-record-type %clause-type
  (%make-clause required rest? size body)
  %clause?
  (required %clause-required)
  (rest? %clause-rest?)
  (size %clause-size)
  (body %clause-body))

;; What makes a procedure from the vector of what it captures.
(define (%procedure-maker code)
  (define (clause-of parts)
    (%make-clause (%vector-ref parts 0) (%vector-ref parts 1) (%vector-ref parts 2)
                  (%as-node (%generate (%vector-ref parts 3)))))
  (let ((clauses (map clause-of (%vector-ref code 2)))
        (signature (%vector-ref code 3)))
    (define-syntax fixed
      (syntax-rules ()
        ((_ least (parameter ...) (padding ...))
         (let ((size (%clause-size (%car clauses))) (body (%clause-body (%car clauses))))
           (lambda (captured)
             (case-lambda
               ((parameter ...)
                (body (if (%eq? size least)
                          (%vector captured parameter ...)
                          (%new-frame size captured parameter ... padding ...))))
               (arguments (%refuse-arguments signature arguments))))))))
    (case (and (%eq? (length clauses) 1)
               (%not (%clause-rest? (%car clauses)))
               (%clause-required (%car clauses)))
      ((0) (fixed 1 () (%vacant %vacant %vacant %vacant)))
      ((1) (fixed 2 (a) (%vacant %vacant %vacant)))
      ((2) (fixed 3 (a b) (%vacant %vacant)))
      ((3) (fixed 4 (a b c) (%vacant)))
      ((4) (fixed 5 (a b c d) ()))
      (else (lambda (captured)
              (lambda arguments (%enter-clause clauses signature captured arguments)))))))

(define (%enter-clause clauses signature captured arguments)
  (define (accepts? clause)
    (let loop ((required (%clause-required clause)) (rest arguments))
      (cond ((%eq? required 0) (or (%null? rest) (%clause-rest? clause)))
            ((%null? rest) #f)
            (else (loop (%fx- required 1) (%cdr rest))))))
  (define (enter clause)
    (let ((frame (%new-frame (%clause-size clause) captured %vacant %vacant %vacant %vacant)))
      (do ((slot 1 (%fx+ slot 1)) (rest arguments (%cdr rest)))
          ((%fx< (%clause-required clause) slot)
           (when (%clause-rest? clause) (%vector-set! frame slot rest)))
        (%vector-set! frame slot (%car rest)))
      ((%clause-body clause) frame)))
  (cond ((%null? clauses) (%refuse-arguments signature arguments))
        ((accepts? (%car clauses)) (enter (%car clauses)))
        (else (%enter-clause (%cdr clauses) signature captured arguments))))

;; The signature is #(name message note). The count is packed as the runtime's ArgumentCount is.
(define (%refuse-arguments signature arguments)
  (let* ((count (length arguments))
         (packed (if (%< count 31) count (%+ 31 (%* count #x20000000)))))
    (%fail-count (%vector-ref signature 0) (%vector-ref signature 1) packed
                 (%vector-ref signature 2) #f)))

;;; Calls

;; An operator that is a cell is checked at each call, since it often has no value yet.
(define (%call-node operator operands)
  (or (and (%pair? operator) (%open-coded-call operator operands))
      (%general-call (%operator operator) operands)))

;; An operand, or for a captured variable the vector of its index.
(define (%operator code)
  (cond ((%pair? code) code)
        ((and (%vector? code) (%eq? (%vector-ref code 0) 'captured)) (%vector (%vector-ref code 1)))
        (else (%generate code))))

(define (%general-call operator operands)
  (define (procedure-in frame)
    (cond ((%pair? operator) (%cell-value operator))
          ((%vector? operator) (%captured (%vector-ref operator 0) frame))
          ((%fixnum? operator) (%vector-ref frame operator))
          (else (operator frame))))
  (define-syntax calling
    (syntax-rules ()
      ((_ operand ...)
       (let-values (((operand ...) (%list->values operands)))
         (lambda (frame)
           (let* ((operand (%fetch operand frame)) ...)
             ((procedure-in frame) operand ...)))))))
  (case (length operands)
    ((0) (calling))
    ((1) (calling a))
    ((2) (calling a b))
    ((3) (calling a b c))
    ((4) (calling a b c d))
    ((5) (calling a b c d e))
    (else (lambda (frame)
            (let ((arguments (%fetch-all operands frame)))
              (%apply (procedure-in frame) arguments))))))

(define (%fetch-all operands frame)
  (if (%null? operands)
      '()
      (let* ((operand (%car operands)) (value (%fetch operand frame)))
        (%cons value (%fetch-all (%cdr operands) frame)))))

;; A node that does the work of the procedure that a cell holds, if that is one of these, and else
;; #f. It calls the cell's value instead whenever that has changed. `finish` is a macro that takes
;; the frame and the result.
(define-syntax %open-coded
  (syntax-rules ()
    ((_ cell operands names finish procedure ...)
     (let-values ((names (%list->values operands)))
       (cond ((%eq? (%car cell) procedure) (%guarded-node cell names finish procedure))
             ...
             (else #f))))))

(define-syntax %guarded-node
  (syntax-rules ()
    ((_ cell (operand ...) finish procedure)
     (lambda (frame)
       (let* ((operand (%fetch operand frame)) ...)
         (finish frame (if (%eq? (%car cell) procedure)
                           (procedure operand ...)
                           ((%car cell) operand ...))))))))

(define (%open-coded-call cell operands)
  (define-syntax result (syntax-rules () ((_ frame value) value)))
  (case (length operands)
    ((1) (%open-coded cell operands (a) result
                      car cdr cadr cddr not null? pair? zero? vector-length))
    ((2) (%open-coded cell operands (a b) result
                      + - * / quotient remainder modulo = < > <= >= eq? cons set-car! set-cdr!
                      vector-ref string-ref))
    ((3) (%open-coded cell operands (a b c) result vector-set!))
    (else #f)))

(define (%if-node test yes no)
  (define-syntax branch
    (syntax-rules ()
      ((_ frame value) (if value (%fetch yes frame) (%fetch no frame)))))
  (define (plain test)
    (lambda (frame) (branch frame (%fetch test frame))))
  (if (and (%vector? test) (%eq? (%vector-ref test 0) 'call) (%pair? (%vector-ref test 1)))
      (let ((cell (%vector-ref test 1))
            (operands (%generate-all (%vector-ref test 2))))
        (or (case (length operands)
              ((1) (%open-coded cell operands (a) branch not null? pair? zero?))
              ((2) (%open-coded cell operands (a b) branch = < > <= >= eq?))
              (else #f))
            (plain (%call-node cell operands))))
      (plain (%generate test))))

;;; Records. The primitives need constant positions, so an evaluated record has at most nine fields.
;;; The expander puts any beyond the eighth in a vector.

(define (%record-node type fields)
  (define-syntax making
    (syntax-rules ()
      ((_ field ...)
       (let-values (((field ...) (%list->values fields)))
         (lambda (frame) (%record (%fetch type frame) (%fetch field frame) ...))))))
  (case (length fields)
    ((0) (making))
    ((1) (making a))
    ((2) (making a b))
    ((3) (making a b c))
    ((4) (making a b c d))
    (else (lambda (frame) (%apply %wide-record (%fetch-all (%cons type fields) frame))))))

(define %wide-record
  (case-lambda
    ((type a b c d e) (%record type a b c d e))
    ((type a b c d e f) (%record type a b c d e f))
    ((type a b c d e f g) (%record type a b c d e f g))
    ((type a b c d e f g h) (%record type a b c d e f g h))
    ((type a b c d e f g h i) (%record type a b c d e f g h i))))

(define (%record-test-node object type)
  (lambda (frame) (%record? (%fetch object frame) (%fetch type frame))))

(define-syntax %at-field
  (syntax-rules ()
    ((_ (primitive object type index who value ...))
     (let-syntax ((at (syntax-rules ()
                        ((_ position) (primitive object type position 'record value ...)))))
       (unless (%record? object type) (%fail-record who object type))
       (if (%fx< index 4)
           (case index ((0) (at 0)) ((1) (at 1)) ((2) (at 2)) (else (at 3)))
           (case index ((4) (at 4)) ((5) (at 5)) ((6) (at 6)) ((7) (at 7)) (else (at 8))))))))

(define (%record-ref-node object type index who)
  (lambda (frame)
    (let ((object (%fetch object frame)) (type (%fetch type frame)))
      (%at-field (%record-ref object type index who)))))

(define (%record-set-node object type index who value)
  (lambda (frame)
    (let ((object (%fetch object frame)) (type (%fetch type frame)) (value (%fetch value frame)))
      (%at-field (%record-set! object type index who value)))))
