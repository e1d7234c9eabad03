//! A claim in SMT-LIB, over vectors of bits.

use std::collections::BTreeMap;
use std::fmt::Write;

use super::circuit::{Circuit, Gate};
use super::claim::Claim;

pub const PRIMITIVES: &str = include_str!("vectors.smt2");

/// How much z3 is told about the gates that are costly to search.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Costly {
    /// Only that they are functions, and which of them commute.
    Opaque,
    Defined,
}

pub fn number(value: i64) -> String {
    format!("#x{value:016x}")
}

/// Whether a gate is a product of unknowns, a division, or arithmetic on floats.
fn is_costly(circuit: &Circuit, gate: &Gate) -> bool {
    let Gate::Apply(operator, operands) = gate else { return false };
    match operator.name() {
        "*" => operands.iter().all(|&operand| circuit.known(operand).is_none()),
        "*high" | "quotient" | "remainder" | "reciprocal" => true,
        name => name.contains("float"),
    }
}

/// Assertions that can be met if the claim is false. Wire n is called `wn`.
pub fn denial(claim: &Claim, costly: Costly) -> String {
    let matters = claim.cone();
    let mut functions = BTreeMap::new();
    let mut text = String::new();
    for (wire, gate) in claim.circuit.gates.iter().enumerate().filter(|it| matters[it.0]) {
        let value = match gate {
            Gate::Constant(value) => number(*value),
            Gate::Unknown(_) => {
                let _ = writeln!(text, "(declare-const w{wire} Word)");
                continue;
            }
            Gate::Apply(operator, operands) => {
                let name = operator.name();
                let is_hidden = costly == Costly::Opaque && is_costly(&claim.circuit, gate);
                let is_opaque = is_hidden || gate.is_free();
                if is_opaque {
                    functions.insert(name, operands.len());
                }
                if is_hidden
                    && let ("*" | "*high" | "float+" | "float*" | "float=", [a, b]) =
                        (name, &operands[..])
                {
                    let _ = writeln!(
                        text,
                        "(assert (= (any.{name} w{a} w{b}) (any.{name} w{b} w{a})))"
                    );
                }
                let function = format!("{}.{name}", if is_opaque { "any" } else { "op" });
                let list: String = operands.iter().map(|operand| format!(" w{operand}")).collect();
                if list.is_empty() { function } else { format!("({function}{list})") }
            }
        };
        let _ = writeln!(text, "(define-fun w{wire} () Word {value})");
    }
    let declaration = |(name, arity): (&str, usize)| {
        format!("(declare-fun any.{name} ({}) Word)\n", "Word ".repeat(arity))
    };
    let declarations: String = functions.into_iter().map(declaration).collect();
    [PRIMITIVES, &declarations, &text, &assertions(claim, "one")].concat()
}

/// That every premise is `one`, and so is some fault.
pub fn assertions(claim: &Claim, one: &str) -> String {
    let holds = |wire| format!(" (= w{wire} {one})");
    let premises: String = claim.premises.iter().copied().map(holds).collect();
    let faults: String = claim.faults.iter().map(|&(occurs, _)| holds(occurs)).collect();
    format!("(assert (and true{premises} (or false{faults})))\n")
}
