//! Finds the operands that need a test, and the expressions that can be run again.

use framewright_expander::primitive::Primitive::{self, *};
use framewright_expander::primitive::Selection;
use framewright_reader::deeper;

use super::Speculator;
use crate::tree::{Form, NodeId, Origin, Role};
use crate::type_set::Types;

/// How many nodes of a conditional's test are searched for `flonum?`.
const LARGEST_TEST: usize = 8;

/// What is known of an expression before anything is copied.
#[derive(Clone, Copy, Default)]
pub(super) struct Summary {
    /// Whether the whole of it can be run again.
    pub repeatable: bool,
    /// Whether it has an operand to test before it has any effect.
    pub tests_early: bool,
    /// Whether it has an operand to test anywhere.
    pub has_test: bool,
    /// How many nodes it has.
    pub size: u32,
}

impl Speculator<'_> {
    /// Whether a node is arithmetic that the fast copy does on flonums: some operand is likely to
    /// be a flonum, and each of the others is too, or is a fixnum.
    pub(super) fn is_flonum_arithmetic(&self, node: NodeId) -> bool {
        let parts = &self.tree[node].parts;
        let usable =
            |&part: &NodeId| self.guesses.node(part) || self.tree[part].types.within(Types::FIXNUM);
        match self.tree[node].form {
            Form::Primitive(
                Add | Subtract | Multiply | Divide | Minimum | Maximum | Equal | Less | LessOrEqual
                | Greater | GreaterOrEqual,
            ) => {
                self.guesses.node(node)
                    && parts.iter().all(usable)
                    && parts.iter().any(|&it| self.is_likely_flonum(it))
            }
            Form::Primitive(IsFlonum) => self.is_likely_flonum(parts[0]),
            _ => false,
        }
    }

    fn is_likely_flonum(&self, node: NodeId) -> bool {
        self.guesses.node(node) && self.tree[node].types.meets(Types::FLONUM)
    }

    /// Whether the fast copy must test that an operand of such arithmetic is a flonum.
    pub(super) fn needs_test(&self, operand: NodeId) -> bool {
        self.is_likely_flonum(operand)
            && self.tree[operand].types != Types::FLONUM
            && !self.is_flonum_arithmetic(operand)
    }

    /// The arm of a conditional in which the library deals with what is not a flonum.
    pub(super) fn general_case(&self, node: NodeId) -> Option<NodeId> {
        let tree = &*self.tree;
        let (Form::If, &[test, _, arm]) = (tree[node].form, &tree[node].parts[..]) else {
            return None;
        };
        let tests_flonum = |it: NodeId| {
            tree[it].form == Form::Primitive(IsFlonum) && self.is_flonum_arithmetic(it)
        };
        let is_general = tree[tree.known_callee(arm)?].role == Role::Fallback;
        (is_general && tree.descendants(test).take(LARGEST_TEST).any(tests_flonum)).then_some(arm)
    }

    /// Records the summaries of a node and of all below it.
    pub(super) fn summarise(&mut self, node: NodeId) -> Summary {
        let form = self.tree[node].form;
        let parts = self.tree.parts(node);
        if matches!(form, Form::Lambda(it) if self.tree[it].origin == Origin::Library) {
            return Summary::default();
        }
        let mut whole = Summary { repeatable: true, size: 1, ..Summary::default() };
        for (index, &part) in parts.iter().enumerate() {
            let summary = deeper(|| self.summarise(part));
            let is_tested = self.is_flonum_arithmetic(node) && self.needs_test(part);
            whole.size += summary.size;
            whole.has_test |= summary.has_test || is_tested;
            // An arm or a later statement can start a region of its own.
            let is_in_region = matches!(form, Form::Let(_)) || !self.tree.is_tail_part(node, index);
            let tests_early = summary.tests_early || (is_tested && summary.repeatable);
            if whole.repeatable && is_in_region && tests_early {
                whole.tests_early = true;
            }
            // The fast copy has a restart in the place of the general case.
            if !summary.repeatable && self.general_case(node) != Some(part) {
                whole.repeatable = false;
            }
        }
        whole.repeatable &= is_repeatable(form);
        whole.tests_early &=
            !matches!(form, Form::Fix | Form::Labels | Form::Lambda(_) | Form::Clause(_));
        self.summaries[node] = whole;
        whole
    }
}

/// Whether running a form twice is the same as running it once, given that of its parts.
fn is_repeatable(form: Form) -> bool {
    let has_no_effect = |it: Primitive| {
        use Selection::{Buffered, Control, Runtime, Store};
        !matches!(it.row().selection, Store | Buffered | Control | Runtime(_))
    };
    match form {
        Form::Constant(_)
        | Form::Reference(_)
        | Form::Read(_)
        | Form::If
        | Form::Let(_)
        | Form::Sequence
        | Form::Fail(_) => true,
        Form::Primitive(primitive) => has_no_effect(primitive),
        _ => false,
    }
}
