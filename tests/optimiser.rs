//! The optimiser removes the work that it should, and keeps what a program means.

pub mod support;

use support::{files, framewright, on_text};

/// A module with these procedures and this last expression.
fn module(procedures: &[(&str, &str, &str)], result: &str) -> String {
    let define = |(name, parameters, body): &(&str, &str, &str)| {
        format!("(define {name} (lambda ({parameters}) {body}))\n")
    };
    format!("(module\n{}{result})", procedures.iter().map(define).collect::<String>())
}

/// `f`, which is `base` when `stops` and otherwise `pending` of its result `r` for `next`.
fn linear(stops: &str, next: &str, pending: &str, start: i64) -> String {
    let body = format!("(if {stops} 1 (let ([m {next}]) (let ([r (call f m k)]) {pending})))");
    module(&[("f", "n k", &body)], &format!("(call f {start} 7)"))
}

/// How many calls and tail calls a run makes.
fn activations(program: &str, options: &str) -> u64 {
    let table =
        on_text(&format!("compare --policy lazy --format csv {options}"), program).success();
    let mut rows = csv::Reader::from_reader(table.as_bytes());
    let column = rows.headers().unwrap().iter().position(|it| it == "activations").unwrap();
    rows.records().next().unwrap().unwrap()[column].parse().unwrap()
}

#[track_caller]
fn assert_means_the_same(program: &str) {
    let expected = on_text("interpret", program).success();
    assert_eq!(on_text("run", program).success(), expected, "{program}");
}

#[track_caller]
fn assert_overflows(program: &str) {
    assert!(on_text("run", program).failure(70).contains("stack overflow"), "{program}");
}

#[test]
fn linear_recursion_becomes_a_loop() {
    let pendings =
        ["(+ n r)", "(* r n)", "(- n r)", "(- r k)", "(+ r r)", "(let ([s (* r 31)]) (+ s n))"];
    for (pending, stops) in
        pendings.into_iter().zip(["(= n 0)", "(<= n 0)", "(< n k)"].iter().cycle())
    {
        let program = linear(stops, "(- n 1)", pending, 50);
        assert_means_the_same(&program);
        assert!(activations(&program, "") <= 2, "{program}");
    }
}

#[test]
fn runaway_recursion_still_overflows() {
    assert_overflows(&linear("(= n 0)", "(- n 1)", "(+ n r)", -1));
    assert_overflows(&linear("(= n 0)", "(- n 2)", "(* n r)", 9));
    assert_overflows(&linear("(< n 0)", "(+ n 1)", "r", 0));
    let dead = "(let ([unused (call f n)]) 5)";
    assert_overflows(&module(&[("f", "n", dead)], "(call f 1)"));
}

#[test]
fn recursion_deeper_than_the_loop_allows_gives_the_same_sum() {
    let depth: i64 = (1 << 25) + 9;
    for stops in ["(< n 1)", "(let ([below (+ n k)]) (<= below k))"] {
        let printed = on_text("run", &linear(stops, "(- n 1)", "(+ 1 r)", depth)).success();
        assert_eq!(printed, format!("{}\n", depth + 1));
    }
}

#[test]
fn mutual_tail_calls_become_a_loop() {
    let step = |base, other| format!("(if (= n 0) {base} (let ([n (- n 1)]) (call {other} n)))");
    let program = module(
        &[("even", "n", &step(1, "odd")), ("odd", "n", &step(0, "even"))],
        "(call even 1001)",
    );
    assert_eq!(on_text("run", &program).success(), "0\n");
    assert!(activations(&program, "") <= 2);
    assert!(activations(&program, "--as-written") > 1001);
}

#[test]
fn branches_of_a_recursion_share_their_calls() {
    let calls = "[a (let ([m (- n 3)]) (call f m))] [b (let ([m (- n 1)]) (call f m))]";
    let body = format!("(if (< n 3) n (let ({calls}) (let ([b (* b 3)]) (- b a))))");
    let program = module(&[("f", "n", &body)], "(call f 28)");
    assert_means_the_same(&program);
    assert!(activations(&program, "") * 30 < activations(&program, "--as-written"));
}

#[test]
fn unrolling_ends_even_if_merging_keeps_the_procedure_small() {
    let calls = "[x (call f m b 9)] [y (if (= m 4294967295) (call f m 5 m) a)]";
    let body = format!("(let ([m (- a 1)]) (let ({calls}) (* c 3)))");
    assert_overflows(&module(&[("f", "a b c", &body)], "(call f 1 0 2)"));
}

#[test]
fn an_unrolled_loop_stops_after_any_number_of_trips() {
    let next =
        "(let ([x (let ([x (* x 6364136223846793005)]) (+ x 11))] [n (- n 1)]) (call f n y x))";
    let body = format!("(if (= n 0) (- x y) {next})");
    let each = "(let ([v (call f i 3 5)] [sum (* sum 31)] [i (- i 1)]) (let ([sum (+ sum v)]) (call each i sum)))";
    let each = format!("(if (< i 0) sum {each})");
    assert_means_the_same(&module(
        &[("f", "n x y", &body), ("each", "i sum", &each)],
        "(call each 12 0)",
    ));
}

#[test]
fn a_check_in_a_loop_fails_only_if_the_loop_reaches_it() {
    let program = "
        (define (total n p) (let loop ((i 0) (sum 0)) (if (= i n) sum (loop (+ i 1) (+ sum (car p))))))
        (define (try n p) (display (total n p)) (newline))
        (for-each try '(3 0 1) (list (cons 5 0) 'none 'none))";
    let outcome = on_text("run", program);
    assert_eq!(outcome.stdout, "15\n0\n");
    assert!(outcome.failure(70).contains("car"));
}

#[test]
fn a_load_is_repeated_after_whatever_may_change_it() {
    let program = "
        (define (alias a b) (let ((before (car a))) (set-car! b (+ before 1)) (- (car a) before)))
        (define (callback a f) (let ((before (car a))) (f) (- (car a) before)))
        (define (count a b) (do ((i 0 (+ i 1))) ((= i 4) (car a)) (set-car! b (+ (car a) 1))))
        (define p (cons 1 2))
        (for-each (lambda (q) (write (list (alias p q))) (write (list (count p q)))) (list p (cons 0 0)))
        (for-each (lambda (f) (write (callback p f))) (list list (lambda () (set-car! p 9))))";
    assert_eq!(on_text("run", program).success(), "(1)(6)(0)(6)03");
}

#[test]
fn the_benchmarks_of_other_shapes_print_what_their_twins_do() {
    for path in files("benches/programs/shapes", "vl") {
        let printed = framewright(["run".as_ref(), path.as_os_str()]).success();
        assert_eq!(
            printed,
            std::fs::read_to_string(path.with_extension("out")).unwrap(),
            "{path:?}"
        );
    }
}

#[test]
fn a_long_case_is_searched_and_finds_the_first_clause_that_fits() {
    let program = r#"(define (kind x)
          (case x ((9 -3) 'a) ((#\a #\z) 'b) ((one two) 'c) ((0 9 100) 'd) ((#t ()) 'e) (else 'f)))
        (for-each (lambda (x) (write (kind x)))
                  (list 9 -3 #\a #\z 'one 'two 0 100 #t '() 1 #\b 'three #f 9.0 "9" (list 9)))"#;
    assert_eq!(on_text("run", program).success(), "aabbccddeefffffff");
    let graph = on_text("build --emit ir", program).success();
    assert!(graph.contains("branch x < ") || graph.contains("branch x >= "), "{graph}");
}

#[test]
fn unrelated_procedures_do_not_change_what_a_kernel_gets() {
    let kernel = "(define tak (lambda (x y z) (if (< y x)
        (let ([a (- x 1)] [b (- y 1)] [c (- z 1)])
          (let ([p (call tak a y z)] [q (call tak b z x)] [r (call tak c x y)]) (call tak p q r)))
        z)))";
    let code_of_kernel = |others: usize| {
        let other = |n: usize| {
            format!(
                "(define g{n} (lambda (x) (if (< x 2) x
                   (let ([a (- x 1)]) (let ([b (call g{n} a)]) (let ([c (call g{n} b)]) (+ b c)))))))"
            )
        };
        let calls: String = (0..others).map(|n| format!("[v{n} (call g{n} 1)]")).collect();
        let others: String = (0..others).map(other).collect();
        let program = format!("(module {kernel} {others} (let ({calls}) (call tak 18 12 6)))");
        let text = on_text("build --emit asm", &program).success();
        let own = text.split("\n\n").find(|it| it.starts_with("L.tak.")).unwrap();
        own.lines().count()
    };
    assert_eq!(code_of_kernel(100), code_of_kernel(0));
}
