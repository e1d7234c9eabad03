//! Copies arithmetic that is likely to be on flonums.
//!
//! A *region* is an expression whose first steps have no effect, so that they can be run again. Its
//! fast copy tests each operand that is only likely to be a flonum, and if one is not, starts over in
//! the general copy. A loop that carries likely flonums gets a fast copy that loops on itself.
//! Afterwards the rules of `types.dl` can prove what was guessed, and the fast copies box nothing.

use framewright_expander::primitive::Primitive::{self, *};
use framewright_expander::primitive::Selection;
use framewright_ir::{IdVec, Span};
use framewright_reader::deeper;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::copy::copy_with_parameters;
use super::tree::{Binding, Constant, Form, NodeId, Origin, Parts, Role, Tree, VariableId};
use super::type_set::Types;
use super::types::Guesses;

/// The weight of the largest expression that is copied.
const LARGEST_REGION: u32 = 240;

/// The weight that may be copied in one procedure, besides half its number of nodes.
const ALLOWANCE: u32 = 2_000;

/// Returns whether anything changed.
pub(super) fn speculate_on_flonums(tree: &mut Tree, guesses: &Guesses) -> bool {
    let (root, nodes) = (tree.root, tree.nodes.len());
    let summaries = IdVec::filled(Summary::default(), nodes);
    let mut speculator =
        Speculator { tree, guesses, summaries, budget: 0, loops: FxHashMap::default() };
    speculator.summarise(root);
    speculator.visit_procedure(root);
    tree.nodes.len() > nodes
}

#[derive(Clone, Copy, Default)]
struct Summary {
    /// Whether the whole of it can be run again.
    repeatable: bool,
    /// Whether it has an operand to test before it has any effect.
    guesses_early: bool,
    /// Whether it has one anywhere.
    guesses: bool,
    /// How many nodes it has.
    size: u32,
}

/// How to start the present region over: a label, and the variables to pass it.
#[derive(Clone)]
struct Restart(VariableId, SmallVec<[VariableId; 4]>);

struct Speculator<'a> {
    tree: &'a mut Tree,
    guesses: &'a Guesses,
    summaries: IdVec<NodeId, Summary>,
    /// How much more weight may be copied in the present procedure.
    budget: u32,
    /// For each loop being visited, its fast copy and the positions that hold flonums there.
    loops: FxHashMap<VariableId, (VariableId, Vec<usize>)>,
}

impl Speculator<'_> {
    /// Whether a node is arithmetic whose operands are all likely or sure to be of use to it.
    fn is_floating(&self, node: NodeId) -> bool {
        let parts = &self.tree[node].parts;
        let usable =
            |&part: &NodeId| self.guesses.node(part) || self.tree[part].types.within(Types::FIXNUM);
        match self.tree[node].form {
            Form::Primitive(
                Add | Subtract | Multiply | Divide | Minimum | Maximum | Equal | Less | LessOrEqual
                | Greater | GreaterOrEqual,
            ) => {
                self.guesses.node(node)
                    && parts.iter().all(usable)
                    && parts.iter().any(|&it| self.is_likely(it))
            }
            Form::Primitive(IsFlonum) => self.is_likely(parts[0]),
            _ => false,
        }
    }

    fn is_likely(&self, node: NodeId) -> bool {
        self.guesses.node(node) && self.tree[node].types.meets(Types::FLONUM)
    }

    fn needs_test(&self, operand: NodeId) -> bool {
        self.is_likely(operand)
            && self.tree[operand].types != Types::FLONUM
            && !self.is_floating(operand)
    }

    /// The arm of a conditional in which the library deals with what is not a flonum.
    fn general_case(&self, node: NodeId) -> Option<NodeId> {
        let tree = &*self.tree;
        let (Form::If, &[test, _, arm]) = (tree[node].form, &tree[node].parts[..]) else {
            return None;
        };
        let tests_flonum =
            |it: NodeId| tree[it].form == Form::Primitive(IsFlonum) && self.is_floating(it);
        let is_general = tree[tree.known_callee(arm)?].role == Role::Fallback;
        (is_general && tree.descendants(test).take(8).any(tests_flonum)).then_some(arm)
    }

    fn summarise(&mut self, node: NodeId) -> Summary {
        let (form, parts) = (self.tree[node].form, self.tree.parts(node));
        if matches!(form, Form::Lambda(it) if self.tree[it].origin == Origin::Library) {
            return Summary::default();
        }
        let mut whole = Summary { repeatable: true, size: 1, ..Summary::default() };
        for (index, &part) in parts.iter().enumerate() {
            let summary = deeper(|| self.summarise(part));
            let tested = self.is_floating(node) && self.needs_test(part);
            whole.size += summary.size;
            whole.guesses |= summary.guesses || tested;
            // An arm or a later statement can start a region of its own.
            let belongs = matches!(form, Form::Let(_)) || !self.tree.is_tail_part(node, index);
            let early = summary.guesses_early || (tested && summary.repeatable);
            whole.guesses_early |= whole.repeatable && belongs && early;
            whole.repeatable &= summary.repeatable || self.general_case(node) == Some(part);
        }
        whole.repeatable &= is_repeatable(form);
        whole.guesses_early &=
            !matches!(form, Form::Fix | Form::Labels | Form::Lambda(_) | Form::Clause(_));
        self.summaries[node] = whole;
        whole
    }

    /// Rewrites a lambda or the top level, each of which has an allowance of its own.
    fn visit_procedure(&mut self, node: NodeId) {
        let allowance = ALLOWANCE + self.summaries[node].size / 2;
        let outer = std::mem::replace(&mut self.budget, allowance);
        self.visit(node, None);
        self.budget = outer;
    }

    /// Rewrites a node. With a restart, nothing has had an effect since that region began.
    fn visit(&mut self, node: NodeId, restart: Option<&Restart>) {
        let summary = self.summaries[node];
        if !summary.guesses && self.loops.is_empty() {
            return;
        }
        if restart.is_none() && summary.guesses_early && self.afford(node) {
            return self.start_region(node);
        }
        let (form, parts) = (self.tree[node].form, self.tree.parts(node));
        if let (Form::Labels, &[body, lambda]) = (form, &parts[..])
            && self.summaries[lambda].guesses
            && self.copy_loop(self.tree.named_by(lambda))
        {
            return self.visit(body, None);
        }
        let mut restart = restart.filter(|_| !matches!(form, Form::Labels | Form::Lambda(_)));
        let tested: Parts = parts
            .iter()
            .copied()
            .filter(|&it| self.is_floating(node) && self.needs_test(it))
            .collect();
        let general = self.general_case(node);
        for (index, &part) in parts.iter().enumerate() {
            if let Some(restart) = restart.filter(|_| general == Some(part)) {
                let jump = self.jump(restart, self.tree[part].span);
                self.tree.replace(part, jump);
                continue;
            }
            if form == Form::Fix && index > 0 {
                deeper(|| self.visit_procedure(part));
            } else {
                deeper(|| self.visit(part, restart));
            }
            let is_arm = form == Form::If && index > 0;
            restart = restart.filter(|_| is_arm || self.summaries[part].repeatable);
            if let Some(restart) = restart.filter(|_| tested.contains(&part)) {
                self.test(part, restart);
            }
        }
        if let Form::Jump(label) = form
            && let Some((fast, positions)) = self.loops.get(&label).cloned()
        {
            self.dispatch(node, fast, &positions);
        }
    }

    /// Whether a node may be copied. Closures are already laid out, so it must hold no procedure.
    fn afford(&mut self, node: NodeId) -> bool {
        let is_local = |it: NodeId| match self.tree[it].form {
            Form::Fix => false,
            Form::Let(variable) => !self.tree[variable].global,
            Form::Clause(_) => self.tree.formals(it).all().all(|it| !self.tree[it].global),
            _ => true,
        };
        let weight = self.tree.weight(node, LARGEST_REGION.min(self.budget));
        let weight = weight.filter(|_| self.tree.descendants(node).all(is_local));
        self.budget -= weight.unwrap_or(0);
        weight.is_some()
    }

    fn fallback(&mut self, parameters: &[VariableId], body: NodeId) -> (VariableId, NodeId) {
        let label = self.tree.temporary();
        self.tree[label].role = Role::Fallback;
        (label, copy_with_parameters(self.tree, label, parameters, body))
    }

    fn start_region(&mut self, node: NodeId) {
        let (label, lambda) = self.fallback(&[], node);
        self.visit(node, Some(&Restart(label, SmallVec::new())));
        let fast = self.tree.relocate(node);
        let whole = self.tree.add(Form::Labels, [fast, lambda], self.tree[node].span);
        self.tree.replace(node, whole);
    }

    /// Makes a loop's label choose between a fast copy and a general one, if that is worth while.
    fn copy_loop(&mut self, label: VariableId) -> bool {
        let (parameters, body) = self.tree.definition(label);
        let carried = |&position: &usize| {
            let types = self.tree[parameters[position]].types;
            self.guesses.variable(parameters[position]) && types.meets(Types::FLONUM)
        };
        let positions: Vec<usize> = (0..parameters.len()).filter(carried).collect();
        if positions.is_empty() || !self.afford(body) {
            return false;
        }
        let (span, fast) = (self.tree[body].span, self.tree.temporary());
        let (general, general_lambda) = self.fallback(&parameters, body);
        self.loops.insert(label, (fast, positions.clone()));
        self.visit(body, Some(&Restart(general, parameters.clone())));
        self.loops.remove(&label);

        let outer = self.tree.twins(&parameters);
        let choice = self.jump(&Restart(general, outer.clone()), span);
        self.dispatch(choice, fast, &positions);
        let fast_lambda = self.tree.simple_lambda(fast, &parameters, body, span);
        let body = self.tree.add(Form::Labels, [choice, fast_lambda, general_lambda], span);
        let old = self.tree[label].lambda.expect("a label has a lambda");
        let new = self.tree.simple_lambda(label, &outer, body, span);
        self.tree.replace(old, new);
        true
    }

    fn jump(&mut self, Restart(label, variables): &Restart, span: Span) -> NodeId {
        let arguments = self.tree.references(variables, span);
        self.tree.add(Form::Jump(*label), arguments, span)
    }

    /// A variable that holds a node's value, and the binding for it if it is new.
    fn name(&mut self, node: NodeId) -> (VariableId, Option<Binding>) {
        match self.tree.referenced(node).filter(|&it| !self.tree[it].global) {
            Some(variable) => (variable, None),
            None => {
                let variable = self.tree.temporary();
                (variable, Some(Binding::Let(variable, self.tree.relocate(node))))
            }
        }
    }

    fn if_flonum(&mut self, variable: VariableId, yes: NodeId, no: NodeId) -> NodeId {
        let span = self.tree[yes].span;
        let value = self.tree.reference(variable, span);
        let test = self.tree.add(Form::Primitive(IsFlonum), [value], span);
        self.tree.add(Form::If, [test, yes, no], span)
    }

    /// Makes an operand restart the region unless it is a flonum.
    fn test(&mut self, operand: NodeId, restart: &Restart) {
        let (span, (variable, binding)) = (self.tree[operand].span, self.name(operand));
        let (value, jump) = (self.tree.reference(variable, span), self.jump(restart, span));
        let tested = self.if_flonum(variable, value, jump);
        let whole = self.tree.wrap_all(binding.into_iter().collect(), tested);
        self.tree.replace(operand, whole);
    }

    /// Sends a jump to `fast` instead, if its arguments at these positions are flonums.
    fn dispatch(&mut self, jump: NodeId, fast: VariableId, positions: &[usize]) {
        let (Form::Jump(general), span) = (self.tree[jump].form, self.tree[jump].span) else {
            return;
        };
        let (variables, bindings): (SmallVec<_>, Vec<_>) =
            self.tree.parts(jump).into_iter().map(|it| self.name(it)).unzip();
        let mut test = self.tree.constant(Constant::Boolean(true), span);
        for &position in positions.iter().rev() {
            let no = self.tree.constant(Constant::Boolean(false), span);
            test = self.if_flonum(variables[position], test, no);
        }
        let [yes, no] =
            [fast, general].map(|label| self.jump(&Restart(label, variables.clone()), span));
        let choice = self.tree.add(Form::If, [test, yes, no], span);
        let whole = self.tree.wrap_all(bindings.into_iter().flatten().collect(), choice);
        self.tree.replace(jump, whole);
    }
}

/// Whether running a form twice is the same as running it once, given that of its parts.
fn is_repeatable(form: Form) -> bool {
    let is_quiet = |it: Primitive| {
        use Selection::{Buffered, Control, Runtime, Store};
        !matches!(it.row().selection, Store | Buffered | Control | Runtime(_))
    };
    match form {
        Form::Constant(_)
        | Form::Reference(_)
        | Form::Read(_)
        | Form::If
        | Form::Let(_)
        | Form::Sequence
        | Form::Fail(_) => true,
        Form::Primitive(primitive) => is_quiet(primitive),
        _ => false,
    }
}
