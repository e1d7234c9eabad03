//! The low languages on the course's machine and on the real one.

use crate::support::on_text;
use crate::{assert_mentions, assert_value, edited, text};

#[test]
fn every_mix_of_operands_is_patched() {
    let wide = 5_000_000_000;
    let mut effects = String::new();
    let mut expected = 0i64;
    // Each location starts with the value beside it.
    let operands =
        [("rbx", 7), ("rcx", -3), ("fv0", 11), ("fv1", 2), ("9", 9), ("5000000000", wide)];
    let reset: String = operands[..4].iter().map(|(to, n)| format!("(set! {to} {n})")).collect();
    for (left, a) in operands {
        for (right, b) in operands {
            let results = [("+", a + b), ("-", a - b), ("*", i64::wrapping_mul(a, b))];
            let tests = [("<", a < b), ("=", a == b), (">", a > b)];
            let mut cases = Vec::new();
            for to in ["rbx", "fv0"] {
                let case =
                    |(binop, value)| (to, format!("(set! {to} ({binop} {left} {right}))"), value);
                cases.extend(results.map(case));
            }
            cases.extend(tests.map(|(relop, holds)| {
                (
                    "rbx",
                    format!("(if ({relop} {left} {right}) (set! rbx 1) (set! rbx 0))"),
                    holds.into(),
                )
            }));
            for (to, effect, value) in cases {
                effects +=
                    &format!("{reset} {effect} (set! rax (* rax 3)) (set! rax (+ rax {to}))\n");
                expected = expected.wrapping_mul(3).wrapping_add(value);
            }
        }
    }
    let program =
        format!("(module ((new-frames ())) (begin (set! rax 0) {effects} (jump r15 rax)))");
    assert_value(&program, expected);
    let patched = on_text("build --emit paren-x64", &program).success();
    assert_eq!(on_text("run --lang paren-x64", &patched).success(), format!("{expected}\n"));
}

#[test]
fn labels_go_wherever_the_grammar_lets_them() {
    let program = "(begin (set! (rbp - 0) L.yes.1) (set! (rbp - -8) done) (set! rsp 4)
                          (compare rsp 5) (jump-if > (rbp - 0)) (set! rsp 6) (jump-if < (rbp - 0))
                          (set! rsp 0)
                          (with-label L.yes.1 (with-label L.also.1 (set! rax rsp)))
                          (jump (rbp - -8)))";
    assert_value(program, 6);
}

#[test]
fn paren_x64_may_keep_values_in_the_auxiliary_registers() {
    let program = "(begin (set! r10 1) (set! r11 2) (set! rax 0) (compare rax 9000000000)
                          (jump-if > done) (set! rax r10) (set! rax (+ rax r11)))";
    assert_value(program, 3);
}

#[test]
fn arithmetic_in_paren_x64_v8_may_read_the_heap() {
    assert_value("(begin (set! (r12 + 8) 40) (set! rax 16) (set! rax (+ rax (r12 + 8))))", 7);
}

#[test]
fn the_interpreter_names_the_instruction_that_goes_wrong() {
    for (statements, complaint) in [
        ("(set! rax rbx)", "`(set! rax rbx)` reads `rbx`, which is uninitialised"),
        ("(set! rax (rbp - 8))", "reads `(rbp - 8)`, which is uninitialised"),
        ("(jump rcx)", "`(jump rcx)` jumps to 5, which is not a label"),
        ("(set! r15 (+ r15 1))", "needs an integer in `r15`, which holds `done`"),
        ("(jump-if = done)", "which no `compare` has set"),
        ("(jump r15)", "ends the program, and so reads `rax`"),
    ] {
        let message =
            on_text("interpret", &format!("(begin (set! rcx 5)\n{statements})")).failure(70);
        assert_mentions(&message, &[complaint, "<stdin>:2:1"]);
    }
}

#[test]
fn mistakes_of_form_are_found_before_anything_runs() {
    let swap = text("examples/swap.sexp");
    for (old, new, complaint) in [
        ("(jump L.swap.1 rbp r15 fv0", "(jump L.swop.1 rbp r15 fv0", "did you mean `L.swap.1`?"),
        ("(set! rax z.6)", "(set! rax z.7)", "`z.7` is read before it is set"),
        ("(set! rax z.6)", "(set! rxa z.6)", "did you mean `rax`?"),
        ("(set! fv1 2)", "(set! fv1 L.rp.2)", "a return point of another procedure"),
        ("(return-point L.rp.2", "(return-point L.swap.1", "`L.swap.1` is defined twice"),
        ("(jump ra.3 rbp rax)", "(halt rax)", "v6 has no `halt`"),
        ("(set! fv1 2)", "(set! rbp r15)", "may only move up or down"),
        ("(set! fv1 2)", "(if (true) (set! rbp (- rbp 8)) (set! fv1 2))", "different places"),
        ("(set! fv1 2)", "(set! fv99999999999 2)", "a frame variable up to"),
        ("(nfv.4 nfv.5))))", "(nfv.4 nfv.4))))", "stands twice in `new-frames`"),
    ] {
        assert_mentions(&on_text("run", &edited(&swap, old, new)).failure(1), &[complaint]);
    }
}

#[test]
fn arithmetic_between_a_comparison_and_its_jump_gets_a_warning() {
    let program = "(begin (set! rax 1) (compare rax 1) (set! rax (+ rax 1)) (jump-if = done))";
    assert_mentions(&on_text("check", program).stderr, &["warning", "this changes the flags"]);
}

#[test]
fn a_new_frame_spares_the_frame_variables_that_its_arguments_come_from() {
    let program = "(module ((new-frames ((nfv.1 nfv.2))))
                     (define L.minus.1 ((new-frames ())) (begin (set! rax (- fv0 fv1)) (jump r15 rax)))
                     (begin (set! fv0 1) (set! fv1 10)
                            (return-point L.rp.1
                              (begin (set! nfv.1 fv1) (set! nfv.2 fv0) (set! r15 L.rp.1)
                                     (jump L.minus.1 rbp r15 nfv.1 nfv.2)))
                            (jump done rax)))";
    assert_value(program, 9);
}

#[test]
fn runaway_recursion_overflows_the_stack() {
    let endless = "(begin (with-label L.down.1 (set! (rbp - 0) 0))
                          (set! rbp (- rbp 8000000)) (jump L.down.1))";
    for command in ["interpret", "run"] {
        assert_mentions(&on_text(command, endless).failure(70), &["stack overflow"]);
    }
}

#[test]
fn trees_nest_ten_thousand_deep() {
    let opening = "(begin (set! x.1 (+ x.1 1)) (if (not (< x.1 0)) ".repeat(10_000);
    let closing = " (jump done)))".repeat(10_000);
    let body = format!("{opening} (begin (set! rax x.1) (jump done rax)) {closing}");
    let program = format!("(module ((new-frames ())) (begin (set! x.1 0) {body}))");
    assert_value(&on_text("annotate", &program).success(), 10_000);
}
