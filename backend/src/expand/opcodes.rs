//! An opcode in three-address form, as the table of opcodes says that the machine takes it.

use smallvec::SmallVec;

use super::Expander;
use super::operands::mentions;
use crate::Convention;
use crate::code::{Concrete, Machine, Test};
use crate::x64::Register::{Rax, Rdx};
use crate::x64::{Action, Address, Destination, Forms, Opcode, Operand, Operands, Register};

pub(super) type Sources = SmallVec<[Operand; 2]>;

impl Expander<'_> {
    pub(super) fn compute(&mut self, to: Operand, machine: &Machine<Concrete>) {
        let sources = self.sources(machine);
        self.apply(to, machine.opcode, sources);
        self.release_scratch();
    }

    /// Sets the flags for a test.
    pub(super) fn compare(&mut self, test: &Test<Concrete>) {
        let opcode = test.compare.opcode;
        let mut sources = self.sources(&test.compare);
        // `test a, a` of a value on the stack would read it twice.
        if sources[0] == sources[1] && sources[0].register().is_none() {
            let register = self.fetch(sources[0], self.forms(opcode)[0].float);
            sources.fill(register.into());
        }
        let operands = self.fit_all(&sources, self.forms(opcode), false);
        self.emit(Action::Machine(opcode, operands));
        self.release_scratch();
    }

    pub(super) fn write(&mut self, address: Address<Concrete>, machine: &Machine<Concrete>) {
        let mut operands = Operands::from_iter([Operand::Memory(self.address(address))]);
        let sources = self.sources(machine);
        let forms = self.forms(machine.opcode);
        operands.extend(self.fit_all(&sources, &forms[forms.len() - sources.len()..], true));
        self.emit(Action::Machine(machine.opcode, operands));
        self.release_scratch();
    }

    pub(super) fn choose(&mut self, to: Operand, test: &Test<Concrete>, yes: Operand, no: Operand) {
        self.compare(test);
        // One value is copied, and the other then replaces it. That one cannot be an immediate.
        let is_constant =
            |operand: Operand| matches!(operand, Operand::Integer(_) | Operand::Symbol(..));
        let starts_with_yes =
            to.is_same(yes) || (!to.is_same(no) && is_constant(yes) && !is_constant(no));
        let (condition, sources) = match starts_with_yes {
            true => (test.condition.opposite(), [yes, no]),
            false => (test.condition, [no, yes]),
        };
        self.apply(to, Opcode::Cmov(condition), sources.into());
        self.release_scratch();
    }

    pub(super) fn set_if(&mut self, to: Operand, test: &Test<Concrete>) {
        self.compare(test);
        let work = self.register_for(to, false);
        self.machine(Opcode::Set(test.condition), [work]);
        self.machine(Opcode::Movzx8, [work, work]);
        self.copy(to, work);
        self.release_scratch();
    }

    pub(super) fn sources(&mut self, machine: &Machine<Concrete>) -> Sources {
        let mut sources = Sources::new();
        for &source in &machine.sources {
            sources.push(self.source(source));
        }
        sources
    }

    /// `to = opcode sources`. The flags are then those of the opcode.
    pub(super) fn apply(&mut self, to: Operand, opcode: Opcode, sources: Sources) {
        match opcode.describe().destination {
            _ if opcode == Opcode::Mov => self.copy(to, sources[0]),
            Destination::FirstSource => self.in_first_source(to, opcode, sources),
            Destination::Own(forms) => self.in_own_operand(to, opcode, &sources, forms),
            Destination::Merged(forms) => {
                let work = self.register_for(to, forms.float);
                self.copy(work, Operand::Integer(0));
                self.in_own_operand(work, opcode, &sources, forms);
                self.copy(to, work);
            }
            Destination::Fixed(result) => self.in_rax_and_rdx(to, opcode, sources, result),
            Destination::Flags => unreachable!("{opcode} has no result"),
        }
    }

    fn in_first_source(&mut self, to: Operand, opcode: Opcode, mut sources: Sources) {
        let forms = self.forms(opcode);
        let is_constant = matches!(sources[0], Operand::Integer(_) | Operand::Symbol(..));
        if opcode.describe().commutes
            && !to.is_same(sources[0])
            && (to.is_same(sources[1]) || is_constant)
        {
            sources.swap(0, 1);
        }
        let first = sources[0];
        let rest = &sources[1..];
        let is_in_place = to.is_same(first) && (forms[0].memory || !to.is_memory());
        let rest = self.fit_all(rest, &forms[1..], is_in_place && to.is_memory());
        let is_free = |register| rest.iter().all(|&other| !mentions(other, register));
        let work = match to.register() {
            _ if is_in_place => to,
            Some(register) if is_free(register) => to,
            _ => self.take_scratch(forms[0].float).into(),
        };
        let is_narrow = matches!(opcode, Opcode::And32 | Opcode::Or32 | Opcode::Xor32);
        if is_narrow && first.register().is_some() && first != work {
            self.machine(Opcode::Mov32, [work, first]);
        } else {
            self.copy(work, first);
        }
        self.emit(Action::Machine(opcode, [work].into_iter().chain(rest).collect()));
        self.copy(to, work);
    }

    fn in_own_operand(&mut self, to: Operand, opcode: Opcode, sources: &[Operand], forms: Forms) {
        let sources = self.fit_all(sources, self.forms(opcode), false);
        // The sources are read first, so a scratch register among them can take the result.
        let reads_scratch = sources.iter().any(|&source| mentions(source, Register::R11));
        let work = if reads_scratch && to.is_memory() && !forms.float {
            Register::R11.into()
        } else {
            self.register_for(to, forms.float)
        };
        self.emit(Action::Machine(opcode, [work].into_iter().chain(sources).collect()));
        self.copy(to, work);
    }

    fn in_rax_and_rdx(
        &mut self,
        to: Operand,
        opcode: Opcode,
        mut sources: Sources,
        result: Register,
    ) {
        let commutes = opcode.describe().commutes;
        let is_constant = matches!(sources[1], Operand::Integer(_));
        if commutes && (sources[1] == Rax.into() || (is_constant && sources[0] != Rax.into())) {
            sources.swap(0, 1);
        }
        let divides = opcode != Opcode::ImulHigh;
        let is_in_the_way = mentions(sources[1], Rax) || (divides && mentions(sources[1], Rdx));
        let second = match is_in_the_way {
            true => self.fetch(sources[1], false).into(),
            false => self.fit(sources[1], self.forms(opcode)[1], false),
        };
        self.copy(Rax.into(), sources[0]);
        if divides {
            self.machine(Opcode::Cqo, []);
        }
        self.machine(opcode, [second]);
        self.copy(to, result.into());
    }

    /// `to` if it is a register, and else a scratch register.
    fn register_for(&mut self, to: Operand, is_float: bool) -> Operand {
        if to.is_memory() { self.take_scratch(is_float).into() } else { to }
    }

    fn fit_all(
        &mut self,
        operands: &[Operand],
        forms: &[Forms],
        mut beside_memory: bool,
    ) -> Operands {
        let mut fitted = Operands::new();
        for (index, (&operand, &forms)) in operands.iter().zip(forms).enumerate() {
            // Only one operand may be in memory, so a constant stays out of the pool if a later
            // operand is there already.
            let yields = !operand.is_memory() && operands[index..].iter().any(|it| it.is_memory());
            let operand = self.fit(operand, forms, beside_memory || yields);
            beside_memory |= operand.is_memory();
            fitted.push(operand);
        }
        fitted
    }

    fn forms(&self, opcode: Opcode) -> &'static [Forms] {
        match self.target.convention {
            Convention::Native => opcode.describe().sources,
            Convention::Course => {
                opcode.sources_in_course().expect("selection keeps to the course's opcodes")
            }
        }
    }
}
