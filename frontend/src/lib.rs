//! From source text to the graph: the reader, the course's languages and Scheme, each with its
//! reference interpreter.
//!
//! ```
//! use framewright_frontend::{Language, course, reader};
//! use framewright_ir::FileId;
//!
//! let text = "(module (define double (lambda (n) (+ n n))) (call double 21))";
//! let data = reader::read(FileId(0), text).unwrap();
//! let (language, program) = course::check(FileId(0), &data, None).unwrap();
//! assert_eq!(language, Language::Values);
//! assert_eq!(program.interpret(), Ok(42));
//! ```

pub mod course;
mod detect;
mod language;
pub mod scheme;

pub use detect::is_scheme;
pub use framewright_expander::reader;
pub use language::Language;
