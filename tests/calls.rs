//! The calling conventions, swept over the cases in which other compilers have gone wrong.

pub mod support;

use support::on_text;

fn names(prefix: &str, count: usize) -> Vec<String> {
    (0..count).map(|index| format!("{prefix}{index}")).collect()
}

/// An expression that depends on the value and the order of every operand.
fn digest(operands: &[String]) -> String {
    let steps: String =
        operands.iter().map(|it| format!("(let ([h (* h 31)]) (let ([h (+ h {it})]) ")).collect();
    format!("(let ([h 7]) {steps}h{})", "))".repeat(operands.len()))
}

/// A module that digests the results of `calls`.
fn module(definitions: &str, calls: &[String]) -> String {
    let results = names("r", calls.len());
    let bindings: String =
        results.iter().zip(calls).map(|(name, call)| format!("[{name} {call}]")).collect();
    format!("(module {definitions} (let ({bindings}) {}))", digest(&results))
}

fn numbers(count: usize) -> String {
    (0..count).map(|index| format!(" {}", index * index + 3)).collect()
}

#[track_caller]
fn agrees_with_the_interpreter(program: &str, options: &[&str]) {
    let expected = on_text("interpret", program).success();
    for options in options {
        let found = on_text(&format!("run --as-written {options}"), program).success();
        assert_eq!(found, expected, "{options}");
    }
}

#[test]
fn tail_calls_work_between_every_pair_of_arities() {
    let (mut definitions, mut calls) = (String::new(), Vec::new());
    for callee in 0..=12 {
        let parameters = names("p", callee);
        definitions += &format!(
            "(define g{callee} (lambda ({}) {}))",
            parameters.join(" "),
            digest(&parameters)
        );
        for caller in 0..=12 {
            let parameters = names("p", caller);
            // Reversed parameters make cycles, and a call first puts some in the frame.
            let passed = parameters
                .iter()
                .rev()
                .map(String::as_str)
                .chain(["x", "4294967296"].into_iter().cycle());
            let passed: Vec<&str> = passed.take(callee).collect();
            let x = if (caller + callee) % 2 == 0 { "(call g1 5)" } else { "5" };
            let body = format!("(let ([x {x}]) (call g{callee} {}))", passed.join(" "));
            definitions +=
                &format!("(define f{caller}-{callee} (lambda ({}) {body}))", parameters.join(" "));
            calls.push(format!("(call f{caller}-{callee}{})", numbers(caller)));
        }
    }
    let options = [
        "",
        "--arg-registers 0",
        "--arg-registers 3 --registers 0",
        "--arg-registers 6 --registers 2 --slots greedy",
        "--convention course",
        "--convention course --arg-registers 0 --registers 0",
    ];
    agrees_with_the_interpreter(&module(&definitions, &calls), &options);
}

#[test]
fn every_count_of_registers_works() {
    let parameters = names("p", 14);
    let rotated = [&parameters[1..], &parameters[..1]].concat().join(" ");
    let everything = [&parameters[..], &["r".to_owned()]].concat();
    let definition = format!(
        "(define f (lambda (n {}) (if (= n 0) p3 (let ([m (- n 1)]) (let ([r (call f m {rotated})]) {})))))",
        parameters.join(" "),
        digest(&everything)
    );
    let program = module(&definition, &[format!("(call f 5{})", numbers(14))]);
    let counts =
        (0..=16).map(|count| format!("--registers {count} --arg-registers {}", count * 5 % 17));
    let options: Vec<String> =
        counts.flat_map(|it| [format!("{it} --convention course"), it]).collect();
    agrees_with_the_interpreter(&program, &Vec::from_iter(options.iter().map(String::as_str)));
}

#[test]
fn frames_work_on_both_sides_of_127_and_255_bytes() {
    let (mut definitions, mut calls) = ("(define g (lambda (x) (* x 3)))".to_owned(), Vec::new());
    for words in [14, 15, 16, 17, 18, 30, 31, 32, 33, 34] {
        let values = names("v", words);
        let bindings: String =
            values.iter().enumerate().map(|(at, name)| format!("[{name} (call g {at})]")).collect();
        definitions +=
            &format!("(define f{words} (lambda () (let ({bindings}) {})))", digest(&values));
        calls.push(format!("(call f{words})"));
    }
    let options =
        ["--registers 0", "--registers 1 --slots naive", "--convention course --registers 1"];
    agrees_with_the_interpreter(&module(&definitions, &calls), &options);
}

#[test]
fn tail_calls_take_no_stack() {
    let program = "(module
      (define few (lambda (n) (if (= n 0) 1 (let ([n (- n 1)]) (call many n 1 2 3 4 5 6 7 8)))))
      (define many (lambda (n a b c d e f g h) (call few n)))
      (call few 100000000))";
    // A word left behind by each call would not fit in the stack that this limit allows.
    let framewright = support::command([""; 0]);
    let script = "ulimit -d 300000; exec \"$0\" run - --as-written --arg-registers 0";
    let mut shell = std::process::Command::new("sh");
    shell.args(["-c", script]).arg(framewright.get_program());
    assert_eq!(support::finish(&mut shell, program).success(), "1\n");
}

#[test]
fn recursion_goes_ten_million_deep_and_runaway_recursion_is_stopped() {
    let program = |start: i64| {
        format!(
            "(module
               (define depth (lambda (n)
                 (if (= n 0) 0 (let ([m (- n 1)]) (let ([d (call depth m)]) (+ d 1))))))
               (call depth {start}))"
        )
    };
    for options in ["run", "run --as-written", "run --convention course --as-written"] {
        assert_eq!(on_text(options, &program(10_000_000)).success(), "10000000\n");
        assert!(on_text(options, &program(-1)).failure(70).contains("stack overflow"));
    }
}
