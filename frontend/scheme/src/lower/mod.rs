//! Writes the graph.
//!
//! The tree's closures are converted and its types are known. A procedure is written when other
//! code first mentions it, and an arm when a test first leads to it, so dead code costs nothing.
//! What is sure to be a flonum stays unboxed until something needs the object.
//!
//! Each layer uses only those below it:
//!
//! ```text
//! procedures, helpers       whole procedures of the graph
//! expressions               the walk over the tree, which has values for the operands below
//! primitives, applications  one operation or call of the program
//! calls                     the conventions for calls
//! checks, results           tests of types; the way of a value to its destination
//! variables                 where each variable lives
//! writer                    the blocks and instructions of one procedure
//! unit                      what procedures share: static data, and the jobs that wait
//! ```

mod applications;
mod calls;
mod checks;
mod counts;
mod expressions;
mod helpers;
mod jobs;
mod primitives;
mod procedures;
mod relays;
mod results;
mod statics;
mod unit;
mod value;
mod variables;
mod writer;

use framewright_ir::{IdVec, Program, Sources};

use super::Options;
use super::closures::Closures;
use super::tree::Tree;
use jobs::Job;
use unit::Unit;
use variables::Variables;

pub(super) fn lower(
    tree: &Tree,
    closures: &Closures,
    sources: &Sources,
    options: &Options,
) -> Program {
    let mut unit = Unit::new(tree, closures, sources, options.as_written);
    let mut variables = Variables::new(tree);
    let mut written = IdVec::default();
    unit.request(Job::TopLevel);
    while let Some(job) = unit.next_job() {
        written.push(match job {
            Job::TopLevel => procedures::top_level(&mut unit, &mut variables),
            Job::Procedure(name) if tree.is_known(name) => {
                procedures::known_procedure(&mut unit, &mut variables, name)
            }
            Job::Procedure(name) => procedures::open_procedure(&mut unit, &mut variables, name),
            Job::Raise(name) => procedures::raising_path(&mut unit, name),
            Job::Helper(helper) => helpers::write_helper(&mut unit, helper),
            Job::Relay(relay) => relays::write_relay(&mut unit, relay),
        });
    }
    unit.finish(written)
}
