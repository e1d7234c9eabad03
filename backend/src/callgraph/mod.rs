//! What crosses from one procedure to another: the order of compilation, signatures and clobbers.

mod callees;
mod clobbers;
mod schedule;

pub(crate) use callees::{Callees, Interface};
pub(crate) use clobbers::{OwnEffects, find_clobbers};
pub(crate) use schedule::{Component, callees_first};
