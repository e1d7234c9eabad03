//! Follows each procedure's return address, to tell its returns from its calls.

use framewright_analyses::Point;
use framewright_ir::course::{Label, Register};
use framewright_ir::{Diagnostic, IdVec, ProcedureId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::super::graph::{Graph, Role};
use super::super::tree::{Expression, Location, Node, Triv};
use super::{WholeProgram, refusal};

const LINK: Location = Location::Register(Register::RETURN_ADDRESS);

/// What a jump does.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Transfer {
    Return,
    Direct(ProcedureId),
    Indirect,
}

#[derive(Default)]
pub(super) struct Links {
    pub transfers: FxHashMap<Node, Transfer>,
    /// The instructions that only move a return address.
    pub copies: FxHashSet<Node>,
    /// Whether r15 holds the return address on entry. It does not in a program that halts.
    pub has_link: bool,
}

pub(super) fn find(
    program: &WholeProgram,
    graphs: &IdVec<ProcedureId, Graph>,
) -> Result<IdVec<ProcedureId, Links>, Diagnostic> {
    let any = |test: fn(&Expression) -> bool| {
        program.trees.procedures.iter().any(|procedure| procedure.expressions().any(test))
    };
    let halts = any(|each| matches!(each, Expression::Halt(_)));
    let has_calls = any(|each| matches!(each, Expression::ReturnPoint(..)));
    let links = |(id, graph)| {
        let is_entry = id == program.trees.entry;
        let ends_program = is_entry || !has_calls;
        Follower { program, graph, has_link: is_entry || !halts, ends_program }.follow(!halts)
    };
    graphs.entries().map(links).collect()
}

struct Follower<'a> {
    program: &'a WholeProgram<'a>,
    graph: &'a Graph<'a>,
    has_link: bool,
    /// Whether its return address is always `done`.
    ends_program: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum ReturnAddress {
    /// The one that the procedure got.
    Own,
    Point(Label),
}

/// The locations that hold a return address on every path.
type Holders = Vec<(Location, ReturnAddress)>;

impl Follower<'_> {
    /// `passes_link` says whether a call must leave a return address in r15.
    fn follow(&self, passes_link: bool) -> Result<Links, Diagnostic> {
        let graph = self.graph;
        let mut links = Links { has_link: self.has_link, ..Links::default() };
        let mut arriving: IdVec<Point, Option<Holders>> = IdVec::filled(None, graph.points.len());
        arriving[Point(0)] =
            Some(Vec::from_iter(self.has_link.then_some((LINK, ReturnAddress::Own))));
        for (point, here) in graph.points.entries() {
            let mut holders = arriving[point].take().unwrap_or_default();
            let expression = graph.expression(point);
            let held = |triv| self.held(triv, here.depth, &holders);
            if let Expression::Jump(target, _) = *expression {
                let link = held(Triv::Location(LINK));
                let transfer = self.transfer(point, target, held(target))?;
                let is_call = transfer != Transfer::Return;
                if is_call && passes_link && link != Some(self.landing(point)) {
                    let reason = "at this jump, r15 does not hold the place to return to";
                    return Err(refusal(graph.span(point), reason));
                }
                links.transfers.insert(here.node, transfer);
            }
            let copied = match *expression {
                Expression::Set(_, from) => held(from),
                _ => None,
            };
            let result = (here.role == Role::Landing).then_some(Location::RESULT);
            if let Some(to) = expression.target().or(result).map(|to| to.on_entry(here.depth)) {
                holders.retain(|&(holder, _)| holder != to);
                if let Some(address) = copied {
                    holders.push((to, address));
                    links.copies.insert(here.node);
                }
            }
            for &next in &here.successors {
                let common = arriving[next].get_or_insert_with(|| holders.clone());
                common.retain(|holder| holders.contains(holder));
            }
        }
        Ok(links)
    }

    /// The return address that an operand is, if it is one.
    fn held(&self, triv: Triv, depth: i32, holders: &Holders) -> Option<ReturnAddress> {
        match triv {
            Triv::Label(Label::DONE) if self.ends_program => Some(ReturnAddress::Own),
            Triv::Label(label) if !self.program.procedures.contains_key(&label) => {
                Some(ReturnAddress::Point(label))
            }
            Triv::Location(location) => {
                let location = location.on_entry(depth);
                holders.iter().find(|&&(holder, _)| holder == location).map(|&(_, address)| address)
            }
            Triv::Label(_) | Triv::Integer(_) => None,
        }
    }

    /// Where control must come back to after a jump.
    fn landing(&self, jump: Point) -> ReturnAddress {
        match self.graph.points[jump].successors.first().map(|&next| self.graph.expression(next)) {
            Some(&Expression::ReturnPoint(label, _)) => ReturnAddress::Point(label),
            _ => ReturnAddress::Own,
        }
    }

    fn transfer(
        &self,
        jump: Point,
        target: Triv,
        address: Option<ReturnAddress>,
    ) -> Result<Transfer, Diagnostic> {
        let refuse = |reason| Err(refusal(self.graph.span(jump), reason));
        if self.graph.is_exit(jump) && self.graph.points[jump].depth != 0 {
            return refuse("this jump leaves the frame base out of its place");
        }
        match (address, target) {
            (Some(address), _) if address == self.landing(jump) => Ok(Transfer::Return),
            (Some(_), _) => refuse("this jump skips a return"),
            (None, Triv::Label(label)) => Ok(Transfer::Direct(self.program.procedures[&label])),
            (None, _) => Ok(Transfer::Indirect),
        }
    }
}
