//! The rules of Values-lang and of the three languages after it.

use crate::support::on_text;
use crate::{assert_mentions, assert_value};

const F: &str = "(define f (lambda (x) x)) (define g (lambda (x y) y))";

#[test]
fn each_broken_rule_is_named_at_its_place() {
    for (body, complaint, column) in [
        ("(let ([count 1]) cuont)", "did you mean `count`?", 18),
        ("(let ([x 1] [y x]) y)", "`x` is unbound", 16),
        ("(let ([x 1] [x 2]) x)", "`x` is bound twice in one `let`", 14),
        ("(define h (lambda (a a) a)) 0", "bound twice in one parameter list", 22),
        ("(define f (lambda () 0)) 0", "bound twice in one module", 9),
        ("(call f 1 2)", "`f` takes 1 argument, but this call passes 2", 1),
        ("(let ([h g]) (call h 1))", "`h` takes 2 arguments", 14),
        ("(+ 1 f)", "`f` is a procedure, but an operand must be an integer", 6),
        ("(if (< f 1) 1 2)", "an operand must be an integer", 8),
        ("(call f g)", "an argument must be an integer", 9),
        ("(let ([h f]) h)", "a result must be an integer", 14),
        ("(let ([f 1]) (call f 1))", "`f` is an integer, so it cannot be called", 20),
        ("(let ([h (if (true) f g)]) 0)", "a procedure of 2 parameters in another", 10),
        ("(let ([h (if (true) f 0)]) 0)", "an integer in another", 10),
        ("9223372036854775808", "does not fit in 64 bits", 1),
        ("(+ 1.5 1)", "expected an integer or a name", 4),
        ("(+ (+ 1 2) 3)", "operands do not nest", 4),
        ("(f 1)", "a call is written `(call f ...)`", 1),
        ("(true)", "expected a value", 1),
        ("(if 1 2 3)", "expected a predicate", 5),
        ("(if (true) 1)", "`if` must have the form", 1),
        ("(let (x) 1)", "expected a binding", 7),
    ] {
        let program = format!("(module {F}\n{body})");
        let message = on_text("check --lang values", &program).failure(1);
        assert_mentions(&message, &[complaint, &format!("<stdin>:2:{column}\n")]);
        assert_eq!(message.matches("error").count(), 1, "{message}");
        // Unless it is right in a later language, the same is said without `--lang`.
        let detected = on_text("check", &program);
        let is_later = ["Exprs-lang", "Racketish"].iter().any(|it| detected.stdout.contains(it));
        assert!(is_later || detected.stderr == message, "{}", detected.stderr);
    }
}

#[test]
fn errors_come_several_at_a_time_and_in_order() {
    let program = format!("(module {F} (let ([a (call f)] [b nope] [c (+ f 1)]) (call b)))");
    let message = on_text("check", &program).failure(1);
    let places =
        ["passes 0", "`nope` is unbound", "an operand"].map(|it| message.find(it).unwrap());
    assert!(places.is_sorted() && message.matches("error").count() == 3, "{message}");
}

#[test]
fn a_file_holds_one_module_with_a_body() {
    for (program, complaint) in [
        ("(module)", "has no body"),
        ("(module (define f (lambda () 0)))", "has no body"),
        ("(module 1) (module 2)", "outside the program"),
        ("(module 1 2)", "expected `(define name"),
    ] {
        assert_mentions(&on_text("check", program).failure(1), &[complaint]);
    }
}

#[test]
fn any_symbol_is_a_name() {
    assert_value(
        "(module (let ([+ 2] [if 3] [jump 4] [set! 5]) (if (< + if) (+ jump set!) 0)))",
        9,
    );
    assert_value("(module (define main (lambda (begin) begin)) (call main 4))", 4);
    let odd = "(module (define |a (b)| (lambda (λ) λ)) (call |a (b)| 7))";
    assert_value(&on_text("build --emit paren-x64 --as-written", odd).success(), 7);
}

#[test]
fn a_let_binds_in_parallel_and_arithmetic_wraps() {
    assert_value("(module (let ([x 1] [y 10]) (let ([x y] [y x]) (- x y))))", 9);
    assert_value("(module (+ 9223372036854775807 1))", i64::MIN);
    assert_value("(module (* 4294967296 4294967297))", 1 << 32);
}

#[test]
fn a_variable_holds_what_the_path_taken_set() {
    let program = |argument| {
        format!(
            "(module
               (define L.f.1 (lambda (x.1)
                 (begin (set! y.1 1)
                        (if (if (< x.1 0) (begin (set! y.1 2) (true)) (begin (set! x.1 (- x.1 5)) (< x.1 0)))
                            (set! z.1 (* y.1 100))
                            (set! z.1 (begin (set! y.1 3) 0)))
                        (set! z.1 (+ z.1 x.1))
                        (+ z.1 y.1))))
               (call L.f.1 {argument}))"
        )
    };
    for (argument, value) in [(-1, 201), (1, 97), (9, 7)] {
        assert_value(&program(argument), value);
    }
    let unset = "(module (begin (set! x.1 0) (if (= x.1 0) (set! y.1 1) (set! x.1 1)) y.1))";
    assert_mentions(&on_text("check", unset).failure(1), &["not every path has set it"]);
}

#[test]
fn the_interpreter_recurses_ten_million_deep_and_loops_in_constant_space() {
    let deep = "(module (define f (lambda (n)
                  (if (= n 0) 0 (let ([r (let ([m (- n 1)]) (call f m))]) (+ r 1)))))
                (call f 10000000))";
    assert_eq!(on_text("interpret", deep).success(), "10000000\n");
    // A thousand words for each of these calls is more than the stack holds.
    let idle: String = (0..1000).map(|index| format!("[v{index} 0]")).collect();
    let countdown = |call| {
        format!(
            "(module (define f (lambda (n) (if (= n 0) (let ({idle}) 7) (let ([m (- n 1)]) {call}))))
               (call f 200000))"
        )
    };
    assert_eq!(on_text("interpret", &countdown("(call f m)")).success(), "7\n");
    let overflow = on_text("interpret", &countdown("(let ([r (call f m)]) r)")).failure(70);
    assert_mentions(&overflow, &["stack overflow"]);
}

#[test]
fn large_programs_are_taken_up_to_the_limits() {
    let nest = "(let ([x (+ x 1)]) ".repeat(10_000);
    assert_value(&format!("(module (let ([x 0]) {nest} x {}))", ")".repeat(10_000)), 10_000);
    let wide = |count: usize| {
        let [names, numbers] = ["p", ""]
            .map(|stem| String::from_iter((0..count).map(|index| format!(" {stem}{index}"))));
        format!("(module (define f (lambda ({names}) (- p999 p1))) (call f {numbers}))")
    };
    assert_value(&wide(1000), 998);
    assert_mentions(&on_text("check", &wide(4001)).failure(1), &["at most 4000 parameters"]);
}
