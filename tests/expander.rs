//! Macros, derived forms and libraries; what the expander refuses; and its limits.

pub mod support;

use support::{files, framewright, on_text};

/// Each `tests/expander/NAME.scm` prints `NAME.out`.
#[test]
fn programs_print_what_is_expected() {
    for program in files("tests/expander", "scm") {
        let expected = std::fs::read_to_string(program.with_extension("out")).unwrap();
        let path = program.to_str().unwrap();
        for command in ["interpret", "run"] {
            let outcome = framewright([command, path, "-I", "tests/expander/lib"]);
            assert_eq!(outcome.stderr, "", "{command} {path}");
            assert_eq!(outcome.success(), expected, "{command} {path}");
        }
    }
}

/// Programs that are refused, with `‸` before the place to report, and words of the message.
const REFUSED: &[(&str, &str)] = &[
    ("‸(if)", "malformed `if`"),
    ("(let ((x 1) ‸(y)) x)", "malformed `let`"),
    ("(let ((x 1) (‸x 2)) x)", "`x` is bound twice"),
    ("(lambda (a ‸1) a)", "expected a name"),
    ("(define (f) (define a 1) (define ‸a 2) a)", "`a` is bound twice"),
    ("‸(define (f))", "this body is empty"),
    ("(if #t ‸(define x 1))", "where an expression is needed"),
    ("(display ‸())", "'()"),
    ("‸(display . 1)", "dot"),
    ("(display ‸if)", "misplaced `if`"),
    ("(set! ‸guard 1)", "`guard` is a macro"),
    ("(cond (‸else 1) (#t 2))", "misplaced `else`"),
    ("(list ‸,x)", "misplaced `unquote`"),
    ("`(1 . ‸,@x)", "misplaced `unquote-splicing`"),
    ("(define-record-type t (make ‸b) t? (a t-a))", "`b` is not a field"),
    ("(define-syntax m ‸(lambda (x) x))", "expected (syntax-rules"),
    ("(define-syntax m (syntax-rules () ((_ a ‸a) a)))", "bound twice"),
    ("(define-syntax m (syntax-rules () ((_ a ... b ‸...) 1)))", "only one ellipsis"),
    ("(define-syntax m (syntax-rules () ((_ a ...) (f ‸a))))", "fewer ellipses"),
    ("(define-syntax m (syntax-rules () ((_ a) (a ‸...))))", "follows no variable"),
    ("(define-syntax m (syntax-rules () ((_ a) a))) ‸(m 1 2)", "no rule of the macro `m`"),
    ("(define-syntax m (syntax-rules () ((_ a) (let (a) 1)))) (m ‸(1))", "malformed `let`"),
    ("(define-syntax m (syntax-rules () ((_) (if)))) (list ‸(m))", "malformed `if`"),
    (
        "(define-syntax m (syntax-rules () ((_ a) (syntax-error \"bad:\" a)))) ‸(m (x 1))",
        "bad: (x 1)",
    ),
    ("(define-syntax m (syntax-rules () ((_ (a ...) b ...) '((a b) ...)))) ‸(m (1))", "lengths"),
    ("(define (f) ‸(parameterize))", "`parameterize`"),
    ("(import ‸(scheme bsae))", "did you mean `(scheme base)`"),
    ("(import (only (scheme base) ‸lenght))", "did you mean `length`"),
    ("(define-library (a) (export ‸b))", "`b` is exported but never defined"),
    ("(define-library (a) ‸(define b 1))", "(begin ...)"),
    (
        "(define-library (a) (import (b))) (define-library (b) (import ‸(a))) (import (a))",
        "imports itself",
    ),
    ("(include ‸\"no such file.scm\")", "cannot read"),
    ("(cond-expand (‸(xor a) 1))", "expected a feature"),
    ("(define-syntax m (syntax-rules () ((_) (list (m))))) ‸(m)", "limit of 100000 levels"),
];

#[test]
fn errors_name_their_place_and_cause() {
    for (marked, cause) in REFUSED {
        let place = format!(":1:{}", marked.find('‸').unwrap() + 1);
        let report = on_text("check --lang scheme", &marked.replace('‸', "")).failure(1);
        assert!(report.contains(&place) && report.contains(cause), "{marked}\n{report}");
    }
}

#[test]
fn a_body_may_end_in_a_definition() {
    let program = "(define (f) (display 1) (define a (display 2))) (f) (let () (define b 3))";
    for command in ["interpret", "run"] {
        assert_eq!(on_text(command, program).success(), "12");
    }
}

#[test]
fn errors_come_several_at_a_time() {
    let report = on_text("check", "(define (f)\n(if)\n(let x))\n(quote)").failure(1);
    assert!([":2:1", ":3:1", ":4:1"].iter().all(|place| report.contains(place)), "{report}");
}

#[test]
fn an_unbound_variable_is_a_warning_until_it_is_evaluated() {
    let outcome = on_text("interpret", "(define (f) (dispaly 1))\n(display 2)");
    assert!(outcome.stderr.contains("did you mean `display`"), "{}", outcome.stderr);
    assert_eq!(outcome.success(), "2");
    let report = on_text("interpret", "(import (scheme base))\n(char-upcase #\\a)").failure(70);
    assert!(report.contains("(import (scheme char))"), "{report}");
    assert!(report.contains(":2: error: unbound variable: char-upcase"), "{report}");
}

#[test]
fn a_variable_cannot_be_used_before_its_definition() {
    for program in [
        "(display (f)) (define (f) 1)",
        "(set! f 1) (define f 2)",
        "(let () (define a (f)) (define (f) 1) a)",
        "(let () (define a (set! f 1)) (define f 2) a)",
        "(letrec ((a f) (f 1)) a)",
    ] {
        for command in ["interpret", "run"] {
            let report = on_text(command, program).failure(70);
            assert!(report.contains("before its definition: f"), "{command} {program}: {report}");
        }
    }
}

#[test]
fn a_program_cannot_change_a_record_type() {
    let program = "(define-record-type t (make a) t? (a t-a)) (vector-set! t 0 1000)";
    assert!(on_text("run", program).failure(70).contains("not a vector"));
}

#[test]
fn endless_expansion_is_stopped() {
    for rule in ["((_ x) (m x))", "((_ x ...) (m x ... x ...))"] {
        let program = format!("(define-syntax m (syntax-rules () {rule})) (m 1)");
        assert!(on_text("check", &program).failure(1).contains("limit of"));
    }
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("itself.scm");
    std::fs::write(&path, "(include \"itself.scm\" \"itself.scm\")").unwrap();
    assert!(framewright(["check", path.to_str().unwrap()]).failure(1).contains("include itself"));
}

#[test]
fn deep_and_long_programs_run() {
    let depth = 20_000;
    let lets = "(let ((x (+ x 1))) ".repeat(depth) + "x" + &")".repeat(depth);
    assert_eq!(on_text("interpret", &format!("(define x 0) (write {lets})")).success(), "20000");
    let list = format!("(write (length '({})))", "1 ".repeat(1_000_000));
    assert_eq!(on_text("interpret", &list).success(), "1000000");
}

#[test]
fn the_interpreter_recurses_deeply_and_frees_long_chains() {
    let program = "(define (nest n) (if (= n 0) '() (list (nest (- n 1)))))
                   (define (depth x n) (if (null? x) n (depth (car x) (+ n 1))))
                   (write (depth (nest 300000) 0))";
    assert_eq!(on_text("interpret", program).success(), "300000");
    let report = on_text("interpret", "(make-vector 1000000000000)").failure(70);
    assert!(report.contains("out of memory"), "{report}");
}

/// The first line of each warning.
fn warnings(program: &str) -> Vec<String> {
    let report = on_text("check", program).failure(0);
    report.lines().filter_map(|line| line.strip_prefix("warning: ")).map(str::to_owned).collect()
}

#[test]
fn a_call_that_cannot_fit_gets_a_warning() {
    let cases = [
        ("(define (f a b) a) (f 1)", "`f` takes 2 arguments, but is given 1"),
        ("(define (g) (f)) (define (f a . b) a)", "`f` takes at least 1 argument, but is given 0"),
        ("(let loop ((i 0)) (loop))", "`loop` takes 1 argument, but is given 0"),
        ("(let ((first car)) (first 1 2))", "`first` takes 1 argument, but is given 2"),
        ("(make-vector)", "`make-vector` takes 1 or 2 arguments, but is given 0"),
        ("((lambda () 1) 2)", "this procedure takes 0 arguments, but is given 1"),
        (
            "(define-record-type t (make a) t? (a t-a)) (make)",
            "`make` takes 1 argument, but is given 0",
        ),
        (
            "(define f (case-lambda ((a b c . d) 1) ((a) 2) (() 3) ((a b c d) 4))) (f 1 2)",
            "`f` takes 0, 1 or at least 3 arguments, but is given 2",
        ),
    ];
    for (program, warning) in cases {
        assert_eq!(warnings(program), [warning]);
    }
}

#[test]
fn a_call_that_may_fit_gets_none() {
    for program in [
        "(define (f a) a) (set! f cons) (f 1 2)",
        "(define (f a) a) (define (f a b) a) (f 1 2)",
        "(define (g) (car 1 2)) (set! car cons)",
        "(define (g car) (car 1 2))",
    ] {
        assert_eq!(warnings(program), [""; 0], "{program}");
    }
}

/// R7RS 4.3.2: auxiliary syntax is known by its binding.
#[test]
fn auxiliary_syntax_that_is_not_imported_is_an_ordinary_symbol() {
    let rules = |rule: &str, call: &str| {
        format!("(define-syntax q (syntax-rules () {rule})) (write {call})")
    };
    let cases = [
        (
            "(rename (scheme base) (... etc))",
            rules("((_ a etc) '(a etc ...))", "(q 1 2)"),
            "(1 2 ...)",
        ),
        ("(except (scheme base) ...)", rules("((_ a ...) '(... a))", "(q 1 2)"), "(2 1)"),
        ("(rename (scheme base) (_ any))", rules("((any _ any) '_)", "(q 1 2)"), "1"),
        ("(only (scheme base) define-syntax syntax-rules)", rules("((q _) _)", "(q 1)"), "1"),
        (
            "(rename (scheme base) (unquote put) (unquote-splicing splice))",
            "(write `((put 1) (splice '(2)) ,a ,@b))".into(),
            "(1 2 (unquote a) (unquote-splicing b))",
        ),
        (
            "(rename (scheme base) (quasiquote qq))",
            "(write (qq `,(+ 1 2)))".into(),
            "(quasiquote 3)",
        ),
        ("(rename (scheme base) (else rest))", "(cond-expand (rest (write 1)))".into(), "1"),
    ];
    for (import, body, expected) in cases {
        let program = format!("(import {import} (scheme write)) {body}");
        assert_eq!(on_text("interpret", &program).success(), expected, "{program}");
    }
}

#[test]
fn a_library_exists_only_if_a_file_defines_it() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| std::fs::write(folder.path().join(name), text).unwrap();
    let library = |name: &str| {
        format!("(define-library {name} (export x) (import (scheme base)) (begin (define x 5)))")
    };
    write("plain.scm", "(define x 1)");
    write("garbled.scm", "(define x");
    write("other.sld", &library("(another)"));
    write("second.sld", "");
    write("second.scm", &library("(second)"));
    write("7.sld", &library("(7)"));
    let tests = ["plain", "garbled", "other", "main", "second", "7"]
        .map(|name| format!("(cond-expand ((library ({name})) (write 1)) (else (write 0)))"));
    let imports = "(import (scheme base) (scheme write) (second))";
    write("main.scm", &format!("{imports} {} (write x)", tests.concat()));
    let main = folder.path().join("main.scm");
    assert_eq!(framewright(["interpret", main.to_str().unwrap()]).success(), "0000115");
}

#[test]
fn an_empty_file_is_in_the_language_of_its_ending() {
    let folder = tempfile::tempdir().unwrap();
    let check = |name: &str| {
        let path = folder.path().join(name);
        std::fs::write(&path, "").unwrap();
        framewright(["check", path.to_str().unwrap()])
    };
    assert!(check("empty.vl").failure(1).contains("holds no program"));
    assert!(check("empty.scm").success().contains("Scheme"));
}
