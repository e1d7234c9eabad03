//! Flow-sensitive typing, also called occurrence typing.
//!
//! Once a test or a check has shown something of a variable, the walk gives the variable a new
//! value that holds only those types, for as long as that knowledge lasts. In `(if (pair? x) (car
//! x) x)`, the first arm's `x` is a pair and the second's is not.

use framewright_expander::primitive::Primitive;

use super::paths::{MOST_NARROWINGS, Path, Paths, both, either};
use super::walker::{Inferred, Narrowing, Walker};
use crate::tree::{Constant, Form, NodeId, VariableId};
use crate::type_set::Types;

impl Walker<'_> {
    /// The variable that a node mentions, if what a test shows of it stays true. That is not so of
    /// a global whose definition a continuation can run again.
    pub fn narrowable(&self, node: NodeId) -> Option<VariableId> {
        let id = self.tree.referenced(node)?;
        let variable = &self.tree[id];
        (variable.lambda.is_none() && !(variable.global && self.tree.captures)).then_some(id)
    }

    /// What is known of a variable at the present point.
    pub fn narrowing_of(&mut self, variable: VariableId) -> Narrowing {
        match self.narrowed[variable] {
            Some(narrowing) => narrowing,
            None => Narrowing { value: self.variable(variable), types: Types::ANY },
        }
    }

    fn set_narrowing(&mut self, variable: VariableId, narrowing: Narrowing) {
        self.trail.push((variable, self.narrowed[variable]));
        self.narrowed[variable] = Some(narrowing);
    }

    /// Notes that a variable has one of these types.
    ///
    /// Just [`Types::SMALL`] says that it has been a valid index, which makes any fixnum small.
    pub fn narrow(&mut self, variable: VariableId, types: Types) {
        let old = self.narrowing_of(variable);
        if types == Types::SMALL {
            if old.types != Types::SMALL {
                let value = self.fresh();
                self.facts.gives(old.value, Types::FIXNUM, value, types);
                self.set_narrowing(variable, Narrowing { value, types });
            }
            return;
        }
        // No other test tells a small fixnum from a large one.
        let passing = if types.meets(Types::SMALL) { types | Types::FIXNUM } else { types };
        if !old.types.within(passing) {
            let value = self.fresh();
            self.facts.flows(old.value, value, passing);
            self.set_narrowing(variable, Narrowing { value, types: old.types & passing });
        }
    }

    /// Narrows the variable that an operand mentions, if it is one.
    pub fn narrow_operand(&mut self, operand: NodeId, types: Types) {
        if let Some(variable) = self.narrowable(operand) {
            self.narrow(variable, types);
        }
    }

    fn narrow_along(&mut self, path: &Path) {
        for &(variable, types) in path.iter().flatten() {
            self.narrow(variable, types);
        }
    }

    /// Undoes the narrowings since the trail had the length `mark`, and returns the first few.
    pub fn undo(&mut self, mark: usize) -> Path {
        let first_few = self.trail[mark..].iter().take(MOST_NARROWINGS);
        let learnt =
            first_few.filter_map(|&(it, _)| Some((it, self.narrowed[it]?.types))).collect();
        for (variable, before) in self.trail.drain(mark..).rev() {
            self.narrowed[variable] = before;
        }
        Some(learnt)
    }

    /// The paths of a test of whether a node has one of these types.
    pub fn split(&self, node: NodeId, types: Types) -> Paths {
        let Some(variable) = self.narrowable(node) else { return Paths::unknown() };
        let path = |types: Types| Some([(variable, types)].into_iter().collect());
        Paths { if_true: path(types), if_false: path(Types::ANY - types) }
    }

    pub fn conditional(&mut self, parts: &[NodeId]) -> Inferred {
        let test = parts[0];
        let Paths { if_true, if_false } = self.walk(test).paths;
        let value = self.fresh();
        let mut paths = Paths::NONE;
        // What is known afterwards, whichever arm ran.
        let mut after = None;
        for (arm, entry, holds) in [(parts[1], if_true, true), (parts[2], if_false, false)] {
            let mark = self.trail.len();
            self.narrow_along(&entry);
            if let Some(variable) = self.shown_not_negative(test, holds) {
                self.assume_not_negative(variable);
            }
            let inferred = self.walk(arm);
            let mut learnt = self.undo(mark);
            if entry.is_none() || !inferred.paths.can_return() {
                learnt = None;
            }
            self.facts.flows(inferred.value, value, Types::UNKNOWN);
            paths.if_true = either(paths.if_true, both(&learnt, inferred.paths.if_true));
            paths.if_false = either(paths.if_false, both(&learnt, inferred.paths.if_false));
            after = either(after, learnt);
        }
        self.narrow_along(&after);
        Inferred { value, paths }
    }

    /// The variable that cannot be negative once a test has held, or has failed.
    fn shown_not_negative(&self, test: NodeId, holds: bool) -> Option<VariableId> {
        use Primitive::{Greater, GreaterOrEqual, Less, LessOrEqual};
        let (Form::Primitive(comparison), &[left, right]) =
            (self.tree[test].form, &self.tree[test].parts[..])
        else {
            return None;
        };
        let left_is_higher = match comparison {
            Greater | GreaterOrEqual => holds,
            Less | LessOrEqual => !holds,
            _ => return None,
        };
        let (higher, lower) = if left_is_higher { (left, right) } else { (right, left) };
        let is_bounded =
            matches!(self.tree.literal(lower)?, Constant::Fixnum(0..) | Constant::Flonum(0.0..));
        self.narrowable(higher).filter(|_| is_bounded && self.takes_roots)
    }

    /// Gives a variable a new value, which `signs.dl` knows not to be negative.
    fn assume_not_negative(&mut self, variable: VariableId) {
        let old = self.narrowing_of(variable);
        let value = self.fresh();
        self.facts.flows(old.value, value, Types::NUMBER - Types::COMPLEX);
        self.facts.signs.not_negative.push(value);
        self.set_narrowing(variable, Narrowing { value, ..old });
    }
}
