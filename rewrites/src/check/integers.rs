//! A claim in SMT-LIB, over the integers.
//!
//! A gate that arithmetic cannot express, such as most uses of `xor`, is some word and no more. So
//! this can prove a claim, but not refute one.

use std::fmt::Write;

use super::circuit::{Circuit, Gate, Wire};
use super::claim::Claim;
use super::vectors::assertions;

pub const PRIMITIVES: &str = include_str!("integers.smt2");

/// A divisor that lies strictly between 2^`log2` and the next power of two.
#[derive(Clone, Copy)]
pub struct Magnitude {
    pub divisor: Wire,
    pub log2: u32,
}

pub fn number(value: i64) -> String {
    if value < 0 { format!("(- {})", value.unsigned_abs()) } else { value.to_string() }
}

/// Assertions that can be met if the claim is false. Wire n is called `wn`.
pub fn denial(claim: &Claim, magnitude: Option<Magnitude>) -> String {
    let circuit = &claim.circuit;
    let matters = claim.cone();
    let mut text = PRIMITIVES.to_owned();
    for (wire, gate) in circuit.gates.iter().enumerate().filter(|it| matters[it.0]) {
        let value = match gate {
            Gate::Constant(value) => Some(number(*value)),
            Gate::Unknown(_) => None,
            Gate::Apply(operator, operands) => {
                let product = match magnitude {
                    Some(magnitude) => by_lemma(circuit, wire, magnitude, &mut text),
                    None => None,
                };
                product.or_else(|| arithmetic(circuit, operator.name(), operands))
            }
        };
        let _ = match value {
            Some(value) => writeln!(text, "(define-fun w{wire} () Int {value})"),
            None => writeln!(text, "(declare-const w{wire} Int) (assert (word w{wire}))"),
        };
        if let Gate::Apply(operator, operands) = gate {
            text.extend(on_tests(operator.name(), wire, operands));
        }
    }
    text + &assertions(claim, "1")
}

/// A primitive in terms of arithmetic, if it has such a form.
pub fn arithmetic(circuit: &Circuit, name: &str, operands: &[Wire]) -> Option<String> {
    let (a, b) = (format!("w{}", operands.first()?), format!("w{}", operands.get(1)?));
    let constant = circuit.known(operands[1]);
    let power = constant.map(|count| 1_u64 << (count & 63));
    let quotient = format!("(signed (div (abs {a}) (abs {b})) {a} {b})");
    Some(match name {
        "+" | "-" => format!("(wrap-once ({name} {a} {b}))"),
        "*" => format!("(wrap (* {a} {b}))"),
        "*high" => format!("(div (* {a} {b}) whole)"),
        "quotient" => quotient,
        "remainder" => format!("(signed (mod (abs {a}) (abs {b})) {a} 1)"),
        "<<" => format!("(wrap (* {a} {}))", power?),
        ">>" => format!("(div {a} {})", power?),
        ">>>" => format!("(wrap-once (div (unsigned {a}) {}))", power?),
        "and" => {
            let mask = constant? as u64;
            if mask.checked_add(1)?.is_power_of_two() {
                format!("(mod {a} {})", mask + 1)
            } else if mask.wrapping_neg().is_power_of_two() {
                format!("(- {a} (mod {a} {}))", mask.wrapping_neg())
            } else {
                return None;
            }
        }
        "=" | "<" => format!("(bit ({name} {a} {b}))"),
        "below" => format!("(bit (< (unsigned {a}) (unsigned {b})))"),
        "select" => format!("(ite (= {a} 0) w{} {b})", operands[2]),
        _ => return None,
    })
}

/// What a bitwise operator gives if both its operands are 0 or 1.
fn on_tests(name: &str, wire: Wire, operands: &[Wire]) -> Option<String> {
    let ("and" | "or" | "xor", [a, b]) = (name, operands) else { return None };
    let value = format!("(bit ({name} (= w{a} 1) (= w{b} 1)))");
    Some(format!("(assert (=> (and (<= 0 w{a} 1) (<= 0 w{b} 1)) (= w{wire} {value})))\n"))
}

/// A quotient by the divisor, or a product with its reciprocal. Neither is linear, so each is known
/// only by the lemma that relates them, which this adds to `text`.
fn by_lemma(
    circuit: &Circuit,
    wire: Wire,
    magnitude: Magnitude,
    text: &mut String,
) -> Option<String> {
    let Gate::Apply(operator, operands) = &circuit.gates[wire] else { return None };
    let Magnitude { divisor, log2 } = magnitude;
    let is_reciprocal = |operand: Wire| match &circuit.gates[operand] {
        Gate::Apply(operator, operands) => {
            operator.name() == "reciprocal" && operands[0] == divisor
        }
        _ => false,
    };
    let size = |x: Wire| format!("(times-within (abs w{x}) w{divisor})");
    let x = match (operator.name(), &operands[..]) {
        ("quotient", &[x, d]) if d == divisor => {
            return Some(format!("(signed {} w{x} 1)", size(x)));
        }
        ("*high", &[x, m]) if is_reciprocal(m) => x,
        ("*high", &[m, x]) if is_reciprocal(m) => x,
        _ => return None,
    };
    let scaled = format!("(+ product{wire} (* w{x} whole))");
    let unit = 1_u128 << (64 + log2);
    let _ = writeln!(text, "(declare-const product{wire} Int)");
    let _ = writeln!(text, "(assert (reciprocal-lemma w{x} {scaled} {} {unit}))", size(x));
    Some(format!("(div product{wire} whole)"))
}
