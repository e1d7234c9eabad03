//! Finds each procedure's parameters: the registers and words of the frame that are live on entry.
//!
//! A jump reads its callee's parameters, so the liveness rules run until no procedure gains one.
//! All procedures that a jump through a location may reach take the same parameters.

use framewright_analyses::Point;
use framewright_ir::course::Register;
use framewright_ir::{Diagnostic, IdVec, ProcedureId};

use super::super::graph::{Calls, Graph};
use super::super::tree::{Expression, Location, Node, Triv, WORD};
use super::WholeProgram;
use super::links::{Links, Transfer};

pub(super) struct Interfaces {
    pub parameters: IdVec<ProcedureId, Vec<Location>>,
    /// What each procedure may read before it sets it.
    pub live_in: IdVec<ProcedureId, Vec<Location>>,
    /// The parameters of the procedures whose labels are used as values.
    shared: Vec<Location>,
    has_addresses: bool,
}

impl Interfaces {
    pub fn find(
        program: &WholeProgram,
        graphs: &IdVec<ProcedureId, Graph>,
        links: &IdVec<ProcedureId, Links>,
    ) -> Result<Self, Diagnostic> {
        let empty = IdVec::filled(Vec::new(), graphs.len());
        let mut found = Self {
            parameters: empty.clone(),
            live_in: empty,
            shared: Vec::new(),
            has_addresses: program.has_addresses,
        };
        let addressed = addressed(program);
        loop {
            let before = found.parameters.clone();
            for (id, graph) in graphs.entries() {
                let mut live = found.live_on_entry(graph, &links[id])?;
                live.retain(|&location| match location {
                    Location::Register(Register::RETURN_ADDRESS) => !links[id].has_link,
                    _ => location != Location::FRAME_BASE && !program.is_heap_pointer(location),
                });
                if id != program.trees.entry {
                    include(&mut found.parameters[id], &live);
                }
                found.live_in[id] = live;
            }
            for &id in &addressed {
                include(&mut found.shared, &found.parameters[id]);
            }
            for &id in &addressed {
                found.parameters[id].clone_from(&found.shared);
            }
            if found.parameters == before {
                return Ok(found);
            }
        }
    }

    /// What a jump returns, or passes for each of its callee's parameters.
    pub fn passed(&self, transfer: Transfer, graph: &Graph, jump: Node) -> Vec<Triv> {
        let parameters = match transfer {
            Transfer::Return => return vec![Triv::Location(Location::RESULT)],
            Transfer::Direct(callee) => &self.parameters[callee],
            Transfer::Indirect => &self.shared,
        };
        let point = graph.point_of[jump].expect("a jump has a point");
        parameters.iter().map(|&parameter| self.argument(parameter, graph, point)).collect()
    }

    fn live_on_entry(&self, graph: &Graph, links: &Links) -> Result<Vec<Location>, Diagnostic> {
        let mut procedure = graph.procedure.clone();
        for (&jump, &transfer) in &links.transfers {
            let passed = self.passed(transfer, graph, jump).into_iter().filter_map(Triv::location);
            if let Expression::Jump(_, listed) = &mut procedure.nodes[jump].0 {
                *listed = passed.collect();
            }
        }
        let analysis = Graph::of(&procedure).analyse(Calls::Through)?;
        let live = analysis.sorted(analysis.liveness.live_in(Point(0)));
        Ok(live.into_iter().map(|location| location.on_entry(0)).collect())
    }

    /// Where the caller has put what the callee finds in `parameter`.
    fn argument(&self, parameter: Location, graph: &Graph, jump: Point) -> Triv {
        let Location::FrameVariable(index) = parameter else { return Triv::Location(parameter) };
        let procedure = graph.procedure;
        let slot = index + graph.points[jump].depth / WORD;
        if self.has_addresses {
            return Triv::Location(Location::Address(index * WORD));
        }
        let homes = procedure.homes();
        let is_framed = procedure.is_framed();
        let is_in_place = |location: &Location| match *location {
            Location::Abstract(_) if is_framed => homes.slot(*location) == Some(slot),
            Location::Abstract(aloc) => {
                let mut frames = procedure.info.new_frames.iter().flatten();
                frames.any(|frame| frame.get(index as usize) == Some(&aloc))
            }
            _ => false,
        };
        let Expression::Jump(_, listed) = graph.expression(jump) else {
            unreachable!("it is a jump")
        };
        match listed.iter().copied().find(is_in_place) {
            Some(variable) => Triv::Location(variable),
            None if is_framed || graph.is_exit(jump) => {
                Triv::Location(Location::FrameVariable(slot))
            }
            // It is a parameter only of the other procedures that the jump might have reached.
            None => Triv::Integer(0),
        }
    }
}

/// Adds physical locations to a list of parameters. Registers come first.
fn include(parameters: &mut Vec<Location>, locations: &[Location]) {
    parameters
        .extend(locations.iter().filter(|location| !matches!(location, Location::Abstract(_))));
    parameters.sort_by_key(|location| (location.slot(), *location));
    parameters.dedup();
}

/// The procedures whose labels are used as values.
fn addressed(program: &WholeProgram) -> Vec<ProcedureId> {
    let expressions = program.trees.procedures.iter().flat_map(|each| each.expressions());
    let labelled = |expression: &Expression| match *expression {
        Expression::Set(_, Triv::Label(label)) | Expression::Store([.., Triv::Label(label)]) => {
            program.procedures.get(&label).copied()
        }
        _ => None,
    };
    expressions.filter_map(labelled).collect()
}
