//! Times Framewright beside gcc, clang and Chez Scheme, and beside itself on larger programs.
//!
//! `cargo bench -- --help` lists the options.

mod generate;
mod measure;
mod peers;
mod programs;
mod scaling;
mod table;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{Parser, ValueEnum};

/// Why a measurement could not be made.
type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Measure {
    /// The compiled programs' time and memory
    Run,
    /// The compilers' time on the same programs
    Compile,
    /// The compilers' time and memory on generated programs of two sizes
    Scaling,
}

#[derive(Parser)]
#[command(bin_name = "cargo bench --")]
struct Options {
    /// Folders of NAME.vl or NAME.scm with NAME.c, or of NAME.scm alone. NAME.input is the standard
    /// input, NAME.out the right output, and NAME.ss a version for Chez Scheme. Without that,
    /// prelude.chez takes the place of the imports [default: those of benches/programs]
    folders: Vec<PathBuf>,
    /// What to measure [default: all, or run and compile if folders are given]
    #[arg(long, value_delimiter = ',')]
    measure: Vec<Measure>,
    /// Only the programs with these names
    #[arg(long, value_delimiter = ',')]
    only: Vec<String>,
    /// How often each contender takes its turn; its best time counts
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u32).range(1..))]
    rounds: u32,
    /// Options for `framewright build`, as in --with='--policy twobit'
    #[arg(long, default_value = "", allow_hyphen_values = true)]
    with: String,
    /// Cargo passes this
    #[arg(long, hide = true)]
    bench: bool,
}

fn main() -> ExitCode {
    let options = Options::parse();
    // `cargo test --all-targets` runs this too, with an unoptimised compiler and without the flag.
    if !options.bench {
        return ExitCode::SUCCESS;
    }
    match measure_all(&options) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

fn measure_all(options: &Options) -> Result<()> {
    let own = Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/programs");
    let by_default = |measure| measure != Measure::Scaling || options.folders.is_empty();
    let wants = |measure| match &options.measure[..] {
        [] => by_default(measure),
        chosen => chosen.contains(&measure),
    };
    let folders = |names: &[&str]| match &options.folders[..] {
        [] => names.iter().map(|name| own.join(name)).collect(),
        chosen => chosen.to_vec(),
    };
    if wants(Measure::Run) {
        for folder in folders(&["kernels", "shapes", "twins", "scheme", "libraries"]) {
            programs::time_runs(&folder, options)?;
        }
    }
    if wants(Measure::Compile) {
        for folder in folders(&["large", "scheme"]) {
            programs::time_builds(&folder, options)?;
        }
    }
    if wants(Measure::Scaling) {
        scaling::time_builds(options)?;
    }
    Ok(())
}
