//! The course's `patch-instructions` and `implement-mops`: afterwards every statement is one of
//! Paren-x64.
//!
//! A statement uses r10 only if r11 is not enough.

use framewright_ir::course::{
    Binop, Labels, Listing, Location, Offset, Register, Section, Statement, Value,
};
use framewright_ir::{Binary, Span};

use super::Item;

const FIRST: Location = Location::Register(Register::AUXILIARY[1]);
const SECOND: Location = Location::Register(Register::AUXILIARY[0]);

pub(super) fn patch(listing: Listing) -> Listing<Item> {
    let Listing { mut labels, sections, entry, patched } = listing;
    let mut patch_section = |Section { name, span, label, statements }: Section<_>| {
        let mut patcher = Patcher { labels: &mut labels, items: Vec::new(), span };
        for (item, span) in statements {
            patcher.span = span;
            let is_memory_form = matches!(item, Statement::Load(..) | Statement::Store(..));
            if patched && !is_memory_form { patcher.push(item) } else { patcher.statement(item) }
        }
        Section { name, span, label, statements: patcher.items }
    };
    let sections = sections.into_vec().into_iter().map(|it| it.map(&mut patch_section)).collect();
    Listing { labels, sections, entry, patched: true }
}

struct Patcher<'a> {
    labels: &'a mut Labels,
    items: Vec<(Item, Span)>,
    span: Span,
}

impl Patcher<'_> {
    fn statement(&mut self, statement: Statement) {
        let patched = match statement {
            Statement::Set(to @ Location::Address(_), from)
                if from.is_address() || from.is_wide() =>
            {
                Statement::Set(to, self.fetch(FIRST, from))
            }
            Statement::Compute(to, binop, left, right) => {
                return self.compute(to, binop, left, right);
            }
            Statement::Load(to, base, index) => {
                let from = self.address(base, index).into();
                return self.statement(Statement::Set(to, from));
            }
            Statement::Store(base, index, value) => return self.store(base, index, value),
            Statement::Compare(mut left, mut right) => {
                if !left.is_register() {
                    left = self.fetch(FIRST, left);
                }
                if right.is_address() || right.is_wide() {
                    right = self.fetch(beside(left), right);
                }
                Statement::Compare(left, right)
            }
            Statement::Jump(target) if target.is_address() => {
                Statement::Jump(self.fetch(FIRST, target))
            }
            Statement::JumpIf(relop, target @ Value::Location(_)) => {
                let past = self.labels.fresh("past");
                self.push(Statement::JumpIf(relop.opposite(), Value::Label(past)));
                self.statement(Statement::Jump(target));
                Statement::Label(past)
            }
            fitting => fitting,
        };
        self.push(patched);
    }

    fn compute(&mut self, to: Location, binop: Binop, mut left: Value, mut right: Value) {
        let target = Value::from(to);
        if right == target && Binary::from(binop).commutes() {
            std::mem::swap(&mut left, &mut right);
        }
        // Loading the left operand into the target must not destroy the right one.
        let in_place = target.is_register() && (left == target || right != target);
        let accumulator = if in_place { to } else { FIRST };
        if left != accumulator.into() {
            left = self.fetch(accumulator, left);
        }
        if right.is_wide() {
            right = self.fetch(beside(left), right);
        }
        self.push(Statement::Compute(accumulator, binop, left, right));
        if accumulator != to {
            self.push(Statement::Set(to, left));
        }
    }

    /// The word at the sum of two values. It takes r11 for the base and r10 for the index, if it
    /// must.
    fn address(&mut self, mut base: Value, mut index: Value) -> Location {
        if !base.is_register() {
            base = self.fetch(FIRST, base);
        }
        // No instruction can add rsp to itself in an address.
        let is_rsp_twice = base == index && base.register() == Register::named("rsp");
        if Offset::of(index).is_none() || is_rsp_twice {
            index = self.fetch(beside(base), index);
        }
        let (base, offset) =
            base.register().zip(Offset::of(index)).expect("both have been fetched");
        Location::Indexed(base, offset)
    }

    fn store(&mut self, base: Value, index: Value, mut value: Value) {
        let mut to = self.address(base, index);
        if value.is_address() || value.is_wide() {
            if !base.is_register() && Offset::of(index).is_none() {
                // The address holds both auxiliary registers, and their sum needs only one.
                self.push(Statement::Compute(FIRST, Binop::Add, FIRST.into(), SECOND.into()));
                to = self.address(FIRST.into(), Value::Integer(0));
            }
            value = self.fetch(SECOND, value);
        }
        self.push(Statement::Set(to, value));
    }

    fn fetch(&mut self, register: Location, value: Value) -> Value {
        self.push(Statement::Set(register, value));
        register.into()
    }

    fn push(&mut self, statement: Statement) {
        self.items.push((statement.into(), self.span));
    }
}

/// An auxiliary register for the right operand, given the left.
fn beside(left: Value) -> Location {
    if left == FIRST.into() { SECOND } else { FIRST }
}
