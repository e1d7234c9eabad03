//! Decides which calls to inline, and inlines them.
//!
//! A procedure that is called once moves to its call before it is simplified. Any other is
//! simplified first, and then copied if it is small, or if it calls a parameter whose argument is a
//! known procedure; the library's may also pass it on to be called. One that is still being
//! simplified is never copied, which ends every recursion.

use framewright_expander::primitive::Primitive;
use framewright_ir::Span;

use super::limits::{
    CALLED_ONCE, DEEPEST, MOST_FORWARDINGS, SMALL, SPECIALISED, SPECIALISED_IN_LIBRARY, TINY,
    earned_by,
};
use super::{Atom, Demand, ProcedureState, Round, Scope, Simplified, Simplifier};
use crate::ancestry::chain_of_body;
use crate::tree::{Constant, Form, NodeId, Origin, Role, VariableId};

/// The library's procedures that move elements between vectors.
const ON_ELEMENTS: [&str; 6] =
    ["vector-copy", "vector-copy!", "%move!", "vector-fill!", "vector->list", "%vector->list"];

impl Simplifier<'_> {
    /// `operands` start with the operator.
    pub(super) fn call(
        &mut self,
        operands: Vec<Simplified>,
        span: Span,
        scope: Scope,
        demand: Demand,
    ) -> Simplified {
        let arguments = &operands[1..];
        let site = self.sources.is_users(span).then_some(span);
        let scope = Scope { site, ..scope };
        let Simplified::Atom(Atom::Variable(callee)) = operands[0] else {
            return self.operation(Form::Call, &operands, span);
        };
        let mut inlined = self.take_only_call(callee, arguments, scope);
        if inlined.is_none() {
            inlined = self.start_copy(callee, arguments, scope);
        }
        let Some((clause, inner)) = inlined else {
            return self.operation(Form::Call, &operands, span);
        };
        let chain = chain_of_body(self.tree, self.sources, callee, span);
        let inner = Scope { chain, ..inner };
        self.bind_arguments(clause, arguments, span, inner);
        self.expression(self.tree[clause].parts[0], inner, demand)
    }

    /// Claims a procedure for its only call, if it should move there. Returns the clause to inline
    /// and the scope for its body.
    fn take_only_call(
        &mut self,
        callee: VariableId,
        arguments: &[Simplified],
        scope: Scope,
    ) -> Option<(NodeId, Scope)> {
        let &ProcedureState::Waiting { lambda, scope: home, unique: true } =
            self.procedures.get(&callee)?
        else {
            return None;
        };
        let clause = self.tree.clause_for(lambda, arguments.len())?;
        let should_move = match self.tree[callee].origin {
            _ if self.tree[callee].role == Role::Part => false,
            Origin::Local => true,
            Origin::TopLevel if self.round == Round::Last => true,
            _ => arguments.iter().any(|&argument| self.is_procedure(argument)),
        };
        if !should_move || self.tree.weight(clause, CALLED_ONCE).is_none() {
            return None;
        }
        self.procedures.insert(callee, ProcedureState::Opaque);
        if home.is_top_level() {
            self.allowances[scope.allowance] += earned_by(self.tree, clause);
        }
        Some((clause, Scope { copy: home.copy, ..scope }))
    }

    /// Pays for a copy of a procedure, if it should be copied. Returns the clause to inline and the
    /// scope for its body.
    fn start_copy(
        &mut self,
        callee: VariableId,
        arguments: &[Simplified],
        scope: Scope,
    ) -> Option<(NodeId, Scope)> {
        self.force(callee);
        if scope.depth >= DEEPEST {
            return None;
        }
        let clause = self.copyable_clause(callee, arguments.len())?;
        let limit = self.weight_limit(callee, clause, arguments, scope);
        let weight = self.tree.weight(clause, limit)?;
        let left = &mut self.allowances[scope.allowance];
        *left = left.checked_sub(weight)?;
        self.copies += 1;
        Some((clause, Scope { copy: self.copies, depth: scope.depth + 1, ..scope }))
    }

    /// The clause that a call with this many arguments reaches, if the procedure may be copied.
    fn copyable_clause(&self, procedure: VariableId, count: usize) -> Option<NodeId> {
        let &ProcedureState::Copyable(lambda) = self.procedures.get(&procedure)? else {
            return None;
        };
        self.tree.clause_for(lambda, count)
    }

    /// The most that a clause may weigh to be copied for this call.
    fn weight_limit(
        &self,
        callee: VariableId,
        clause: NodeId,
        arguments: &[Simplified],
        scope: Scope,
    ) -> u32 {
        let is_library = self.tree[callee].origin == Origin::Library;
        let forwardings = if is_library { MOST_FORWARDINGS } else { 0 };
        let mut pairs = self.tree.formals(clause).required.iter().zip(arguments);
        let calls_known_argument = pairs.any(|(&parameter, &argument)| {
            self.is_procedure(argument) && self.calls(clause, parameter, forwardings)
        });
        if calls_known_argument && (scope.repeats || !self.is_control_operator(clause)) {
            if is_library { SPECIALISED_IN_LIBRARY } else { SPECIALISED }
        } else if self.serves_any_vector(callee, clause) {
            SPECIALISED
        } else if scope.repeats {
            SMALL
        } else {
            TINY
        }
    }

    /// Whether a procedure makes or changes vectors of whatever it is given, as a `make-matrix`
    /// does. Without a copy for each call, the rules would find that all of them hold the same.
    fn serves_any_vector(&self, callee: VariableId, clause: NodeId) -> bool {
        let tree = &*self.tree;
        if tree[callee].origin == Origin::Library {
            return ON_ELEMENTS.contains(&tree.procedure_name(callee));
        }
        let parameters = &tree.formals(clause).required;
        let is_parameter = |node| tree.referenced(node).is_some_and(|it| parameters.contains(&it));
        tree.descendants(clause).any(|node| {
            tree[node].form == Form::Primitive(Primitive::MakeVector)
                && is_parameter(tree[node].parts[1])
        })
    }

    /// Whether a clause calls its parameter, or passes it through at most `forwardings` procedures
    /// to one that does.
    fn calls(&self, clause: NodeId, parameter: VariableId, forwardings: u32) -> bool {
        if self.tree[parameter].uses.calls > 0 {
            return true;
        }
        if forwardings == 0 {
            return false;
        }
        let mut receivers =
            self.tree.descendants(clause).filter_map(|node| self.receiver(node, parameter));
        receivers.any(|(clause, parameter)| self.calls(clause, parameter, forwardings - 1))
    }

    /// The clause and the parameter that receive a variable, if a node passes it to a procedure
    /// that may be copied.
    fn receiver(&self, node: NodeId, variable: VariableId) -> Option<(NodeId, VariableId)> {
        let tree = &*self.tree;
        if tree[node].form != Form::Call {
            return None;
        }
        let (&operator, arguments) = tree[node].parts.split_first()?;
        let position = arguments.iter().position(|&it| tree.referenced(it) == Some(variable))?;
        let clause = self.copyable_clause(tree.referenced(operator)?, arguments.len())?;
        let parameter = *tree.formals(clause).required.get(position)?;
        Some((clause, parameter))
    }

    /// Whether a body passes control around as `guard` does. It calls its procedures once, so a
    /// copy gains nothing in code that runs once.
    fn is_control_operator(&self, clause: NodeId) -> bool {
        use Primitive::{CallWithValues, Capture};
        let mut nodes = self.tree.descendants(clause).take(SPECIALISED as usize);
        nodes.any(|it| matches!(self.tree[it].form, Form::Primitive(Capture | CallWithValues)))
    }

    fn bind_arguments(
        &mut self,
        clause: NodeId,
        arguments: &[Simplified],
        span: Span,
        scope: Scope,
    ) {
        let formals = self.tree.formals(clause).clone();
        for (&parameter, &argument) in formals.required.iter().zip(arguments) {
            self.bind(parameter, argument, span, scope);
        }
        if let Some(rest) = formals.rest {
            let items = arguments[formals.required.len()..].iter();
            let items: Vec<NodeId> = items.map(|&item| self.residual(item, span)).collect();
            let null = self.tree.constant(Constant::Null, span);
            let list = self.tree.list(&items, null, span);
            self.bind(rest, self.as_simplified(list), span, scope);
        }
    }
}
