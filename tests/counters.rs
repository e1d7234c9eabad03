//! Scheme's counters have no tests for overflow, and must not wrap however they are folded.

pub mod support;

use support::on_text;

/// `a0`, and `a1` to `aDEPTH`, in whose bodies `F` is the one before.
fn chain(first: &str, doubling: &str, depth: u32) -> String {
    let mut program = format!("(define (a0 x) {first})\n");
    for level in 1..=depth {
        let body = doubling.replace('F', &format!("a{}", level - 1));
        program += &format!("(define (a{level} x) {body})\n");
    }
    program
}

#[test]
fn steps_that_are_summed_overflow_into_bignums() {
    let recursion = "(let f ((n 1024)) (if (= n 0) 0 (a48 (f (- n 1)))))";
    let cases: [(&str, &str, &str, i128); 8] = [
        ("(+ x 4)", "(F (F x))", "(a58 0)", 1 << 60),
        ("(+ 1 x)", "(F (F x))", "(a70 5)", (1 << 70) + 5),
        ("(- x 4)", "(let ((y (F x))) (F y))", "(- (a58 0) 1)", -(1 << 60) - 1),
        ("(+ x 4)", "(F (F x))", "(+ (a57 0) (a57 1))", (1 << 60) + 1),
        ("(+ x 4)", "(if (= (F x) (F x)) (F (F x)) 0)", "(a58 0)", 1 << 60),
        ("(+ x 4)", "(begin (set! x (F x)) (set! x (F x)) x)", "(a58 0)", 1 << 60),
        ("(+ x 3)", "(F (F (F x)))", "(a40 0)", 3_i128.pow(41)),
        ("(+ x 4)", "(F (F x))", recursion, 1 << 60),
    ];
    for (first, doubling, last, expected) in cases {
        let program = format!("{} (write {last})", chain(first, doubling, 70));
        assert_eq!(on_text("run", &program).success(), expected.to_string(), "{doubling} {last}");
    }
}

#[test]
fn steps_of_a_flonum_are_each_rounded() {
    let program = chain("(+ x 1)", "(F (F x))", 10) + "(write (list (a10 0) (= (a10 1e16) 1e16)))";
    assert_eq!(on_text("run", &program).success(), "(1024 #t)");
}

/// The largest constant that an instruction without a test adds, in fixnums.
fn longest_stride(program: &str) -> u64 {
    let graph = on_text("build --emit ir", program).success();
    let is_counting = |text: &&str| text.starts_with(['a', 't']) && !text.contains("(helper)\n");
    let lines = graph.split("procedure ").filter(is_counting).flat_map(str::lines);
    let constant = |line: &str| match line.split_whitespace().collect::<Vec<_>>()[..] {
        [_, "=", "add" | "sub", _, constant] | [_, "=", "lea", _, "+" | "-", constant] => {
            let constant = constant.trim_end_matches(']');
            match constant.strip_prefix('\'') {
                Some(fixnum) => fixnum.parse::<i64>().ok(),
                None => constant.parse::<i64>().ok().map(|bits| bits / 8),
            }
        }
        _ => None,
    };
    lines.filter_map(constant).map(i64::unsigned_abs).max().unwrap()
}

#[test]
fn no_instruction_takes_many_steps() {
    let record = "(define-record-type box (box v) box? (v unbox))";
    let through_record = chain("(+ (unbox (box x)) 4)", "(F (F x))", 30);
    let in_a_row = format!("{} x {}", "(+ 4 ".repeat(500), ")".repeat(500));
    let programs = [
        format!("{record} {through_record} (write (a30 (string-length (read))))"),
        format!("(do ((x (string-length (read)) {in_a_row})) ((read)) (write x))"),
    ];
    for program in programs {
        let stride = longest_stride(&program);
        assert!((8..=256).contains(&stride), "{stride}: {program}");
    }
}
