//! Checks that code and values each stand where they can, and finds the role of each variable. The
//! crate's front page has the grammar.

use crate::operator::{DEAD, THEN};
use crate::parse::{SyntaxError, Written};
use crate::{Head, OperatorKind, Role};

/// What may stand at some place in a term.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Wanted {
    Number,
    Pair,
    Step,
    /// What a `copy` writes.
    Place,
    Simple,
    /// What a `set` writes.
    Target,
    Address,
    Value,
    /// What `dead` asks about.
    Resource,
    Condition,
}

impl Wanted {
    fn description(self) -> &'static str {
        match self {
            Wanted::Number | Wanted::Condition => "a value, not code",
            Wanted::Pair => "`then`, as on the left side",
            Wanted::Step => "one of `copy`, `set`, `depth`, `at` and `nothing`",
            Wanted::Place => "a `register` or a `position`",
            Wanted::Simple => "a `register`, a `position` or a `literal`",
            Wanted::Target => "a `register`, a `position`, `memory` or `flags`",
            Wanted::Address => "a `mode`",
            Wanted::Value => "an operand or an opcode",
            Wanted::Resource => "a `register`, `flags` or a `flag`",
        }
    }

    /// What a variable stands for here, if one may stand here.
    fn role(self) -> Option<Role> {
        match self {
            Wanted::Number | Wanted::Condition => Some(Role::Number),
            Wanted::Place | Wanted::Simple => Some(Role::Simple),
            Wanted::Target | Wanted::Value => Some(Role::Operand),
            Wanted::Pair | Wanted::Step | Wanted::Address | Wanted::Resource => None,
        }
    }

    /// What the operands of a head must be, if it may stand here.
    fn operands(self, head: Head) -> Option<&'static [Wanted]> {
        use Wanted::*;
        let Head::Apply(operator) = head else {
            return matches!(self, Number | Condition).then_some(&[]);
        };
        Some(match (self, operator.name()) {
            (Condition, "dead") => &[Resource],
            (Number | Condition, _) if operator.kind() != OperatorKind::Code => &[Number; 4],
            (Pair, "then") => &[Step, Step],
            (Step, "nothing") | (Target | Value | Resource, "flags") => &[],
            (Step, "copy") => &[Place, Simple],
            (Step, "set") => &[Target, Value],
            (Step, "depth" | "at")
            | (Place | Simple | Target | Value, "register" | "position")
            | (Simple | Value, "literal")
            | (Resource, "register" | "flag") => &[Number],
            (Target | Value, "memory") => &[Address],
            (Address | Value, "mode") => &[Simple, Simple, Number, Number],
            (Value, _) if operator.kind() == OperatorKind::Opcode => &[Value; 4],
            _ => return None,
        })
    }
}

/// Whether a left side makes its rule a peephole.
pub fn is_code(left: &[Head]) -> bool {
    matches!(left[0], Head::Apply(operator) if operator.kind() == OperatorKind::Code)
}

/// The role of each of a rule's variables.
pub fn check(
    names: &[&str],
    left: &Written,
    right: &Written,
    conditions: &[Written],
) -> Result<Vec<Role>, SyntaxError> {
    let wanted = match left.heads[0] {
        Head::Apply(THEN) => Wanted::Pair,
        Head::Apply(_) if is_code(&left.heads) => Wanted::Step,
        Head::Apply(_) => Wanted::Number,
        Head::Integer(_) | Head::Input(_) => {
            let message = "the left side must start with an operator";
            return Err(SyntaxError::new(left.ranges[0].clone(), message));
        }
    };
    let mut checker = Checker { names, roles: vec![None; names.len()], is_left: true };
    checker.check(left, 0, wanted)?;
    checker.is_left = false;
    checker.check(right, 0, wanted)?;
    for condition in conditions {
        if wanted == Wanted::Number && condition.heads[0] == Head::Apply(DEAD) {
            let message = "only a rewrite of code can ask what is dead";
            return Err(SyntaxError::new(condition.ranges[0].clone(), message));
        }
        checker.check(condition, 0, Wanted::Condition)?;
    }
    Ok(checker.roles.into_iter().flatten().collect())
}

struct Checker<'a> {
    names: &'a [&'a str],
    roles: Vec<Option<Role>>,
    is_left: bool,
}

impl Checker<'_> {
    /// Checks the part that starts at `start`, and gives its end.
    fn check(
        &mut self,
        term: &Written,
        start: usize,
        wanted: Wanted,
    ) -> Result<usize, SyntaxError> {
        let error = |message: String| SyntaxError::new(term.ranges[start].clone(), message);
        let misplaced = || error(format!("expected {}", wanted.description()));
        let head = term.heads[start];
        if let Head::Input(number) = head {
            let role = wanted.role().ok_or_else(misplaced)?;
            self.use_as(usize::from(number), role).map_err(error)?;
            return Ok(start + 1);
        }
        let mut end = start + 1;
        for &operand in &wanted.operands(head).ok_or_else(misplaced)?[..head.arity()] {
            end = self.check(term, end, operand)?;
        }
        Ok(end)
    }

    fn use_as(&mut self, variable: usize, role: Role) -> Result<(), String> {
        let name = self.names[variable];
        match (self.roles[variable], role) {
            (None, _) => self.roles[variable] = Some(role),
            (Some(Role::Operand), Role::Simple) if self.is_left => {
                self.roles[variable] = Some(role);
            }
            (Some(Role::Operand), Role::Simple) => {
                return Err(format!("`{name}` may stand for memory, which cannot be here"));
            }
            (Some(Role::Number), Role::Simple | Role::Operand) => {
                return Err(format!("`{name}` stands for a number, but an operand belongs here"));
            }
            (Some(Role::Simple | Role::Operand), Role::Number) => {
                return Err(format!("`{name}` stands for an operand, but a number belongs here"));
            }
            _ => {}
        }
        Ok(())
    }
}
