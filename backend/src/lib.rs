//! From the graph to x86-64: select, allocate, place, lay out slots, expand, verify and emit.
//!
//! This crate knows no source language. [`compile`] runs the stages as far as final code, and
//! [`emit`] turns that into text or an executable. `pipeline.rs` lists the stages, each of which
//! has a folder, and [`code`] has the type that each gives.
//!
//! ```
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
//!     notation: None,
//! };
//! let options = Options { verify: true, ..Options::default() };
//! let compiled = compile(&program, &Default::default(), &options).unwrap();
//! assert_eq!(compiled.procedures[program.entry].as_ref().unwrap().save_sites, 0);
//! ```

mod allocate;
pub mod arrange;
mod callgraph;
pub mod code;
mod compiled;
mod context;
mod count;
pub mod course;
pub mod emit;
mod error;
mod expand;
mod findings;
pub mod observe;
mod options;
mod peephole;
mod pipeline;
mod place;
pub mod profile;
mod register_choice;
mod select;
pub mod slots;
mod timings;
pub mod verify;
pub mod x64;

pub use compiled::{Compiled, CompiledProcedure};
pub use error::Error;
pub use options::{Counting, Options, Registers, Slots};
pub use pipeline::compile;
pub use select::unselectable;
pub use x64::Convention;
