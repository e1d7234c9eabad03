//! Compiled Scheme against the interpreter, on random programs under random options.
//!
//! `FRAMEWRIGHT_SEED` gives the first seed, and `FRAMEWRIGHT_PROGRAMS` how many to try.

#[path = "generate/scheme.rs"]
mod generate;
pub mod support;

use std::process::Command;

use fastrand::Rng;
use framewright_analyses::frames::Policy;
use support::{Outcome, command, finish, on_text};

const SCATTERED_STORES: &str = "tests/generate/rules/stores.dl";
const SCATTERED_RELOADS: &str = "tests/generate/rules/reloads.dl";

const CHOICES: [(&str, &[&str]); 7] = [
    ("--policy", &Policy::NAMES),
    ("--lift", &["always", "never", "twobit"]),
    ("--slots", &["naive", "greedy", "colour"]),
    ("--saves", &["early", "late", "cheapest", SCATTERED_STORES, SCATTERED_STORES]),
    ("--restore", &["eager", "lazy", SCATTERED_RELOADS, SCATTERED_RELOADS]),
    ("--registers", &["0", "1", "2", "3", "5", "8"]),
    ("--arg-registers", &["0", "1", "2", "4"]),
];

const SWITCHES: [&str; 7] = [
    "--as-written",
    "--no-clobber-analysis",
    "--no-parallel-assignment",
    "--no-register-targeting",
    "--no-inline-primitives",
    "--no-benchmark-mode",
    "--no-local-optimizations",
];

/// One way to compile and run a program.
struct Trial {
    options: Vec<&'static str>,
    stress: bool,
}

impl Trial {
    fn new(seed: u64) -> Self {
        let (mut rng, mut options) = (Rng::with_seed(!seed), vec!["--verify"]);
        // The defaults matter most, so a third of the programs keep them all.
        if rng.u8(..3) > 0 {
            for (option, values) in CHOICES {
                if rng.bool() {
                    options.extend([option, values[rng.usize(..values.len())]]);
                }
            }
            options.extend(SWITCHES.into_iter().filter(|_| rng.u8(..5) == 0));
        }
        Self { options, stress: rng.bool() }
    }

    fn run(&self, text: &str) -> Outcome {
        let plain = command(["run", "-"].iter().chain(&self.options));
        // Wrong code may never end, so its processor time is limited.
        let mut run = Command::new("sh");
        run.args(["-c", "ulimit -t 120 && exec \"$@\"", "sh"]);
        run.arg(plain.get_program()).args(plain.get_args());
        run.envs(plain.get_envs().filter_map(|(name, value)| Some((name, value?))));
        finish(run.env("FRAMEWRIGHT_GC_STRESS", if self.stress { "1" } else { "0" }), text)
    }

    fn agrees(&self, text: &str, expected: &Outcome) -> bool {
        observed(&self.run(text)) == observed(expected)
    }
}

/// All but an error's line and backtrace, which depend on the calls that are inlined.
fn observed(outcome: &Outcome) -> (Option<i32>, &str, &str) {
    let report = outcome.stderr.split_once("error: ").map_or(outcome.stderr.as_str(), |it| it.1);
    let cause = report.split_once("\n  from ").map_or(report.trim_end(), |it| it.0);
    (outcome.status, &outcome.stdout, cause)
}

/// What the interpreter makes of a program, unless the program is ill-formed.
fn reference(text: &str) -> Result<Outcome, Outcome> {
    let outcome = on_text("interpret", text);
    let is_sound = matches!(outcome.status, Some(0 | 70)) && !outcome.stderr.contains("unbound");
    if is_sound { Ok(outcome) } else { Err(outcome) }
}

#[test]
fn compiled_programs_do_what_the_interpreter_does() {
    let setting = |name, default| std::env::var(name).map_or(default, |text| text.parse().unwrap());
    let first: u64 = setting("FRAMEWRIGHT_SEED", 0);
    // The first use of a rule file says that it is being built.
    on_text(
        &format!("run --saves {SCATTERED_STORES} --restore {SCATTERED_RELOADS}"),
        "(display 1)",
    )
    .success();
    for seed in first..first + setting("FRAMEWRIGHT_PROGRAMS", 12) {
        let (program, trial) = (generate::program(seed), Trial::new(seed));
        let text = program.text();
        let expected = reference(&text).unwrap_or_else(|it| panic!("seed {seed}: {it:?}\n{text}"));
        if trial.agrees(&text, &expected) {
            continue;
        }
        let (options, stress) = (trial.options.join(" "), trial.stress);
        eprintln!("seed {seed} fails with {options}, stress {stress}; shrinking");
        let fails = |text: &str| reference(text).is_ok_and(|it| !trial.agrees(text, &it));
        let small = program.shrink(fails).text();
        panic!("{small}\ninterpreted: {:?}\ncompiled: {:?}", reference(&small), trial.run(&small));
    }
}

#[test]
fn shrinking_keeps_the_failure_and_drops_the_rest() {
    let has_loop = |text: &str| text.contains("(do (");
    let program = (0..).map(generate::program).find(|it| has_loop(&it.text())).unwrap();
    let length = program.text().len();
    let small = program.shrink(has_loop).text();
    assert!(has_loop(&small) && small.len() < length, "{small}");
    assert_eq!(small.matches("(do (").count(), 1, "{small}");
}
