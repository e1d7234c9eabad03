//! Proves the rewrite files with z3.
//!
//! A rewrite's text goes to z3 as it stands, after definitions of the operators in SMT-LIB. Those
//! definitions are the specification, and share nothing with the compiler's own evaluation.

use std::collections::BTreeSet;
use std::io::Write;
use std::process::{Command, Stdio};

use framewright_rules::rewrites::{self, PEEPHOLE, Rewrite, SELECTION};

use super::Head;

const VECTORS: &str = include_str!("vectors.smt2");
const INTEGERS: &str = include_str!("integers.smt2");
const MACHINE: &str = include_str!("machine.smt2");

/// z3's output. Its limit is on steps and not on time, so that load changes no verdict.
fn z3(script: &str) -> String {
    let mut command = Command::new("z3");
    command.args(["-in", "rlimit=200000000"]).stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut child = command.spawn().expect("z3 is installed");
    child.stdin.take().unwrap().write_all(script.as_bytes()).unwrap();
    String::from_utf8(child.wait_with_output().unwrap().stdout).unwrap()
}

fn words(text: &str) -> Vec<String> {
    text.replace('(', " ( ").replace(')', " ) ").split_whitespace().map(str::to_owned).collect()
}

/// A term in SMT-LIB: operators get a prefix that keeps them apart from z3's own.
fn translate(term: &str, number: impl Fn(i64) -> String) -> String {
    let word = |word: String| match word.parse() {
        Ok(value) => number(value),
        Err(_) if word.starts_with(['(', ')', '?']) => word,
        Err(_) => format!("x64.{word}"),
    };
    words(term).into_iter().map(word).collect::<Vec<_>>().join(" ")
}

fn vector(value: i64) -> String {
    format!("#x{value:016x}")
}

fn integer(value: i64) -> String {
    if value < 0 { format!("(- {})", value.unsigned_abs()) } else { value.to_string() }
}

/// Declares a rewrite's variables and assumes its conditions.
fn premises(rewrite: &Rewrite, number: fn(i64) -> String) -> String {
    let variables: BTreeSet<String> =
        words(&rewrite.left).into_iter().filter(|it| it.starts_with('?')).collect();
    let declarations =
        variables.iter().map(|it| format!("(declare-const {it} Word) (assert (word {it}))\n"));
    let assume = |it: &String| format!("(assert (= {} {}))\n", translate(it, number), number(1));
    declarations.chain(rewrite.conditions.iter().map(assume)).collect()
}

/// Whether the two sides are equal in each of `cases`, and the conditions can hold at all.
fn holds(prelude: &str, rewrite: &Rewrite, number: fn(i64) -> String, cases: &[String]) -> bool {
    let [left, right] = [&rewrite.left, &rewrite.right].map(|side| translate(side, number));
    let start = format!("{prelude}{}", premises(rewrite, number));
    let refute = |case| {
        format!("{start}(assert {case}) (assert (not (= {left} {right}))) (check-sat) (reset)\n")
    };
    let is_met = |case| z3(&format!("{start}(assert {case}) (check-sat)")) == "sat\n";
    cases.iter().any(is_met) && cases.iter().all(|case| z3(&refute(case)) == "unsat\n")
}

/// Every value that the conditions allow a variable, if there are few.
fn cases(rewrite: &Rewrite, variable: &str) -> Option<Vec<String>> {
    let mut script = format!("{VECTORS}{}", premises(rewrite, vector));
    let near_powers = (0..64).flat_map(|bit| [-1, 0, 1].map(|by| (1_i64 << bit).wrapping_add(by)));
    let candidates: BTreeSet<i64> = near_powers.collect();
    let cases: Vec<String> =
        candidates.iter().map(|&it| format!("(= {variable} {})", vector(it))).collect();
    cases.iter().for_each(|case| script += &format!("(push) (assert {case}) (check-sat) (pop)\n"));
    script += &format!("(assert (not (or {}))) (check-sat)", cases.join(" "));
    let answers = z3(&script);
    let allowed = cases.into_iter().zip(answers.lines()).filter(|(_, answer)| *answer == "sat");
    (answers.lines().last() == Some("unsat")).then(|| allowed.map(|(case, _)| case).collect())
}

fn is_proved(rewrite: &Rewrite) -> bool {
    let mentions = |word: &str| words(&rewrite.left).iter().any(|it| it == word);
    let always = ["true".to_owned()];
    // Multiplying by an unknown defeats a search over bits, where a few known factors do not.
    let split = ["?c", "?d", "?scale"]
        .into_iter()
        .filter(|it| mentions(it))
        .find_map(|it| cases(rewrite, it));
    match split {
        Some(cases) => holds(VECTORS, rewrite, vector, &cases),
        None if mentions("quotient") || mentions("remainder") => {
            let by_magnitude =
                (0..63).map(|bit| format!("(<= {} (abs ?d) {})", 1_u64 << bit, (2_u64 << bit) - 1));
            holds(INTEGERS, rewrite, integer, &by_magnitude.collect::<Vec<_>>())
        }
        None => holds(VECTORS, rewrite, vector, &always),
    }
}

#[test]
#[ignore = "needs z3"]
fn every_selection_rewrite_is_true() {
    let mut rewrites = rewrites::read(SELECTION).unwrap();
    rewrites.retain(|rewrite| {
        let t = std::time::Instant::now();
        let r = !is_proved(rewrite);
        eprintln!("{} {} {:?}", rewrite.name, r, t.elapsed());
        r
    });
    assert_eq!(rewrites, []);
}

#[test]
#[ignore = "needs z3"]
fn every_peephole_rewrite_is_true() {
    let mut rewrites = rewrites::read(PEEPHOLE).unwrap();
    rewrites.retain(|rewrite| !is_same_code(rewrite));
    assert_eq!(rewrites, []);
}

/// Whether both sides take every state of the machine to the same one.
fn is_same_code(rewrite: &Rewrite) -> bool {
    let run = |side: &String| format!("(run {side} start)");
    let runs = Rewrite { left: run(&rewrite.left), right: run(&rewrite.right), ..rewrite.clone() };
    holds(&format!("{VECTORS}{MACHINE}"), &runs, vector, &["true".to_owned()])
}

#[test]
#[ignore = "needs z3"]
fn false_rewrites_are_not_proved() {
    let wrong = "overflow: (< (+ ?x 1) ?y) => (< ?x (- ?y 1))
rounds-down: (quotient ?x ?d) => (>> ?x (log2 ?d)) if (power-of-two ?d)
truncates: (quotient ?x ?d) => (>> (+ (*high ?x (reciprocal ?d)) ?x) (log2 ?d)) if (< 2 ?d)
vacuous: (+ ?x ?y) => ?x if (< ?y ?y)";
    assert!(!rewrites::read(&[wrong]).unwrap().iter().any(is_proved));
    let reads_it = "reads-it: (then (copy ?x ?y) (copy ?x ?z)) => (then nothing (copy ?x ?z))";
    assert!(!is_same_code(&rewrites::read(&[reads_it]).unwrap()[0]));
}

/// The compiler folds constants and judges conditions by its own code, which must agree.
#[test]
#[ignore = "needs z3"]
fn evaluation_agrees_with_the_specification() {
    const SAMPLES: [i64; 9] = [i64::MIN, -(1 << 31) - 1, -1, 0, 3, 8, 63, 1 << 31, i64::MAX];
    let mut claims = String::new();
    for &(name, head) in super::term::NAMES {
        for (a, b) in SAMPLES.iter().flat_map(|&a| SAMPLES.map(|b| (a, b))) {
            let operands = [a, b, a & 8, 5];
            let Some(value) = Head::evaluate(head, operands) else { continue };
            let operands = operands.map(vector)[..head.arity()].join(" ");
            claims += &format!("(= (x64.{name} {operands}) {})\n", vector(value));
        }
    }
    assert_eq!(z3(&format!("{VECTORS}(assert (not (and {claims}))) (check-sat)")), "unsat\n");
}
