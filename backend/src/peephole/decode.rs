//! Reads a step of an answer back as an instruction, if the machine has that instruction.

use framewright_rewrites::Head::{self, Apply, Input, Integer};
use framewright_rewrites::term::operands;

use super::window::{
    AT, COPY, DEPTH, FLAGS, LITERAL, MEMORY, MODE, NOTHING, POSITION, REGISTER, SET, Window,
};
use crate::Convention;
use crate::x64::{
    Action, Address, Destination, Forms, Mnemonic, Opcode, Operand, Operands, Register,
    SYMBOL_REACH, Traffic,
};

/// What a step stands for.
#[derive(Clone, Debug, PartialEq)]
pub enum Decoded {
    Nothing,
    At(i32),
    Do(Action),
}

pub struct Decoder<'a> {
    pub window: &'a Window,
    /// The window's actions, the one that this step replaces first. A word of the stack keeps the
    /// traffic that it has in them.
    pub replaced: &'a [&'a Action],
    pub convention: Convention,
}

impl Decoder<'_> {
    pub fn step(&self, term: &[Head]) -> Option<Decoded> {
        Some(match *term {
            [Apply(NOTHING)] => Decoded::Nothing,
            [Apply(AT), Integer(depth)] => Decoded::At(depth.try_into().ok()?),
            [Apply(DEPTH), Integer(depth)] => Decoded::Do(Action::SetDepth(depth.try_into().ok()?)),
            [Apply(COPY | SET), ..] => {
                let [to, value, ..] = operands(term);
                Decoded::Do(self.assignment(to, value)?)
            }
            _ => return None,
        })
    }

    fn assignment(&self, to: &[Head], value: &[Head]) -> Option<Action> {
        let Apply(operator) = value[0] else { return None };
        let opcode = match Mnemonic::of(operator) {
            Some(Mnemonic::Plain(Opcode::Mov)) => return self.copy(to, &value[1..]),
            Some(Mnemonic::Plain(opcode)) => opcode,
            Some(_) => return None,
            None => return self.copy(to, value),
        };
        let description = opcode.describe();
        let forms = match self.convention {
            Convention::Native => description.sources,
            Convention::Course => opcode.sources_in_course()?,
        };
        let mut found = Operands::new();
        for (source, &forms) in operands(value).into_iter().zip(forms) {
            found.push(match opcode {
                Opcode::Lea | Opcode::Lea32 => Operand::Memory(self.address(source)?),
                _ => self.fit(self.operand(source)?, forms)?,
            });
        }
        match description.destination {
            Destination::Flags if to == [Apply(FLAGS)] => {}
            Destination::FirstSource if self.operand(to)?.is_same(found[0]) => {}
            Destination::Own(forms) => found.insert(0, self.fit(self.operand(to)?, forms)?),
            _ => return None,
        }
        let is_encodable = match (opcode, found.last()?) {
            (Opcode::Xorps | Opcode::Andps, Operand::Stack(..) | Operand::Memory(_)) => false,
            (Opcode::Shl | Opcode::Sar | Opcode::Shr | Opcode::Rol, last) => {
                matches!(last, Operand::Integer(0..64))
            }
            (Opcode::Cmp8 | Opcode::Test8, last) => matches!(last, Operand::Integer(0..256)),
            _ => true,
        };
        let in_memory = found.iter().filter(|operand| operand.is_memory()).count();
        (is_encodable && in_memory <= 1).then_some(Action::Machine(opcode, found))
    }

    fn copy(&self, to: &[Head], from: &[Head]) -> Option<Action> {
        let (to, from) = (self.operand(to)?, self.operand(from)?);
        let is_encodable = match (to, from) {
            (Operand::Register(register), Operand::Symbol(..)) => !register.is_float(),
            (Operand::Register(_), _) => true,
            _ => to.is_memory() && (from.register().is_some() || from.is_immediate()),
        };
        is_encodable.then(|| Action::Machine(Opcode::Mov, Operands::from_slice(&[to, from])))
    }

    /// An operand in one of these forms. A constant that is no immediate goes to the pool.
    fn fit(&self, operand: Operand, forms: Forms) -> Option<Operand> {
        let fits = match operand {
            Operand::Register(register) => forms.register && forms.float == register.is_float(),
            Operand::Symbol(..) => forms.immediate && forms.register,
            Operand::Integer(_) if forms.immediate && operand.is_immediate() => true,
            Operand::Integer(bits) => {
                let has_pool = forms.memory && self.convention == Convention::Native;
                return has_pool.then_some(Operand::Pooled(bits as u64));
            }
            Operand::Stack(..) | Operand::Memory(_) | Operand::Pooled(_) => forms.memory,
        };
        fits.then_some(operand)
    }

    fn operand(&self, term: &[Head]) -> Option<Operand> {
        Some(match *term {
            [Apply(REGISTER), Integer(number)] => self.window.register(number)?.into(),
            [Apply(POSITION), Integer(number)] => {
                let position = self.window.position(number)?;
                Operand::Stack(position, self.traffic(position)?)
            }
            [Apply(LITERAL), Integer(value)] => Operand::Integer(value),
            [Apply(LITERAL), Input(number)] => self.window.symbol(number),
            [Apply(MEMORY), ref address @ ..] => Operand::Memory(self.address(address)?),
            _ => return None,
        })
    }

    fn traffic(&self, position: i32) -> Option<Traffic> {
        let operands = self.replaced.iter().flat_map(|action| match action {
            Action::Machine(_, operands) => &operands[..],
            _ => &[],
        });
        operands.copied().find_map(|operand| match operand {
            Operand::Stack(other, traffic) if other == position => Some(traffic),
            _ => None,
        })
    }

    fn address(&self, term: &[Head]) -> Option<Address> {
        let (Apply(MODE), [base, index, &[Integer(scale)], &[Integer(offset)]]) =
            (term[0], operands(term))
        else {
            return None;
        };
        let is_usable = |register: Register| !register.is_float() && register != Register::Rsp;
        let offset = i32::try_from(offset).ok()?;
        let mut address = match self.operand(base)? {
            Operand::Register(base) if is_usable(base) => Address::at(base, offset),
            Operand::Symbol(symbol, start) if offset.unsigned_abs() < SYMBOL_REACH => {
                Address::of(symbol, start.checked_add(offset)?)
            }
            Operand::Integer(0) => Address { symbol: None, base: None, index: None, offset },
            _ => return None,
        };
        address.index = match (self.operand(index)?, scale) {
            (Operand::Register(index), 1 | 2 | 4 | 8) if is_usable(index) => {
                Some((index, scale as u8))
            }
            (Operand::Integer(0), _) => None,
            _ => return None,
        };
        Some(address)
    }
}
