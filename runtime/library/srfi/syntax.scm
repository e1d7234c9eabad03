;;; SRFIs 2, 8 and 26: and-let*, receive, cut and cute.

(define-syntax and-let*
  (syntax-rules ()
    ((_ ()) #t)
    ((_ () body ...) (let () body ...))
    ((_ ((variable value))) (let ((variable value)) variable))
    ((_ ((test))) test)
    ((_ (variable)) (%variable variable))
    ((_ ((variable value) clause ...) body ...)
     (let ((variable value)) (and variable (and-let* (clause ...) body ...))))
    ((_ ((test) clause ...) body ...) (and test (and-let* (clause ...) body ...)))
    ((_ (variable clause ...) body ...)
     (and (%variable variable) (and-let* (clause ...) body ...)))))

;; A variable's value. Any other expression is refused.
(define-syntax %variable
  (syntax-rules ()
    ((_ variable) (let ((variable variable)) variable))))

(define-syntax receive
  (syntax-rules ()
    ((_ formals producer body ...)
     (call-with-values (lambda () producer) (lambda formals body ...)))))

(define-syntax cut
  (syntax-rules ()
    ((_ item ...) (%cut late () () () item ...))))

(define-syntax cute
  (syntax-rules ()
    ((_ item ...) (%cut early () () () item ...))))

;; Gathers bindings, parameters and the call, item by item. `time` says when an item is evaluated.
(define-syntax %cut
  (syntax-rules (<> <...> early)
    ((_ time bindings parameters call) (let bindings (lambda parameters call)))
    ((_ time bindings (parameter ...) (operand ...) <...>)
     (let bindings (lambda (parameter ... . rest) (apply operand ... rest))))
    ((_ time bindings (parameter ...) (operand ...) <> item ...)
     (%cut time bindings (parameter ... slot) (operand ... slot) item ...))
    ((_ early (binding ...) parameters (operand ...) next item ...)
     (%cut early (binding ... (value next)) parameters (operand ... value) item ...))
    ((_ time bindings parameters (operand ...) next item ...)
     (%cut time bindings parameters (operand ... next) item ...))))
