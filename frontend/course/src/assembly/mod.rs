//! Imp-cmf and every language below it.
//!
//! Down to Block-asm a program is a list of procedures (or blocks) in one kind of tree, which
//! differs between languages only in what the parser allows. To run it, its variables get homes,
//! its return points get frames, and it is flattened into statements. Para-asm and Paren-x64 are
//! statements from the start.

mod analysed;
mod annotate;
mod assign;
mod claims;
mod flatten;
mod graph;
mod info;
mod lift;
mod linked;
mod machine;
mod operands;

mod parse;
mod statements;
mod tree;

use std::convert::Infallible;

use framewright_ir::course::{Candidate, Labels, Listing, Register, RunTime};
use framewright_ir::{Diagnostic, IdVec, ProcedureId, Span};

use super::answer::Answer;
use super::attempt::Source;
use super::errors::Remarks;
use super::grammar::{Feature, Grammar, Stage};
use super::run::Failure;
use super::structured::Module;
pub use analysed::{AnalysedProcedure, DescribedPoint};
pub use claims::Claims;
use graph::Graph;
use operands::Operands;
use tree::Procedure;

/// Gives each candidate a register, or none to leave it in the frame.
pub type Colour<'a> = &'a dyn Fn(&[Candidate]) -> Vec<Option<Register>>;

/// A program in Imp-cmf or below that fits its grammar. Its annotations may still be wrong.
#[derive(Debug)]
pub struct Assembly {
    grammar: Grammar,
    span: Span,
    body: Body,
    warnings: Vec<Diagnostic>,
}

#[derive(Debug)]
enum Body {
    Trees(Trees),
    Statements(Listing),
}

#[derive(Clone, Debug)]
struct Trees {
    labels: Labels,
    procedures: IdVec<ProcedureId, Procedure>,
    entry: ProcedureId,
}

impl Assembly {
    pub(super) fn check(source: Source) -> Result<Self, Vec<Diagnostic>> {
        let Source { program, grammar, demand } = source;
        let mut operands = Operands::new(grammar);
        let body = if grammar.stage >= Stage::ParaAsm {
            statements::parse(program, &mut operands).map(Body::Statements)
        } else {
            parse::parse(program, &mut operands, demand).map(Body::Trees)
        };
        let Operands { mut errors, warnings, .. } = operands;
        if let Some(Body::Trees(trees)) = &body
            && !grammar.has(Feature::Addresses)
            && errors.is_empty()
        {
            for procedure in trees.procedures.iter() {
                Graph::of(procedure).check_frame_base(&mut errors);
            }
        }
        errors.finish()?;
        let body = body.expect("a parser gives up only after reporting why");
        Ok(Self { grammar, span: program.span, body, warnings })
    }

    /// Holds annotations against the rules. Gives the errors in the order of the file or, if there
    /// are none, the warnings.
    pub fn verify(&self, claims: Claims) -> Vec<Diagnostic> {
        let mut remarks = Remarks::default();
        for warning in &self.warnings {
            remarks.push(warning.clone());
        }
        if let Body::Trees(trees) = &self.body
            && self.grammar.stage <= Stage::NestedAsm
        {
            for procedure in trees.procedures.iter() {
                let verified =
                    claims::verify(procedure, &trees.labels, self.grammar, claims, &mut remarks);
                if let Err(too_large) = verified {
                    remarks.push(too_large);
                }
            }
        }
        remarks.finish()
    }

    /// What it needs around it.
    pub fn run_time(&self) -> RunTime {
        RunTime { printing: self.grammar.printing(), has_heap: self.grammar.has(Feature::Heap) }
    }

    /// The word that the program ends with on the course's machine.
    pub fn interpret(&self) -> Result<i64, Failure> {
        self.answer().map(|answer| answer.word)
    }

    pub(super) fn answer(&self) -> Result<Answer, Failure> {
        let Ok(listing) = self.flattened(|procedure| {
            assign::assign_naively(procedure);
            Ok::<(), Infallible>(())
        });
        machine::run(&listing, self.run_time())
    }

    /// The program as statements. Homes and frames that the file gives are kept, right or wrong.
    pub fn listing(&self, colour: Colour) -> Result<Listing, Diagnostic> {
        self.flattened(|procedure| assign::assign(procedure, colour))
    }

    /// A program of an Asm language with its analyses filled in and, given a way to colour, its
    /// homes and frames. None for any other language.
    pub fn annotate(&self, colour: Option<Colour>) -> Option<Result<String, Diagnostic>> {
        let Body::Trees(trees) = &self.body else { return None };
        let is_asm = (Stage::AsmAlloc..=Stage::Assignments).contains(&self.grammar.stage);
        is_asm.then(|| annotate::annotate(trees.clone(), self.grammar, colour))
    }

    /// Each procedure as the rules see it.
    pub fn analyse(&self, colour: Colour) -> Result<Vec<AnalysedProcedure>, Diagnostic> {
        let Body::Trees(trees) = &self.body else {
            let message = format!("{} has no procedures to analyse", self.grammar.title());
            return Err(Diagnostic::error(self.span, message));
        };
        trees
            .procedures
            .iter()
            .map(|each| AnalysedProcedure::of(each, &trees.labels, colour))
            .collect()
    }

    /// The same procedures without their convention, homes and frames, to be compiled anew.
    pub fn lift(&self) -> Result<Module, Vec<Diagnostic>> {
        match &self.body {
            Body::Trees(trees) if self.grammar.stage <= Stage::NestedAsm => {
                let procedures = lift::lift(trees, self.grammar).map_err(|error| vec![error])?;
                Module::new(procedures, self.grammar)
            }
            _ => {
                let message = format!("{} has no procedures to compile anew", self.grammar.title());
                Err(vec![Diagnostic::error(self.span, message)])
            }
        }
    }

    fn flattened<E>(&self, assign: impl Fn(&mut Procedure) -> Result<(), E>) -> Result<Listing, E> {
        match &self.body {
            Body::Statements(listing) => Ok(listing.clone()),
            Body::Trees(trees) => {
                let mut trees = trees.clone();
                if self.grammar.stage <= Stage::Assignments {
                    for procedure in trees.procedures.iter_mut() {
                        assign(procedure)?;
                    }
                }
                Ok(flatten::flatten(trees))
            }
        }
    }
}
