//! `graph`: a procedure's control flow, its conflicts or the e-graph of a point, as DOT or SVG.
//!
//! `picture` and `egraph` decide what is shown; `dot` and `svg` only write it down.

mod dot;
mod egraph;
mod picture;
mod place;
pub(crate) mod svg;

use framewright_analyses::Point;
use framewright_backend::observe::report::{ProcedureReport, Report};

use super::rewrites::FullReport;
use super::{Error, procedure_named};
use egraph::EgraphPicture;
use picture::{ConflictPicture, FlowPicture};

/// What to draw.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Show {
    /// The control-flow graph, with frames and live sets
    #[default]
    Cfg,
    /// The conflict graph, coloured by register
    Conflicts,
    /// The forms that selection found for --point, with their prices and the winner
    Egraph,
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
    let chosen = chosen(report, procedure)?;
    let flows = || chosen.iter().map(|procedure| FlowPicture::new(procedure));
    let conflicts = || chosen.iter().map(|procedure| ConflictPicture::new(procedure));
    Ok(match (show, format) {
        (Show::Cfg, Format::Dot) => dot::flows(flows()),
        (Show::Conflicts, Format::Dot) => dot::conflicts(conflicts()),
        (Show::Cfg, Format::Svg) => {
            svg::document(flows().map(|picture| svg::flow(&picture)).collect())
        }
        (Show::Conflicts, Format::Svg) => {
            svg::document(conflicts().map(|picture| svg::conflicts(&picture)).collect())
        }
        (Show::Egraph, _) => return Err(Error::Usage("--show egraph needs --point".into())),
    })
}

/// Draws the e-graphs that selection built for a point, in one procedure or in each one of the
/// user's program.
pub fn draw_egraphs(
    report: &FullReport,
    procedure: Option<&str>,
    point: Point,
    format: Format,
) -> Result<String, Error> {
    let chosen = chosen(report, procedure)?;
    let mut pictures = Vec::new();
    for procedure in &chosen {
        let trees = report.trees(procedure).iter().filter(|tree| tree.has_point(point));
        pictures
            .extend(trees.map(|tree| EgraphPicture::new(procedure, point, tree, &report.rules)));
    }
    if pictures.is_empty() {
        return Err(Error::Absent(no_egraph(report, &chosen, point)));
    }
    Ok(match format {
        Format::Dot => dot::egraphs(&pictures),
        Format::Svg => svg::document(pictures.iter().map(svg::egraph).collect()),
    })
}

fn no_egraph(report: &FullReport, chosen: &[&ProcedureReport], point: Point) -> String {
    const MOST: usize = 30;
    let number = point.0;
    let [procedure] = chosen else {
        return format!("no procedure has an e-graph at point {number}; --procedure lists its own");
    };
    let name = &procedure.title;
    let problem = match procedure.points.get(number as usize) {
        Some(found) => {
            format!("point {number} of `{name}` is `{}`, which has no e-graph", found.text)
        }
        None => format!("`{name}` has no point {number}"),
    };
    let has_tree =
        |&point: &Point| report.trees(procedure).iter().any(|tree| tree.has_point(point));
    let points = procedure.points.ids().filter(has_tree).take(MOST);
    match points.map(|point| point.0.to_string()).collect::<Vec<_>>().join(", ").as_str() {
        "" => format!("{problem}; none of its points has one"),
        list => format!("{problem}; the first points that have one are {list}"),
    }
}

fn chosen<'a>(report: &'a Report, name: Option<&str>) -> Result<Vec<&'a ProcedureReport>, Error> {
    Ok(match name {
        Some(name) => vec![procedure_named(report, name)?],
        None => report.procedures.iter().filter(|procedure| !procedure.library).collect(),
    })
}
