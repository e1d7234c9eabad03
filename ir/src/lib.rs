//! The control-flow graph that every source language is lowered to, with its printer, and the
//! source positions that it carries.
//!
//! The graph knows no source language and no register. [`course`] holds the one other form that
//! both ends of the compiler share: the statements of the course's lowest languages.
//!
//! ```
//! use framewright_ir::{Binary, Builder, Kind, Linkage, Operand, Operation, Span};
//!
//! let mut builder = Builder::new("double", Span::NONE, Linkage::Known, vec![Kind::Word]);
//! let n = builder.parameter(builder.entry(), Some("n"), Kind::Word);
//! let sum = builder.binary(Kind::Word, Binary::Add, n.into(), n.into());
//! builder.push(Operation::Return { values: vec![sum] });
//! let procedure = builder.finish();
//! assert_eq!(procedure.parameters(), [n]);
//! assert!(matches!(sum, Operand::Place(_)));
//! ```

mod builder;
mod cfg;
pub mod course;
pub mod dominators;
mod evaluate;
mod operation;
mod operator;
pub mod print;
mod procedure;
mod program;
mod symbol;
mod validate;
mod variable;

pub use builder::Builder;
pub use cfg::{BlockId, Cfg};
pub use framewright_source::*;
pub use operation::{Address, Callee, Guard, Memory, Operand, Operation, Test, Width};
pub use operator::{Binary, Checked, Comparison, Unary};
pub use procedure::{Block, Instruction, Procedure};
pub use program::{Data, Host, Notation, Program, Word};
pub use symbol::{DataId, ExternalId, Linkage, ProcedureId, Symbol};
pub use validate::validate;
pub use variable::{Kind, Variable, VariableInfo};
