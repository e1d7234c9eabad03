//! Times the programs of a folder, and their builds, beside the peers.

use std::fs;
use std::path::{Path, PathBuf};

use crate::measure::{Job, Usage, interleave};
use crate::peers::{self, Contender};
use crate::table::Table;
use crate::{Options, Result};

/// The chosen programs of a folder that have this ending, sorted.
fn sources(folder: &Path, ending: &str, options: &Options) -> Result<Vec<PathBuf>> {
    let entries = fs::read_dir(folder).map_err(|error| format!("{}: {error}", folder.display()))?;
    let mut paths: Vec<PathBuf> = entries.flatten().map(|entry| entry.path()).collect();
    paths.retain(|path| {
        path.extension() == Some(ending.as_ref())
            && (options.only.is_empty() || options.only.contains(&name(path)))
    });
    paths.sort();
    Ok(paths)
}

fn name(source: &Path) -> String {
    source.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

/// Such a program's peers are the C compilers. Any other's is Chez Scheme.
fn has_twin_in_c(source: &Path) -> bool {
    source.extension() == Some("vl".as_ref()) || source.with_extension("c").exists()
}

/// The figures for Framewright and then for each peer, on the job that `pick` takes from each.
/// Chez Scheme's are without its start-up.
fn race(
    source: &Path,
    options: &Options,
    pick: fn(&Contender) -> Result<Job>,
) -> Result<Vec<Usage>> {
    let scratch = tempfile::tempdir()?;
    let beside = |ending| Some(source.with_extension(ending)).filter(|path| path.exists());
    let mut contenders = vec![peers::framewright(source, scratch.path(), options)];
    let mut idle = None;
    if has_twin_in_c(source) {
        contenders.extend(
            ["gcc", "clang"].map(|it| peers::c(it, &source.with_extension("c"), scratch.path())),
        );
    } else {
        let prelude = match source.with_file_name("prelude.chez") {
            path if path.exists() => fs::read_to_string(path)?,
            _ => peers::CHEZ_IMPORT.into(),
        };
        let text = match beside("ss") {
            Some(twin) => fs::read_to_string(twin)?,
            None => prelude + &peers::without_imports(&fs::read_to_string(source)?),
        };
        contenders.push(peers::chez("program", &text, scratch.path())?);
        idle = Some(peers::chez("empty", peers::CHEZ_IMPORT, scratch.path())?);
    }
    for contender in &mut contenders {
        contender.run.input = beside("input");
        contender.run.expected = beside("out").map(fs::read).transpose()?;
    }
    let jobs = contenders.iter().chain(&idle).map(pick).collect::<Result<Vec<_>>>()?;
    let mut usages = interleave(&jobs, options.rounds)?;
    if let Some(start_up) = usages.pop_if(|_| idle.is_some()) {
        usages[1] = usages[1].after(start_up);
    }
    Ok(usages)
}

/// A column of figures: its unit, and where a usage has it.
type Figure = (&'static str, fn(&Usage) -> f64);

const PROCESSOR: Figure = ("cpu s", |usage| usage.processor_seconds);
const WALL: Figure = ("wall s", |usage| usage.wall_seconds);
const MEMORY: Figure = ("MiB", |usage| usage.peak_megabytes);

/// Prints a table for each set of peers. A program that fails gets a line, and fails the whole.
fn compare(
    title: &str,
    folder: &Path,
    options: &Options,
    figures: [&[Figure]; 2],
    pick: fn(&Contender) -> Result<Job>,
) -> Result<()> {
    let mut failures = 0;
    let all = [sources(folder, "vl", options)?, sources(folder, "scm", options)?].concat();
    let (twinned, others): (Vec<_>, Vec<_>) = all.into_iter().partition(|it| has_twin_in_c(it));
    let groups = [(twinned, &["gcc", "clang"][..]), (others, &["chez"])];
    for ((sources, peers), figures) in groups.into_iter().zip(figures) {
        if sources.is_empty() {
            continue;
        }
        let units: Vec<&str> = figures.iter().map(|figure| figure.0).collect();
        let mut table =
            Table::start(&format!("{title}: {}", folder.display()), &units, "ours", peers);
        for source in sources {
            match race(&source, options, pick) {
                Ok(usages) => table.row(
                    &name(&source),
                    figures.iter().map(|it| usages.iter().map(it.1).collect()),
                ),
                Err(error) => {
                    println!("{} failed: {error}", name(&source));
                    failures += 1;
                }
            }
        }
        table.summarise();
    }
    if failures == 0 { Ok(()) } else { Err(format!("{failures} of the programs failed").into()) }
}

pub fn time_runs(folder: &Path, options: &Options) -> Result<()> {
    let built = |contender: &Contender| contender.build.run().map(|_| contender.run.clone());
    compare("Run time", folder, options, [&[PROCESSOR], &[PROCESSOR, MEMORY]], built)
}

pub fn time_builds(folder: &Path, options: &Options) -> Result<()> {
    let figures: &[Figure] = &[WALL, PROCESSOR];
    compare("Compile time", folder, options, [figures; 2], |contender| Ok(contender.build.clone()))
}
