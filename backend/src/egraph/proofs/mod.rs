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

/// z3's output. The true rewrites take it moments; the limit is for one that it cannot settle.
fn z3(script: &str) -> String {
    let mut command = Command::new("z3");
    command.args(["-in", "-t:20000"]).stdin(Stdio::piped()).stdout(Stdio::piped());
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

/// Whether the sides are equal in each case, and the conditions can hold in some. A case is the
/// definitions that come first and what it assumes.
fn holds(rewrite: &Rewrite, number: fn(i64) -> String, cases: &[(String, String)]) -> bool {
    let [left, right] = [&rewrite.left, &rewrite.right].map(|side| translate(side, number));
    let premises = premises(rewrite, number);
    let start = |(definitions, assumed): &(String, String)| {
        format!("{definitions}{premises}(assert {assumed})\n")
    };
    let refute =
        |case| format!("{}(assert (not (= {left} {right}))) (check-sat) (reset)\n", start(case));
    cases.iter().any(|case| z3(&(start(case) + "(check-sat)")) == "sat\n")
        && z3(&cases.iter().map(refute).collect::<String>()) == "unsat\n".repeat(cases.len())
}

/// The powers of two, and their neighbours.
fn near_powers() -> BTreeSet<i64> {
    (0..64).flat_map(|bit| [-1, 0, 1].map(|by| (1_i64 << bit).wrapping_add(by))).collect()
}

/// Every value that the conditions allow a variable, if they are all near powers of two.
fn few_values(rewrite: &Rewrite, variable: &str) -> Option<Vec<i64>> {
    let start = format!("{VECTORS}{}", premises(rewrite, vector));
    let cases: Vec<String> =
        near_powers().into_iter().map(|it| format!("(= {variable} {})", vector(it))).collect();
    if z3(&format!("{start}(assert (not (or {}))) (check-sat)", cases.join(" "))) != "unsat\n" {
        return None;
    }
    let asks: String =
        cases.iter().map(|case| format!("(push) (assert {case}) (check-sat) (pop)\n")).collect();
    let answers = z3(&(start + &asks));
    let possible =
        near_powers().into_iter().zip(answers.lines()).filter(|(_, answer)| *answer != "unsat");
    Some(possible.map(|(value, _)| value).collect())
}

/// The integer operators. `division` defines or only declares the division of naturals.
fn integers(magnitude: u32, division: &str) -> String {
    let powers: String = (0..63).map(|n| format!("(ite (= n {n}) {} ", 1_u64 << n)).collect();
    let power =
        format!("(define-fun power ((n Int)) Int {powers}{}{})", 1_u64 << 63, ")".repeat(63));
    format!("(define-fun magnitude () Int {magnitude})\n{power}\n{division}\n{INTEGERS}")
}

fn is_proved(rewrite: &Rewrite) -> bool {
    let all = words(&format!("{} {}", rewrite.left, rewrite.right));
    let mentions = |word: &str| all.iter().any(|it| it == word);
    if mentions("reciprocal") {
        let given = "(and (< (power magnitude) ?d (* 2 (power magnitude))) (lemma ?x ?d))";
        // All is linear here, and z3's plain simplex solver is the steadier one for that.
        let opaque = "(declare-fun times-within (Int Int) Int) (set-option :smt.arith.solver 2)";
        let case = |it| (integers(it, opaque), given.to_owned());
        // The cases leave out only divisors that the conditions must rule out as well.
        let outside = "(assert (or (bvsle ?d one) (= (x64.power-of-two ?d) one))) (check-sat)";
        return z3(&format!("{VECTORS}{}{outside}", premises(rewrite, vector))) == "unsat\n"
            && holds(rewrite, integer, &(1..63).map(case).collect::<Vec<_>>());
    }
    // A product of unknowns defeats a search over bits, where each of a few known factors does not.
    for variable in ["?c", "?d"].into_iter().filter(|it| mentions(it)) {
        if let Some(values) = few_values(rewrite, variable) {
            let case = |it| (VECTORS.to_owned(), format!("(= {variable} {})", vector(it)));
            return holds(rewrite, vector, &values.into_iter().map(case).collect::<Vec<_>>());
        }
    }
    if mentions("quotient") {
        let division = "(define-fun times-within ((a Int) (b Int)) Int (div a b))";
        return holds(rewrite, integer, &[(integers(0, division), "true".to_owned())]);
    }
    holds(rewrite, vector, &[(VECTORS.to_owned(), "true".to_owned())])
}

#[test]
#[ignore = "needs z3"]
fn a_reciprocal_is_close_enough_for_every_divisor() {
    assert_eq!(z3(include_str!("reciprocal.smt2")), "sat\nunsat\n");
}

#[test]
#[ignore = "needs z3"]
fn every_selection_rewrite_is_true() {
    let mut rewrites = rewrites::read(SELECTION).unwrap();
    rewrites.retain(|rewrite| !is_proved(rewrite));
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
    let run = |side: &String| match rewrite.left.starts_with("(then") {
        true => format!("(run {side} start)"),
        false => format!("(run (then {side} nothing) start)"),
    };
    let runs = Rewrite { left: run(&rewrite.left), right: run(&rewrite.right), ..rewrite.clone() };
    let numbers = ["?r", "?s"].into_iter().filter(|it| rewrite.left.contains(it));
    let small: String = numbers.map(|it| format!(" (bvult {it} {})", vector(4))).collect();
    holds(&runs, vector, &[(format!("{VECTORS}{MACHINE}"), format!("(and true{small})"))])
}

#[test]
#[ignore = "needs z3"]
fn false_rewrites_are_not_proved() {
    let wrong = "overflow: (< (+ ?x 1) ?y) => (< ?x (- ?y 1))
rounds-down: (quotient ?x ?d) => (>> ?x (log2 ?d)) if (power-of-two ?d)
truncates: (quotient ?x ?d) => (>> (+ (*high ?x (reciprocal ?d)) ?x) (log2 ?d))
  if (< 2 ?d) if (not (power-of-two ?d))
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
