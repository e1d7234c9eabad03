;;; SRFI 64: test runners.

(define-record-type <test-runner>
  (%make-test-runner)
  test-runner?
  (passes test-runner-pass-count %set-pass-count!)
  (failures test-runner-fail-count %set-fail-count!)
  (unexpected-passes test-runner-xpass-count %set-xpass-count!)
  (expected-failures test-runner-xfail-count %set-xfail-count!)
  (skips test-runner-skip-count %set-skip-count!)
  ;; The open groups, innermost first.
  (groups %test-groups %set-test-groups!)
  ;; How many tests and groups the innermost group has had so far.
  (count %tests-in-group %set-tests-in-group!)
  ;; Lists of specifiers. `selected` is #f unless test-apply has chosen some tests.
  (skipped %skipped-tests %set-skipped-tests!)
  (failing %failing-tests %set-failing-tests!)
  (selected %selected-tests %set-selected-tests!)
  (results test-result-alist %set-test-results!)
  (on-test-begin test-runner-on-test-begin test-runner-on-test-begin!)
  (on-test-end test-runner-on-test-end test-runner-on-test-end!)
  (on-group-begin test-runner-on-group-begin test-runner-on-group-begin!)
  (on-group-end test-runner-on-group-end test-runner-on-group-end!)
  (on-bad-count test-runner-on-bad-count test-runner-on-bad-count!)
  (on-bad-end-name test-runner-on-bad-end-name test-runner-on-bad-end-name!)
  (on-final test-runner-on-final test-runner-on-final!)
  (aux-value test-runner-aux-value test-runner-aux-value!))

;; An open group, with what its end restores.
(define-record-type <test-group>
  (%make-test-group name expected-count outer-count skipped failing installed-runner?)
  %test-group?
  (name %group-name)
  (expected-count %group-expected-count)
  (outer-count %group-outer-count)
  (skipped %group-skipped)
  (failing %group-failing)
  (installed-runner? %group-installed-runner?))

(define (test-runner-reset runner)
  (%expect test-runner? "not a test runner" runner)
  (for-each (lambda (set-count!) (set-count! runner 0))
            (list %set-pass-count! %set-fail-count! %set-xpass-count! %set-xfail-count!
                  %set-skip-count! %set-tests-in-group!))
  (for-each (lambda (set-list!) (set-list! runner '()))
            (list %set-test-groups! %set-skipped-tests! %set-failing-tests! %set-test-results!))
  (%set-selected-tests! runner #f))

(define (%test-runner test-begin test-end group-begin group-end bad-count bad-end-name final)
  (let ((runner (%make-test-runner)))
    (test-runner-reset runner)
    (test-runner-on-test-begin! runner test-begin)
    (test-runner-on-test-end! runner test-end)
    (test-runner-on-group-begin! runner group-begin)
    (test-runner-on-group-end! runner group-end)
    (test-runner-on-bad-count! runner bad-count)
    (test-runner-on-bad-end-name! runner bad-end-name)
    (test-runner-on-final! runner final)
    runner))

(define (test-runner-null) (%apply %test-runner (make-list 7 (lambda arguments #f))))

(define (test-runner-simple)
  (%test-runner test-on-test-begin-simple test-on-test-end-simple test-on-group-begin-simple
                test-on-group-end-simple test-on-bad-count-simple test-on-bad-end-name-simple
                test-on-final-simple))

(define test-runner-current (make-parameter #f))
(define test-runner-factory (make-parameter test-runner-simple))
(define (test-runner-create) ((test-runner-factory)))

(define (test-runner-get)
  (or (test-runner-current) (error "there is no test runner: call test-begin first")))

(define (test-runner-group-stack runner) (map %group-name (%test-groups runner)))
(define (test-runner-group-path runner) (reverse (test-runner-group-stack runner)))
(define (test-runner-test-name runner) (test-result-ref runner 'test-name ""))

(define test-result-ref
  (%lambda-with-default (runner name) (default #f)
    (let ((entry (assq name (test-result-alist runner))))
      (if entry (%cdr entry) default))))

(define (test-result-remove runner name)
  (%set-test-results! runner (alist-delete name (test-result-alist runner) eq?)))

(define (test-result-set! runner name value)
  (test-result-remove runner name)
  (%set-test-results! runner (alist-cons name value (test-result-alist runner))))

(define (test-result-clear runner) (%set-test-results! runner '()))

(define test-result-kind
  (%lambda-with-default () (runner (test-runner-get)) (test-result-ref runner 'result-kind)))

(define test-passed?
  (%lambda-with-default () (runner (test-runner-get))
    (and (memq (test-result-kind runner) '(pass xpass)) #t)))

;; The simple runner reports on the current output port, and writes no file.

(define (%report . items)
  (for-each display items)
  (newline))

(define (test-on-test-begin-simple runner) #f)
(define (test-on-group-end-simple runner) #f)

(define (test-on-group-begin-simple runner name count)
  (when (%null? (%test-groups runner)) (%report "%%%% Starting test " name)))

(define (test-on-test-end-simple runner)
  (when (memq (test-result-kind runner) '(fail xpass))
    (%report (if (test-passed? runner) "XPASS " "FAIL ") (test-runner-test-name runner))
    (for-each (lambda (name)
                (let ((entry (assq name (test-result-alist runner))))
                  (when entry
                    (for-each display (list "  " name ": "))
                    (write (%cdr entry))
                    (newline))))
              '(source-form expected-value actual-value actual-error))))

(define (test-on-bad-count-simple runner count expected)
  (%report "*** The group had " count " tests, but should have had " expected))

(define (test-on-bad-end-name-simple runner begin-name end-name)
  (error "test-end: the name does not match that of test-begin:" end-name begin-name))

(define (test-on-final-simple runner)
  (for-each (lambda (title count)
              (when (%> (count runner) 0) (%report title (count runner))))
            '("# of expected passes      " "# of expected failures    " "# of unexpected successes "
              "# of unexpected failures  " "# of skipped tests        ")
            (list test-runner-pass-count test-runner-xfail-count test-runner-xpass-count
                  test-runner-fail-count test-runner-skip-count)))
