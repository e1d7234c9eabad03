//! What the page can show of one build's procedures.

use std::collections::HashMap;

use framewright_backend::Options;
use framewright_backend::emit::Assembly;
use framewright_backend::observe::Names;
use framewright_backend::observe::report::Report;
use framewright_ir::Sources;

use super::frame;
use crate::driver::Build;
use crate::explain::graph::{self, Format, Show};

pub(in crate::compare) struct Drawings {
    /// Laying a graph out is slow, so it waits until the graph is wanted.
    report: Report,
    assembly: HashMap<String, String>,
    frames: HashMap<String, String>,
}

impl Drawings {
    /// The build must have kept its findings.
    pub fn new(
        build: &Build,
        machine_code: &Assembly,
        options: &Options,
        sources: &Sources,
    ) -> Self {
        let Build { program, compiled, .. } = build;
        let (mut assembly, mut frames) = (HashMap::new(), HashMap::new());
        for (id, procedure) in compiled.procedures.entries() {
            let Some(procedure) = procedure else { continue };
            let name = &compiled.names[id];
            assembly.insert(name.clone(), machine_code.procedure_text(id));
            if let Some(findings) = &procedure.findings {
                let names = Names::new(program, compiled, findings);
                frames.extend(frame::draw(findings, &names).map(|drawing| (name.clone(), drawing)));
            }
        }
        Self { report: Report::new(program, compiled, options, sources), assembly, frames }
    }

    pub(super) fn assembly(&self, procedure: &str) -> Option<&str> {
        self.assembly.get(procedure).map(String::as_str)
    }

    /// The layout of its frame, if it keeps anything on the stack.
    pub(super) fn frame(&self, procedure: &str) -> Option<&str> {
        self.frames.get(procedure).map(String::as_str)
    }

    /// Its control flow with the framed blocks shaded, unless that is too large.
    pub(super) fn graph(&self, procedure: &str) -> Option<String> {
        graph::draw(&self.report, Some(procedure), Show::Cfg, Format::Svg).ok()
    }
}
