;;; How the library checks its arguments.
;;;
;;; A name that starts with $ is a service, written in Rust. One that starts with % is a primitive,
;;; or is private to the library. A primitive that fails blames the public definition that it is
;;; written in, so most procedures need no test of their own. There, '%who is that definition's name.

;; The result of a service, which is an error object if the service failed. The second form blames
;; another operation than the service's own.
(define-syntax %checked
  (syntax-rules ()
    ((_ call)
     (let ((result call))
       (if (%error-object? result) (raise result) result)))
    ((_ who call)
     (let ((result call))
       (if (%error-object? result) (raise ($blame result who)) result)))))

;; As %checked, for a result of one type. The compiler learns the type from the test.
(define-syntax %typed
  (syntax-rules ()
    ((_ type? call)
     (let ((result call))
       (if (type? result) result (raise result))))
    ((_ type? who call)
     (let ((result call))
       (if (type? result) result (raise ($blame result who)))))))

;; What a procedure with no useful result returns. As the end of a range, it means the whole rest.
(define-syntax %unspecified
  (syntax-rules ()
    ((_) (if #f #f))))

;; A procedure whose last two parameters, the start and the end of a range, may be left out.
(define-syntax %lambda-with-range
  (syntax-rules ()
    ((_ (parameter ...) (start end) body)
     (case-lambda
       ((parameter ...) (let ((start 0) (end (%unspecified))) body))
       ((parameter ... start) (let ((end (%unspecified))) body))
       ((parameter ... start end) body)))))

;; A procedure whose last parameter may be left out.
(define-syntax %lambda-with-default
  (syntax-rules ()
    ((_ (parameter ...) (optional default) body)
     (case-lambda
       ((parameter ...) (let ((optional default)) body))
       ((parameter ... optional) body)))))

;; As %lambda-with-range, for a sequence of this length. The body gets a range that is checked.
(define-syntax %lambda-with-bounds
  (syntax-rules ()
    ((_ parameters (length start end) body)
     (%lambda-with-range parameters (start end)
       (let ((end (%range-end '%who start end length))) body)))))

;; A procedure whose last parameters may be left out, from any one on.
(define-syntax %lambda-with-defaults
  (syntax-rules ()
    ((_ parameters () body clause ...) (case-lambda clause ... (parameters body)))
    ((_ (parameter ...) ((optional default) other ...) body clause ...)
     (%lambda-with-defaults (parameter ... optional) (other ...) body
       clause ...
       ((parameter ...) (let* ((optional default) other ...) body))))))

(define-syntax %expect
  (syntax-rules ()
    ((_ right? complaint x) (unless (right? x) (%fail '%who complaint x)))))

;; A count or a length, checked.
(define-syntax %natural
  (syntax-rules ()
    ((_ expression)
     (let ((n expression))
       (if (and (%fixnum? n) (%not (%fx< n 0))) n (%fail '%who "not a valid length" n))))))

;; A comparison that relates each of its arguments to the next, and checks them all.
(define-syntax %comparison
  (syntax-rules ()
    ((_ (a b) test)
     (case-lambda
       ((a b) test)
       ((first . rest) (%chain (lambda (a b) test) first rest))))))

(define (%chain related? first rest)
  (when (%null? rest) (related? first first))
  (let loop ((a first) (rest rest) (holds #t))
    (if (%null? rest)
        holds
        (loop (%car rest) (%cdr rest) (and (related? a (%car rest)) holds)))))

(define (%fold combine result items)
  (if (%null? items)
      result
      (%fold combine (combine result (%car items)) (%cdr items))))

(define (%check-index who index low high)
  (if (and (%fixnum? index) (%not (%fx< index low)) (%not (%fx< high index)))
      index
      (raise ($index-failure who index low high))))

;; Checks a range of a sequence of this length, and returns its end.
(define (%range-end who start end length)
  (let ((start (%check-index who start 0 length)))
    (if (%eq? end (%unspecified))
        length
        (%check-index who end start length))))
