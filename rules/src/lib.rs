//! The Datalog rules.
//!
//! The build script wraps each `NAME.dl` below this crate's folder in `crepe!`, as a module `NAME`:
//!
//! - `Input` has a slice of tuples for each `@input` relation, named in snake case.
//! - `run` derives an `Output`, which has the [`Rows`] of every other relation.
//! - `Output::tables` gives the same rows without their types, for dumping.
//!
//! A folder with an `interface.dl` becomes a [`Family`] instead, named after it in capitals. What
//! passes between the compiler and a family's members has types too, in a module named after the
//! folder or after the included file that declares it:
//!
//! - `Inputs` is a trait with a method for each input, as in [`procedure_inputs::Inputs`].
//! - `Outputs` is a struct with a field for each output, as in [`policies::Outputs`].
//!
//! ```
//! use framewright_rules::{Point, Reason, needs};
//!
//! let found = needs::run(needs::Input { calls: &[Point(3)], ..Default::default() });
//! assert_eq!(found.needs_frame.sorted(), [(Point(3), Reason::Call)]);
//! ```

pub mod columns;
mod family;
pub mod outline;
mod rows;
mod table;

pub use columns::{Location, Point, Reason};
pub use family::{Family, Keep, Member, Supply};
pub use rows::{Row, Rows};
pub use table::{Cell, Heading, Table};

include!(concat!(env!("OUT_DIR"), "/rules.rs"));
