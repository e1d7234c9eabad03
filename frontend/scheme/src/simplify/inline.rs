//! Decides which calls to inline, and inlines them.
//!
//! A procedure that is called once moves to its call before it is simplified. Any other is
//! simplified first, and then copied if it is small, or if it calls a parameter whose argument is a
//! known procedure; the library's may also pass it on to be called. One that is still being
//! simplified is never copied, which ends every recursion.

use framewright_expander::primitive::Primitive;
use framewright_ir::{Chain, Span};
use framewright_runtime::services::Service;

use super::{Atom, Context, Outcome, Round, Scope, Simplifier};
use crate::ancestry::chain_of_body;
use crate::census::count_uses;
use crate::tree::{Binding, Constant, Form, NodeId, Origin, Role, Tree, VariableId};

/// The weights up to which a body is inlined: anywhere; in code that may run often; for a known
/// procedure as argument; and at its only call.
const TINY: u32 = 3;
const SMALL: u32 = 18;
const SPECIALISED: u32 = 120;
const CALLED_ONCE: u32 = 300;

/// The same for a procedure of the library with a known procedure as argument. The sort needs it.
const SPECIALISED_IN_LIBRARY: u32 = 2 * SPECIALISED;

/// The library's procedures that move elements between vectors. Each call gets a copy, or the rules
/// would find that all the vectors that it is ever given hold the same types.
const ON_ELEMENTS: [&str; 6] =
    ["vector-copy", "vector-copy!", "%move!", "vector-fill!", "vector->list", "%vector->list"];

/// How much weight a round may copy into an outermost procedure: this much, and so much more for
/// each of its nodes. That keeps the result linear in the program.
const ALLOWANCE: u32 = 500;
const ALLOWANCE_PER_NODE: u32 = 4;

/// Through how many procedures of the library an argument is followed to its call.
const LONGEST_RELAY: u32 = 2;

/// How many copies may be in the making at once.
const DEEPEST: u32 = 6;

/// How far along a procedure of the new tree is.
#[derive(Clone, Copy, Debug)]
pub(super) enum Procedure {
    Waiting {
        lambda: NodeId,
        scope: Scope,
        /// Whether the old tree leads to it from one place only.
        unique: bool,
    },
    /// It is being simplified, or is too large to copy, or is recursive, or has moved to its call.
    Opaque,
    /// It always raises an exception, so a copy would only take room.
    Raising,
    /// It is simplified, and its uses are counted.
    Copyable(NodeId),
}

/// The part of an allowance that a piece of code brings.
fn earned_by(tree: &Tree, node: NodeId) -> u32 {
    ALLOWANCE_PER_NODE * tree.descendants(node).count() as u32
}

/// That of an outermost procedure, or of the top level.
pub(super) fn allowance(tree: &Tree, node: NodeId) -> u32 {
    ALLOWANCE + earned_by(tree, node)
}

impl Simplifier<'_> {
    /// Binds a group of procedures, without simplifying them yet.
    pub(super) fn postpone(&mut self, lambdas: &[NodeId], scope: Scope) {
        let postponed = lambdas.iter().map(|&lambda| {
            let old = self.tree.named_by(lambda);
            let (new, unique) = (self.rename(old, scope), self.tree[old].uses.all == 1);
            self.procedures.insert(new, Procedure::Waiting { lambda, scope, unique });
            new
        });
        let postponed = postponed.collect();
        self.bindings.push(Binding::Procedures(postponed));
    }

    /// Notes that a variable can now be reached from several places.
    pub(super) fn share(&mut self, variable: VariableId) {
        if let Some(Procedure::Waiting { unique, .. }) = self.procedures.get_mut(&variable) {
            *unique = false;
        }
    }

    /// Simplifies the procedure that a variable names, if it is waiting.
    pub(super) fn force(&mut self, variable: VariableId) {
        let Some(&Procedure::Waiting { lambda, mut scope, .. }) = self.procedures.get(&variable)
        else {
            return;
        };
        self.procedures.insert(variable, Procedure::Opaque);
        if scope.is_top_level() {
            scope.allowance = self.allowances.push(allowance(self.tree, lambda));
        }
        // A chain leads only as far as the procedure that holds the code.
        let site = scope.site.map(|site| Span::new(site.file, site.start, site.end));
        let scope = Scope { site, chain: Chain::EMPTY, repeats: true, ..scope };
        let span = self.span(lambda, scope);
        let clauses = self.tree.parts(lambda).into_iter().map(|clause| {
            let formals = self.rename_formals(clause, scope);
            let body = self.closed(self.tree[clause].parts[0], scope, Context::Value);
            self.tree.clause(formals, body, span)
        });
        let clauses = clauses.collect();
        let lambda = self.tree.lambda(variable, clauses, span);

        let mentions_itself = |node: NodeId| self.tree[node].form == Form::Reference(variable);
        if self.only_raises(lambda) {
            self.procedures.insert(variable, Procedure::Raising);
        } else if !matches!(self.tree[variable].role, Role::Fallback | Role::Part)
            && self.tree.weight(lambda, 2 * SPECIALISED).is_some()
            && !self.tree.descendants(lambda).any(mentions_itself)
        {
            count_uses(self.tree, lambda);
            self.procedures.insert(variable, Procedure::Copyable(lambda));
        }
    }

    fn only_raises(&self, lambda: NodeId) -> bool {
        let [mut node] = self.tree[lambda].parts[..] else { return false };
        while let Form::Clause(_) | Form::Let(_) | Form::Sequence = self.tree[node].form {
            node = self.tree[node].parts[self.tree[node].parts.len() - 1];
        }
        let callee = || self.procedures.get(&self.tree.referenced(self.tree[node].parts[0])?);
        match self.tree[node].form {
            Form::Service(Service::Uncaught) => true,
            Form::Call => matches!(callee(), Some(Procedure::Raising)),
            _ => false,
        }
    }

    pub(super) fn is_procedure(&self, outcome: Outcome) -> bool {
        matches!(outcome, Outcome::Atom(Atom::Variable(it)) if self.procedures.contains_key(&it))
    }

    /// `operands` start with the operator.
    pub(super) fn call(
        &mut self,
        operands: Vec<Outcome>,
        span: Span,
        scope: Scope,
        context: Context,
    ) -> Outcome {
        let arguments = &operands[1..];
        let scope = Scope { site: Some(span).filter(|&span| self.sources.is_users(span)), ..scope };
        if let Outcome::Atom(Atom::Variable(callee)) = operands[0]
            && let Some((clause, inner)) = self
                .take_only_call(callee, arguments, scope)
                .or_else(|| self.start_copy(callee, arguments, scope))
        {
            let chain = chain_of_body(self.tree, self.sources, callee, span);
            let inner = Scope { chain, ..inner };
            self.bind_arguments(clause, arguments, span, inner);
            return self.expression(self.tree[clause].parts[0], inner, context);
        }
        self.operation(Form::Call, &operands, span)
    }

    fn take_only_call(
        &mut self,
        callee: VariableId,
        arguments: &[Outcome],
        scope: Scope,
    ) -> Option<(NodeId, Scope)> {
        let &Procedure::Waiting { lambda, scope: home, unique: true } =
            self.procedures.get(&callee)?
        else {
            return None;
        };
        let clause = self.tree.clause_for(lambda, arguments.len())?;
        let due = match self.tree[callee].origin {
            _ if self.tree[callee].role == Role::Part => false,
            Origin::Local => true,
            Origin::TopLevel if self.round == Round::Last => true,
            _ => arguments.iter().any(|&argument| self.is_procedure(argument)),
        };
        self.tree.weight(clause, CALLED_ONCE).filter(|_| due)?;
        self.procedures.insert(callee, Procedure::Opaque);
        if home.is_top_level() {
            self.allowances[scope.allowance] += earned_by(self.tree, clause);
        }
        Some((clause, Scope { copy: home.copy, ..scope }))
    }

    fn start_copy(
        &mut self,
        callee: VariableId,
        arguments: &[Outcome],
        scope: Scope,
    ) -> Option<(NodeId, Scope)> {
        self.force(callee);
        let &Procedure::Copyable(lambda) = self.procedures.get(&callee)? else { return None };
        let clause =
            self.tree.clause_for(lambda, arguments.len()).filter(|_| scope.depth < DEEPEST)?;
        let is_library = self.tree[callee].origin == Origin::Library;
        let relays = if is_library { LONGEST_RELAY } else { 0 };
        let mut pairs = self.tree.formals(clause).required.iter().zip(arguments);
        let is_specialised = pairs
            .any(|(&it, &argument)| self.is_procedure(argument) && self.calls(clause, it, relays));
        let limit = if is_specialised && (scope.repeats || !self.is_control_operator(clause)) {
            if is_library { SPECIALISED_IN_LIBRARY } else { SPECIALISED }
        } else if is_library && ON_ELEMENTS.contains(&self.tree.procedure_name(callee)) {
            SPECIALISED
        } else if scope.repeats {
            SMALL
        } else {
            TINY
        };
        let weight = self.tree.weight(clause, limit)?;
        let left = &mut self.allowances[scope.allowance];
        *left = left.checked_sub(weight)?;
        self.copies += 1;
        Some((clause, Scope { copy: self.copies, depth: scope.depth + 1, ..scope }))
    }

    /// Whether a clause calls its parameter, or passes it through at most `relays` procedures to one
    /// that does.
    fn calls(&self, clause: NodeId, parameter: VariableId, relays: u32) -> bool {
        let tree = &*self.tree;
        let receiver = |call: NodeId| {
            let (Form::Call, [operator, arguments @ ..]) = (tree[call].form, &tree[call].parts[..])
            else {
                return None;
            };
            let position =
                arguments.iter().position(|&it| tree.referenced(it) == Some(parameter))?;
            let &Procedure::Copyable(lambda) = self.procedures.get(&tree.referenced(*operator)?)?
            else {
                return None;
            };
            let clause = tree.clause_for(lambda, arguments.len())?;
            Some((clause, *tree.formals(clause).required.get(position)?))
        };
        let mut receivers = tree.descendants(clause).filter_map(receiver);
        tree[parameter].uses.calls > 0
            || (relays > 0 && receivers.any(|(clause, it)| self.calls(clause, it, relays - 1)))
    }

    /// Whether a body passes control around as `guard` does. It calls its procedures once, so a
    /// copy gains nothing in code that runs once.
    fn is_control_operator(&self, clause: NodeId) -> bool {
        use Primitive::{CallWithValues, Capture};
        let mut nodes = self.tree.descendants(clause).take(SPECIALISED as usize);
        nodes.any(|it| matches!(self.tree[it].form, Form::Primitive(Capture | CallWithValues)))
    }

    fn bind_arguments(&mut self, clause: NodeId, arguments: &[Outcome], span: Span, scope: Scope) {
        let formals = self.tree.formals(clause).clone();
        for (&parameter, &argument) in formals.required.iter().zip(arguments) {
            self.bind(parameter, argument, span, scope);
        }
        if let Some(rest) = formals.rest {
            let items = arguments[formals.required.len()..].iter();
            let items: Vec<NodeId> = items.map(|&item| self.residual(item, span)).collect();
            let null = self.tree.constant(Constant::Null, span);
            let list = self.tree.list(&items, null, span);
            self.bind(rest, self.outcome_of(list), span, scope);
        }
    }
}
