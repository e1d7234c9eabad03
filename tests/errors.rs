//! What a Scheme program says when it fails: the place, what was wanted, and the backtrace.

pub mod support;

use support::{Outcome, command, finish};

/// The ways to run a program that must all give the same first line.
const ENGINES: [&str; 4] = [
    "interpret",
    "run",
    "run --as-written",
    "run --no-inline-primitives --no-benchmark-mode --registers 2 --arg-registers 0",
];

/// Hides a value from the compiler. It takes no line of its own.
const OPAQUE: &str =
    "(define (opaque x) (car (list-tail (list x) (length (cdr (command-line)))))) ";

/// Runs a program that is saved as `p.scm`, with a small heap and a small stack.
fn outcome(engine: &str, program: &str, input: &str) -> Outcome {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("p.scm"), format!("{OPAQUE}{program}")).unwrap();
    let mut run = command(engine.split(' ').chain(["p.scm"]));
    run.env("FRAMEWRIGHT_HEAP_LIMIT", "16").env("FRAMEWRIGHT_STACK_LIMIT", "16");
    finish(run.current_dir(folder.path()), input)
}

/// The lines of a program's error, without any warnings of the compiler.
fn report(engine: &str, program: &str) -> Vec<String> {
    let errors = outcome(engine, program, "").failure(70);
    let lines = errors.lines().skip_while(|line| !line.contains(": error: "));
    let lines: Vec<String> = lines.map(str::to_owned).collect();
    assert!(!lines.is_empty(), "{engine}: {errors}");
    lines
}

/// The backtrace of a report, as `3 in f, 7 in top level`.
fn calls(report: &[String]) -> String {
    let bare = |line: &String| line.strip_prefix("  from p.scm:").expect(line).to_owned();
    report[1..].iter().map(bare).collect::<Vec<_>>().join(", ")
}

#[track_caller]
fn assert_first_line(program: &str, line: u32, cause: &str) {
    for engine in ENGINES {
        let expected = format!("p.scm:{line}: error: {cause}");
        assert_eq!(report(engine, program)[0], expected, "{engine}\n{program}");
    }
}

#[track_caller]
fn assert_calls(program: &str, expected: &str) {
    for engine in ENGINES {
        assert_eq!(calls(&report(engine, program)), expected, "{engine}\n{program}");
    }
}

#[test]
fn a_backtrace_names_every_active_call_whether_it_is_inlined_or_not() {
    let program = "(define (inner v)
          (vector-ref v 10))
        (define (middle v)
          (+ 1 (inner v)))
        (define (outer v)
          (* 2 (middle v)))
        (display (outer (opaque (vector 1))))";
    assert_calls(program, "2 in inner, 4 in middle, 6 in outer, 7 in top level");
}

#[test]
fn the_librarys_frames_are_left_out() {
    let program = "(define (firsts lists)
          (list (map (lambda (list)
                       (+ 1 (car list)))
                     lists)))
        (display (firsts (opaque '((1) (2) (3) (4) (5) 6))))";
    assert_calls(program, "3 in lambda, 2 in firsts, 5 in top level");
}

#[test]
fn a_backtrace_goes_on_through_captured_frames() {
    let program = "(define (inner x)
          (call/cc opaque)
          (list (car x)))
        (define (outer x)
          (call/cc opaque)
          (list (inner x)))
        (display (outer (opaque 5)))";
    assert_calls(program, "3 in inner, 6 in outer, 7 in top level");
}

#[test]
fn repeats_are_folded_and_counted() {
    let program = "(define (dive n)
          (if (= n 0) (car n)
            (cons n (dive (- n 1)))))
        (display (dive (opaque 50000)))";
    assert_calls(program, "2 in dive, 3 in dive, 3 in dive (49999 more times), 4 in top level");
    let mutual = "(define (ping n) (if (= n 0) (raise n) (cons n (pong (- n 1)))))
        (define (pong n) (cons n (ping n)))
        (display (pong (opaque 99)))";
    let folded = "1 in ping, 2 in pong, 1 in ping (99 more times), 2 in pong (99 more times)";
    assert_calls(mutual, &format!("{folded}, 3 in top level"));
}

#[test]
fn a_long_backtrace_is_cut_in_the_middle() {
    let chain: String =
        (1..60).map(|n| format!("(define (f{n} x) (list (f{} x)))\n", n + 1)).collect();
    let program = format!("{chain}(define (f60 x) (car x))\n(display (f1 (opaque 0)))");
    for engine in ENGINES {
        let report = report(engine, &program);
        assert_eq!(report.len(), 33, "{engine}");
        assert_eq!(report[1], "  from p.scm:60 in f60");
        assert_eq!(report[25], "  from p.scm:7 in f7 (after 29 calls not shown)");
        assert_eq!(report[32], "  from p.scm:61 in top level");
    }
}

#[test]
fn a_stack_overflow_has_a_place_and_a_backtrace() {
    let cause = "stack overflow: the stack is limited to 16 MiB (see FRAMEWRIGHT_STACK_LIMIT)";
    for dive in [
        "(define (f n) (+ 1 (f (+ n 1))))",
        "(define (f n) (cons (car (list n)) (f (+ n 1))))",
        "(define (f n) (g n n n n n n n n n)) (define (g a b c d e h i j k) (list (g b c d e h i j k a)))",
    ] {
        let program = format!("\n{dive}\n(define (start) (list (f 0)))\n(display (start))");
        for engine in ENGINES {
            let report = report(engine, &program);
            assert_eq!(report[0], format!("p.scm:2: error: {cause}"), "{engine}");
            let calls = calls(&report);
            assert!(calls.starts_with("2 in "), "{engine}: {calls}");
            assert!(calls.contains(" more times)") && report.len() < 8, "{engine}: {calls}");
            assert!(calls.ends_with("3 in start, 4 in top level"), "{engine}: {calls}");
        }
    }
}

#[test]
fn running_out_of_memory_has_a_place_and_a_backtrace() {
    let cause = "out of memory: the heap is limited to 16 MiB (see FRAMEWRIGHT_HEAP_LIMIT)";
    for growth in ["(cons all all)", "(make-vector 300000 all)"] {
        let program = format!(
            "(define (grow all)
               (if (eof-object? all) all (grow {growth})))
             (define (start) (list (grow (opaque 0))))
             (display (start))"
        );
        for engine in ENGINES {
            let report = report(engine, &program);
            assert_eq!(report[0], format!("p.scm:2: error: {cause}"), "{engine}");
            assert_eq!(calls(&report), "2 in grow, 3 in start, 4 in top level", "{engine}");
        }
    }
}

/// The runtime takes a deep stack 840 frames at a time, and only counts the batches that repeat.
#[test]
fn a_deep_stack_is_counted_exactly() {
    let program = "(define (ping n) (if (= n 0) (make-vector 9000000 n) (cons n (pong (- n 1)))))
        (define (pong n) (cons n (ping n)))
        (display (pong (read)))";
    for engine in &ENGINES[1..3] {
        for depth in [419, 840, 100_000] {
            let errors = outcome(engine, program, &depth.to_string()).failure(70);
            let report: Vec<String> = errors.lines().map(str::to_owned).collect();
            let folded = format!("1 in ping ({depth} more times), 2 in pong ({depth} more times)");
            assert_eq!(calls(&report), format!("1 in ping, 2 in pong, {folded}, 3 in top level"));
        }
    }
}

#[test]
fn a_guard_that_does_not_take_an_error_leaves_its_place() {
    for (fault, cause) in [
        ("(car x)", "car: not a pair: 5"),
        ("(error \"bad:\" x)", "bad: 5"),
        ("(raise x)", "raise: uncaught exception: 5"),
        ("(raise-continuable x)", "raise: uncaught exception: 5"),
        ("((opaque car) x x)", "car: wrong number of arguments: 2 (expected 1)"),
    ] {
        let program = format!(
            "(define (parse x)
               {fault})
             (define (inner x)
               (guard (e ((symbol? e) 1) ((and (pair? e) e) => car))
                 (dynamic-wind list (lambda () (list (parse x))) list)))
             (display (guard (e ((string? e) 0))
               (list (inner (opaque 5)))))"
        );
        for engine in ENGINES {
            let report = report(engine, &program);
            assert_eq!(report[0], format!("p.scm:2: error: {cause}"), "{engine}");
            assert!(calls(&report).starts_with("2 in parse, 5 in lambda"), "{engine} {report:?}");
        }
    }
}

/// R7RS 4.2.7 raises "the raised object" again, and Chez Scheme agrees.
#[test]
fn a_guard_passes_on_what_was_raised_and_not_what_its_variable_became() {
    let program =
        "(write (guard (a (#t a)) (guard (b ((begin (set! b 'changed) #f) 0)) (raise 'first))))
        (write (with-exception-handler (lambda (e) (+ e 1))
                 (lambda () (* 2 (guard (e ((begin (set! e 0) #f) 0)) (raise-continuable 20))))))";
    for engine in ENGINES {
        assert_eq!(outcome(engine, program, "").success(), "first42", "{engine}");
    }
}

#[test]
fn a_wrong_number_of_values_is_the_fault_of_the_receiver() {
    for (receiver, given, wanted) in [
        ("(let-values (((a b) (one x))) a)", 1, "2"),
        ("(let*-values (((a) (two x))) a)", 2, "1"),
        ("(let-values (((a b c . d) (two x))) a)", 2, "at least 3"),
        ("(let () (define-values (a b c) (two x)) a)", 2, "3"),
        ("(call-with-values (lambda () (one x)) (lambda () x))", 1, "0"),
        ("(let-values (((a b) (apply values (make-list 40 x)))) a)", 40, "2"),
    ] {
        let program = format!(
            "(define (one x) (+ 1 (car x)))
             (define (two x) (values (car x) x))
             (define (f x)
               {receiver})
             (display ((opaque f) '(1)))"
        );
        let cause = format!("wrong number of values: {given} (expected {wanted})");
        // Without inlined primitives, the program tail-calls `call-with-values`.
        let engines = if receiver.contains("call-with") { &ENGINES[..3] } else { &ENGINES };
        for engine in engines {
            let expected = format!("p.scm:4: error: {cause}");
            assert_eq!(report(engine, &program)[0], expected, "{engine} {receiver}");
        }
    }
}

#[test]
fn a_tail_call_with_a_wrong_number_of_arguments_is_named() {
    let lambda = "wrong number of arguments: 0 (the lambda at p.scm:6 expects 1)";
    for (call, callee, cause) in [
        ("(g 1 2)", "one", "one: wrong number of arguments: 2 (expected 1)"),
        ("(g 1 2 3 4 5 6 7 8)", "one", "one: wrong number of arguments: 8 (expected 1)"),
        ("(g 1)", "some", "some: wrong number of arguments: 1 (expected 0, 2 or at least 4)"),
        ("(g)", "(lambda (x) x)", lambda),
        ("(g 1)", "cons", "cons: wrong number of arguments: 1 (expected 2)"),
        ("(one g g)", "0", "one: wrong number of arguments: 2 (expected 1)"),
        ("(apply g '(1 2))", "one", "one: wrong number of arguments: 2 (expected 1)"),
        ("(apply g (make-list 33 0))", "one", "one: wrong number of arguments: 33 (expected 1)"),
        ("(apply g 1 2)", "one", "apply: not a list: (1 . 2)"),
    ] {
        let program = format!(
            "(define (one x) x)
             (define some (case-lambda (() 0) ((a b) a) ((a b c d . e) e)))
             (define (f g)
               {call})
             (define (start g) (list ((opaque f) g)))
             (display (start {callee}))"
        );
        // Without inlined primitives, `apply` is a procedure that the program tail-calls.
        let engines = if call.contains("apply") { &ENGINES[..3] } else { &ENGINES };
        for engine in engines {
            let report = report(engine, &program);
            assert_eq!(report[0], format!("p.scm:4: error: {cause}"), "{engine}");
            assert_eq!(calls(&report), "4 in f, 5 in start, 6 in top level", "{engine} {call}");
        }
    }
}

/// A count and a place share one word, in which a count of 31 or more is held differently.
#[test]
fn every_count_of_arguments_is_told_from_every_other() {
    let names = |count: usize| (0..count).map(|n| format!(" a{n}")).collect::<String>();
    let (mut program, mut expected) = (String::new(), String::new());
    let counts = [0, 1, 6, 7, 30, 31, 32, 33, 63, 257];
    let zeros = counts.map(|count| format!("(lambda (f) (f{}))", " 0".repeat(count))).join(" ");
    let applied =
        counts.map(|count| format!("(lambda (f) (apply f (make-list {count})))")).join(" ");
    program += &format!(
        "(define (try f)
           (for-each (lambda (call) (write (guard (e (#t (error-object-irritants e))) (call f))))
                     (list {zeros} {applied})))"
    );
    for required in &counts[1..9] {
        program += &format!("(try (lambda ({}) '=))", names(*required));
        program += &format!("(try (lambda ({} . rest) (length rest)))", names(*required));
        let exact = counts.map(|n| if n == *required { "=".into() } else { format!("({n})") });
        let least = counts.map(|n| match n.checked_sub(*required) {
            Some(rest) => rest.to_string(),
            None => format!("({n})"),
        });
        expected += &(exact.concat().repeat(2) + &least.concat().repeat(2));
    }
    for engine in &ENGINES[..2] {
        assert_eq!(outcome(engine, &program, "").success(), expected, "{engine}");
    }
}

#[test]
fn an_error_says_what_was_wanted() {
    let range = "index out of range";
    for (fault, cause) in [
        ("(vector-set! (vector 1 2) n 0)", format!("vector-set!: {range}: 5 (the length is 2)")),
        ("(string-ref \"abc\" (- n))", format!("string-ref: {range}: -5 (the length is 3)")),
        (
            "(bytevector-u8-ref #u8() 'a)",
            format!("bytevector-u8-ref: {range}: a (the length is 0)"),
        ),
        ("(list-ref '(1 2) n)", format!("list-ref: {range}: 5 (the length is 2)")),
        ("(vector-copy #(1) 0 n)", format!("vector-copy: {range}: 5 (the length is 1)")),
        ("(substring \"abcdef\" n 2)", format!("substring: {range}: 2 (the start is 5)")),
        (
            "(vector-copy! (make-vector n) 3 #(1 2 3))",
            "vector-copy!: not enough room after the index: 3 (there is room for 2, not 3)".into(),
        ),
        ("(x n)", "x: not a record of the right type: 5 (expected the type point)".into()),
        (
            "(let () (define-record-type cell #f #f (v v set-v!)) (set-v! (point n n) n))",
            "set-v!: not a record of the right type: #<point> (expected the type cell)".into(),
        ),
        ("(point n)", "point: wrong number of arguments: 1 (expected 2)".into()),
        (
            "(raise (point \"a\" (list (point n 'b))))",
            "raise: uncaught exception: #<point x: \"a\" y: (#<point x: 5 y: b>)>".into(),
        ),
        (
            "(let ((p (point n n))) (set-y! p p) (raise p))",
            "raise: uncaught exception: #0=#<point x: 5 y: #0#>".into(),
        ),
    ] {
        let program = format!(
            "(define-record-type <point> (point x y) point? (x x) (y y set-y!))
             (define (f n)
               (list {fault}))
             (display (f (opaque 5)))"
        );
        assert_first_line(&program, 3, &cause);
    }
}

#[test]
fn a_handler_sees_the_message_and_the_irritant_without_the_note() {
    let program =
        "(guard (e (#t (write (cons (error-object-message e) (error-object-irritants e)))))
        (vector-ref (vector) (opaque 1)))";
    for engine in ENGINES {
        assert_eq!(
            outcome(engine, program, "").success(),
            "(\"vector-ref: index out of range\" 1)"
        );
    }
}

#[test]
fn a_read_error_gives_its_position() {
    let all = "(define (read-all port) (unless (eof-object? (read port)) (read-all port)))";
    let bracket = "unexpected closing bracket";
    // The long inputs take many buffers, and the first character of each line two bytes.
    let long = "λ 1\n".repeat(50_000);
    for (text, cause) in [
        ("a\n(b)\n λ)".to_owned(), format!("{bracket} at line 3, column 3 of NAME")),
        (format!("{long}λ )"), format!("{bracket} at line 50001, column 3 of NAME")),
        (
            format!("a\n  (b\n{long}c"),
            "the text ends inside a datum at line 50003, column 1 of NAME \
             (the datum starts at line 2, column 3)"
                .to_owned(),
        ),
    ] {
        let copy = "(with-output-to-file \"d\" (lambda () (display (read-string 999999))))";
        for (reading, name) in [
            ("(read-all (current-input-port))".to_owned(), "standard input"),
            ("(read-all (open-input-string (read-string 999999)))".to_owned(), "a string"),
            (format!("{copy} (read-all (open-input-file \"d\"))"), "\"d\""),
        ] {
            for engine in &ENGINES[..2] {
                let errors = outcome(engine, &format!("{all} {reading}"), &text).failure(70);
                let expected = format!("p.scm:1: error: read: {}", cause.replace("NAME", name));
                assert_eq!(errors.lines().next(), Some(&*expected), "{engine}");
            }
        }
    }
}
