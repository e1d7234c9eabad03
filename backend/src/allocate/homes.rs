//! The allocator's answer: each variable's group, and where each group lives.

use framewright_analyses::Location;
use framewright_ir::{IdVec, Kind, Operand, Variable};

use crate::code::{Group, Operation};
use crate::x64::Register;

/// Where a group lives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Home {
    pub kind: Kind,
    /// None if it is spilled.
    pub register: Option<Register>,
    /// The position at which it arrives as a stack parameter. It needs no slot besides.
    pub position: Option<i32>,
}

impl Home {
    /// Whether it lives in a slot, and so needs a frame.
    pub fn is_spilled_to_slot(self) -> bool {
        self.register.is_none() && self.position.is_none()
    }
}

/// The groups of a procedure's variables, and their homes.
#[derive(Debug)]
pub struct Homes {
    /// None for a variable that the code does not mention.
    pub groups: IdVec<Variable, Option<Group>>,
    pub of: IdVec<Group, Home>,
    /// The variable that stands for each group: its first that has a name, or else its first.
    pub representatives: IdVec<Group, Variable>,
    /// The group of what each callee-save register held on entry.
    pub on_entry: Vec<Group>,
}

impl Homes {
    /// The group of a variable that the code mentions.
    pub fn group(&self, variable: Variable) -> Group {
        self.groups[variable].expect("a variable in use is defined")
    }

    /// Whether an operation is a copy within one group, which needs no instruction.
    pub(crate) fn is_coalesced_copy(&self, operation: &Operation<Variable>) -> bool {
        match *operation {
            Operation::Copy { to, from: Operand::Place(from) } => {
                self.group(to) == self.group(from)
            }
            _ => false,
        }
    }

    /// The groups of some live locations. A group comes once for each of its variables.
    pub(crate) fn groups_of(&self, live: &[Location]) -> impl Iterator<Item = Group> {
        live.iter().map(|location| self.group(Variable(location.0)))
    }
}
