//! A whole program: procedures, data, and what it takes from its host.

use std::fmt::Debug;
use std::sync::Arc;

use crate::{DataId, ExternalId, IdVec, Operand, Procedure, ProcedureId, Sources, Symbol};

/// Eight bytes of static data.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Word {
    Bits(u64),
    /// A symbol's address plus a number of bytes.
    Address(Symbol, i32),
}

/// Static, writable data. Each piece starts at a multiple of 16.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Data {
    pub name: String,
    pub words: Vec<Word>,
}

/// What a program with a heap asks of the runtime that hosts it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Host {
    /// The slow path of an allocation: makes room for the number of bytes it is given.
    pub collector: ExternalId,
    /// The variable that holds the address past which no allocation may reach.
    pub heap_limit: ExternalId,
    /// Data that the front end prepared for the runtime, which is told its address.
    pub data: DataId,
}

/// Everything that becomes one executable.
#[derive(Clone, Debug)]
pub struct Program {
    pub procedures: IdVec<ProcedureId, Procedure>,
    /// Runs first. It has [`Linkage::Fixed`](crate::Linkage::Fixed), no parameter and one result.
    pub entry: ProcedureId,
    pub data: IdVec<DataId, Data>,
    /// The names of the host's symbols that the program uses.
    pub externals: IdVec<ExternalId, String>,
    /// Without a host, the executable prints the entry's result in decimal.
    pub host: Option<Host>,
    /// Without one, constants are shown as integers, and procedures by their names.
    pub notation: Option<Arc<dyn Notation>>,
}

impl Program {
    /// The name of what a symbol stands for.
    pub fn name(&self, symbol: Symbol) -> &str {
        match symbol {
            Symbol::Procedure(id) => &self.procedures[id].name,
            Symbol::Data(id) => &self.data[id].name,
            Symbol::External(id) => &self.externals[id],
        }
    }

    /// Which procedures the entry and the data lead to, by calls or by address. Only these are
    /// compiled, so a pass drops a procedure by dropping its last mention.
    pub fn reachable(&self) -> IdVec<ProcedureId, bool> {
        let mut reached = IdVec::filled(false, self.procedures.len());
        let mut waiting = vec![Symbol::Procedure(self.entry)];
        for word in self.data.iter().flat_map(|data| &data.words) {
            if let Word::Address(symbol @ Symbol::Procedure(_), _) = *word {
                waiting.push(symbol);
            }
        }
        while let Some(symbol) = waiting.pop() {
            let Symbol::Procedure(id) = symbol else { continue };
            if reached[id] {
                continue;
            }
            reached[id] = true;
            for instruction in self.procedures[id].instructions() {
                waiting.extend(instruction.operation.callee());
                instruction.operation.each_operand(|operand| {
                    if let Operand::Address(symbol, _) = *operand {
                        waiting.push(symbol);
                    }
                });
            }
        }
        reached
    }
}

/// How the source language writes what the graph has only as bits and numbers, for listings and
/// reports.
pub trait Notation: Debug + Send + Sync {
    /// The source text for the value that a word stands for, such as `'()` for 22.
    fn value(&self, program: &Program, word: Word) -> Option<String>;

    /// Whether the source gives a procedure no name.
    fn is_nameless(&self, procedure: &Procedure) -> bool;

    /// Describes a procedure by its place, as in `lambda in walk at line 12`.
    fn title(&self, procedure: &Procedure, sources: &Sources) -> Option<String>;

    /// Which argument of an indirect call is no value, but the count of the others.
    fn count_argument(&self) -> usize;
}
