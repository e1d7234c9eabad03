//! A procedure as the rules see it.

use framewright_analyses::Location;
use framewright_analyses::liveness::Flow;
use framewright_ir::{BlockId, Id, IdVec, Kind, Operand, Span, Variable, VariableInfo};

use super::{Code, Operation, Point};
use crate::x64::Register;

/// An operation over variables, and the source text that it stands for.
#[derive(Clone, Debug, PartialEq)]
pub struct Instruction {
    pub operation: Operation<Variable>,
    pub span: Span,
}

/// Code in which every instruction is a reachable *point*. The points are numbered from 0, through
/// the blocks in `order`.
#[derive(Debug)]
pub struct Selected {
    pub code: Code<Instruction>,
    /// The blocks in reverse post-order.
    pub order: Vec<BlockId>,
    pub variables: IdVec<Variable, VariableInfo>,
    /// How often each block ran, if a profile describes this procedure.
    pub counts: Option<IdVec<BlockId, u64>>,
    /// Each block's first point.
    firsts: IdVec<BlockId, Point>,
    /// Each point's block.
    blocks: IdVec<Point, BlockId>,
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
    /// Numbers the points.
    pub(crate) fn new(code: Code<Instruction>, variables: IdVec<Variable, VariableInfo>) -> Self {
        let order = code.reverse_postorder();
        let mut firsts = code.table(Point(0));
        let mut blocks = Vec::new();
        for &id in &order {
            firsts[id] = Point::new(blocks.len());
            blocks.resize(blocks.len() + code[id].instructions.len(), id);
        }
        Selected { code, order, variables, counts: None, firsts, blocks: blocks.into() }
    }

    /// Every point, in order, with its block and its instruction.
    pub fn points(&self) -> impl Iterator<Item = (Point, BlockId, &Instruction)> {
        self.order.iter().flat_map(move |&id| {
            let numbered = (self.firsts[id].0..).zip(&self.code[id].instructions);
            numbered.map(move |(point, instruction)| (Point(point), id, instruction))
        })
    }

    pub(crate) fn point_count(&self) -> usize {
        self.blocks.len()
    }

    pub fn block_of(&self, point: Point) -> BlockId {
        self.blocks[point]
    }

    pub fn instruction(&self, point: Point) -> &Instruction {
        let id = self.blocks[point];
        &self.code[id].instructions[point.index() - self.firsts[id].index()]
    }

    pub fn operation(&self, point: Point) -> &Operation<Variable> {
        &self.instruction(point).operation
    }

    /// A block's first point.
    pub(crate) fn first_point(&self, id: BlockId) -> Point {
        self.firsts[id]
    }

    /// A block's last point.
    pub(crate) fn last_point(&self, id: BlockId) -> Point {
        Point::new(self.firsts[id].index() + self.code[id].instructions.len() - 1)
    }

    /// The variables that the entry defines, the carried ones last.
    pub fn parameters(&self) -> &[Variable] {
        self.operation(Point(0)).results()
    }

    /// The register that a location of [`Selected::flow`] stands for; none for a variable. The
    /// registers there are those that an opcode overwrites, as a division does rax and rdx.
    pub fn register(&self, location: Location) -> Option<Register> {
        let number = location.index().checked_sub(self.variables.len())?;
        Some(Register::ALL[number])
    }

    /// What sort of bits an operand has.
    pub(crate) fn kind(&self, operand: Operand) -> Kind {
        operand.kind(&self.variables)
    }

    /// The edges between blocks, sorted.
    pub(crate) fn edges(&self) -> Vec<Edge> {
        let mut edges = Vec::new();
        for &source in &self.order {
            for target in self.code.successors(source) {
                let (from, to) = (self.last_point(source), self.first_point(target));
                edges.push(Edge { from, to, source, target });
            }
        }
        edges.sort_unstable();
        edges
    }

    /// The facts from which liveness and conflicts follow.
    pub(crate) fn flow(&self) -> Flow {
        let mut flow = Flow { points: self.point_count(), ..Flow::default() };
        flow.locations = self.variables.len() + Register::Rdx as usize + 1;
        for (point, id, Instruction { operation, .. }) in self.points() {
            if point == self.last_point(id) {
                for next in self.code.successors(id) {
                    flow.edges.push((point, self.first_point(next)));
                }
            } else {
                flow.edges.push((point, Point(point.0 + 1)));
            }
            for result in operation.results() {
                flow.defines.push((point, Location(result.0)));
            }
            for register in operation.implicit_clobbers().iter() {
                flow.defines.push((point, Location::new(self.variables.len() + register as usize)));
            }
            operation.each_use(|used| flow.uses.push((point, Location(used.0))));
            match *operation {
                Operation::Copy { to, from: Operand::Place(from) } => {
                    flow.moves.push((point, Location(to.0), Location(from.0)));
                }
                Operation::Call { .. } => flow.calls.push(point),
                _ => {}
            }
        }
        flow
    }
}
