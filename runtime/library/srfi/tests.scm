;;; SRFI 64: tests, their groups, and the specifiers that choose among them.

(define (test-match-name name)
  (lambda (runner) (equal? name (test-runner-test-name runner))))

(define test-match-nth
  (%lambda-with-default (n) (count 1)
    (let ((calls 0))
      (lambda (runner)
        (set! calls (%+ calls 1))
        (and (%<= n calls) (%< calls (%+ n count)))))))

(define (%specifier x)
  (cond ((%procedure? x) x)
        ((%fixnum? x) (test-match-nth 1 x))
        ((%string? x) (test-match-name x))
        (else (error "not a test specifier:" x))))

;; Every specifier is asked, since some count their calls.
(define (%answers specifiers runner) (map (lambda (matches?) (matches? runner)) specifiers))
(define (%any-matches? specifiers runner) (and (any values (%answers specifiers runner)) #t))

(define (test-match-any . specifiers)
  (let ((specifiers (map %specifier specifiers)))
    (lambda (runner) (%any-matches? specifiers runner))))

(define (test-match-all . specifiers)
  (let ((specifiers (map %specifier specifiers)))
    (lambda (runner) (and (every values (%answers specifiers runner)) #t))))

(define (test-skip . specifiers)
  (let ((runner (test-runner-get)))
    (%set-skipped-tests! runner
                         (%cons (%apply test-match-all specifiers) (%skipped-tests runner)))))

(define (test-expect-fail . specifiers)
  (let ((runner (test-runner-get)))
    (%set-failing-tests! runner
                         (%cons (%apply test-match-all specifiers) (%failing-tests runner)))))

(define (%start-result! runner name)
  (test-result-clear runner)
  (when name (test-result-set! runner 'test-name name)))

(define (%count-result! runner kind)
  (define (count! get set!) (set! runner (%+ (get runner) 1)))
  (test-result-set! runner 'result-kind kind)
  (count! %tests-in-group %set-tests-in-group!)
  (case kind
    ((pass) (count! test-runner-pass-count %set-pass-count!))
    ((fail) (count! test-runner-fail-count %set-fail-count!))
    ((xpass) (count! test-runner-xpass-count %set-xpass-count!))
    ((xfail) (count! test-runner-xfail-count %set-xfail-count!))
    (else (count! test-runner-skip-count %set-skip-count!))))

(define test-begin
  (%lambda-with-default (name) (count #f)
    (let ((installs? (%not (test-runner-current))))
      (when installs? (test-runner-current (test-runner-create)))
      (let ((runner (test-runner-current)))
        (%start-result! runner name)
        ((test-runner-on-group-begin runner) runner name count)
        (%set-test-groups! runner
                           (%cons (%make-test-group name count (%tests-in-group runner)
                                                    (%skipped-tests runner) (%failing-tests runner)
                                                    installs?)
                                  (%test-groups runner)))
        (%set-tests-in-group! runner 0)))))

(define test-end
  (%lambda-with-default () (name #f)
    (let* ((runner (test-runner-get))
           (groups (%test-groups runner))
           (group (if (%pair? groups) (%car groups) (error "test-end: no group is open")))
           (expected (%group-expected-count group)))
      (when (and name (%not (equal? name (%group-name group))))
        ((test-runner-on-bad-end-name runner) runner (%group-name group) name))
      (when (and expected (%not (eqv? expected (%tests-in-group runner))))
        ((test-runner-on-bad-count runner) runner (%tests-in-group runner) expected))
      ((test-runner-on-group-end runner) runner)
      (%set-test-groups! runner (%cdr groups))
      (%set-tests-in-group! runner (%+ (%group-outer-count group) 1))
      (%set-skipped-tests! runner (%group-skipped group))
      (%set-failing-tests! runner (%group-failing group))
      (when (%null? (%cdr groups)) ((test-runner-on-final runner) runner))
      (when (%group-installed-runner? group) (test-runner-current #f)))))

(define (%run-group name body)
  (let ((runner (test-runner-current)))
    (when runner (%start-result! runner name))
    (if (and runner (%any-matches? (%skipped-tests runner) runner))
        (%count-result! runner 'skip)
        (dynamic-wind (lambda () (test-begin name)) body (lambda () (test-end name))))))

(define-syntax test-group
  (syntax-rules ()
    ((_ name body ...) (%run-group name (lambda () body ... (if #f #f))))))

(define-syntax test-group-with-cleanup
  (syntax-rules ()
    ((_ name body ... cleanup)
     (test-group name
       (dynamic-wind (lambda () #f) (lambda () body ... (if #f #f)) (lambda () cleanup))))))

;; `passes?` takes the runner, and does the test. It fails if it raises an exception.
(define (%run-test name form passes?)
  (let ((runner (test-runner-get)))
    (%start-result! runner name)
    (test-result-set! runner 'source-form form)
    (let* ((selected (%selected-tests runner))
           (left-out? (and selected (%not (%any-matches? selected runner))))
           (skipped? (or (%any-matches? (%skipped-tests runner) runner) left-out?))
           (should-fail? (%any-matches? (%failing-tests runner) runner)))
      (test-result-set! runner 'result-kind (cond (skipped? 'skip) (should-fail? 'xfail) (else #f)))
      ((test-runner-on-test-begin runner) runner)
      (%count-result! runner
                      (cond (skipped? 'skip)
                            ((guard (raised (else (%note! runner 'actual-error raised) #f))
                               (passes? runner))
                             (if should-fail? 'xpass 'pass))
                            (else (if should-fail? 'xfail 'fail))))
      ((test-runner-on-test-end runner) runner))))

(define (%note! runner name value)
  (test-result-set! runner name value)
  value)

(define-syntax test-assert
  (syntax-rules ()
    ((_ expression) (test-assert #f expression))
    ((_ name expression)
     (%run-test name 'expression (lambda (runner) (%note! runner 'actual-value expression))))))

(define-syntax %test-comparison
  (syntax-rules ()
    ((_ same? expected expression) (%test-comparison same? #f expected expression))
    ((_ same? name expected expression)
     (%run-test name
                'expression
                (lambda (runner)
                  (let ((wanted (%note! runner 'expected-value expected)))
                    (same? wanted (%note! runner 'actual-value expression))))))))

(define-syntax test-eq (syntax-rules () ((_ operand ...) (%test-comparison eq? operand ...))))
(define-syntax test-eqv (syntax-rules () ((_ operand ...) (%test-comparison eqv? operand ...))))
(define-syntax test-equal (syntax-rules () ((_ operand ...) (%test-comparison equal? operand ...))))

(define-syntax test-approximate
  (syntax-rules ()
    ((_ operand ... margin)
     (%test-comparison (lambda (wanted actual) (%approximately? wanted actual margin))
                       operand ...))))

(define (%approximately? wanted actual margin) (<= (- wanted margin) actual (+ wanted margin)))

;; An error type that is a procedure must hold of what is raised. Any other stands for all errors.
(define (%raises? runner type thunk)
  (guard (raised (else (%note! runner 'actual-error raised)
                       (or (%not (%procedure? type)) (type raised))))
    (call-with-values thunk
      (lambda results
        (when (%pair? results) (%note! runner 'actual-value (%car results)))
        #f))))

(define-syntax test-error
  (syntax-rules ()
    ((_ expression) (test-error #f #t expression))
    ((_ type expression) (test-error #f type expression))
    ((_ name type expression)
     (%run-test name
                'expression
                (lambda (runner)
                  (%raises? runner (%note! runner 'expected-error type) (lambda () expression)))))))

(define-syntax test-with-runner
  (syntax-rules ()
    ((_ runner body ...) (parameterize ((test-runner-current runner)) body ...))))

(define (test-apply first . rest)
  (cond ((test-runner? first) (test-with-runner first (%apply test-apply rest)))
        ((%not (test-runner-current))
         (let ((runner (test-runner-create)))
           (apply test-apply runner first rest)
           ((test-runner-on-final runner) runner)))
        ((%null? rest) (first))
        (else
         (let* ((runner (test-runner-current))
                (outer (%selected-tests runner))
                (chosen (map %specifier (drop-right (%cons first rest) 1))))
           (dynamic-wind (lambda () (%set-selected-tests! runner (%append chosen (or outer '()))))
                         (last rest)
                         (lambda () (%set-selected-tests! runner outer)))))))

(define (test-read-eval-string text)
  (let* ((port (%checked '%who ($open-input-string text))) (form (read port)))
    (if (eof-object? (read-char port))
        (eval form (environment '(scheme base)))
        (%fail '%who "more text follows the datum in" text))))
