//! Selected and placed code as text.

use std::fmt::Write;

use framewright_ir::print;
use framewright_ir::{BlockId, Callee, IdVec, Operand, Program, Symbol, Variable, Word};

use super::Findings;
use super::constants::{Constants, constants, word_of};
use crate::Compiled;
use crate::code::{
    Action, AreaSize, Code, Depth, Machine, Operation, Place, Point, Slot, SlowPath, Source, Step,
    Test,
};
use crate::x64::{Address, Condition, Opcode};

/// The names of one procedure's variables and places.
pub struct Names<'a> {
    program: &'a Program,
    compiled: &'a Compiled,
    pub(super) constants: IdVec<Point, Constants>,
    pub variables: IdVec<Variable, String>,
    slots: IdVec<Slot, String>,
}

impl<'a> Names<'a> {
    /// A slot is named after a variable that it saves.
    pub fn new(program: &'a Program, compiled: &'a Compiled, findings: &Findings) -> Self {
        let Findings { allocated, placed, frame, .. } = findings;
        let (selected, homes) = (&allocated.selected, &allocated.homes);
        // Variables that the code no longer mentions should not use up the plain names.
        let mentioned =
            Vec::from_iter(selected.variables.ids().filter(|&it| homes.groups[it].is_some()));
        let written =
            mentioned.iter().map(|&it| selected.variables[it].name.as_deref().unwrap_or("tmp"));
        let mut variables = IdVec::filled(String::new(), selected.variables.len());
        for (&variable, name) in mentioned.iter().zip(print::distinct(written)) {
            variables[variable] = name;
        }

        let mut ranges = IdVec::filled(0, homes.of.len());
        let mut slots = IdVec::filled(String::new(), placed.slots.len());
        for place in frame.usage.places.iter() {
            let Place::Slot(slot) = *place else { continue };
            let (group, _) = placed.slots[slot];
            let name = &variables[homes.representatives[group]];
            ranges[group] += 1;
            slots[slot] = match ranges[group] {
                1 => format!("slot<{name}>"),
                range => format!("slot<{name}, {range}>"),
            };
        }
        Names { program, compiled, constants: constants(program, selected), variables, slots }
    }

    pub fn place(&self, place: Place) -> String {
        match place {
            Place::Register(register) => register.to_string(),
            Place::Slot(slot) => self.slots[slot].clone(),
            Place::Area(area, word) => format!("area<return{} + {word}>", area.0),
            Place::Position(position) => format!("stack<{position}>"),
        }
    }

    /// A selected instruction, without its block's successors.
    pub fn selected(&self, point: Point, operation: &Operation<Variable>) -> String {
        let place = &|variable| self.variables[variable].clone();
        Printer { names: self, place, constants: &self.constants[point] }.operation(operation)
    }

    /// A step of a placed block, unless it is only a note for the verifier or the counters.
    pub fn step(&self, block: &[Step], index: usize) -> Option<String> {
        Some(match block[index].action {
            Action::Do(ref operation) => {
                // A copy that stands for no point prepares the next one.
                let point = block[index..].iter().find_map(|step| step.point);
                let constants = point.map_or(&[][..], |point| &self.constants[point]);
                Printer { names: self, place: &|it| self.place(it), constants }.operation(operation)
            }
            Action::Rename | Action::Need => return None,
            Action::Open => "open frame".into(),
            Action::Close => "close frame".into(),
            Action::SetDepth(Depth::Frame) => "sp = frame".into(),
            Action::SetDepth(Depth::FrameOr(at)) => format!("sp = frame or stack<{at}>"),
            Action::SetDepth(Depth::Area(area, words)) => {
                format!("sp = {}", self.place(Place::Area(area, words)))
            }
            Action::SetDepth(Depth::Position(at)) => format!("sp = stack<{at}>"),
        })
    }

    fn symbol(&self, symbol: Symbol) -> String {
        let Compiled { names, titles, .. } = self.compiled;
        match symbol {
            Symbol::Procedure(id) if titles[id] == names[id] => names[id].clone(),
            Symbol::Procedure(id) => format!("<{}>", titles[id]),
            _ => self.program.name(symbol).to_owned(),
        }
    }
}

/// Writes operations over one sort of place.
struct Printer<'a, P> {
    names: &'a Names<'a>,
    place: &'a dyn Fn(P) -> String,
    constants: &'a [(Word, String)],
}

fn with_commas(items: impl Iterator<Item = String>) -> String {
    Vec::from_iter(items).join(", ")
}

impl<P: Copy> Printer<'_, P> {
    fn operation(&self, operation: &Operation<P>) -> String {
        let results = with_commas(operation.results().iter().map(|&place| (self.place)(place)));
        let work = match operation {
            Operation::Enter { .. } => return format!("enter({results})"),
            Operation::Copy { from, .. } => self.operand(*from),
            Operation::Compute { machine, .. } => self.machine(machine),
            Operation::Write { address, machine } => {
                let sources = machine.sources.iter().map(|&source| self.source(source));
                format!(
                    "{} {}",
                    machine.opcode,
                    with_commas([self.address(*address)].into_iter().chain(sources))
                )
            }
            Operation::Choose { test, yes, no, .. } => {
                let (yes, no) = (self.operand(*yes), self.operand(*no));
                format!("if {} then {yes} else {no}", self.test(test))
            }
            Operation::SetIf { test, .. } => self.test(test),
            Operation::Checked { machine, guard, slow, .. } => {
                let guard = guard
                    .as_ref()
                    .map(|test| format!("if {} then ", self.test(test)))
                    .unwrap_or_default();
                format!("checked {guard}{} else {}", self.machine(machine), self.slow_path(slow))
            }
            Operation::Allocate { bytes, tag, .. } => format!("allocate {bytes} tag {tag}"),
            Operation::Check { test, failure } => {
                format!("check {} else {}", self.test(test), self.slow_path(failure))
            }
            Operation::SlowCall { slow, .. } => format!("slow-call {}", self.slow_path(slow)),
            Operation::Call { callee, arguments, .. } => {
                format!("call {}", self.call(*callee, arguments))
            }
            Operation::Jump => "jump".into(),
            Operation::Branch { test, guard: None } => format!("branch {}", self.test(test)),
            Operation::Branch { test, guard: Some(guard) } => {
                let (fast, slow) = (self.test(&guard.test), self.slow_path(&guard.slow));
                format!("branch if {fast} then {} else {slow}", self.test(test))
            }
            Operation::Return { values } => format!("return {}", self.operands(values)),
            Operation::TailCall { callee, arguments } => {
                format!("tail-call {}", self.call(*callee, arguments))
            }
            Operation::Fail { failure } => format!("fail {}", self.slow_path(failure)),
        };
        if results.is_empty() { work } else { format!("{results} = {work}") }
    }

    fn machine(&self, machine: &Machine<P>) -> String {
        format!(
            "{} {}",
            machine.opcode,
            with_commas(machine.sources.iter().map(|&it| self.source(it)))
        )
    }

    /// `x < 2` for a comparison of two words, and otherwise the opcode and the condition.
    fn test(&self, Test { compare, condition }: &Test<P>) -> String {
        let relation = match condition {
            Condition::Equal => "=",
            Condition::NotEqual => "!=",
            Condition::Less => "<",
            Condition::LessOrEqual => "<=",
            Condition::Greater => ">",
            Condition::GreaterOrEqual => ">=",
            Condition::Below => "below",
            Condition::BelowOrEqual => "below=",
            Condition::Above => "above",
            Condition::AboveOrEqual => "above=",
            _ => condition.suffix(),
        };
        match (compare.opcode, &compare.sources[..]) {
            (Opcode::Cmp | Opcode::Ucomisd, &[left, right]) => {
                format!("{} {relation} {}", self.source(left), self.source(right))
            }
            (Opcode::Test, &[left, right]) if self.source(left) == self.source(right) => {
                format!("{} {relation} 0", self.source(left))
            }
            (Opcode::Test | Opcode::Test32 | Opcode::Test8, _) => {
                format!("({}) {relation} 0", self.machine(compare))
            }
            _ => format!("({}) {relation}", self.machine(compare)),
        }
    }

    fn source(&self, source: Source<P>) -> String {
        match source {
            Source::Value(operand) => self.operand(operand),
            Source::Memory(address) => self.address(address),
        }
    }

    fn address(&self, Address { symbol, base, index, offset }: Address<P>) -> String {
        let mut terms =
            Vec::from_iter(symbol.map(|symbol| format!("&{}", self.names.symbol(symbol))));
        terms.extend(base.map(self.place));
        terms.extend(index.map(|(index, scale)| match scale {
            1 => (self.place)(index),
            _ => format!("{}*{scale}", (self.place)(index)),
        }));
        match (terms.join(" + "), offset) {
            (sum, _) if sum.is_empty() => format!("[{offset}]"),
            (sum, 0) => format!("[{sum}]"),
            (sum, 1..) => format!("[{sum} + {offset}]"),
            (sum, _) => format!("[{sum} - {}]", offset.unsigned_abs()),
        }
    }

    fn slow_path(&self, slow: &SlowPath<P>) -> String {
        let arguments = Vec::from_iter(slow.arguments.iter().map(|&(_, argument)| argument));
        self.call(Callee::Direct(slow.callee), &arguments)
    }

    fn call(&self, callee: Callee<P>, arguments: &[Operand<P>]) -> String {
        let callee = match callee {
            Callee::Direct(symbol) => self.names.symbol(symbol),
            Callee::Indirect(code, _) => format!("*{}", self.operand(code)),
        };
        format!("{callee}({})", self.operands(arguments))
    }

    fn operands(&self, operands: &[Operand<P>]) -> String {
        with_commas(operands.iter().map(|&operand| self.operand(operand)))
    }

    fn operand(&self, operand: Operand<P>) -> String {
        let word = word_of(operand);
        if let Some((_, value)) = self.constants.iter().find(|it| Some(it.0) == word) {
            return value.clone();
        }
        print::Printer { place: self.place, symbol: &|symbol| self.names.symbol(symbol) }
            .operand(operand)
    }
}

/// Writes blocks in reverse post-order, with a line for each instruction that `line` gives one.
fn write_code<I>(
    code: &Code<I>,
    line: impl Fn(BlockId, usize) -> Option<String>,
    text: &mut String,
) {
    let order = code.reverse_postorder();
    let numbers = code.ranks(&order);
    for id in order {
        let _ = write!(text, "  b{}:", numbers[id]);
        for line in (0..code[id].instructions.len()).filter_map(|index| line(id, index)) {
            let _ = write!(text, "\n    {line}");
        }
        let successors =
            with_commas(code.successors(id).into_iter().map(|it| format!("b{}", numbers[it])));
        let _ = writeln!(text, "{}{successors}", if successors.is_empty() { "" } else { " -> " });
    }
}

/// Each procedure that kept its findings: the code that the rules see, and then the placed code,
/// in which slots and call areas are still symbolic.
pub fn listing(program: &Program, compiled: &Compiled) -> String {
    let mut text = String::new();
    for (id, procedure) in compiled.procedures.entries() {
        let Some(findings) = procedure.as_ref().and_then(|it| it.findings.as_ref()) else {
            continue;
        };
        let names = Names::new(program, compiled, findings);
        let (selected, placed) = (&findings.allocated.selected, &findings.placed.code);
        let point_text = |block, index: usize| {
            let point = Point(selected.first_point(block).0 + index as u32);
            Some(names.selected(point, selected.operation(point)))
        };
        let _ = writeln!(text, "procedure {}", compiled.titles[id]);
        write_code(&selected.code, point_text, &mut text);
        let _ = writeln!(text, "placed {}", compiled.titles[id]);
        write_code(
            placed,
            |block, index| names.step(&placed[block].instructions, index),
            &mut text,
        );
        for (area, AreaSize { outgoing, incoming }) in findings.placed.areas.entries() {
            let _ = writeln!(text, "  area<return{}>: {outgoing} out, {incoming} in", area.0);
        }
        text.push('\n');
    }
    text
}
