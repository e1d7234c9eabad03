//! Compares generated Values-lang programs with the interpreter, under every option.
//!
//! `FRAMEWRIGHT_SEED` is the first program's seed and `FRAMEWRIGHT_PROGRAMS` their number.

pub mod support;
#[path = "generate/values/mod.rs"]
mod values;

use std::io::Write;
use std::process::Stdio;
use std::time::{Duration, Instant};

use fastrand::Rng;
use framewright_analyses::frames::Policy;
use framewright_course::{self as course, Language};
use framewright_ir::FileId;
use framewright_reader as reader;

use support::on_text;
use values::{Sexp, evaluate, program, shrink, to_asm_pred};

/// How long a command may take before its program is taken to be in an endless loop.
const PATIENCE: Duration = Duration::from_secs(30);
const ENDLESS: &str = "it did not end";
const SCATTERED_STORES: &str = " --saves tests/generate/rules/stores.dl";
const SCATTERED_RELOADS: &str = " --restore tests/generate/rules/reloads.dl";

fn seeds(usual_count: u64) -> std::ops::Range<u64> {
    let number = |name| std::env::var(name).ok().map(|text| text.parse::<u64>().expect(name));
    let first = number("FRAMEWRIGHT_SEED").unwrap_or(0);
    first..first + number("FRAMEWRIGHT_PROGRAMS").unwrap_or(usual_count)
}

fn checked(program: &Sexp) -> Option<course::Program> {
    let data = reader::read(FileId(0), &program.to_string()).ok()?;
    Some(course::check(FileId(0), &data, Some(Language::Values)).ok()?.1)
}

/// The policies and register counts take turns, so that a short run meets every one.
fn options(turn: u64) -> String {
    let mut random = Rng::with_seed(turn);
    let policy = Policy::NAMES[turn as usize % Policy::NAMES.len()];
    let mut options = format!("--verify --policy {policy}");
    for (option, count) in [("--registers", turn % 19), ("--arg-registers", turn % 13)] {
        if count <= 14 && random.u8(..4) > 0 {
            options += &format!(" {option} {count}");
        }
    }
    let choices: [&[&str]; 9] = [
        &["", "", " --convention course"],
        &["", "", " --slots greedy", " --slots naive"],
        &["", " --saves early", " --saves late", " --saves cheapest", SCATTERED_STORES],
        &["", " --restore eager", " --restore lazy", SCATTERED_RELOADS],
        &["", "", "", " --callee-save 1", " --callee-save 4"],
        &["", " --no-clobber-analysis"],
        &["", " --as-written"],
        &["", "", "", "", "", " --no-parallel-assignment"],
        &["", "", "", "", "", " --no-local-optimizations"],
    ];
    options.extend(choices.map(|choice| choice[random.usize(..choice.len())]));
    options
}

/// What `run` prints if it succeeds, or else what it says.
fn run(text: &str, options: &str) -> Result<String, String> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, text).unwrap();
    let mut command = support::command(["run"]);
    command.arg(file.path()).args(options.split_whitespace());
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let start = Instant::now();
    while child.try_wait().unwrap().is_none() {
        if start.elapsed() > PATIENCE {
            child.kill().unwrap();
            child.wait().unwrap();
            return Err(ENDLESS.into());
        }
        std::thread::sleep(Duration::from_millis(2));
    }
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
    if output.status.success() { Ok(text(&output.stdout)) } else { Err(text(&output.stderr)) }
}

#[test]
fn the_interpreter_agrees_with_an_evaluator_that_shares_nothing_with_it() {
    for seed in seeds(200) {
        let (module, value) = program(seed);
        let interpreted = checked(&module).map(|program| program.interpret());
        assert_eq!(interpreted, Some(Ok(value)), "seed {seed}:\n{module}");
    }
}

#[test]
fn compiled_programs_print_what_the_interpreter_does() {
    for seed in seeds(120) {
        let ((module, _), options) = (program(seed), options(seed));
        let fault = |module: &Sexp| {
            let program = checked(module).filter(|_| evaluate(module).is_some())?;
            let expected = Ok(format!("{}\n", program.interpret().unwrap()));
            let found = run(&module.to_string(), &options);
            (found != expected).then(|| format!("expected {expected:?}, found {found:?}"))
        };
        if let Some(first) = fault(&module) {
            let message = format!("seed {seed}, {options}: {first}\n{module}");
            assert!(!first.contains(ENDLESS), "too slow to shrink: {message}");
            // Shrinking takes a while, and whoever cuts a long run short should still know.
            writeln!(std::io::stderr(), "{message}").unwrap();
            let small = shrink(module.clone(), |candidate| fault(candidate).is_some());
            panic!("seed {seed}, {options}\n{small}\n{}", fault(&small).unwrap_or_default());
        }
    }
}

#[test]
fn emitted_paren_x64_keeps_to_the_grammar_and_to_the_value() {
    for seed in seeds(12) {
        let (module, value) = program(seed);
        let options = options(seed).replace(" --convention course", "");
        let text = on_text(&format!("build --emit paren-x64 {options}"), &module.to_string());
        let printed = on_text("interpret --lang paren-x64", &text.success());
        assert_eq!(printed.success(), format!("{value}\n"), "seed {seed}, {options}");
    }
}

#[test]
fn asm_pred_runs_and_passes_its_checks_once_annotated() {
    for seed in seeds(12) {
        let (module, value) = program(seed);
        let bare = to_asm_pred(&module, seed as usize % 7).to_string();
        let registers = format!("--registers {}", seed % 11);
        let annotated = on_text("annotate", &bare).success();
        let assigned = on_text(&format!("annotate --assign {registers}"), &annotated).success();
        for text in [&bare, &annotated, &assigned] {
            let checked = on_text("check", text);
            assert_eq!((checked.status, &*checked.stderr), (Some(0), ""), "seed {seed}");
            assert_eq!(on_text("interpret", text).success(), format!("{value}\n"), "seed {seed}");
            assert_eq!(run(text, &registers), Ok(format!("{value}\n")), "seed {seed}");
        }
    }
}
