//! What the course's register names stand for, and which of them a variable gets.

use framewright_ir::course::{self, Candidate};

use crate::allocate::{Node, colour};
use crate::x64::{Register, Target};
use crate::{Convention, Error, Options, Registers};

pub(super) fn on_machine(register: course::Register) -> Register {
    Register::named(register.name()).expect("the course names general registers")
}

pub(super) fn in_course(register: Register) -> course::Register {
    course::Register::named(register.name()).expect("the course's programs have no floats")
}

/// The registers that the variables of a low language may get.
#[derive(Debug)]
pub struct Palette(Vec<Register>);

impl Palette {
    /// As in the course, the result register is left out unless it is named: a jump that does not
    /// list it may still be returning a value in it.
    pub fn new(choice: &Registers, has_heap: bool) -> Result<Self, Error> {
        let offered = |choice: &Registers| {
            let options = Options {
                convention: Convention::Course,
                registers: choice.clone(),
                has_heap,
                ..Options::default()
            };
            Target::new(&options, false)
        };
        let mut registers = match choice {
            Registers::Named(_) => offered(choice)?.assignable,
            _ => offered(&Registers::Usual)?.assignable.into_iter().filter(is_spare).collect(),
        };
        registers.retain(|register| !register.is_float());
        if let Registers::Count(count) = *choice {
            registers.truncate(count);
        }
        Ok(Self(registers))
    }

    /// Gives each candidate a register, or none.
    pub fn colour(&self, candidates: &[Candidate]) -> Vec<Option<course::Register>> {
        let node = |candidate: &Candidate| Node {
            conflicts: candidate.conflicts.clone(),
            forbidden: candidate.forbidden.iter().copied().map(on_machine).collect(),
            spill_cost: candidate.mentions as f32,
            preferences: candidate.preferred.iter().map(|&it| (on_machine(it), 1.0)).collect(),
            affinities: candidate.partners.iter().map(|&partner| (partner, 1.0)).collect(),
            ..Node::default()
        };
        let nodes: Vec<Node> = candidates.iter().map(node).collect();
        colour(&nodes, &self.0).into_iter().map(|register| register.map(in_course)).collect()
    }
}

fn is_spare(register: &Register) -> bool {
    *register != on_machine(course::Register::RESULT)
}
