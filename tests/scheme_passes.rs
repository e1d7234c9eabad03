//! The passes from core Scheme to the graph. Guile gave the expected output in `tests/scheme/`.

pub mod support;

use support::{command, files, finish, on_text, repository};

/// Each switch appears alone, and those that matter only to local procedures also where
/// `--as-written` leaves plenty of them.
const SWITCHES: [&str; 11] = [
    "",
    "--lift always",
    "--lift never",
    "--no-parallel-assignment",
    "--no-inline-primitives",
    "--no-benchmark-mode",
    "--as-written",
    "--as-written --lift always",
    "--as-written --lift never",
    "--as-written --lift always --no-register-targeting",
    "--arg-registers 0 --registers 2",
];

/// The rows of a relation.
fn rows(relation: &str, options: &str, program: &str) -> Vec<String> {
    let table = on_text(&format!("relations --only {relation} {options}"), program).success();
    table.lines().skip(1).map(str::to_owned).collect()
}

/// The graph of one procedure.
fn graph(name: &str, options: &str, program: &str) -> String {
    let text = on_text(&format!("build --emit ir {options}"), program).success();
    let (_, from) =
        text.split_once(&format!("procedure {name}\n")).unwrap_or_else(|| panic!("{text}"));
    from.split("\nplaced ").next().unwrap().to_owned()
}

fn parameters(name: &str, options: &str, program: &str) -> String {
    let graph = graph(name, options, program);
    graph.split_once("enter(").unwrap().1.split(')').next().unwrap().to_owned()
}

fn examples() -> String {
    std::fs::read_to_string(repository("tests/scheme/closures.scm")).unwrap()
}

#[test]
fn no_switch_changes_the_output() {
    for file in files("tests/scheme", "scm") {
        let expected = std::fs::read_to_string(file.with_extension("out")).unwrap();
        for switches in SWITCHES {
            let mut run = command(["run".as_ref(), file.as_os_str()]);
            run.args(switches.split_whitespace()).env("FRAMEWRIGHT_GC_STRESS", "1");
            assert_eq!(finish(&mut run, "").success(), expected, "{file:?} {switches}");
        }
    }
}

#[test]
fn twobit_lifts_reverse_map_and_lets_the_sieve_share_a_closure() {
    let added = |policy: &str, procedure: &str| {
        let options = format!("--as-written --lift {policy} --procedure {procedure}");
        let rows = rows("added", &options, &examples());
        rows.iter().map(|row| row.split(',').nth(1).unwrap().to_owned()).collect::<Vec<_>>()
    };
    assert_eq!(added("twobit", "turn"), ["f"]);
    assert_eq!(added("twobit", "sift"), ["lambda"]);
    assert_eq!(added("always", "sift"), ["next-prime", "prime", "psquare"]);
    assert_eq!(added("never", "sift"), ["lambda"]);
    assert_eq!(added("never", "turn"), ["turn"]);
    // Three variables make the first step, and four more would make seven.
    assert_eq!(added("twobit", "inner"), ["e", "f", "g", "inner"]);
}

#[test]
fn a_users_policy_decides_each_step() {
    let folder = tempfile::tempdir().unwrap();
    let policy = folder.path().join("few.dl");
    let rules = "struct Wide(Step);
        Wide(s) <- Member(s, p), Arity(p, own), Total(s, p, added), (own + added > 3);
        Lift(s) <- Candidate(s), !Wide(s);";
    std::fs::write(&policy, rules).unwrap();
    let options = format!("--as-written --lift {}", policy.display());
    let wide = rows("wide", &options, &examples());
    let is_wide = |name: &str| wide.iter().any(|row| row.starts_with(&format!("{name},")));
    assert!(is_wide("sift") && is_wide("inner") && !is_wide("turn"), "{wide:?}");
    let expected = std::fs::read_to_string(repository("tests/scheme/closures.out")).unwrap();
    assert_eq!(on_text(&format!("run {options}"), &examples()).success(), expected);
}

#[test]
fn added_parameters_keep_the_registers_that_they_had() {
    let program = "
        (define (all a b) (define (whole n) (list n b a)) (whole 1))
        (define (some a x b) (define (part n m) (list n m b a)) (part 1 x))
        (write (list (all 1 2) (some 1 2 3)))";
    assert_eq!(parameters("whole", "--as-written", program), "a, b, n");
    assert_eq!(parameters("part", "--as-written", program), "a, m, b, n");
    assert_eq!(parameters("part", "--as-written --no-register-targeting", program), "n, m, a, b");
}

#[test]
fn reverse_map_evaluates_its_third_argument_before_its_second() {
    let program = "
        (define (note n value) (display n) value)
        (define (loop f l x)
          (if (pair? l) (loop f (note 2 (cdr l)) (note 3 (cons (f (car l)) x))) x))
        (write (loop - '(1) '()))";
    assert_eq!(on_text("run --as-written", program).success(), "32(-1)");
    assert_eq!(on_text("run --as-written --no-parallel-assignment", program).success(), "23(-1)");
}

#[test]
fn more_variables_than_registers_can_be_captured() {
    let mut program = String::new();
    let mut expected = String::new();
    for count in [0, 1, 5, 6, 7, 13, 14, 15, 16, 17, 40] {
        let names: String = (1..=count).map(|n| format!(" v{n}")).collect();
        let values: String = (1..=count).map(|n| format!(" (list {n})")).collect();
        program += &format!(
            "(define (f{count}{names})
               (define (walk n) (if (= n 0) (append{names}) (cons n (walk (- n 1)))))
               (cons (walk 1) (lambda () (walk 0))))
             (let ((both (f{count}{values}))) (write (apply + (append (car both) ((cdr both))))) (newline))"
        );
        expected += &format!("{}\n", 1 + count * (count + 1));
    }
    for policy in ["always", "never", "twobit"] {
        let mut run = command(["run", "-", "--as-written", "--lift", policy]);
        assert_eq!(finish(run.env("FRAMEWRIGHT_GC_STRESS", "1"), &program).success(), expected);
    }
}

/// A program in which `work` stays a procedure, since it is used as a value.
fn escaping(definitions: &str) -> String {
    format!("{definitions} (write (vector work))")
}

#[test]
fn known_procedures_are_inlined_into_loops() {
    let program = escaping(
        "(define (second x) (car (cdr x)))
         (define (each f l) (when (pair? l) (f (car l)) (each f (cdr l))))
         (define (work items cell)
           (each (lambda (item) (set-car! cell (eq? (second item) 0))) items)
           (for-each (lambda (item) (set-cdr! cell (null? (second item)))) items))",
    );
    let inlined = graph("work", "", &program);
    assert!(!inlined.contains("call") && !inlined.contains("allocate"), "{inlined}");
    assert!(graph("work", "--as-written", &program).contains("call each"));
}

#[test]
fn the_switches_send_calls_through_variables() {
    let program = "(define (last l) (if (pair? l) (last (cdr l)) l)) (write (last '(1)))";
    assert!(graph("last", "--no-benchmark-mode", program).contains("&last"));
    assert!(graph("last", "--as-written --no-inline-primitives", program).contains("&cdr"));
    assert!(!graph("last", "--as-written", program).contains("&last"));
}

#[test]
fn types_remove_checks_barriers_and_boxes() {
    let program = "
        (define (fill! v i) (vector-set! v i (+ i 1)))
        (define (halve x n) (if (= n 0) x (* .5 (halve (+ x x) (- n 1)))))
        (fill! (make-vector 3) 1)
        (write (halve 1.5 3))";
    let fill = graph("fill!", "--as-written", program);
    assert_eq!(fill.matches("check").count(), 1, "only the index needs one: {fill}");
    assert!(!fill.contains("remember"), "{fill}");
    let halve = graph("halve", "--as-written", program);
    assert!(halve.contains("addsd") && !halve.contains("allocate"), "{halve}");
}

#[test]
fn likely_flonums_get_a_copy_of_their_own() {
    let program = |step: &str| {
        escaping(&format!(
            "(define (work x n) (do ((x x (* x {step})) (n n (- n 1))) ((< n 0) x)))"
        ))
    };
    assert!(graph("work", "", &program("1.5")).contains("mulsd"));
    for step in ["3", "(abs n)", "(- n)"] {
        assert!(!graph("work", "", &program(step)).contains("mulsd"), "{step}");
    }
}

#[test]
fn flonums_in_a_list_are_guessed_however_many_integers_are_about() {
    let integers: String =
        (0..60).map(|n| format!("(write (lambda (v i) (vector-ref v (+ i {n}))))")).collect();
    let program = format!(
        "(define (total items) (if (null? items) 0 (+ (square (car items)) (total (cdr items)))))
         (define (halves n) (if (= n 0) '() (cons (* n 0.5) (halves (- n 1)))))
         (write (total (halves (read)))) {integers}"
    );
    assert!(graph("total", "", &program).contains("mulsd"));
}

#[test]
fn complex_arithmetic_is_in_line_only_where_it_is_likely() {
    let program = |result: &str| escaping(&format!("(define (work z) (cons (* z z) {result}))"));
    assert!(graph("work", "", &program("(real-part z)")).contains("mulsd"));
    assert!(!graph("work", "", &program("z")).contains("mulsd"));
}

#[test]
fn the_library_copies_flonums_without_boxing_them() {
    let program = "(define floats (vector-map (lambda (n) (* n 0.5)) (vector-copy (vector 1 2))))
                   (write (vector-ref (vector-copy floats) (read)))
                   (write (vector-ref (vector-copy (vector 'a 1.5)) (read)))";
    let boxed = rows("boxed", "", program);
    assert!(boxed.iter().any(|row| row.contains("elements@3")), "{boxed:?}");
    assert!(!boxed.iter().any(|row| row.contains("elements@2")), "{boxed:?}");
}

#[test]
fn known_results_need_no_buffer() {
    let program = "
        (define (two n) (if (= n 0) (values 1 2) (let-values (((a b) (two (- n 1)))) (values b a))))
        (let-values (((a b) (two 3))) (write a))";
    let two = graph("two", "--as-written", program);
    assert!(!two.contains("store") && !two.contains("allocate"), "{two}");
}

#[test]
fn an_error_names_its_operation_value_and_line() {
    let cases = [
        ("(car x)", "5", "car: not a pair: 5"),
        ("(cadr x)", "'(1)", "cadr: not a pair: ()"),
        ("(length x)", "'end", "length: not a list: end"),
        ("(vector-ref #(1 2) x)", "2", "vector-ref: index out of range: 2"),
        ("(string-ref \"ab\" x)", "-1", "string-ref: index out of range: -1"),
        ("(> 1 x)", "'a", ">: not a"),
        ("(* x 1.5)", "\"s\"", "*: not a number: \"s\""),
        ("(integer->char x)", "55296", "integer->char: not a Unicode scalar value: 55296"),
        ("(x 1)", "7", "not a procedure: 7"),
        ("(get x)", "(vector 1)", "get: not a record of the right type: #(1)"),
        ("(get x x)", "0", "get: wrong number of arguments: 2"),
        ("(list (x 1 2))", "get", "get: wrong number of arguments: 2"),
        ("(let-values (((a b) (apply values x))) a)", "'(1 2 3)", "wrong number of values: 3"),
        ("(missing x)", "0", "unbound variable: missing"),
        ("(later x)", "0", "variable used before its definition: later"),
        ("(letrec* ((a (lambda () b)) (b (a))) b)", "0", "variable used before its definition: b"),
    ];
    for (body, argument, message) in cases {
        let program = format!(
            "(define-record-type box (make-box v) box? (v get))
             (define (f x)
               {body})
             (define all (vector f))
             ((vector-ref all 0) {argument})
             (define (later x) x)"
        );
        for switches in ["", "--as-written", "--no-inline-primitives"] {
            let error = on_text(&format!("run {switches}"), &program).failure(70);
            assert!(error.contains(message) && error.contains(":3"), "{body} {switches}: {error}");
        }
    }
}

#[test]
fn errors_in_primitives_can_be_caught() {
    let program = "
        (define (try thunk) (guard (e (#t (error-object-irritants e))) (thunk)))
        (write (map try (list (lambda () (car 1)) (lambda () (+ 1.5 'a)) (lambda () (try)))))";
    assert_eq!(on_text("run", program).success(), "((1) (a) (0))");
}

#[test]
fn inlining_ends_and_stays_small() {
    let doubling: String =
        (1..40).map(|n| format!("(define (f{n} g x) (f{0} g (f{0} g x)))", n - 1)).collect();
    let program = format!(
        "(define (f0 g x) (g x)) {doubling}
         (when (read) (write (f39 - 1)) ((lambda (x) (x x) (x x)) (lambda (x) (x x) (x x) (x x))))"
    );
    let size = on_text("build --emit ir", &program).success().lines().count();
    assert!(size < 100_000, "{size} lines");
}

#[test]
fn deep_and_wide_programs_compile() {
    let names: String = (0..1000).map(|n| format!(" v{n}")).collect();
    let numbers: String = (0..1000).map(|n| format!(" {n}")).collect();
    let programs = [
        (
            format!(
                "(define (f x) {} x {}) (write (map f (list (make-list 10001 0))))",
                "(let ((x (cdr x))) ".repeat(10_000),
                ")".repeat(10_000)
            ),
            "((0))",
        ),
        (
            format!("(write (procedure? {} 1 {}))", "(lambda () ".repeat(3_000), ")".repeat(3_000)),
            "#t",
        ),
        (format!("(write (apply (lambda ({names}) (- v999 v7)) '({numbers})))"), "992"),
        (format!("(write (length '({})))", numbers.repeat(100)), "100000"),
    ];
    for (program, expected) in programs {
        assert_eq!(on_text("run", &program).success(), expected);
    }
}

/// The frames that `f` opens, as written, under a policy.
fn frames_of_f(policy: &str, program: &str) -> u64 {
    let line = format!("compare --as-written --by procedure --format csv --policy {policy}");
    let table = on_text(&line, program).success();
    let mut rows = csv::Reader::from_reader(table.as_bytes());
    let headers = rows.headers().unwrap().clone();
    let column = |name| headers.iter().position(|it| it == name).unwrap();
    let row = rows.records().map(Result::unwrap).find(|row| &row[column("procedure")] == "f");
    row.unwrap()[column("frames")].parse().unwrap()
}

/// The counts are those that Twobit's notes on frames give for their own `f`.
#[test]
fn a_tail_call_as_written_needs_no_frame() {
    for last in ["(list x y z)", "(max x y z)", "(append '() '() z)", "(own x y z)", "(show z)"] {
        let program = |n: i32| {
            format!(
                "(define (show x) (display x))
                 (define (own . all) all)
                 (define (f x y z)
                   (if (> x 0) (show x))
                   (if (> y 0) (show y))
                   (if (> z 0) (show z))
                   {last})
                 (write (f {n} {n} {n}))"
            )
        };
        assert_eq!(frames_of_f("lazy", &program(0)), 0, "{last}");
        assert_eq!(frames_of_f("lazy", &program(1)), 3, "{last}");
        assert_eq!(frames_of_f("twobit", &program(1)), 1, "{last}");
    }
}

#[test]
fn flonums_are_stored_without_boxes_where_the_rules_can_tell() {
    let program = "(define-record-type point (point x) point? (x x set-x!))
        (define (scale! row p k)
          (vector-set! row k (* (x p) (vector-ref row k)))
          (set-x! p (sqrt (+ 1.0 (* (x p) (x p))))))
        (define row (make-vector (read) 1.0))
        (scale! row (point 2.0) 0)
        (write row)";
    let graph = graph("top level", "", program);
    assert!(graph.contains("make_flonum_vector") && !graph.contains("remember"), "{graph}");
    assert_eq!(rows("boxed", "", program), [""; 0]);
    assert!(rows("owns_box", "", program)[0].contains("point.x#"));

    let mixing = format!("{program} (vector-set! row 0 (read))");
    assert!(rows("boxed", "", &mixing)[0].contains("elements@5#"));
}

#[test]
fn flonums_stay_unboxed_past_dead_fills_shared_makers_and_several_values() {
    for program in [
        "(define n (read))
         (define row (make-vector n))
         (do ((i 0 (+ i 1))) ((= i n)) (vector-set! row i (/ 1.0 (+ i 1))))",
        "(define (make-row fill) (write 'making) (make-vector (read) fill))
         (define row (make-row 0.5))
         (write (vector-ref (make-row #t) 0))",
        "(define (halve x n) (if (= n 0) (values x n) (halve (* x 0.5) (- n 1))))
         (define row (let-values (((x n) (halve 1.0 (read)))) (make-vector (read) x)))",
    ] {
        let program = format!("{program} (write (vector-ref row (read)))");
        assert!(graph("top level", "", &program).contains("make_flonum_vector"), "{program}");
    }
}

#[test]
fn a_loop_loads_a_global_once_and_knows_its_counter() {
    let program = escaping(
        "(define total 0)
         (define (work) (do ((i 0 (+ i 1))) ((= i 900)) (set! total (remainder (* i 900) (+ total 1)))))",
    );
    let graph = graph("work", "", &program);
    let (before, inside) = graph.split_once("  b1:").unwrap();
    assert!(before.contains("= mov [&total]") && !inside.contains("= mov [&total]"), "{graph}");
    assert!(!graph.contains("* (helper)"), "{graph}");
}

#[test]
fn a_vector_that_an_error_names_can_be_changed_by_the_handler() {
    let program = "(define row (make-vector 20 1.0))
        (guard (error (#t (for-each (lambda (it) (if (vector? it) (vector-set! it 0 'caught)))
                                    (error-object-irritants error))))
          (car row))
        (write (vector-ref row 0))";
    assert_eq!(on_text("run", program).success(), "caught");
}

#[test]
fn an_error_about_a_vector_of_flonums_reads_as_in_the_interpreter() {
    for fault in ["(vector-ref row 2)", "(vector-set! row -1 1.0)", "(car row)", "(+ row 1)"] {
        let program = format!("(define row (vector 1.5 2.5)) (vector-set! row 0 0.5) {fault}");
        let first_line =
            |command| on_text(command, &program).failure(70).lines().next().unwrap().to_owned();
        assert_eq!(first_line("run"), first_line("interpret"));
    }
}
