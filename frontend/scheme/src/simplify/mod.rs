//! Propagates constants and copies, folds what is known, and inlines procedures.
//!
//! Each round reads a tree whose uses are counted, and writes a new one with fresh variables into
//! the same arena. Bindings float outwards as far as the order of evaluation allows, so that what
//! follows can see them. A procedure is simplified when it is first needed, and a dead one never is.

mod fold;
mod inline;

use framewright_expander::primitive::{Primitive, Sort};
use framewright_ir::{Chain, IdVec, Sources, Span, id};
use framewright_reader::deeper;
use rustc_hash::FxHashMap;

use super::census::count_uses;
use super::tree::{
    Binding, Constant, ConstantId, Form, Formals, NodeId, Origin, Parts, Tree, VariableId,
};
use inline::Procedure;

/// The first round leaves a top-level procedure that is called once where it is, because moving it
/// could make a small caller too large to inline.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Round {
    First,
    Last,
}

pub(super) fn simplify(tree: &mut Tree, sources: &Sources, round: Round) {
    let root = tree.root;
    let mut allowances = IdVec::default();
    let allowance = allowances.push(inline::allowance(tree, root));
    let mut simplifier = Simplifier {
        allowances,
        tree,
        sources,
        round,
        copies: 0,
        substitution: FxHashMap::default(),
        procedures: FxHashMap::default(),
        pairs: FxHashMap::default(),
        bindings: Vec::new(),
    };
    let scope =
        Scope { copy: 0, depth: 0, allowance, site: None, chain: Chain::EMPTY, repeats: false };
    tree.root = simplifier.closed(root, scope, Context::Value);
    count_uses(tree, tree.root);
}

/// A value that may be mentioned any number of times, at no cost.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Atom {
    Constant(ConstantId),
    Variable(VariableId),
}

/// A simplified expression.
#[derive(Clone, Copy, Debug)]
enum Outcome {
    Atom(Atom),
    Node(NodeId),
}

/// How much of a value matters.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Context {
    Value,
    Truth,
}

id! {
    /// An outermost procedure, or the top level.
    struct AllowanceId;
}

/// Where a node is being simplified.
#[derive(Clone, Copy, Debug)]
struct Scope {
    /// Which copy of an inlined body this is. Each has its own substitution.
    copy: u32,
    /// How many copies are in the making.
    depth: u32,
    /// What pays for them.
    allowance: AllowanceId,
    /// The user's call that inlined library code takes its span from.
    site: Option<Span>,
    /// The inlined calls that lead here from the procedure being written.
    chain: Chain,
    /// Whether it is inside a procedure, and so may run often.
    repeats: bool,
}

impl Scope {
    fn is_top_level(self) -> bool {
        !self.repeats && self.depth == 0
    }
}

struct Simplifier<'a> {
    tree: &'a mut Tree,
    sources: &'a Sources,
    round: Round,
    copies: u32,
    /// How much more weight may be copied into each outermost procedure.
    allowances: IdVec<AllowanceId, u32>,
    substitution: FxHashMap<(u32, VariableId), Atom>,
    procedures: FxHashMap<VariableId, Procedure>,
    /// The car and the cdr of pairs that nothing can change.
    pairs: FxHashMap<VariableId, [Atom; 2]>,
    /// What has floated out of the expressions being simplified, outermost first.
    bindings: Vec<Binding>,
}

impl Simplifier<'_> {
    /// Simplifies a node, and may leave bindings that the outcome needs.
    fn expression(&mut self, node: NodeId, scope: Scope, context: Context) -> Outcome {
        let (form, parts, span) =
            (self.tree[node].form, self.tree.parts(node), self.span(node, scope));
        deeper(|| match form {
            Form::Constant(constant) => Outcome::Atom(Atom::Constant(constant)),
            Form::Reference(variable) => Outcome::Atom(self.look_up(variable, scope)),
            Form::If => {
                let test = self.expression(parts[0], scope, Context::Truth);
                self.conditional(test, [Some(parts[1]), Some(parts[2])], span, scope, context)
            }
            Form::Let(variable) => self.let_binding(variable, &parts, scope, context),
            Form::Sequence => {
                if let Outcome::Node(first) = self.expression(parts[0], scope, Context::Truth) {
                    self.bindings.push(Binding::Effect(first));
                }
                self.expression(parts[1], scope, context)
            }
            Form::Receive => {
                self.receive(parts[0], parts[1], span, scope);
                self.expression(self.tree[parts[1]].parts[0], scope, context)
            }
            Form::Fix => {
                self.postpone(&parts[1..], scope);
                self.expression(parts[0], scope, context)
            }
            _ => {
                let operands: Vec<Outcome> =
                    parts.iter().map(|&part| self.operand(part, scope)).collect();
                match form {
                    Form::Call => self.call(operands, span, scope, context),
                    Form::Primitive(primitive) => {
                        self.primitive(node, primitive, operands, scope, context)
                    }
                    Form::Read(cell) => {
                        self.operation(Form::Read(self.cell(cell, scope)), &[], span)
                    }
                    Form::Write(cell) => {
                        self.operation(Form::Write(self.cell(cell, scope)), &operands, span)
                    }
                    _ => self.operation(form, &operands, span),
                }
            }
        })
    }

    /// Simplifies a node into one that holds all its bindings.
    fn closed(&mut self, node: NodeId, scope: Scope, context: Context) -> NodeId {
        let mark = self.bindings.len();
        let outcome = self.expression(node, scope, context);
        self.close(mark, outcome, self.span(node, scope))
    }

    fn close(&mut self, mark: usize, outcome: Outcome, span: Span) -> NodeId {
        let body = self.residual(outcome, span);
        let bindings = self.bindings.split_off(mark);
        self.tree.wrap_all(bindings, body)
    }

    /// Only procedures float out of an operand, since the steps of two operands may not interleave.
    fn operand(&mut self, node: NodeId, scope: Scope) -> Outcome {
        let mark = self.bindings.len();
        let outcome = self.expression(node, scope, Context::Value);
        let mut floated = self.bindings[mark..].iter();
        if matches!(outcome, Outcome::Atom(_))
            && floated.all(|it| matches!(it, Binding::Procedures(_)))
        {
            return outcome;
        }
        Outcome::Node(self.close(mark, outcome, self.span(node, scope)))
    }

    /// The node that stands for an outcome in the new tree.
    fn residual(&mut self, outcome: Outcome, span: Span) -> NodeId {
        match outcome {
            Outcome::Node(node) => node,
            Outcome::Atom(Atom::Constant(constant)) => {
                self.tree.add(Form::Constant(constant), [], span)
            }
            Outcome::Atom(Atom::Variable(variable)) => {
                self.force(variable);
                self.tree.reference(variable, span)
            }
        }
    }

    fn operation(&mut self, form: Form, operands: &[Outcome], span: Span) -> Outcome {
        let parts: Parts = operands.iter().map(|&operand| self.residual(operand, span)).collect();
        Outcome::Node(self.tree.add(form, parts, span))
    }

    /// A variable that is free in a copied body already belongs to the new tree.
    fn look_up(&self, variable: VariableId, scope: Scope) -> Atom {
        self.substitution.get(&(scope.copy, variable)).copied().unwrap_or(Atom::Variable(variable))
    }

    fn cell(&self, variable: VariableId, scope: Scope) -> VariableId {
        match self.look_up(variable, scope) {
            Atom::Variable(cell) => cell,
            Atom::Constant(_) => unreachable!("an assigned variable is only ever renamed"),
        }
    }

    fn rename(&mut self, variable: VariableId, scope: Scope) -> VariableId {
        let twin = self.tree.twin(variable);
        self.substitution.insert((scope.copy, variable), Atom::Variable(twin));
        twin
    }

    fn rename_formals(&mut self, clause: NodeId, scope: Scope) -> Formals {
        let mut formals = self.tree.formals(clause).clone();
        for parameter in formals.required.iter_mut().chain(&mut formals.rest) {
            *parameter = self.rename(*parameter, scope);
        }
        formals
    }

    fn span(&self, node: NodeId, scope: Scope) -> Span {
        let span = self.tree[node].span;
        match scope.site {
            Some(site) if !self.sources.is_users(span) => site,
            // A call that the compiler made up passes the chain on to its callee.
            _ if span.file == Span::NONE.file => Span { chain: scope.chain, ..span },
            _ => self.sources.chains.nest(span, scope.chain),
        }
    }

    fn bind(&mut self, variable: VariableId, value: Outcome, span: Span, scope: Scope) {
        let (uses, origin) = (self.tree[variable].uses, self.tree[variable].origin);
        let atom = match value {
            _ if self.tree[variable].assigned => None,
            Outcome::Atom(atom) => Some(atom),
            Outcome::Node(node) if uses.all == uses.inspections => self.take_apart(node),
            Outcome::Node(_) => None,
        };
        let Some(atom) = atom else {
            let (value, twin) = (self.residual(value, span), self.rename(variable, scope));
            return self.bindings.push(Binding::Let(twin, value));
        };
        self.substitution.insert((scope.copy, variable), atom);
        if let Atom::Variable(original) = atom {
            if uses.all > 1 {
                self.share(original);
            }
            if self.tree[original].origin == Origin::Local {
                self.tree[original].origin = origin;
            }
        }
    }

    /// Binds the fields of a new pair to variables, so that inspecting it can be folded.
    fn take_apart(&mut self, node: NodeId) -> Option<Atom> {
        if self.tree[node].form != Form::Primitive(Primitive::Cons) {
            return None;
        }
        let (parts, span) = (self.tree.parts(node), self.tree[node].span);
        let car = self.name(parts[0]);
        let cdr = deeper(|| self.take_apart(parts[1])).unwrap_or_else(|| self.name(parts[1]));
        let fields = [car, cdr].map(|field| self.residual(Outcome::Atom(field), span));
        self.tree[node].parts = fields.into_iter().collect();
        let pair = self.tree.temporary();
        self.bindings.push(Binding::Let(pair, node));
        self.pairs.insert(pair, [car, cdr]);
        Some(Atom::Variable(pair))
    }

    /// An atom for a node of the new tree, which is evaluated now.
    fn name(&mut self, node: NodeId) -> Atom {
        if let Outcome::Atom(atom) = self.outcome_of(node) {
            return atom;
        }
        let variable = self.tree.temporary();
        self.bindings.push(Binding::Let(variable, node));
        Atom::Variable(variable)
    }

    fn outcome_of(&self, node: NodeId) -> Outcome {
        match self.tree[node].form {
            Form::Constant(constant) => Outcome::Atom(Atom::Constant(constant)),
            Form::Reference(variable) => Outcome::Atom(Atom::Variable(variable)),
            _ => Outcome::Node(node),
        }
    }

    fn let_binding(
        &mut self,
        variable: VariableId,
        parts: &[NodeId],
        scope: Scope,
        context: Context,
    ) -> Outcome {
        let (value, body) = (parts[0], parts[1]);
        let span = self.span(value, scope);
        let arms = self.arms_after_test(variable, body);
        let is_or = arms.is_some_and(|[yes, _]| yes.is_none());
        let only_tested = arms.is_some() && (!is_or || context == Context::Truth);
        let outcome = if only_tested {
            self.expression(value, scope, Context::Truth)
        } else if self.tree.captures && self.tree[variable].origin == Origin::TopLevel {
            // What floated out would become global, but must be fresh each time this runs.
            self.operand(value, scope)
        } else {
            self.expression(value, scope, Context::Value)
        };
        if let Some(arms) = arms
            && (only_tested || matches!(outcome, Outcome::Node(node) if self.is_boolean(node, 6)))
        {
            return self.conditional(outcome, arms, self.span(body, scope), scope, context);
        }
        self.bind(variable, outcome, span, scope);
        self.expression(body, scope, context)
    }

    /// The arms of `body`, if it tests the variable at once and has no other use for it than to be
    /// its value, as in `or`. That arm is `None`.
    fn arms_after_test(&self, variable: VariableId, body: NodeId) -> Option<[Option<NodeId>; 2]> {
        let (Form::If, &[test, yes, no]) = (self.tree[body].form, &self.tree[body].parts[..])
        else {
            return None;
        };
        let yes = Some(yes).filter(|&yes| self.tree.referenced(yes) != Some(variable));
        let expected = 1 + u32::from(yes.is_none());
        let fits = self.tree.referenced(test) == Some(variable)
            && self.tree[variable].uses.all == expected;
        fits.then_some([yes, Some(no)])
    }

    fn is_boolean(&self, node: NodeId, depth: u32) -> bool {
        let parts = &self.tree[node].parts;
        match self.tree[node].form {
            Form::Constant(id) => matches!(self.tree.constants[id], Constant::Boolean(_)),
            Form::Primitive(primitive) => primitive.row().result == Sort::Boolean,
            Form::If | Form::Let(_) | Form::Sequence if depth > 0 => {
                parts[1..].iter().all(|&part| self.is_boolean(part, depth - 1))
            }
            _ => false,
        }
    }

    /// A missing arm is `#t`.
    fn conditional(
        &mut self,
        test: Outcome,
        arms: [Option<NodeId>; 2],
        span: Span,
        scope: Scope,
        context: Context,
    ) -> Outcome {
        if let Some(truth) = self.truth(test) {
            return match arms[usize::from(!truth)] {
                Some(arm) => self.expression(arm, scope, context),
                None => self.known(Constant::Boolean(true)),
            };
        }
        let [yes, no] = arms.map(|arm| match arm {
            Some(arm) => Outcome::Node(self.closed(arm, scope, context)),
            None => self.known(Constant::Boolean(true)),
        });
        self.operation(Form::If, &[test, yes, no], span)
    }

    fn receive(&mut self, values: NodeId, clause: NodeId, span: Span, scope: Scope) {
        let values = self.expression(values, scope, Context::Value);
        let parameters = self.tree.formals(clause).required.clone();
        if let Outcome::Node(node) = values
            && self.tree[node].form == Form::Primitive(Primitive::Values)
            && self.tree[node].parts.len() == parameters.len()
        {
            for (parameter, value) in parameters.into_iter().zip(self.tree.parts(node)) {
                self.bind(parameter, self.outcome_of(value), span, scope);
            }
            return;
        }
        let (values, formals) = (self.residual(values, span), self.rename_formals(clause, scope));
        self.bindings.push(Binding::Receive(formals, values, span));
    }
}
