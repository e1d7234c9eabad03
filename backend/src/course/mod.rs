//! Everything that is emitted under the course's convention.
//!
//! Before: final code, or a listing from one of the course's low languages. After: Paren-x64, as
//! text or as routines for the emitter.
//!
//! ```text
//! final code → flatten ↘      ↗ print
//!      listing → patch → Code → assemble
//! ```

mod assemble;
mod flatten;
mod patch;
mod print;
mod registers;

use framewright_ir::Program;
use framewright_ir::course::{Listing, Section, Statement};

pub use registers::Palette;

use crate::Compiled;
use crate::code::InstructionId;
use crate::emit::Assembly;
use crate::x64::Count;

/// A program in Paren-x64.
#[derive(Debug)]
pub struct Code {
    listing: Listing<Item>,
    counters: u32,
}

/// A statement, or something for the emitter that the course's languages cannot say.
#[derive(Clone, Debug)]
enum Item {
    Statement(Statement),
    Count(Vec<Count>),
    AlignLoop,
    Origin(InstructionId),
}

impl From<Statement> for Item {
    fn from(statement: Statement) -> Self {
        Item::Statement(statement)
    }
}

impl Code {
    /// The code of a program that was compiled under the course's convention.
    pub fn of_compiled(compiled: &Compiled, program: &Program) -> Self {
        Self { listing: flatten::flatten(compiled, program), counters: compiled.counters }
    }

    /// The code of a program that came in Imp-cmf or below.
    pub fn of_listing(listing: Listing) -> Self {
        Self { listing: patch::patch(listing), counters: 0 }
    }

    /// The program in the grammar of Paren-x64.
    pub fn paren_x64(&self) -> String {
        print::print(&self.listing)
    }

    /// The program as machine instructions.
    pub fn assembly(&self) -> Assembly {
        assemble::assemble(&self.listing, self.counters)
    }
}

fn statements(section: &Section<Item>) -> impl Iterator<Item = Statement> {
    section.statements.iter().filter_map(|(item, _)| match *item {
        Item::Statement(statement) => Some(statement),
        _ => None,
    })
}
