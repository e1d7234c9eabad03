//! Answers questions about nodes and variables.

use framewright_expander::ast::ANONYMOUS;
use framewright_expander::fault::{Arity, Signature};
use framewright_ir::Span;
use framewright_runtime::services::NumericType;
use smallvec::SmallVec;

use super::{Constant, ConstantId, Form, Formals, Node, NodeId, Parts, Tree, Variable, VariableId};
use crate::type_set::Types;

impl Tree {
    /// The type that a primitive on numeric vectors is for.
    pub fn numeric_type(&self, primitive: NodeId) -> NumericType {
        let parts = &self[primitive].parts;
        self.numeric_type_named(parts[parts.len() - 1])
    }

    pub fn numeric_type_named(&self, operand: NodeId) -> NumericType {
        NumericType::ALL[self.fixnum(operand).expect("the table makes it a constant") as usize]
    }

    pub fn parts(&self, node: NodeId) -> Parts {
        self[node].parts.clone()
    }

    pub fn formals(&self, clause: NodeId) -> &Formals {
        let Form::Clause(formals) = self[clause].form else { unreachable!("not a clause") };
        &self.formals[formals]
    }

    /// The variable that names a lambda.
    pub fn named_by(&self, lambda: NodeId) -> VariableId {
        let Form::Lambda(variable) = self[lambda].form else { unreachable!("not a lambda") };
        variable
    }

    /// The parameters and the body of a procedure or label with one clause.
    pub fn definition(&self, variable: VariableId) -> (SmallVec<[VariableId; 4]>, NodeId) {
        let lambda = self[variable].lambda.expect("the variable names a lambda");
        let clause = self[lambda].parts[0];
        (self.formals(clause).required.clone(), self[clause].parts[0])
    }

    /// The first clause of a lambda that takes this many arguments.
    pub fn clause_for(&self, lambda: NodeId, count: usize) -> Option<NodeId> {
        self[lambda].parts.iter().copied().find(|&clause| self.formals(clause).accepts(count))
    }

    /// Whether a lambda takes exactly one number of arguments.
    pub fn has_fixed_arity(&self, lambda: NodeId) -> bool {
        matches!(self[lambda].parts[..], [clause] if self.formals(clause).rest.is_none())
    }

    pub fn referenced(&self, node: NodeId) -> Option<VariableId> {
        match self[node].form {
            Form::Reference(variable) => Some(variable),
            _ => None,
        }
    }

    pub fn constant_id(&self, node: NodeId) -> Option<ConstantId> {
        match self[node].form {
            Form::Constant(id) => Some(id),
            _ => None,
        }
    }

    pub fn literal(&self, node: NodeId) -> Option<&Constant> {
        self.constant_id(node).map(|id| &self.constants[id])
    }

    /// The types of just the records that a descriptor describes, if they have a bit of their own.
    pub fn instances(&self, descriptor: NodeId) -> Option<Types> {
        Types::record(self.descriptors.binary_search(&self.constant_id(descriptor)?).ok()?)
    }

    pub fn fixnum(&self, node: NodeId) -> Option<i64> {
        match self.literal(node) {
            Some(&Constant::Fixnum(integer)) => Some(integer),
            _ => None,
        }
    }

    /// Whether evaluating it does nothing, so that it may be evaluated at any time.
    pub fn is_atom(&self, node: NodeId) -> bool {
        matches!(self[node].form, Form::Constant(_) | Form::Reference(_))
    }

    /// Whether it names a procedure that is only ever called, so that all its callers are in sight.
    pub fn is_known(&self, variable: VariableId) -> bool {
        let Variable { lambda, uses, .. } = self[variable];
        lambda.is_some() && uses.all == uses.calls
    }

    /// The known procedure that a node calls.
    pub fn known_callee(&self, node: NodeId) -> Option<VariableId> {
        let Node { form: Form::Call, parts, .. } = &self[node] else { return None };
        self.referenced(parts[0]).filter(|&variable| self.is_known(variable))
    }

    /// Whether the value of part number `index` is that of the node, with nothing left to do.
    pub fn is_tail_part(&self, node: NodeId, index: usize) -> bool {
        match self[node].form {
            Form::If | Form::Let(_) | Form::Sequence | Form::Receive => index > 0,
            Form::Fix => index == 0,
            Form::Labels | Form::Lambda(_) | Form::Clause(_) => true,
            _ => false,
        }
    }

    pub fn tail_parts(&self, node: NodeId) -> impl Iterator<Item = NodeId> + '_ {
        let parts = self[node].parts.iter().enumerate();
        parts.filter(move |&(index, _)| self.is_tail_part(node, index)).map(|(_, &part)| part)
    }

    /// A node and all below it, each before its parts.
    pub fn descendants(&self, node: NodeId) -> impl Iterator<Item = NodeId> + '_ {
        let mut waiting: SmallVec<[NodeId; 32]> = [node].into_iter().collect();
        std::iter::from_fn(move || {
            let next = waiting.pop()?;
            waiting.extend(self[next].parts.iter().rev().copied());
            Some(next)
        })
    }

    /// The name that a procedure has in messages and symbols.
    pub fn procedure_name(&self, variable: VariableId) -> &str {
        self[variable].name.as_deref().unwrap_or(ANONYMOUS)
    }

    /// What an error says of the procedure that a variable names.
    pub fn signature(&self, variable: VariableId) -> Signature<'_> {
        let Variable { ref name, is_from_library, is_consumer, lambda, .. } = self[variable];
        let lambda = &self[lambda.expect("only a procedure has a signature")];
        let arities = lambda.parts.iter().map(|&clause| {
            let formals = self.formals(clause);
            Arity { required: formals.required.len(), has_rest: formals.rest.is_some() }
        });
        // A copy of the library's code bears the user's line.
        let span = if is_from_library { Span::NONE } else { lambda.span };
        Signature { name: name.as_deref(), span, is_consumer, arities: arities.collect() }
    }
}
