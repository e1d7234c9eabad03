//! The back end's graphs as text.

use std::fmt::Write;

use framewright_ir::print::{self, Printer};
use framewright_ir::{IdVec, ProcedureId, Program, Symbol, Variable};

use crate::machine::{Action, Depth, Graph, Instruction, Place, Slot};
use crate::{AreaSize, Compiled, Findings};

/// The names of one procedure's places.
pub struct Names<'a> {
    program: &'a Program,
    procedures: &'a IdVec<ProcedureId, String>,
    pub variables: IdVec<Variable, String>,
    slots: IdVec<Slot, String>,
}

impl<'a> Names<'a> {
    /// A slot is named after a variable that it saves.
    pub fn new(program: &'a Program, compiled: &'a Compiled, findings: &Findings) -> Self {
        let Findings { selected, allocation, placed, usage, .. } = findings;
        // Variables that the graph no longer mentions should not use up the plain names.
        let mentioned =
            selected.variables.entries().filter(|&(it, _)| allocation.groups[it].is_some());
        let mentioned: Vec<_> = mentioned.collect();
        let distinct =
            print::distinct(mentioned.iter().map(|it| it.1.name.as_deref().unwrap_or("tmp")));
        let mut variables = IdVec::filled(String::new(), selected.variables.len());
        mentioned.iter().zip(distinct).for_each(|(&(it, _), name)| variables[it] = name);

        let mut eponyms = IdVec::filled(None, allocation.homes.len());
        let (named, unnamed): (Vec<_>, Vec<_>) =
            mentioned.iter().partition(|it| it.1.name.is_some());
        for &(variable, _) in named.into_iter().chain(unnamed) {
            eponyms[allocation.group(variable)].get_or_insert(variable);
        }
        let mut ranges = IdVec::filled(0, eponyms.len());
        let mut slots = IdVec::filled(String::new(), placed.slots.len());
        for place in usage.places.iter() {
            let Place::Slot(slot) = *place else { continue };
            let group = placed.slots[slot].0;
            let name = eponyms[group].map_or("", |it: Variable| &variables[it]);
            ranges[group] += 1;
            slots[slot] = match ranges[group] {
                1 => format!("slot<{name}>"),
                range => format!("slot<{name}, {range}>"),
            };
        }
        Names { program, procedures: &compiled.names, variables, slots }
    }

    /// A place of any stage.
    pub fn place(&self, place: Place) -> String {
        match place {
            Place::Variable(variable) => self.variables[variable].clone(),
            Place::Register(register) => register.to_string(),
            Place::Slot(slot) => self.slots[slot].clone(),
            Place::Area(area, word) => format!("area<return{} + {word}>", area.0),
            Place::Position(position) => format!("stack<{position}>"),
        }
    }

    /// An instruction of any stage, without its block's successors.
    pub fn instruction(&self, instruction: &Instruction) -> String {
        let symbol = |symbol| match symbol {
            Symbol::Procedure(id) => self.procedures[id].clone(),
            _ => self.program.name(symbol).to_owned(),
        };
        let printer = Printer { place: &|place| self.place(place), symbol: &symbol };
        match &instruction.action {
            Action::Do(operation) => printer.operation(operation),
            Action::Enter { parameters } => format!("enter({})", printer.places(parameters)),
            Action::Rename => "rename".into(),
            Action::Open => "open frame".into(),
            Action::Close => "close frame".into(),
            Action::SetDepth(Depth::Frame) => "sp = frame".into(),
            Action::SetDepth(Depth::FrameOr(at)) => format!("sp = frame or stack<{at}>"),
            Action::SetDepth(Depth::Area(area, words)) => {
                format!("sp = area<return{} + {words}>", area.0)
            }
            Action::SetDepth(Depth::Position(at)) => format!("sp = stack<{at}>"),
            Action::Count(_) => "count".into(),
        }
    }

    fn write_graph(&self, graph: &Graph, text: &mut String) {
        let order = graph.reverse_postorder();
        let mut numbers = graph.table(0);
        order.iter().enumerate().for_each(|(number, &id)| numbers[id] = number);
        for id in order {
            let _ = write!(text, "  b{}:", numbers[id]);
            for instruction in
                graph[id].instructions.iter().filter(|it| it.action != Action::Rename)
            {
                let _ = write!(text, "\n    {}", self.instruction(instruction));
            }
            let successors = graph.successors(id).into_iter().map(|it| format!("b{}", numbers[it]));
            let successors = Vec::from_iter(successors).join(", ");
            let _ =
                writeln!(text, "{}{successors}", if successors.is_empty() { "" } else { " -> " });
        }
    }
}

/// Each procedure that kept its findings: the graph that the rules see, and then the placed code,
/// in which slots and call areas are still symbolic.
pub fn listing(program: &Program, compiled: &Compiled) -> String {
    let mut text = String::new();
    for (id, procedure) in compiled.procedures.entries() {
        let Some(findings) = procedure.as_ref().and_then(|it| it.findings.as_ref()) else {
            continue;
        };
        let names = Names::new(program, compiled, findings);
        let _ = writeln!(text, "procedure {}", compiled.names[id]);
        names.write_graph(&findings.selected.graph, &mut text);
        let _ = writeln!(text, "placed {}", compiled.names[id]);
        names.write_graph(&findings.placed.code, &mut text);
        for (area, AreaSize { outgoing, incoming }) in findings.placed.areas.entries() {
            let _ = writeln!(text, "  area<return{}>: {outgoing} out, {incoming} in", area.0);
        }
        text.push('\n');
    }
    text
}
