//! Addresses, loads and stores.

use framewright_ir::{Address, Width};
use iced_x86::Code::*;

use super::{FLOAT_SCRATCH, Lowering, SCRATCH};
use crate::emit::instruction::Part::{Low8, Low32, Whole};
use crate::emit::routine::Arithmetic;
use crate::emit::value::{Location, Value};
use crate::machine::{Place, Register};

/// How far from a symbol an address may be and still be sure to fit in a displacement.
const SYMBOL_REACH: u32 = 1 << 28;

impl Lowering<'_> {
    pub(super) fn sum(&mut self, to: Value, address: Address<Place>) {
        let location = self.locate(address);
        self.address_of(to, location);
    }

    pub(super) fn address_of(&mut self, to: Value, location: Location) {
        self.through(to, SCRATCH, |this, work| this.routine.two(Lea_r64_m, work, location.into()));
    }

    pub(super) fn load(&mut self, to: Value, address: Address<Place>, width: Width) {
        let from = Value::Memory(self.locate(address));
        self.through(to, SCRATCH, |this, work| match width {
            Width::Bits8 => this.routine.instruction(Movzx_r32_rm8, &[Low32(work), Whole(from)]),
            Width::Bits32 => this.routine.instruction(Mov_r32_rm32, &[Low32(work), Whole(from)]),
            Width::Bits64 => this.routine.copy(work, from),
        });
    }

    pub(super) fn store(&mut self, address: Address<Place>, value: Value, width: Width) {
        let value = match (value, width) {
            (Value::Integer(integer), Width::Bits8) => Value::Integer((integer as i8).into()),
            (Value::Integer(integer), Width::Bits32) => Value::Integer((integer as i32).into()),
            _ => value,
        };
        let to = self.locate(address);
        let is_direct = match value {
            Value::Register(_) => true,
            Value::Address(..) => width != Width::Bits8,
            _ => value.is_immediate(),
        };
        if is_direct {
            self.store_directly(to, value, width);
        } else if !to.uses(Register::R11) {
            self.fetch(value);
            self.store_directly(to, SCRATCH, width);
        } else if self.host.is_some() {
            self.store_through_r10(to, value, width);
        } else {
            // Here r10 may hold a variable, and may even be part of the address.
            self.address_of(SCRATCH, to);
            self.routine.copy(FLOAT_SCRATCH, Register::R10.into());
            self.store_through_r10(Location::at(Register::R11, 0), value, width);
            self.routine.copy(Register::R10.into(), FLOAT_SCRATCH);
        }
    }

    fn store_through_r10(&mut self, to: Location, value: Value, width: Width) {
        self.routine.copy(Register::R10.into(), value);
        self.store_directly(to, Register::R10.into(), width);
    }

    fn store_directly(&mut self, to: Location, value: Value, width: Width) {
        let (code, part) = match (width, value.is_constant()) {
            (Width::Bits8, true) => (Mov_rm8_imm8, Whole(value)),
            (Width::Bits8, false) => (Mov_rm8_r8, Low8(value)),
            (Width::Bits32, true) => (Mov_rm32_imm32, Whole(value)),
            (Width::Bits32, false) => (Mov_rm32_r32, Low32(value)),
            (Width::Bits64, _) => return self.routine.copy(to.into(), value),
        };
        self.routine.instruction(code, &[Whole(to.into()), part]);
    }

    /// The address in a form that an instruction can take, by way of r11 if need be.
    fn locate(&mut self, address: Address<Place>) -> Location {
        let mut location =
            Location { target: None, base: None, index: None, offset: address.offset };
        let scale = address.scale;
        let index = fold(&mut location, self.value(address.index), scale);
        let base = fold(&mut location, self.value(address.base), 1);
        let (base, index) = match (base, index) {
            (Some(base), Some(index)) if base.register().or(index.register()).is_none() => {
                self.fetch(index);
                if scale > 1 {
                    self.routine.two(Shl_rm64_imm8, SCRATCH, i64::from(scale.ilog2()).into());
                }
                self.routine.arithmetic(Arithmetic::Add, SCRATCH, base);
                (Some(SCRATCH), None)
            }
            parts => parts,
        };
        let mut in_register = |part: Value| {
            part.register().unwrap_or_else(|| {
                self.fetch(part);
                Register::R11
            })
        };
        (location.base, location.index) = match (base.map(&mut in_register), index.map(in_register))
        {
            // An address without a base always takes a 32-bit displacement.
            (None, Some(index)) if scale == 1 => (Some(index), None),
            (None, Some(index)) if scale == 2 => (Some(index), Some((index, 1))),
            (base, index) => (base, index.map(|index| (index, scale))),
        };
        location
    }
}

/// Adds `part * scale` to the location's displacement, or gives the part back if it cannot.
fn fold(location: &mut Location, part: Value, scale: u8) -> Option<Value> {
    let (target, amount) = match part {
        Value::Integer(integer) => (location.target, integer.wrapping_mul(scale.into())),
        Value::Address(target, offset) if scale == 1 && location.target.is_none() => {
            (Some(target), offset.into())
        }
        _ => return Some(part),
    };
    match i32::try_from(amount.wrapping_add(location.offset.into())) {
        Ok(offset) if target.is_none() || offset.unsigned_abs() < SYMBOL_REACH => {
            (location.target, location.offset) = (target, offset);
            None
        }
        _ => Some(part),
    }
}
