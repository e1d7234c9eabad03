//! A procedure as the rules see it.

use framewright_analyses::Location;
use framewright_analyses::liveness::Flow;
use framewright_ir::{BlockId, Id, IdVec, Kind, Operand, Operation, Variable, VariableInfo};

use crate::machine::{Graph, Instruction, Place, Point, Register};

/// A graph with every point reachable, no edge into the entry and no critical edge. Its points are
/// numbered from 0, through the blocks in `order`.
#[derive(Debug)]
pub struct Selected {
    pub graph: Graph,
    /// The blocks in reverse post-order.
    pub order: Vec<BlockId>,
    pub variables: IdVec<Variable, VariableInfo>,
}

/// An edge between two blocks, and between the points at their ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Edge {
    pub from: Point,
    pub to: Point,
    pub source: BlockId,
    pub target: BlockId,
}

impl Selected {
    /// Every point, in order, with its block and its instruction.
    pub fn points(&self) -> impl Iterator<Item = (Point, BlockId, &Instruction)> {
        let blocks = self.order.iter().map(|&id| (id, &self.graph[id].instructions));
        let all =
            blocks.flat_map(|(id, instructions)| instructions.iter().map(move |each| (id, each)));
        all.enumerate().map(|(index, (id, instruction))| (Point::new(index), id, instruction))
    }

    /// A block's first point.
    pub fn first_point(&self, id: BlockId) -> Point {
        self.graph[id].instructions[0].selected_point()
    }

    /// A block's last point.
    pub fn last_point(&self, id: BlockId) -> Point {
        self.graph[id].last().selected_point()
    }

    /// What a location of [`Selected::flow`] stands for: a variable, or a register that an
    /// instruction spoils.
    pub fn place(&self, location: Location) -> Place {
        match location.index().checked_sub(self.variables.len()) {
            None => Place::Variable(Variable::new(location.index())),
            Some(number) => Place::Register(Register::ALL[number]),
        }
    }

    /// What sort of bits an operand has.
    pub(crate) fn kind(&self, operand: Operand<Place>) -> Kind {
        match operand {
            Operand::Place(place) => self.variables[place.variable()].kind,
            Operand::Float(_) => Kind::Float,
            Operand::Integer(_) | Operand::Address(..) => Kind::Word,
        }
    }

    /// The edges between blocks, sorted.
    pub(crate) fn edges(&self) -> Vec<Edge> {
        let mut edges = Vec::new();
        for &source in &self.order {
            for target in self.graph.successors(source) {
                let (from, to) = (self.last_point(source), self.first_point(target));
                edges.push(Edge { from, to, source, target });
            }
        }
        edges.sort_unstable();
        edges
    }

    /// The facts from which liveness and conflicts follow.
    pub(crate) fn flow(&self) -> Flow {
        let location = |place: Place| Location(place.variable().0);
        let mut flow = Flow::default();
        for (point, id, instruction) in self.points() {
            flow.points += 1;
            if point == self.last_point(id) {
                let successors = self.graph.successors(id);
                flow.edges.extend(successors.iter().map(|&next| (point, self.first_point(next))));
            } else {
                flow.edges.push((point, Point(point.0 + 1)));
            }
            flow.defines.extend(instruction.results().iter().map(|&to| (point, location(to))));
            for register in instruction.spoils().iter() {
                flow.defines.push((point, Location::new(self.variables.len() + register as usize)));
            }
            instruction.each_use(|place| flow.uses.push((point, location(place))));
            match instruction.operation() {
                Some(&Operation::Copy { to, from: Operand::Place(from) }) => {
                    flow.moves.push((point, location(to), location(from)));
                }
                Some(Operation::Call { .. }) => flow.calls.push(point),
                _ => {}
            }
        }
        flow.locations = self.variables.len() + Register::Rdx as usize + 1;
        flow
    }
}
