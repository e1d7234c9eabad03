//! What the stages after liveness know about the procedure at hand.

use framewright_analyses::Location;
use framewright_analyses::liveness::{Flow, Liveness};
use framewright_ir::{IdVec, Procedure, Variable};

use crate::callees::{Callees, Interface};
use crate::machine::{Instruction, Passing, Point, Signature};
use crate::{Options, Selected, Target};

/// One procedure, its analyses and its surroundings.
pub(crate) struct Context<'a> {
    pub selected: &'a Selected,
    pub instructions: IdVec<Point, &'a Instruction>,
    pub flow: &'a Flow,
    pub liveness: &'a Liveness,
    pub signature: Signature,
    /// For each call, tail call and slow path that resumes, what it calls.
    pub interfaces: IdVec<Point, Option<Box<Interface>>>,
    pub target: &'a Target,
    pub options: &'a Options,
}

impl<'a> Context<'a> {
    pub fn new(
        procedure: &Procedure,
        selected: &'a Selected,
        flow: &'a Flow,
        liveness: &'a Liveness,
        callees: &Callees<'a>,
        options: &'a Options,
    ) -> Self {
        let target = callees.target;
        let kinds = procedure.parameters().iter().map(|&each| procedure.variables[each].kind);
        let signature =
            target.signature(procedure.linkage, &Vec::from_iter(kinds), &procedure.results);
        let instructions: IdVec<Point, &Instruction> =
            selected.points().map(|each| each.2).collect();
        let interface = |instruction: &&Instruction| {
            let operation = instruction.operation()?;
            callees.interface_of(operation, selected, &procedure.results).map(Box::new)
        };
        let interfaces = instructions.iter().map(interface).collect();
        Context { selected, instructions, flow, liveness, signature, interfaces, target, options }
    }

    /// What a point calls. It is a call, a tail call or a slow path that resumes.
    pub fn interface(&self, point: Point) -> &Interface {
        self.interfaces[point].as_ref().expect("the point calls something")
    }

    /// Whether the variable is live out of the point.
    pub fn is_live_out(&self, point: Point, variable: Variable) -> bool {
        self.liveness.live_out(point).binary_search(&Location(variable.0)).is_ok()
    }

    /// The parameters that are used, and where each arrives. The course's return address is one.
    pub fn live_parameters(&self) -> impl Iterator<Item = (Variable, Passing)> {
        let enter = &self.selected.graph[self.selected.graph.entry()].instructions[0];
        let link = Passing::Register(Target::LINK);
        let passings = self.signature.parameters.iter().copied().chain([link]);
        let parameters = enter.results().iter().map(|place| place.variable()).zip(passings);
        parameters.filter(|&(parameter, _)| self.is_live_out(enter.selected_point(), parameter))
    }
}
