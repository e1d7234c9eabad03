//! The course's `arithmetic-shift-right`, whose count may be anywhere.

use framewright_ir::course::Binop;
use iced_x86::Code::Sar_rm64_CL;

use super::instruction::Part::{Low8, Whole};
use super::routine::{Routine, SPARE_WORDS};
use super::value::{LinkTarget, Location, Value};
use crate::x64::Register::Rcx;
use crate::x64::{Condition, Opcode};

impl Routine {
    /// Shifts a register, and changes no other. The processor takes a count only from cl, so rcx
    /// waits in the workspace meanwhile.
    pub(crate) fn shift_right(&mut self, to: Value, count: Value) {
        if let Value::Integer(count) = count {
            return self.machine(Opcode::Sar, &[to, Binop::shift_count(count).into()]);
        }
        let [saved, word] =
            SPARE_WORDS.map(|it| Value::from(Location::of(LinkTarget::Workspace, it)));
        let most = Value::Integer(Binop::shift_count(-1));
        let in_range = self.label(None);
        self.copy(saved, Rcx.into());
        self.copy(word, to);
        self.copy(Rcx.into(), count);
        self.machine(Opcode::Cmp, &[Rcx.into(), most]);
        self.jump_if(Condition::BelowOrEqual, LinkTarget::Label(in_range));
        self.copy(Rcx.into(), most);
        self.bind(in_range);
        self.instruction(Sar_rm64_CL, &[Whole(word), Low8(Rcx.into())]);
        self.copy(Rcx.into(), saved);
        self.copy(to, word);
    }
}
