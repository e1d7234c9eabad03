//! The garbage collector: precise and generational, with a copied nursery and an old generation
//! that is marked and compacted. `heap` drives the other modules.

mod compactor;
mod copier;
pub mod heap;
mod identities;
mod pruning;
mod sizing;
mod space;
mod stack_roots;
pub mod symbols;
mod watched_ports;
mod worklist;
