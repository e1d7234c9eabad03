//! Chooses the order in which a call's arguments are evaluated, as a parallel assignment.
//!
//! Each argument goes to the register of its position, which may still hold one of the caller's own
//! parameters. An argument is evaluated after the others that read that parameter, so that its
//! value can be computed in place. So in `(define (f a b) (g (+ a 1) (* a b)))`, the product comes
//! first.
//!
//! Afterwards the order is explicit, and every later pass goes left to right.

use framewright_reader::deeper;
use smallvec::SmallVec;

use super::closures::{Closures, OPEN_PREFIX};
use super::tree::{Binding, Form, NodeId, Tree, VariableId};

/// How many of an argument's nodes are examined. A larger one is taken to read every register.
const MOST_NODES: usize = 64;

/// How many positions are taken to be registers.
const REGISTERS: usize = u32::BITS as usize;

pub(super) fn order_arguments(tree: &mut Tree, closures: &Closures) {
    let root = tree.root;
    Orderer { tree, closures }.visit(root, &[]);
}

struct Orderer<'a> {
    tree: &'a mut Tree,
    closures: &'a Closures,
}

/// An argument that takes work to evaluate. Its sets of registers are bit masks.
struct Assignment {
    part: usize,
    writes: u32,
    reads: u32,
    calls: bool,
}

impl Orderer<'_> {
    /// `holders` are the parameters of the procedure around the node, by register.
    fn visit(&mut self, node: NodeId, holders: &[Option<VariableId>]) {
        for (index, part) in self.tree.parts(node).into_iter().enumerate() {
            if self.tree[node].form == Form::Fix && index > 0 {
                let procedure = self.tree.named_by(part);
                for clause in self.tree.parts(part) {
                    let holders = self.closures.registers(self.tree, procedure, clause);
                    deeper(|| self.visit(clause, &holders));
                }
            } else {
                deeper(|| self.visit(part, holders));
            }
        }
        match self.tree[node].form {
            Form::Jump(label) => {
                let holders: Vec<_> = self.tree.definition(label).0.into_iter().map(Some).collect();
                self.reorder(node, 0, &holders, |argument| argument);
            }
            Form::Call => match self.tree.known_callee(node) {
                Some(callee) => {
                    let layout = &self.closures.layouts[&callee];
                    self.reorder(node, 1, holders, |argument| layout.positions[argument]);
                }
                None => self.reorder(node, 1, holders, |argument| OPEN_PREFIX + argument),
            },
            _ => {}
        }
    }

    /// The arguments start at part number `first`, and `register` says where each goes.
    fn reorder(
        &mut self,
        call: NodeId,
        first: usize,
        holders: &[Option<VariableId>],
        register: impl Fn(usize) -> usize,
    ) {
        let parts = self.tree.parts(call);
        let complex_parts = || (first..parts.len()).filter(|&part| !self.tree.is_atom(parts[part]));
        if !(2..=REGISTERS).contains(&complex_parts().count()) {
            return;
        }
        let assignments = complex_parts()
            .map(|part| self.assignment(part, parts[part], register(part - first), holders));
        let order = topological_order(assignments.collect());
        if order.is_sorted() {
            return;
        }
        let inner = self.tree.relocate(call);
        let mut bindings = Vec::new();
        for part in order {
            let temporary = self.tree.temporary();
            bindings.push(Binding::Let(temporary, parts[part]));
            self.tree[inner].parts[part] = self.tree.reference(temporary, self.tree[call].span);
        }
        let whole = self.tree.wrap_all(bindings, inner);
        self.tree.replace(call, whole);
    }

    fn assignment(
        &self,
        part: usize,
        argument: NodeId,
        register: usize,
        holders: &[Option<VariableId>],
    ) -> Assignment {
        let bit = |register: usize| if register < REGISTERS { 1 << register } else { 0 };
        let mut assignment = Assignment { part, writes: bit(register), reads: 0, calls: false };
        for (visited, node) in self.tree.descendants(argument).enumerate() {
            if visited == MOST_NODES {
                return Assignment { reads: u32::MAX, calls: true, ..assignment };
            }
            let form = self.tree[node].form;
            assignment.calls |= matches!(form, Form::Call | Form::Service(_));
            if let Some(variable) = form.mention()
                && let Some(held_in) =
                    holders.iter().take(REGISTERS).position(|&it| it == Some(variable))
            {
                assignment.reads |= bit(held_in);
            }
        }
        assignment
    }
}

/// A topological order of the dependencies. A cycle is broken at its first member, whose value then
/// waits in a temporary. Those that make calls come first, since a call changes every register.
fn topological_order(mut waiting: Vec<Assignment>) -> SmallVec<[usize; 8]> {
    let mut order = SmallVec::new();
    while !waiting.is_empty() {
        let is_free = |it: &Assignment| {
            waiting.iter().all(|other| other.part == it.part || other.reads & it.writes == 0)
        };
        let rank = |&index: &usize| (!waiting[index].calls, !is_free(&waiting[index]));
        let next = (0..waiting.len()).min_by_key(rank).unwrap_or(0);
        let assignment = waiting.remove(next);
        order.push(assignment.part);
    }
    order
}
