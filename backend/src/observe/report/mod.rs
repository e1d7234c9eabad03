//! What the compiler found, as relations.
//!
//! A [`Report`] is the same for every language: points with their source spans, locations with
//! their names, and what the rules derived. `relations`, `why` and `graph` need nothing else.

mod findings;
mod reasons;
mod slots;
mod tables;
mod values;

use framewright_analyses::custom::Analysis;
use framewright_analyses::frames::{FrameStates, Placement, Policy};
use framewright_analyses::procedure::Facts;
use framewright_analyses::{Location, Point};
use framewright_ir::{Id, IdVec, Span};
use framewright_rules::Table;

pub use reasons::Reason;
pub use tables::{Helpers, ProcedureTables};
pub use values::{ValueReport, ValueTransfer};

/// The findings about a program.
#[derive(Debug, Default)]
pub struct Report {
    pub procedures: Vec<ProcedureReport>,
    /// Relations that were derived over the whole program. The first column of each is
    /// `procedure`, and every cell is already what a reader should see.
    pub tables: Vec<Table>,
    /// A user's own rules, whose helpers are relations about each procedure too.
    pub analysis: Option<Analysis>,
}

/// The findings about one procedure, whose entry is point 0.
#[derive(Debug)]
pub struct ProcedureReport {
    /// Its name in the source, made distinct within the program.
    pub name: String,
    /// What people read in place of the name, which differs if the source gives it none.
    pub title: String,
    /// Whether the compiler supplied it, from its library or otherwise, and not the user.
    pub library: bool,
    /// A block's points are consecutive.
    pub points: IdVec<Point, PointReport>,
    /// A distinct name for each location.
    pub locations: IdVec<Location, String>,
    pub facts: Facts,
    pub frames: FrameReport,
    /// None for a language whose saves are already written out.
    pub values: Option<ValueReport>,
    /// Each variable that has a home, and the name of the place where its definition puts it.
    pub assignment: Vec<(Location, String)>,
    /// Further relations, without a `procedure` column. Columns of sort `Location` get names.
    pub tables: Vec<Table>,
}

/// One instruction.
#[derive(Clone, Debug)]
pub struct PointReport {
    pub block: u32,
    pub span: Span,
    pub text: String,
}

/// A frame policy, and what it answered.
#[derive(Debug)]
pub struct FrameReport {
    pub policy: Policy,
    pub placement: Placement,
    pub states: FrameStates,
}

impl ProcedureReport {
    /// The point that a number in a relation stands for. A point of a doubled block stands for the
    /// one that it copies, and a jump that was added on an edge for the one that it leads to.
    pub fn origin(&self, number: i64) -> Option<Point> {
        let number = usize::try_from(number).ok()?;
        match &self.values {
            Some(values) => Some(values.view.points.get(number)?.origin()),
            None => (number < self.points.len()).then(|| Point::new(number)),
        }
    }
}
