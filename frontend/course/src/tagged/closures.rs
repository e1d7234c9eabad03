//! Finds which functions need a closure, and what each closure captures.
//!
//! A function that is only called by name, and has no free variable, needs none. A call of such a
//! function makes nothing free in its caller either, so the answer is a least fixed point.

use framewright_ir::IdVec;
use rustc_hash::FxHashMap;

use super::tree::{Function, Tree, Use, Variable};

#[derive(Clone, Default)]
pub(super) struct Closure {
    /// Whether the function is used as a value.
    pub escapes: bool,
    /// Whether its body uses the closure.
    pub is_read: bool,
    /// The variables that the closure captures, in order.
    pub captured: Vec<Variable>,
    /// The place of each among them.
    pub places: FxHashMap<Variable, usize>,
}

impl Closure {
    /// Whether it is made at all. If so, it is the function's first parameter.
    pub fn exists(&self) -> bool {
        self.escapes || self.is_read
    }
}

pub(super) fn analyse(tree: &Tree) -> IdVec<Function, Closure> {
    let mut closures: IdVec<Function, _> = IdVec::filled(Closure::default(), tree.functions.len());
    // A call needs its callee's variable only once the callee turns out to read its closure.
    let mut calls: IdVec<Function, Vec<Use>> = IdVec::filled(Vec::new(), tree.functions.len());
    let mut needs = Vec::new();
    for &mention in tree.uses.iter().rev() {
        match tree.variables[mention.variable].function {
            Some(callee) if mention.is_call => calls[callee].push(mention),
            Some(function) => {
                closures[function].escapes = true;
                needs.push(mention);
            }
            None => needs.push(mention),
        }
    }
    while let Some(need @ Use { variable, user, .. }) = needs.pop() {
        let closure = &mut closures[user];
        if user == tree.variables[variable].owner || closure.places.contains_key(&variable) {
            continue;
        }
        closure.is_read = true;
        needs.append(&mut calls[user]);
        if variable != tree.variable_of(user) {
            closure.places.insert(variable, closure.captured.len());
            closure.captured.push(variable);
            needs.push(Use { user: tree.parent(user), ..need });
        }
    }
    closures
}
