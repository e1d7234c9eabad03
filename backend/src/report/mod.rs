//! What the compiler found, as relations.
//!
//! A [`Report`] is the same for every language: points with their source spans, locations with
//! their names, and what the rules derived. `relations`, `why` and `graph` need nothing else.

mod findings;
mod tables;

use framewright_analyses::frames::{FrameFacts, Placement, Policy};
use framewright_analyses::liveness::{Flow, Liveness};
use framewright_analyses::{Location, Point};
use framewright_ir::{IdVec, Span};
use framewright_rules::Table;

pub use tables::ProcedureTables;

/// The findings about a program.
#[derive(Debug, Default)]
pub struct Report {
    pub procedures: Vec<ProcedureReport>,
    /// Relations that were derived over the whole program. The first column of each is
    /// `procedure`, and every cell is already what a reader should see.
    pub tables: Vec<Table>,
}

/// The findings about one procedure, whose entry is point 0.
#[derive(Debug)]
pub struct ProcedureReport {
    /// Its name in the source, made distinct within the program.
    pub name: String,
    /// Whether the compiler supplied it, from its library or otherwise, and not the user.
    pub library: bool,
    /// A block's points are consecutive.
    pub points: IdVec<Point, PointReport>,
    /// A distinct name for each location.
    pub locations: IdVec<Location, String>,
    pub flow: Flow,
    pub liveness: Liveness,
    /// None where no policy placed its frames.
    pub frames: Option<FrameReport>,
    /// Each variable that has a home, and the name of that home.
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

/// What a policy was told, and what it answered.
#[derive(Debug)]
pub struct FrameReport {
    pub policy: Policy,
    pub facts: FrameFacts,
    pub placement: Placement,
}
