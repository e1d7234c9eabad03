//! Prints machine code in nasm's syntax.
//!
//! A procedure's symbol is `L.name.number`, so that no source name can clash with another, with a
//! register or with a directive.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::fmt::Write;
use std::rc::Rc;

use framewright_ir::{IdVec, ProcedureId, Symbol, Word};
use iced_x86::{
    Formatter, Instruction, MemorySizeOptions, NasmFormatter, OpKind, SymbolResolver, SymbolResult,
};

use super::Assembly;
use super::instruction::Unlinked;
use super::link::DATA_ALIGNMENT;
use super::routine::{Item, Routine};
use super::startup::{Startup, WORKSPACE_BYTES};
use super::value::{Label, LinkTarget};
use crate::code::InstructionId;

/// An executable pads only where it pays, which text cannot say; this stands in for that.
const ALIGNMENT: u32 = 16;
/// nasm refuses a very long symbol.
const LONGEST_NAME: usize = 200;

/// One procedure's lines of assembly.
#[derive(Debug)]
pub struct ProcedureText {
    pub lines: Vec<String>,
    /// Each instruction of final code, in order, with the index of the first line that is not
    /// before it. Empty unless the procedure kept its findings.
    pub origins: Vec<(InstructionId, usize)>,
}

pub(super) fn procedure(assembly: &Assembly, id: ProcedureId) -> ProcedureText {
    let mut printer = Printer::new(assembly);
    printer.procedure(id, "");
    let lines = printer.text.lines().map(str::to_owned).collect();
    ProcedureText { lines, origins: printer.origins }
}

/// The procedures alone.
pub(super) fn procedures(assembly: &Assembly, ids: impl Iterator<Item = ProcedureId>) -> String {
    let mut printer = Printer::new(assembly);
    for id in ids {
        printer.procedure(id, "");
    }
    printer.text
}

/// The whole program, for nasm and ld.
pub(super) fn program(assembly: &Assembly) -> String {
    let mut printer = Printer::new(assembly);
    printer.line("; nasm -f elf64 program.s && ld -o program program.o\n%use smartalign");
    printer.line("global _start\n\nsection .text align=64");
    let startup = Startup::new(assembly, None);
    printer.routine("_start", &startup.routine, Some(startup.done));
    for id in assembly.routines.ids() {
        printer.procedure(id, &format!("align {ALIGNMENT}\n"));
    }
    printer.line("\nsection .rodata align=16");
    for bits in std::mem::take(&mut printer.constants) {
        printer.line(format_args!("constant.{bits:#x}: dq {bits:#x}, 0"));
    }
    printer.line("\nsection .data");
    for (id, data) in assembly.data.entries() {
        let name = printer.symbol(Symbol::Data(id));
        printer.line(format_args!("align {DATA_ALIGNMENT}, db 0\n{name}:"));
        for word in &data.words {
            let value = match *word {
                Word::Bits(bits) => format!("{bits:#x}"),
                Word::Address(symbol, offset) => plus(printer.symbol(symbol), offset),
            };
            printer.line(format_args!("    dq {value}"));
        }
    }
    printer.line(format_args!("\nsection .bss\nworkspace: resb {WORKSPACE_BYTES}"));
    printer.line("\nsection .note.GNU-stack noalloc noexec nowrite progbits");
    printer.text
}

/// A source name in the characters that a symbol may have.
fn escape(name: &str) -> String {
    let mut escaped = String::new();
    for character in name.chars().take(LONGEST_NAME) {
        match character {
            'a'..='z' | 'A'..='Z' | '0'..='9' | '_' | '.' | '?' => escaped.push(character),
            '-' | ' ' => escaped.push('_'),
            '(' | ')' => {}
            _ => escaped.push_str(&format!("${:x}", u32::from(character))),
        }
    }
    escaped
}

fn plus(name: String, offset: i32) -> String {
    if offset == 0 { name } else { format!("{name}{offset:+}") }
}

/// The names for the displacement and the immediate of the instruction being printed.
#[derive(Clone, Default)]
struct Names(Rc<RefCell<[Option<String>; 2]>>);

impl SymbolResolver for Names {
    fn symbol(
        &mut self,
        instruction: &Instruction,
        _: u32,
        operand: Option<u32>,
        address: u64,
        _: u32,
    ) -> Option<SymbolResult<'_>> {
        let is_immediate = instruction.op_kind(operand?) != OpKind::Memory;
        let name = self.0.borrow()[usize::from(is_immediate)].clone()?;
        Some(SymbolResult::with_string(address, name))
    }
}

struct Printer<'a> {
    assembly: &'a Assembly,
    formatter: NasmFormatter,
    names: Names,
    /// The current routine's labels; empty for one that nothing mentions.
    labels: IdVec<Label, String>,
    constants: BTreeSet<u64>,
    text: String,
    line_count: usize,
    origins: Vec<(InstructionId, usize)>,
}

impl<'a> Printer<'a> {
    fn new(assembly: &'a Assembly) -> Self {
        let names = Names::default();
        let mut formatter = NasmFormatter::with_options(Some(Box::new(names.clone())), None);
        let options = formatter.options_mut();
        options.set_number_base(iced_x86::NumberBase::Decimal);
        options.set_signed_immediate_operands(true);
        options.set_space_after_operand_separator(true);
        options.set_show_branch_size(false);
        options.set_memory_size_options(MemorySizeOptions::Default);
        Self {
            assembly,
            formatter,
            names,
            labels: IdVec::default(),
            constants: BTreeSet::new(),
            text: String::new(),
            line_count: 0,
            origins: Vec::new(),
        }
    }

    fn line(&mut self, line: impl std::fmt::Display) {
        writeln!(self.text, "{line}").expect("a string takes any text");
        self.line_count += 1;
    }

    fn procedure(&mut self, id: ProcedureId, preamble: &str) {
        let Some(routine) = &self.assembly.routines[id] else { return };
        if !self.text.is_empty() {
            self.text.push('\n');
        }
        self.text.push_str(preamble);
        self.routine(&self.symbol(Symbol::Procedure(id)), routine, None);
    }

    fn routine(&mut self, symbol: &str, routine: &Routine, done: Option<Label>) {
        self.labels = name_labels(routine);
        if let Some(done) = done {
            self.labels[done] = ".done".to_owned();
        }
        self.line(format_args!("{symbol}:"));
        for item in &routine.items {
            match *item {
                Item::Instruction(ref unlinked) => self.instruction(unlinked),
                Item::ControlTransfer(transfer, target) => {
                    let mnemonic = format!("{:?}", transfer.near().0.mnemonic()).to_lowercase();
                    let target = self.target(target);
                    self.line(format_args!("    {mnemonic} {target}"));
                }
                Item::Bytes(ref bytes) => {
                    self.line(format_args!("    db `{}`", bytes.escape_ascii()))
                }
                Item::Label(label) if self.labels[label].is_empty() => {}
                Item::Label(label) => self.line(format!("{}:", self.labels[label])),
                Item::AlignLoop => self.line(format_args!("    align {ALIGNMENT}")),
                Item::Origin(id) => self.origins.push((id, self.line_count)),
                Item::Site(_) | Item::Span(_) | Item::Unwind(_) => {}
            }
        }
    }

    fn instruction(&mut self, unlinked: &Unlinked) {
        let names = [unlinked.displacement, unlinked.immediate]
            .map(|field| field.map(|(target, offset)| plus(self.target(target), offset)));
        *self.names.0.borrow_mut() = names;
        self.text.push_str("    ");
        self.formatter.format(&unlinked.instruction, &mut self.text);
        self.line("");
    }

    fn target(&mut self, target: LinkTarget) -> String {
        match target {
            LinkTarget::Label(label) => self.labels[label].clone(),
            LinkTarget::Symbol(symbol) => self.symbol(symbol),
            LinkTarget::Done => "_start.done".to_owned(),
            LinkTarget::Host => "host".to_owned(),
            LinkTarget::Constant(bits) => {
                self.constants.insert(bits);
                format!("constant.{bits:#x}")
            }
            LinkTarget::Counter(counter) => format!("counter.{}", counter.0),
            LinkTarget::Workspace => "workspace".to_owned(),
        }
    }

    fn symbol(&self, symbol: Symbol) -> String {
        match symbol {
            Symbol::Procedure(id) => {
                let name = self.assembly.routines[id].as_ref().map_or("", |each| &each.name);
                format!("L.{}.{}", escape(name.strip_prefix("L.").unwrap_or(name)), id.0)
            }
            Symbol::Data(id) => format!("D.{}.{}", escape(&self.assembly.data[id].name), id.0),
            Symbol::External(id) => escape(&self.assembly.externals[id]),
        }
    }
}

/// Numbers the labels that are mentioned, in the order of the code.
fn name_labels(routine: &Routine) -> IdVec<Label, String> {
    let mut mentioned = IdVec::filled(false, routine.labels.len());
    for item in &routine.items {
        if let Item::ControlTransfer(_, LinkTarget::Label(label))
        | Item::Instruction(Unlinked {
            immediate: Some((LinkTarget::Label(label), _)), ..
        }) = *item
        {
            mentioned[label] = true;
        }
    }
    let mut names = IdVec::filled(String::new(), routine.labels.len());
    let mut number = 0;
    for item in &routine.items {
        if let Item::Label(label) = *item
            && mentioned[label]
        {
            number += 1;
            names[label] = match &routine.labels[label] {
                Some(name) => format!(".{}.{number}", escape(name).trim_start_matches('.')),
                None => format!(".L{number}"),
            };
        }
    }
    names
}
