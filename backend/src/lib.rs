//! From the graph to x86-64: select, allocate, place frames, lay out slots, verify and emit.
//!
//! This crate knows no source language. [`compile`] runs the stages as far as final code, and
//! [`emit`] turns that into text or an executable.
//!
//! ```
//! use framewright_analyses::frames::Policy;
//! use framewright_backend::{Options, compile};
//! use framewright_ir::{Builder, Kind, Linkage, Operand, Operation, ProcedureId, Program, Span};
//!
//! let mut main = Builder::new("main", Span::NONE, Linkage::Fixed, vec![Kind::Word]);
//! main.push(Operation::Return { values: vec![Operand::Integer(42)] });
//! let program = Program {
//!     procedures: vec![main.finish()].into(),
//!     entry: ProcedureId(0),
//!     data: Default::default(),
//!     externals: Default::default(),
//!     host: None,
//! };
//! let options = Options { verify: true, ..Options::new(Policy::built_in("lazy").unwrap()) };
//! let compiled = compile(&program, &options).unwrap();
//! assert_eq!(compiled.procedures[program.entry].as_ref().unwrap().save_sites(), 0);
//! ```

pub mod allocate;
mod arrange;
mod callees;
mod clobbers;
mod compiled;
mod context;
mod counters;
pub mod course;
mod egraph;
pub mod emit;
mod error;
mod frames;
mod frequency;
mod listing;
pub mod machine;
mod options;
pub mod parallel;
pub mod peephole;
mod pipeline;
mod prepare;
pub mod profile;
pub mod report;
mod rewrite;
mod schedule;
pub mod select;
mod selected;
mod slots;
mod stopwatch;
mod target;
pub mod verify;

pub use compiled::{Compiled, CompiledProcedure, Findings};
pub use counters::{Counters, Counts};
pub use error::Error;
pub use listing::{Names, listing};
pub use options::{Convention, Counting, Options, Registers, Restore, Slots};
pub use pipeline::compile;
pub use rewrite::{AreaSize, Placed};
pub use selected::Selected;
pub use slots::{Layout, Usage};
pub use target::Target;
