use std::time::{Duration, Instant};

use framewright_ir::FileId;
use rayon::prelude::*;

use super::circuit::{Circuit, Domain};
use super::{Limits, integers, prove, try_values, vectors, z3};
use crate::{Operator, OperatorKind, Rule, RuleSet, read};

/// The true rewrites take z3 moments. This is for a busy machine, or one that it cannot settle.
const TIME: Duration = Duration::from_secs(100);

/// False rewrites, each with a part of what is said about it.
const FALSE: &[(&str, &str)] = &[
    ("(< (+ ?x 1) ?y) => (< ?x (- ?y 1))", "9223372036854775807"),
    ("(quotient ?x ?d) => (>> ?x (log2 ?d)) if (power-of-two ?d)", "?x = -1, ?d = 2"),
    (
        "(quotient ?x ?d) => (>> (+ (*high ?x (reciprocal ?d)) ?x) (log2 ?d))
            if (< 2 ?d) if (not (power-of-two ?d))",
        "?x = -1, ?d = 3",
    ),
    ("(<< (<< ?x ?j) ?k) => (<< ?x (+ ?j ?k)) if (below (or ?j ?k) 64)", "the left side is 0"),
    ("(* ?x 0) => (* (quotient 1 ?x) 0)", "divides by zero"),
    ("(negate ?x) => (quotient ?x -1)", "least integer by -1"),
    ("(+ ?x ?c) => (+ (+ ?x ?c) (and (log2 ?c) 0)) if (constant ?c)", "below 1"),
    ("(* ?x 0) => (and (load ?x) 0)", "reads memory at 0"),
    ("(- (load ?a) (load ?b)) => 0", "(load 1) = "),
    ("(store ?a ?x) => (store-32 ?a ?x)", "the left side is"),
    ("(checked+ ?x ?y) => (+ ?x ?y)", "the left side is"),
    ("(float+ ?x 0) => ?x", "the float"),
    ("(float= ?x ?x) => 1", "NaN"),
    ("(float< ?x ?y) => (B (UCOMISD ?x ?y))", "NaN"),
    ("(+ ?x 0) => (select (= (+ ?x 7) 123456789012) 0 ?x)", "?x = 123456789005"),
    ("(+ ?x ?c) => ?x if (= (xor ?c 99) 987654321)", "?c = 987654354"),
    ("(then (copy ?x ?y) (copy ?x ?z)) => (then nothing (copy ?x ?z))", "?z = (register 1)"),
    ("(copy ?x ?y) => (copy ?y ?x)", "the"),
    ("(copy (register ?r) ?x) => nothing if (dead flags)", "after the left side"),
    ("(copy ?x (literal 0)) => (set ?x (XOR32 ?x ?x))", "the word of flags"),
    (
        "(set ?x (ADD ?x (literal 1))) => (set ?x (SUB ?x (literal -1))) if (dead (flag zero))",
        "carry",
    ),
    // The first step may change the address that the second reads.
    ("(then (set ?x ?m) (set ?x ?m)) => (then (set ?x ?m) nothing)", "?m = (memory (mode"),
    ("(then (depth ?d) (depth ?e)) => (then (depth ?d) nothing)", "the depth is"),
    ("(depth ?d) => (at ?d)", "a depth that it does not have"),
];

/// Rewrites that are false for so few values that only a solver finds them.
const SUBTLY_FALSE: [&str; 2] = [
    "(+ ?x 0) => (select (= (* ?x 0x9e3779b97f4a7c15) 0x1234567812345677) 0 ?x)",
    "(+ ?x ?c) => ?x if (= (* ?c 0x9e3779b97f4a7c15) 0x1234567812345677)",
];

fn rule(terms: &str) -> Rule {
    read::rules(&format!("mine: {terms}"), "mine.rules", FileId(0)).unwrap().remove(0)
}

fn built_in() -> Vec<Rule> {
    RuleSet::built_in().rules().cloned().collect()
}

fn ask(script: String) -> String {
    z3::run(script, Instant::now() + TIME).unwrap()
}

#[test]
fn every_built_in_rewrite_holds_on_values_that_meet_its_conditions() {
    built_in().par_iter().for_each(|rule| {
        let trials = try_values(rule).unwrap_or_else(|error| panic!("{error:?}"));
        assert!(trials > 0, "{}", rule.name);
    });
}

#[test]
fn values_refute_false_rewrites() {
    for (terms, expected) in FALSE {
        let said = try_values(&rule(terms)).expect_err(terms).notes.join("\n");
        assert!(said.contains(expected), "{terms}\n{said}");
    }
}

#[test]
fn a_rewrite_whose_conditions_no_value_meets_is_refused() {
    let errors =
        super::rules(&[rule("(+ ?x ?y) => ?x if (< ?y ?y)")], Limits::THOROUGH).unwrap_err();
    assert!(errors[0].notes[0].contains("its conditions"), "{errors:?}");
}

#[test]
#[ignore = "needs z3"]
fn every_built_in_rewrite_is_proved() {
    let unproved = |rule: &Rule| {
        let outcome = prove(rule, 1, TIME);
        (outcome != Ok(Ok(()))).then(|| format!("{}:{}: {outcome:?}", rule.path, rule.line))
    };
    let unproved: Vec<String> = built_in().par_iter().filter_map(unproved).collect();
    assert!(unproved.is_empty(), "{}", unproved.join("\n"));
}

#[test]
#[ignore = "needs z3"]
fn z3_alone_refutes_false_rewrites() {
    for terms in FALSE.iter().map(|&(terms, _)| terms).chain(SUBTLY_FALSE) {
        let error = prove(&rule(terms), 1, TIME).expect_err(terms);
        assert!(error.message.contains("z3 shows"), "{terms}: {error:?}");
    }
}

#[test]
#[ignore = "needs z3"]
fn true_rewrites_of_each_kind_are_proved() {
    for terms in [
        "(quotient ?x 10) => (- (>> (*high ?x 7378697629483820647) 2) (>> ?x 63))",
        "(+ (* ?x ?y) (* ?x ?z)) => (* ?x (+ ?y ?z))",
        "(* ?x ?c) => (* (* ?x 5) (quotient ?c 5)) if (scale (quotient ?c 5)) if (= (remainder ?c 5) 0)",
        "(quotient ?x -1) => (negate ?x)",
        "(float* ?x 0x4000000000000000) => (float+ ?x ?x)",
        "(float+ ?x ?y) => (float+ ?y ?x)",
        "(+ ?x ?c) => (+ ?c ?x) if (= (* ?c 0x9e3779b97f4a7c15) 0x1234567812345677)",
        "(copy (register ?r) ?x) => nothing if (dead (register ?r))",
    ] {
        let evidence = super::rules(&[rule(terms)], Limits { each_rule: TIME, in_all: TIME });
        assert_eq!(evidence.expect(terms)[0].proof, Ok(()), "{terms}");
    }
}

#[test]
#[ignore = "needs z3"]
fn a_reciprocal_is_close_enough_for_every_divisor() {
    assert_eq!(ask(include_str!("reciprocal.smt2").into()), "sat\nunsat\n");
}

/// The compiler folds constants and judges conditions by its own code, which must agree.
#[test]
#[ignore = "needs z3"]
fn evaluation_agrees_with_both_theories() {
    let random = &mut fastrand::Rng::with_seed(1);
    let mut over_vectors = String::from(vectors::PRIMITIVES);
    let mut over_integers = String::from(integers::PRIMITIVES);
    for operator in Operator::all().filter(|it| it.kind() == OperatorKind::Primitive) {
        for _ in 0..200 {
            let operands: Vec<i64> =
                (0..operator.arity()).map(|_| super::boundary_or_random(random)).collect();
            let world = |_, _: &[i64]| Some(super::circuit::QUIET_NAN);
            let Some(value) = crate::meaning::apply(operator, &operands, &world) else { continue };
            let (name, expected) = (operator.name(), vectors::number(value));
            let list: Vec<String> = operands.iter().map(|&it| vectors::number(it)).collect();
            over_vectors += &format!("(simplify (= (op.{name} {}) {expected}))\n", list.join(" "));

            let mut circuit = Circuit::default();
            let wires: Vec<_> = operands.iter().map(|_| circuit.unknown(Domain::Word)).collect();
            let mut bindings = String::new();
            for (&wire, &operand) in wires.iter().zip(&operands) {
                circuit = circuit.fixing(wire, operand);
                bindings += &format!("(w{wire} {})", integers::number(operand));
            }
            if let Some(term) = integers::arithmetic(&circuit, name, &wires) {
                let expected = integers::number(value);
                over_integers += &format!("(simplify (let ({bindings}) (= {term} {expected})))\n");
            }
        }
    }
    for script in [over_vectors, over_integers] {
        let questions: Vec<&str> =
            script.lines().filter(|it| it.starts_with("(simplify")).collect();
        let answers = ask(script.clone());
        assert_eq!(answers.lines().count(), questions.len(), "{answers}");
        for (question, answer) in questions.iter().zip(answers.lines()) {
            assert_eq!(answer, "true", "{question}");
        }
    }
}
