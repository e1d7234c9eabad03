;;; Parameters.

;; Given this key and a value, a parameter returns a thunk that exchanges the value with its own.
(define %parameter-key (%cons 'parameter 'key))

;; The parameter whose value is in a variable. `convert` also takes the name that an error gives.
(define-syntax %parameter
  (syntax-rules ()
    ((_ who variable convert)
     (case-lambda
       (() variable)
       ((value) (set! variable (convert who value)))
       ((key value)
        (unless (%eq? key %parameter-key) (%fail who "wrong number of arguments" 2))
        (let ((other (convert 'parameterize value)))
          (lambda ()
            (let ((own variable))
              (set! variable other)
              (set! other own)))))))))

(define make-parameter
  (%lambda-with-default (initial) (convert (lambda (value) value))
    (let ((value (convert initial)))
      (define parameter (%parameter 'parameter value (lambda (who new) (convert new))))
      parameter)))

(define-syntax parameterize
  (syntax-rules ()
    ((_ ((parameter value) ...) body ...)
     (%parameterize (list (%exchanger parameter value) ...) (lambda () body ...)))))

(define (%exchanger parameter value)
  (let ((exchange (and (%procedure? parameter) (parameter %parameter-key value))))
    (if (%procedure? exchange) exchange (%fail 'parameterize "not a parameter" parameter))))

(define (%parameterize exchanges body)
  (if (%null? exchanges)
      (body)
      (dynamic-wind (%car exchanges)
                    (lambda () (%parameterize (%cdr exchanges) body))
                    (%car exchanges))))
