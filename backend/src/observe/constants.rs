//! Tells the constants that are values of the source language from those that are only bits.
//!
//! In `branch x = 22`, the 22 is the empty list if `x` holds a Scheme value. A variable holds one
//! if the collector sees it or the source names it, and so does whatever copies and sums join to
//! it.

use framewright_ir::{
    self as ir, Callee, Id, IdVec, Kind, Notation, Operand, Program, Symbol, Variable,
    VariableInfo, Word,
};
use petgraph::unionfind::UnionFind;

use crate::code::{Machine, Operation, Point, Selected, Source, Test};
use crate::x64::Opcode;

/// The values among one instruction's constants, each with its source text.
pub type Constants = Vec<(Word, String)>;

/// The bits of a constant operand that is no float.
pub(super) fn word_of<P>(operand: Operand<P>) -> Option<Word> {
    match operand {
        Operand::Integer(integer) => Some(Word::Bits(integer as u64)),
        Operand::Address(symbol, offset) => Some(Word::Address(symbol, offset)),
        Operand::Place(_) | Operand::Float(_) => None,
    }
}

pub(super) fn constants(program: &Program, selected: &Selected) -> IdVec<Point, Constants> {
    let Some(notation) = program.notation.as_deref() else {
        return IdVec::filled(Constants::new(), selected.point_count());
    };
    let finder = Finder { program, notation, holds_value: holders_of_values(selected) };
    let written = |operand: Operand| {
        let word = word_of(operand)?;
        Some((word, notation.value(program, word)?))
    };
    let of_point = |(_, _, instruction): (_, _, &crate::code::Instruction)| {
        finder.values(&instruction.operation).into_iter().filter_map(written).collect()
    };
    selected.points().map(of_point).collect()
}

fn is_surely_a_value(variable: &VariableInfo) -> bool {
    variable.kind == Kind::Object || (variable.kind == Kind::Word && variable.name.is_some())
}

/// Whether an opcode's sources are values if one is, and its result too.
fn keeps_values(machine: &Machine<Variable>) -> bool {
    matches!(machine.opcode, Opcode::Add | Opcode::Sub | Opcode::Cmp | Opcode::Mov)
}

fn operands(machine: &Machine<Variable>) -> impl Iterator<Item = Operand> {
    machine.sources.iter().filter_map(|source| match *source {
        Source::Value(operand) => Some(operand),
        Source::Memory(_) => None,
    })
}

/// The variable that an operation defines, with the operands that are of the same sort.
fn alike(operation: &Operation<Variable>) -> Option<(Variable, Vec<Operand>)> {
    match operation {
        Operation::Copy { to, from } => Some((*to, vec![*from])),
        Operation::Choose { to, yes, no, .. } => Some((*to, vec![*yes, *no])),
        Operation::Compute { to, machine } | Operation::Checked { to, machine, .. } => {
            keeps_values(machine).then(|| (*to, operands(machine).collect()))
        }
        _ => None,
    }
}

fn holders_of_values(selected: &Selected) -> IdVec<Variable, bool> {
    let mut classes = UnionFind::new(selected.variables.len());
    for (to, sources) in selected.points().filter_map(|(_, _, it)| alike(&it.operation)) {
        for source in sources.into_iter().filter_map(Operand::place) {
            classes.union(to.index(), source.index());
        }
    }
    let mut has_value = vec![false; selected.variables.len()];
    for (variable, info) in selected.variables.entries() {
        has_value[classes.find(variable.index())] |= is_surely_a_value(info);
    }
    selected.variables.ids().map(|variable| has_value[classes.find(variable.index())]).collect()
}

struct Finder<'a> {
    program: &'a Program,
    notation: &'a dyn Notation,
    holds_value: IdVec<Variable, bool>,
}

impl Finder<'_> {
    /// The operands that are values.
    fn values(&self, operation: &Operation<Variable>) -> Vec<Operand> {
        let mut values = match alike(operation) {
            Some((to, sources)) if self.holds_value[to] => sources,
            _ => Vec::new(),
        };
        match operation {
            Operation::Choose { test, .. }
            | Operation::SetIf { test, .. }
            | Operation::Check { test, .. }
            | Operation::Branch { test, .. } => values.extend(self.compared(test)),
            Operation::Write { machine, .. } if keeps_values(machine) => {
                values.extend(operands(machine));
            }
            Operation::Call { callee, arguments, .. }
            | Operation::TailCall { callee, arguments } => {
                values.extend(self.passed(*callee, arguments));
            }
            Operation::Return { values: results } => values.extend(results),
            _ => {}
        }
        if let Some(slow) = operation.slow_path() {
            let arguments = Vec::from_iter(slow.arguments.iter().map(|&(_, argument)| argument));
            values.extend(self.passed(Callee::Direct(slow.callee), &arguments));
        }
        values
    }

    fn compared(&self, Test { compare, .. }: &Test<Variable>) -> Vec<Operand> {
        let is_bits = |operand: Operand| operand.place().is_some_and(|it| !self.holds_value[it]);
        if keeps_values(compare) && !operands(compare).any(is_bits) {
            operands(compare).collect()
        } else {
            Vec::new()
        }
    }

    fn passed(&self, callee: Callee, arguments: &[Operand]) -> Vec<Operand> {
        let takes_value = |index: usize| match callee {
            Callee::Direct(Symbol::Procedure(id)) => {
                let procedure: &ir::Procedure = &self.program.procedures[id];
                let parameter = procedure.parameters().get(index);
                parameter.is_some_and(|&it| is_surely_a_value(&procedure.variables[it]))
            }
            Callee::Direct(_) => true,
            Callee::Indirect(..) => index != self.notation.count_argument(),
        };
        let indices = (0..arguments.len()).filter(|&index| takes_value(index));
        indices.map(|index| arguments[index]).collect()
    }
}
