//! The graph as text.

use std::collections::{HashMap, HashSet};
use std::fmt::Write;

use crate::{
    Address, Binary, Callee, Checked, Comparison, Guard, IdVec, Operand, Operation, Procedure,
    ProcedureId, Program, Sources, Symbol, Test, Variable, VariableInfo, Width,
};

/// Makes names distinct. The first to bear a name keeps it, and later ones add `.2`, `.3` and so
/// on, skipping any that is taken.
pub fn distinct<'a>(names: impl Iterator<Item = &'a str> + Clone) -> Vec<String> {
    let written: HashSet<&str> = names.clone().collect();
    let mut counts = HashMap::<&str, usize>::new();
    let mut distinct = Vec::new();
    for name in names {
        let count = counts.entry(name).or_default();
        *count += 1;
        if *count == 1 {
            distinct.push(name.to_owned());
            continue;
        }
        let mut numbered = format!("{name}.{count}");
        while written.contains(numbered.as_str()) {
            *count += 1;
            numbered = format!("{name}.{count}");
        }
        distinct.push(numbered);
    }
    distinct
}

/// A distinct name for each variable: its source name where it has one, else `tmp`.
pub(crate) fn variable_names(variables: &IdVec<Variable, VariableInfo>) -> IdVec<Variable, String> {
    distinct(variables.iter().map(|info| info.name.as_deref().unwrap_or("tmp"))).into()
}

/// A distinct name for each procedure. Reachable procedures get the names without a number first.
pub fn procedure_names(program: &Program) -> IdVec<ProcedureId, String> {
    let reachable = program.reachable();
    let mut ids = Vec::from_iter(program.procedures.ids());
    ids.sort_by_key(|&id| !reachable[id]);
    let mut names = IdVec::filled(String::new(), ids.len());
    let distinct = distinct(ids.iter().map(|&id| program.procedures[id].name.as_str()));
    for (&id, name) in ids.iter().zip(distinct) {
        names[id] = name;
    }
    names
}

/// What each procedure is called where people read it: its name, or else a description, if it has
/// no name or has had to be numbered.
pub fn procedure_titles(
    program: &Program,
    names: &IdVec<ProcedureId, String>,
    sources: &Sources,
) -> IdVec<ProcedureId, String> {
    let Some(notation) = &program.notation else { return names.clone() };
    let reachable = program.reachable();
    let describe = |(id, procedure): (ProcedureId, &Procedure)| {
        let needs_title = notation.is_nameless(procedure) || names[id] != procedure.name;
        if reachable[id] && needs_title { notation.title(procedure, sources) } else { None }
    };
    let descriptions = Vec::from_iter(program.procedures.entries().map(describe));
    let mut bearers = HashMap::<&str, usize>::new();
    for description in descriptions.iter().flatten() {
        *bearers.entry(description).or_default() += 1;
    }
    let is_shared = |description: &str| bearers[description] > 1;
    let title = |(name, description): (&String, &Option<String>)| match description {
        None => name.clone(),
        Some(description) if is_shared(description) => format!("{description} ({name})"),
        Some(description) => description.clone(),
    };
    names.iter().zip(&descriptions).map(title).collect()
}

/// Writes operations, given the names of places and symbols.
pub struct Printer<'a, P> {
    pub place: &'a dyn Fn(P) -> String,
    pub symbol: &'a dyn Fn(Symbol) -> String,
}

impl<P: Copy> Printer<'_, P> {
    /// One operation. The successors of a jump or branch are left to the caller.
    pub fn operation(&self, operation: &Operation<P>) -> String {
        let work = self.work(operation);
        match operation.results() {
            [] => work,
            results => format!("{} = {work}", self.places(results)),
        }
    }

    /// Places, separated by commas.
    pub fn places(&self, places: &[P]) -> String {
        places.iter().map(|&place| (self.place)(place)).collect::<Vec<_>>().join(", ")
    }

    /// One operand.
    pub fn operand(&self, operand: Operand<P>) -> String {
        match operand {
            Operand::Place(place) => (self.place)(place),
            Operand::Integer(value) => value.to_string(),
            Operand::Float(bits) => format!("{:?}", f64::from_bits(bits)),
            Operand::Address(symbol, 0) => format!("&{}", (self.symbol)(symbol)),
            Operand::Address(symbol, offset) => format!("&{}{offset:+}", (self.symbol)(symbol)),
        }
    }

    fn work(&self, operation: &Operation<P>) -> String {
        use Operation as O;
        let one = |operand: &Operand<P>| self.operand(*operand);
        match operation {
            O::Copy { from, .. } => one(from),
            O::Unary { operator, operand, .. } => format!("{} {}", words(operator), one(operand)),
            O::Binary { operator, left, right, .. } => {
                format!("{} {} {}", one(left), binary(*operator), one(right))
            }
            O::Sum { address, .. } => format!("sum {}", self.address(address)),
            O::Select { test, yes, no, .. } => {
                format!("select {} ? {} : {}", self.test(test), one(yes), one(no))
            }
            O::Checked { operator, left, right, guard, .. } => {
                let sign = match operator {
                    Checked::Add => "+",
                    Checked::Subtract => "-",
                    Checked::Multiply { .. } => "*",
                };
                format!("checked {} {sign} {}{}", one(left), one(right), self.guard(guard))
            }
            O::Load { address, width, .. } => {
                format!("load{} [{}]", bits(*width), self.address(address))
            }
            O::Store { address, value, width, .. } => {
                format!("store{} [{}], {}", bits(*width), self.address(address), one(value))
            }
            O::Allocate { bytes, tag, .. } => format!("allocate {bytes} tag {tag}"),
            O::Check { test, failure, arguments } => {
                let failure = self.call(&Callee::Direct(*failure), arguments);
                format!("check {} else {failure}", self.test(test))
            }
            O::SlowCall { callee, arguments, .. } => {
                format!("slow-call {}", self.call(&Callee::Direct(*callee), arguments))
            }
            O::Call { callee, arguments, .. } => format!("call {}", self.call(callee, arguments)),
            O::Jump { arguments } if arguments.is_empty() => "jump".into(),
            O::Jump { arguments } => format!("jump ({})", self.operands(arguments)),
            O::Branch { test, guard } => {
                let guard = guard.map(|guard| self.guard(&guard)).unwrap_or_default();
                format!("branch {}{guard}", self.test(test))
            }
            O::Return { values } => format!("return {}", self.operands(values)),
            O::TailCall { callee, arguments } => {
                format!("tail-call {}", self.call(callee, arguments))
            }
            O::Fail { failure, arguments } => {
                format!("fail {}", self.call(&Callee::Direct(*failure), arguments))
            }
        }
    }

    fn operands(&self, operands: &[Operand<P>]) -> String {
        operands.iter().map(|&operand| self.operand(operand)).collect::<Vec<_>>().join(", ")
    }

    fn call(&self, callee: &Callee<P>, arguments: &[Operand<P>]) -> String {
        let callee = match *callee {
            Callee::Direct(symbol) => (self.symbol)(symbol),
            Callee::Indirect(code, _) => format!("*{}", self.operand(code)),
        };
        format!("{callee}({})", self.operands(arguments))
    }

    fn address(&self, address: &Address<P>) -> String {
        let mut terms = Vec::new();
        if !matches!(address.base, Operand::Integer(0)) {
            terms.push(self.operand(address.base));
        }
        match (address.index, address.scale) {
            (Operand::Integer(0), _) => {}
            (index, 1) => terms.push(self.operand(index)),
            (index, scale) => terms.push(format!("{}*{scale}", self.operand(index))),
        }
        if address.offset != 0 || terms.is_empty() {
            terms.push(address.offset.to_string());
        }
        terms.join(" + ")
    }

    fn test(&self, test: &Test<P>) -> String {
        let (left, right) = (self.operand(test.left), self.operand(test.right));
        let (holds, fails) = match test.comparison {
            Comparison::Equal | Comparison::Masked(_) => ("==", "!="),
            Comparison::Less => ("<", ">="),
            Comparison::LessOrEqual => ("<=", ">"),
            Comparison::Below => ("<u", ">=u"),
            Comparison::BelowOrEqual => ("<=u", ">u"),
            Comparison::FloatEqual => ("==f", "!==f"),
            Comparison::FloatLess => ("<f", "!<f"),
            Comparison::FloatLessOrEqual => ("<=f", "!<=f"),
        };
        let sign = if test.negated { fails } else { holds };
        match test.comparison {
            Comparison::Masked(mask) => format!("{left} & {mask} {sign} {right}"),
            _ => format!("{left} {sign} {right}"),
        }
    }

    fn guard(&self, guard: &Guard) -> String {
        let slow = (self.symbol)(guard.slow);
        format!(" masks {}, {} else {slow}", guard.left_mask, guard.right_mask)
    }
}

fn bits(width: Width) -> &'static str {
    match width {
        Width::Bits8 => "8",
        Width::Bits32 => "32",
        Width::Bits64 => "",
    }
}

fn binary(operator: Binary) -> String {
    match operator {
        Binary::Add => "+".into(),
        Binary::Subtract => "-".into(),
        Binary::Multiply => "*".into(),
        other => words(&other),
    }
}

/// An operator's name in lower case, with hyphens between its words.
fn words(operator: &impl std::fmt::Debug) -> String {
    let mut text = String::new();
    for letter in format!("{operator:?}").chars() {
        if letter.is_uppercase() && !text.is_empty() {
            text.push('-');
        }
        text.push(letter.to_ascii_lowercase());
    }
    text
}

/// One procedure, its blocks in reverse post-order.
pub fn procedure(procedure: &Procedure, program: &Program) -> String {
    let names = variable_names(&procedure.variables);
    let printer = Printer {
        place: &|variable: Variable| names[variable].clone(),
        symbol: &|symbol| program.name(symbol).to_owned(),
    };
    let mut text = format!("procedure {}\n", procedure.name);
    for id in procedure.graph.reverse_postorder() {
        let block = &procedure.graph[id];
        let _ = write!(text, "  b{}({}):", id.0, printer.places(&block.parameters));
        for instruction in &block.instructions {
            let _ = write!(text, "\n    {}", printer.operation(&instruction.operation));
        }
        for successor in procedure.graph.successors(id) {
            let _ = write!(text, " -> b{}", successor.0);
        }
        text.push('\n');
    }
    text
}

/// Every reachable procedure.
pub fn program(program: &Program) -> String {
    let reachable = program.reachable();
    let shown = program.procedures.entries().filter(|&(id, _)| reachable[id]);
    shown.map(|(_, each)| procedure(each, program)).collect::<Vec<_>>().join("\n")
}
