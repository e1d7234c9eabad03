//! Takes the calling convention out of a program again, so that `compare` can try each policy on
//! it.
//!
//! Every location becomes a variable. What is live on entry to a procedure becomes its parameters,
//! a jump to its return address a return, and any other jump a call. Pushes and homes are dropped.
//!
//! ```text
//! (set! ra.1 r15) (set! n.2 rdi) (set! rax n.2) (jump ra.1)
//! (lambda (rdi) (begin (set! n.2 rdi) (set! rax n.2) rax))
//! ```

mod interfaces;
mod links;

use framewright_ir::course::{Binop, Label};
use framewright_ir::{Diagnostic, IdVec, ProcedureId, Span};
use framewright_reader::deeper;
use rustc_hash::FxHashMap;

use super::Trees;
use super::graph::Graph;
use super::tree::{Expression, Location, Node, Triv};
use crate::grammar::{Feature, Grammar};
use crate::structured::tree::{self as words, Atom, Contents, Local, LocalInfo, Meaning};
use interfaces::Interfaces;
use links::{Links, Transfer};

/// Refuses a program whose jumps are not calls and returns.
pub(super) fn lift(
    trees: &Trees,
    grammar: Grammar,
) -> Result<IdVec<ProcedureId, words::Procedure>, Diagnostic> {
    let named = trees.procedures.entries().filter_map(|(id, each)| Some((each.label?, id)));
    let program = &WholeProgram {
        trees,
        procedures: named.collect(),
        has_heap: grammar.has(Feature::Heap),
        has_addresses: grammar.has(Feature::Addresses),
    };
    let graphs: IdVec<ProcedureId, _> = trees.procedures.iter().map(Graph::of).collect();
    let links = links::find(program, &graphs)?;
    let interfaces = &Interfaces::find(program, &graphs, &links)?;
    let lift = |id| {
        let graph = &graphs[id];
        let links = &links[id];
        let lifter = Lifter {
            program,
            interfaces,
            graph,
            links,
            locals: IdVec::default(),
            numbers: FxHashMap::default(),
            nodes: IdVec::default(),
        };
        lifter.procedure(id)
    };
    graphs.ids().map(lift).collect()
}

struct WholeProgram<'a> {
    trees: &'a Trees,
    /// The procedure that each label names, unless it names a return point.
    procedures: FxHashMap<Label, ProcedureId>,
    has_heap: bool,
    has_addresses: bool,
}

impl WholeProgram<'_> {
    fn is_heap_pointer(&self, location: Location) -> bool {
        self.has_heap && location == Location::HEAP_POINTER
    }
}

fn refusal(span: Span, reason: &str) -> Diagnostic {
    Diagnostic::error(span, format!("this program's calls cannot be compiled anew: {reason}"))
}

struct Lifter<'a> {
    program: &'a WholeProgram<'a>,
    interfaces: &'a Interfaces,
    graph: &'a Graph<'a>,
    links: &'a Links,
    locals: IdVec<Local, LocalInfo>,
    numbers: FxHashMap<Location, Local>,
    nodes: IdVec<words::Node, (words::Expression, Span)>,
}

/// An instruction that is being lifted.
struct Site {
    node: Node,
    span: Span,
    /// How many bytes the frame base has moved down.
    depth: i32,
    /// What must run first.
    effects: Vec<words::Node>,
}

impl Lifter<'_> {
    fn procedure(mut self, id: ProcedureId) -> Result<words::Procedure, Diagnostic> {
        let source = self.graph.procedure;
        let span = source.span;
        let parameters = &self.interfaces.parameters[id];
        for &parameter in parameters {
            self.local(parameter);
        }
        let mut effects = Vec::new();
        for &location in &self.interfaces.live_in[id] {
            if !parameters.contains(&location) {
                let local = self.local(location);
                let zero = Atom { meaning: Meaning::Integer(0), span };
                effects.push(self.set(local, words::Expression::Atom(zero), span));
            }
        }
        let body = words::Expression::Sequence(effects, self.node(source.body)?);
        let body = self.nodes.push((body, span));
        let name = source.name(&self.program.trees.labels);
        let Lifter { locals, nodes, .. } = self;
        Ok(words::Procedure { name, span, parameters: parameters.len(), locals, nodes, body })
    }

    fn node(&mut self, node: Node) -> Result<words::Node, Diagnostic> {
        let (expression, span) = &self.graph.procedure.nodes[node];
        let lifted = deeper(|| {
            Ok(match *expression {
                Expression::Truth(truth) => words::Expression::Truth(truth),
                Expression::Not(inner) => words::Expression::Not(self.node(inner)?),
                Expression::If([test, yes, no]) => {
                    words::Expression::If(self.node(test)?, self.node(yes)?, self.node(no)?)
                }
                Expression::Begin(_) | Expression::ReturnPoint(..) => {
                    let parts = expression.parts().iter().map(|&part| self.node(part));
                    let mut parts = parts.collect::<Result<Vec<_>, Diagnostic>>()?;
                    let last = parts.pop().expect("it is never empty");
                    words::Expression::Sequence(parts, last)
                }
                _ => {
                    let point = self.graph.point_of[node].expect("an instruction has a point");
                    let depth = self.graph.points[point].depth;
                    let mut site = Site { node, span: *span, depth, effects: Vec::new() };
                    let last =
                        self.instruction(expression, self.graph.is_exit(point), &mut site)?;
                    words::Expression::Sequence(site.effects, self.nodes.push((last, *span)))
                }
            })
        })?;
        Ok(self.nodes.push((lifted, *span)))
    }

    fn instruction(
        &mut self,
        expression: &Expression,
        is_exit: bool,
        site: &mut Site,
    ) -> Result<words::Expression, Diagnostic> {
        const POINTER: Triv = Triv::Location(Location::HEAP_POINTER);
        let mut to = expression.target();
        let value = match *expression {
            _ if expression.pushed_bytes().is_some() || self.links.copies.contains(&site.node) => {
                to = None;
                words::Expression::Atom(self.atom(Triv::Integer(0), site)?)
            }
            Expression::Compute(pointer, Binop::Add, POINTER, bytes)
                if self.program.is_heap_pointer(pointer) =>
            {
                to = None;
                words::Expression::Allocate(self.atom(bytes, site)?, Contents::Uninitialised)
            }
            _ if to.is_some_and(|to| self.program.is_heap_pointer(to)) => {
                return Err(refusal(site.span, "this sets `r12` other than by adding to it"));
            }
            Expression::Set(_, from) => words::Expression::Atom(self.atom(from, site)?),
            Expression::Compute(_, binop, left, right) => words::Expression::Arithmetic(
                binop,
                self.atom(left, site)?,
                self.atom(right, site)?,
            ),
            Expression::Load(_, base, index) => {
                words::Expression::Load(self.atom(base, site)?, self.atom(index, site)?)
            }
            Expression::Store([base, index, value]) => {
                let base = self.atom(base, site)?;
                let index = self.atom(index, site)?;
                return Ok(words::Expression::Store([base, index, self.atom(value, site)?]));
            }
            Expression::Compare(relop, left, right) => {
                let left = self.atom(left, site)?;
                let right = self.atom(right, site)?;
                return Ok(words::Expression::Compare(relop, left, right));
            }
            Expression::Halt(result) => {
                return Ok(words::Expression::Atom(self.atom(result, site)?));
            }
            Expression::Jump(target, _) if is_exit => return self.transfer(target, site),
            Expression::Jump(target, _) => {
                to = Some(Location::RESULT);
                self.transfer(target, site)?
            }
            _ => unreachable!("it is an instruction"),
        };
        let local = match to {
            Some(to) => self.local(to.on_entry(site.depth)),
            None => self.temporary(),
        };
        Ok(words::Expression::Set(local, self.nodes.push((value, site.span))))
    }

    /// The value that a jump returns, or the call that it makes.
    fn transfer(&mut self, target: Triv, site: &mut Site) -> Result<words::Expression, Diagnostic> {
        let transfer = self.links.transfers[&site.node];
        let mut operands = Vec::new();
        for passed in self.interfaces.passed(transfer, self.graph, site.node) {
            operands.push(self.atom(passed, site)?);
        }
        Ok(match transfer {
            Transfer::Return => words::Expression::Atom(operands[0]),
            _ => words::Expression::Call(self.atom(target, site)?, operands),
        })
    }

    fn atom(&mut self, triv: Triv, site: &mut Site) -> Result<Atom, Diagnostic> {
        let span = site.span;
        let meaning = match triv {
            Triv::Integer(integer) => Meaning::Integer(integer),
            Triv::Label(label) => match self.program.procedures.get(&label) {
                Some(&id) => Meaning::Procedure(id),
                None => return Err(refusal(span, "this uses a return address as a value")),
            },
            Triv::Location(Location::FRAME_BASE) => {
                return Err(refusal(span, "this uses the frame base as a value"));
            }
            // An allocation of nothing gives the heap's first free address.
            Triv::Location(pointer) if self.program.is_heap_pointer(pointer) => {
                let local = self.temporary();
                let nothing = Atom { meaning: Meaning::Integer(0), span };
                let address = words::Expression::Allocate(nothing, Contents::Uninitialised);
                site.effects.push(self.set(local, address, span));
                Meaning::Local(local)
            }
            Triv::Location(location) => Meaning::Local(self.local(location.on_entry(site.depth))),
        };
        Ok(Atom { meaning, span })
    }

    fn set(&mut self, local: Local, value: words::Expression, span: Span) -> words::Node {
        let value = self.nodes.push((value, span));
        self.nodes.push((words::Expression::Set(local, value), span))
    }

    fn local(&mut self, location: Location) -> Local {
        *self.numbers.entry(location).or_insert_with(|| {
            let name = Some(self.graph.procedure.location_text(location));
            self.locals.push(LocalInfo { name, assigned: true })
        })
    }

    fn temporary(&mut self) -> Local {
        self.locals.push(LocalInfo { name: None, assigned: false })
    }
}
