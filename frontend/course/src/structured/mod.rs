//! The languages of words that have no calling convention yet: from Exprs-bits and Values-lang down
//! to Proc-imp-cmf.
//!
//! They share one tree, so only the parser tells them apart. The languages of tagged data are
//! translated into the same tree.

mod interpret;
mod keywords;
mod locals;
mod lower;
mod parse;
mod scope;
pub(super) mod tree;
mod types;
mod words;

use framewright_ir::course::RunTime;
use framewright_ir::{Diagnostic, IdVec, ProcedureId, Program};

use super::answer::Answer;
use super::attempt::{Mismatch, Rejection, Source};
use super::errors::Errors;
use super::grammar::{Feature, Grammar};
use super::run::Failure;
use tree::{Expression, Procedure};

/// A checked program in one of the languages that have no calling convention.
#[derive(Debug)]
pub struct Module {
    /// The module's own body comes last.
    procedures: IdVec<ProcedureId, Procedure>,
    run_time: RunTime,
    graph: Program,
    /// What `check` has to say of it, none of which stops it from running.
    pub(super) remarks: Vec<Diagnostic>,
}

impl Module {
    pub(super) fn check(source: Source) -> Result<Self, Rejection> {
        let mut errors = Errors::default();
        let (procedures, unbound) = parse::parse(source.program, source.grammar, &mut errors);
        let parse_errors = errors.len();
        // With tags, a procedure is a word like any other.
        let has_types = !source.grammar.has(Feature::Tags);
        let passes_procedures = has_types && types::check_types(&procedures, &mut errors);
        let mismatch = match parse_errors {
            0 if passes_procedures => Mismatch::ProceduresAsValues,
            0 => Mismatch::Types,
            _ if parse_errors == unbound => Mismatch::UnboundNames,
            _ => Mismatch::Grammar,
        };
        errors.finish().map_err(|errors| Rejection { errors, mismatch })?;
        Self::new(procedures, source.grammar)
            .map_err(|errors| Rejection { errors, mismatch: Mismatch::Types })
    }

    pub(super) fn new(
        procedures: IdVec<ProcedureId, Procedure>,
        grammar: Grammar,
    ) -> Result<Self, Vec<Diagnostic>> {
        let mut nodes = procedures.iter().flat_map(|procedure| procedure.nodes.iter());
        let has_heap = nodes.any(|(expression, _)| matches!(expression, Expression::Allocate(..)));
        let run_time = RunTime { printing: grammar.printing(), has_heap };
        let graph = lower::lower(&procedures, run_time)?;
        Ok(Self { procedures, run_time, graph, remarks: Vec::new() })
    }

    /// The word that the program ends with under the reference semantics.
    pub fn interpret(&self) -> Result<i64, Failure> {
        self.answer().map(|answer| answer.word)
    }

    pub(super) fn answer(&self) -> Result<Answer, Failure> {
        interpret::interpret(&self.procedures, self.run_time.printing)
    }

    /// What it needs around it.
    pub fn run_time(&self) -> RunTime {
        self.run_time
    }

    /// The program as a graph, with every procedure and call as written.
    pub fn into_graph(self) -> Program {
        self.graph
    }
}
