;;; eval, load and their environments.
;;;
;;; The expander does the work, through ($expand request operand environment state). It knows an
;;; environment by a number, which a definition there may change.
;;;
;;;   request      operand                 answer
;;;   environment  a list of import sets   (environment . code)
;;;   eval         an expression           (environment . code)
;;;   load         the number of a form    (environment . code)
;;;   open         the name of a file      the numbers (first . end) of its forms; #f if there is no
;;;                                        such file; or a string that says what is wrong with it

(define-record-type <environment>
  (%make-environment number)
  %environment?
  (number %environment-number %set-environment-number!))

(define %interaction-environment (%make-environment 0))

;; What the expander keeps in the heap: the cells of global variables, the objects that macros
;; hold, and the recording of the program.
(define %expander-state (%vector #f '() #f))

;; The interpreter's code is a thunk. A compiled program puts its evaluator here.
(define %run-code (lambda (thunk) (thunk)))

(define (%expand-and-run request operand environment)
  (let ((answer ($expand request operand (%environment-number environment) %expander-state)))
    (%set-environment-number! environment (%car answer))
    (%run-code (%cdr answer))))

(define (%check-environment who x)
  (if (%environment? x) x (%fail who "not an environment" x)))

(define eval
  (%lambda-with-default (expression) (environment %interaction-environment)
    (%expand-and-run 'eval expression (%check-environment 'eval environment))))

(define (environment . import-sets)
  (let ((new (%make-environment 0)))
    (%expand-and-run 'environment import-sets new)
    new))

(define (interaction-environment) %interaction-environment)

;; As MIT Scheme, and so SICP, calls it.
(define user-initial-environment %interaction-environment)

(define (scheme-report-environment version)
  (unless (%eq? version 5) (%fail 'scheme-report-environment "the only version is 5, not" version))
  (environment '(scheme r5rs)))

(define (null-environment version)
  (unless (%eq? version 5) (%fail 'null-environment "the only version is 5, not" version))
  (environment '(only (scheme r5rs)
                      ... => _ and begin case cond define define-syntax delay do else if lambda
                      let let* let-syntax letrec letrec-syntax or quasiquote quote set!
                      syntax-rules unquote unquote-splicing)))

;; The expander puts a file's forms in the place of a top-level load if it can. Any other load
;; comes here.
(define load
  (%lambda-with-default (name) (environment %interaction-environment)
    (let* ((environment (%check-environment 'load environment))
           (forms (%open-source name)))
      (do ((form (%car forms) (%+ form 1)))
          ((%eq? form (%cdr forms)))
        (%expand-and-run 'load form environment)))))

(define (%open-source name)
  (unless (%string? name) (%fail 'load "not a string" name))
  (let ((answer ($expand 'open name 0 %expander-state)))
    (cond ((%pair? answer) answer)
          (answer (raise ($blame ($read-failure answer name) 'load)))
          ;; Opening it gives the system's own reason.
          (else (close-port (%checked 'load ($open-input-file name)))
                (%fail 'load "not a file" name)))))

;; Runs one input of the REPL, and gives the text of each value that is worth showing.
(define (%repl-run thunk)
  (define (written value)
    (let ((port (open-output-string)))
      (write value port)
      (get-output-string port)))
  (%call-with-values
   thunk
   (lambda results
     (if (equal? results (list (%unspecified))) '() (map written results)))))

;; Leaves the dynamic extents that an error or an interrupt has cut short.
(define (%repl-recover) (%travel! %outermost))
