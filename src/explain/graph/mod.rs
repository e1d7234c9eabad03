//! `graph`: a procedure's control flow or conflicts, as DOT or SVG.
//!
//! `picture` decides what is shown; `dot` and `svg` only write it down.

mod dot;
mod picture;
mod place;
pub(crate) mod svg;

use framewright_backend::observe::report::{ProcedureReport, Report};

use super::{Error, procedure_named};
use picture::{ConflictPicture, FlowPicture};

/// What to draw.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Show {
    /// The control-flow graph, with frames and live sets
    #[default]
    Cfg,
    /// The conflict graph, coloured by register
    Conflicts,
}

/// How to write it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Dot,
    Svg,
}

/// Draws one procedure, or else each one of the user's program.
pub fn draw(
    report: &Report,
    procedure: Option<&str>,
    show: Show,
    format: Format,
) -> Result<String, Error> {
    let chosen: Vec<&ProcedureReport> = match procedure {
        Some(name) => vec![procedure_named(report, name)?],
        None => report.procedures.iter().filter(|procedure| !procedure.library).collect(),
    };
    let flows = || chosen.iter().map(|procedure| FlowPicture::new(procedure));
    let conflicts = || chosen.iter().map(|procedure| ConflictPicture::new(procedure));
    Ok(match (show, format) {
        (Show::Cfg, Format::Dot) => dot::flows(flows()),
        (Show::Conflicts, Format::Dot) => dot::conflicts(conflicts()),
        (Show::Cfg, Format::Svg) => svg::document(flows().map(|it| svg::flow(&it)).collect()),
        (Show::Conflicts, Format::Svg) => {
            svg::document(conflicts().map(|it| svg::conflicts(&it)).collect())
        }
    })
}
