//! Facts for the rules, and their results.
//!
//! Each module turns plain data into the facts of one rule file, runs it, and gives the answer in
//! a form that is sorted and quick to look up. None knows a machine instruction.
//!
//! ```
//! use framewright_analyses::frames::Policy;
//! use framewright_analyses::liveness::{self, Flow};
//! use framewright_analyses::procedure::{Facts, Landmarks};
//! use framewright_analyses::{Location, Point};
//!
//! // The entry defines a value, a call follows, and the exit uses the value.
//! let (entry, call, exit, value) = (Point(0), Point(1), Point(2), Location(0));
//! let flow = Flow {
//!     points: 3,
//!     locations: 1,
//!     edges: vec![(entry, call), (call, exit)],
//!     defines: vec![(entry, value)],
//!     uses: vec![(exit, value)],
//!     moves: Vec::new(),
//!     calls: vec![call],
//! };
//! let liveness = liveness::analyse(&flow).unwrap();
//! assert_eq!(liveness.call_live(call), [value]);
//!
//! let landmarks = Landmarks { exits: vec![exit], ..Landmarks::default() };
//! let facts = Facts::new(flow, liveness, landmarks);
//! let placement = Policy::built_in("per-call").unwrap().place(&facts).unwrap();
//! assert_eq!((placement.saves, placement.releases), (vec![call], vec![exit]));
//! ```

pub mod available;
mod blocks;
pub mod calls;
pub mod clobbers;
pub mod custom;
pub mod frames;
mod lists;
pub mod liveness;
pub mod policy;
pub mod procedure;
pub mod saves;
pub mod scheme;
mod shape;
pub mod witness;

pub use framewright_rules::{Location, Point};
