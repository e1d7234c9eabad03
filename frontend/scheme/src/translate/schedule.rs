//! Orders the definitions of each `letrec*` and of the top level.
//!
//! A procedure is made just before the first statement that leads to it, in a group with those that
//! it is mutually recursive with. A mention that may run before its variable's definition has is
//! marked for a check. Most programs have none.

use framewright_expander::ast::{ExpressionId, Form, Program, Statement, VariableId};
use framewright_expander::primitive::{Primitive, Selection};
use framewright_ir::IdVec;
use framewright_reader::deeper;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::{FxHashMap, FxHashSet};

/// One step of a body. The numbers are those of its statements.
#[derive(Debug)]
pub(super) enum BodyStep {
    Procedures(Vec<usize>),
    /// Runs a statement, or only notes that control has passed a procedure's definition.
    Statement(usize),
}

#[derive(Debug, Default)]
pub(super) struct Schedule {
    /// The steps of each `letrec*`, and of the top level under `None`.
    pub steps: FxHashMap<Option<ExpressionId>, Vec<BodyStep>>,
    /// The mentions that must first check that their variable is defined.
    pub checked_mentions: FxHashSet<ExpressionId>,
    /// The variables of those mentions.
    pub checked: FxHashSet<VariableId>,
    /// The variables that are in scope before they have a value, and so get it by assignment.
    pub declared_early: FxHashSet<VariableId>,
}

/// Plans every body of the program. `is_constructor` tells the procedures that only store their
/// arguments in a new object.
pub(super) fn schedule_definitions(
    program: &Program,
    is_procedure: &dyn Fn(&Statement) -> bool,
    is_constructor: &dyn Fn(VariableId) -> bool,
) -> Schedule {
    let mut survey = Survey {
        program,
        is_procedure,
        is_constructor,
        definitions: IdVec::filled(None, program.variables.len()),
        open: Vec::new(),
        lambdas: 0,
        schedule: Schedule::default(),
    };
    survey.body(None, &program.top_level);
    survey.schedule
}

struct Mention {
    /// The statement that defines the variable.
    statement: usize,
    expression: ExpressionId,
    /// Whether it is inside a lambda, so that running its own statement need not evaluate it.
    delayed: bool,
}

/// A body whose statements are being surveyed.
struct Body {
    /// How many lambdas enclose it.
    lambdas: u32,
    /// What each statement so far mentions of the body's variables.
    mentions: Vec<Vec<Mention>>,
}

struct Survey<'a> {
    program: &'a Program,
    is_procedure: &'a dyn Fn(&Statement) -> bool,
    is_constructor: &'a dyn Fn(VariableId) -> bool,
    /// For a variable of an open body: that body's position in `open`, and its statement's number.
    definitions: IdVec<VariableId, Option<(usize, usize)>>,
    /// The bodies that enclose the present expression, outermost first.
    open: Vec<Body>,
    /// How many lambdas enclose it.
    lambdas: u32,
    schedule: Schedule,
}

impl Survey<'_> {
    /// Plans a body, and returns whether any statement is active.
    fn body(&mut self, key: Option<ExpressionId>, statements: &[Statement]) -> bool {
        let level = self.open.len();
        for (index, statement) in statements.iter().enumerate() {
            if let Some(variable) = statement.variable {
                self.definitions[variable] = Some((level, index));
            }
        }
        self.open.push(Body { lambdas: self.lambdas, mentions: Vec::new() });
        let mut active = Vec::new();
        for statement in statements {
            self.open[level].mentions.push(Vec::new());
            active.push(self.expression(statement.value));
        }
        let mentions = self.open.pop().expect("it was pushed above").mentions;
        for variable in statements.iter().filter_map(|statement| statement.variable) {
            self.definitions[variable] = None;
        }
        self.mark_checks(statements, &mentions, &active);
        let steps = self.place(statements, &mentions);
        self.schedule.steps.insert(key, steps);
        active.contains(&true)
    }

    /// Notes the mentions in an expression, and returns whether it is *active*: whether evaluating
    /// it may run a procedure, or leave one where others can find it.
    fn expression(&mut self, id: ExpressionId) -> bool {
        deeper(|| match &self.program.expressions[id].form {
            Form::Constant(_) | Form::Unbound(_) => false,
            Form::Variable(variable) => {
                self.mention(*variable, id);
                false
            }
            Form::Assign(variable, value) => {
                self.mention(*variable, id);
                self.expression(*value);
                true
            }
            Form::If(test, yes, no) => self.all([*test, *yes, *no]),
            Form::Sequence(parts) => self.all(parts.iter().copied()),
            Form::Lambda(lambda) => {
                self.lambdas += 1;
                self.all(lambda.clauses.iter().map(|clause| clause.body));
                self.lambdas -= 1;
                false
            }
            Form::Let(bindings, body) => self.all(bindings.iter().map(|it| it.1).chain([*body])),
            Form::Letrec(statements, body) => {
                let defines_actively = self.body(Some(id), statements);
                let has_active_body = self.expression(*body);
                defines_actively || has_active_body
            }
            Form::Call(operator, operands) => {
                let constructs = match self.program.expressions[*operator].form {
                    Form::Variable(variable) => (self.is_constructor)(variable),
                    _ => false,
                };
                let has_active_part = self.all(operands.iter().copied().chain([*operator]));
                has_active_part || !constructs
            }
            Form::Primitive(primitive, operands) => {
                let has_active_part = self.all(operands.iter().copied());
                has_active_part || is_active(*primitive)
            }
            Form::Service(_, operands) => {
                self.all(operands.iter().copied());
                true
            }
        })
    }

    /// Surveys all these expressions, and returns whether any is active.
    fn all(&mut self, parts: impl IntoIterator<Item = ExpressionId>) -> bool {
        let mut is_any_active = false;
        for part in parts {
            is_any_active |= self.expression(part);
        }
        is_any_active
    }

    fn mention(&mut self, variable: VariableId, expression: ExpressionId) {
        let Some((level, statement)) = self.definitions[variable] else { return };
        let body = &mut self.open[level];
        let delayed = self.lambdas > body.lambdas;
        let present = body.mentions.last_mut().expect("a statement is being surveyed");
        present.push(Mention { statement, expression, delayed });
    }

    /// Marks the mentions that may be evaluated before their variable's definition has finished.
    fn mark_checks(
        &mut self,
        statements: &[Statement],
        mentions: &[Vec<Mention>],
        active: &[bool],
    ) {
        let earliest_calls = earliest_calls(mentions, active);
        for (index, mentions) in mentions.iter().enumerate() {
            for mention in mentions {
                let evaluated_during = if mention.delayed { earliest_calls[index] } else { index };
                if mention.statement >= evaluated_during {
                    self.schedule.checked_mentions.insert(mention.expression);
                    self.schedule.checked.extend(statements[mention.statement].variable);
                }
            }
        }
    }

    /// Orders a body, with each group of procedures just before the first statement that leads to
    /// it.
    fn place(&mut self, statements: &[Statement], mentions: &[Vec<Mention>]) -> Vec<BodyStep> {
        let count = statements.len();
        let is_procedure: Vec<bool> = statements.iter().map(self.is_procedure).collect();
        // The statement before which each procedure is made; `count` stands for the end.
        let mut before = vec![count; count];
        for now in (0..count).filter(|&index| !is_procedure[index]) {
            let mut waiting = vec![now];
            while let Some(reached) = waiting.pop() {
                for &Mention { statement, .. } in &mentions[reached] {
                    if !is_procedure[statement] && statement >= now {
                        self.schedule.declared_early.extend(statements[statement].variable);
                    } else if is_procedure[statement] && before[statement] == count {
                        before[statement] = now;
                        waiting.push(statement);
                    }
                }
            }
        }
        let mut groups = recursive_groups(mentions, &is_procedure);
        groups.sort_by_key(|group| before[group[0]]);
        let mut groups = groups.into_iter().peekable();
        let mut steps = Vec::new();
        for now in 0..=count {
            while let Some(group) = groups.next_if(|group| before[group[0]] == now) {
                steps.push(BodyStep::Procedures(group));
            }
            if now < count {
                steps.push(BodyStep::Statement(now));
            }
        }
        steps
    }
}

/// For each statement, the earliest one during which its lambdas can be called. That is the first
/// active statement that leads to it and does not come before it.
fn earliest_calls(mentions: &[Vec<Mention>], active: &[bool]) -> Vec<usize> {
    let mut earliest = vec![usize::MAX; active.len()];
    let mut is_reached = vec![false; active.len()];
    // The statements that have run and are reached, whose mentions are yet to be followed.
    let mut waiting = Vec::new();
    for now in 0..active.len() {
        is_reached[now] |= active[now];
        if is_reached[now] {
            waiting.push(now);
        }
        if !active[now] {
            continue;
        }
        while let Some(reached) = waiting.pop() {
            earliest[reached] = now;
            for &Mention { statement, .. } in &mentions[reached] {
                if !is_reached[statement] && statement <= now {
                    waiting.push(statement);
                }
                is_reached[statement] = true;
            }
        }
    }
    earliest
}

/// Whether a primitive may run a procedure, or leave one where others can find it.
pub(super) fn is_active(primitive: Primitive) -> bool {
    matches!(primitive.row().selection, Selection::Store | Selection::Buffered | Selection::Control)
}

/// The procedures in mutually recursive groups, each after the groups that it mentions.
fn recursive_groups(mentions: &[Vec<Mention>], is_procedure: &[bool]) -> Vec<Vec<usize>> {
    let mut graph = DiGraph::<(), ()>::new();
    let nodes: Vec<NodeIndex> = mentions.iter().map(|_| graph.add_node(())).collect();
    for (from, mentions) in mentions.iter().enumerate().filter(|&(from, _)| is_procedure[from]) {
        for mention in mentions.iter().filter(|mention| is_procedure[mention.statement]) {
            graph.add_edge(nodes[from], nodes[mention.statement], ());
        }
    }
    let groups = kosaraju_scc(&graph).into_iter().filter(|group| is_procedure[group[0].index()]);
    let numbers = |mut group: Vec<NodeIndex>| {
        group.sort();
        group.into_iter().map(NodeIndex::index).collect()
    };
    groups.map(numbers).collect()
}
