//! Users' own rewrites, and the commands that show what the rewrites did.

pub mod support;

use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::process::Command;

use support::{Outcome, command, finish, framewright, repository};

/// `mix(1000, 33)` is 45,000.
const PROGRAM: &str = "(module
  (define mix (lambda (x y)
    (let ([sum (+ x y)])
      (let ([back (- sum y)])
        (* back 45)))))
  (define count (lambda (n) (if (< n 1) 0 (let ([m (- n 1)]) (let ([r (call count m)]) (* r n))))))
  (let ([zero (call count 1000)]) (let ([y (+ zero 33)]) (call mix 1000 y))))";

const CANCEL: &str = "# Adding and taking away.\ncancel: (- (+ ?x ?y) ?y) => ?x\n";

/// A folder with the program as `mix.vl`, and these rules as `mine.rules`.
struct Folder(tempfile::TempDir);

impl Folder {
    fn with(rules: &str) -> Self {
        let folder = Folder(tempfile::tempdir().unwrap());
        std::fs::write(folder.path().join("mix.vl"), PROGRAM).unwrap();
        std::fs::write(folder.path().join("mine.rules"), rules).unwrap();
        folder
    }

    fn path(&self) -> &Path {
        self.0.path()
    }

    fn command(&self, line: &str) -> Command {
        let mut command = command(line.split(' '));
        command.current_dir(self.path());
        command
    }

    /// Runs a command that finds no programs but those in the folder.
    fn run(&self, line: &str) -> Outcome {
        finish(self.command(line).env("PATH", self.path()), "")
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path().join(name)).unwrap()
    }
}

#[track_caller]
fn assert_mentions(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "no `{part}` in:\n{text}");
    }
}

#[test]
fn a_users_rewrite_changes_the_code_and_not_the_value() {
    let folder = Folder::with(CANCEL);
    let before = folder.run("build mix.vl --as-written --emit asm").success();
    let after = folder.run("build mix.vl --as-written --emit asm --rewrites mine.rules").success();
    assert_eq!(after.lines().count() + 2, before.lines().count(), "{before}{after}");
    let outcome =
        folder.run("run mix.vl --as-written --rewrites mine.rules --rewrites ./mine.rules");
    let said =
        "mine.rules: 1 rewrite tested on boundary and random values only: z3 is not on the PATH\n";
    assert_eq!(outcome, Outcome { status: Some(0), stdout: "45000\n".into(), stderr: said.into() });
    let without =
        "build mix.vl --as-written --emit asm --rewrites mine.rules --without-rewrite cancel";
    assert_eq!(folder.run(without).success(), before);
}

#[test]
fn a_rewrite_that_cannot_be_used_is_refused_at_its_line() {
    let cases: [(&str, &[&str]); 7] = [
        ("less: (< (- ?x ?y) 0) => (< ?x ?y)", &["is false", "-9223372036854775808"]),
        ("trap: (* ?x 0) => (* (quotient 1 ?x) 0)", &["?x = 0", "divides by zero"]),
        ("never: (+ ?x ?c) => ?x if (< ?c ?c)", &["no boundary or random value meets"]),
        ("loose: (+ ?x 0) => ?y", &["`?y` is unbound"]),
        ("open: (+ ?x (* ?y 1) => ?x", &["never closed"]),
        ("cancel: (+ ?x 0) => ?x", &["two rewrites called `cancel`"]),
        ("multiply: (* ?x 1) => ?x", &["cannot replace the built-in rewrite `multiply`"]),
    ];
    for (rule, expected) in cases {
        let folder = Folder::with(&format!("{CANCEL}{rule}"));
        for line in ["rewrites prove mine.rules", "run mix.vl --rewrites mine.rules"] {
            let error = folder.run(line).failure(1);
            assert_mentions(&error, &["mine.rules:3:"]);
            assert_mentions(&error, expected);
        }
    }
}

#[test]
fn an_explosive_rewrite_is_named_once_and_does_no_harm() {
    let folder = Folder::with("\ngrow: (+ ?x ?y) => (+ (+ ?x 1) (- ?y 1))");
    let outcome = folder.run("run mix.vl --rewrites mine.rules");
    assert_mentions(&outcome.stderr, &["mine.rules:2:1"]);
    assert_eq!(outcome.stderr.matches("outgrow").count(), 1);
    assert_eq!(outcome.success(), "45000\n");
}

#[test]
fn a_solver_that_fails_proves_nothing() {
    let folder = Folder::with("shift: (* ?x 4) => (<< ?x 2)");
    let solver = folder.path().join("z3");
    for script in ["exit 3", "echo sat"] {
        std::fs::write(&solver, format!("#!/bin/sh\n{script}\n")).unwrap();
        std::fs::set_permissions(&solver, PermissionsExt::from_mode(0o755)).unwrap();
        let outcome = folder.run("rewrites prove mine.rules");
        assert_mentions(&outcome.stderr, &["mine.rules:1:1", "only tested"]);
        assert!(!outcome.success().contains("proved"));
    }
}

#[test]
#[ignore = "needs z3"]
fn z3_proves_a_true_rewrite_and_refutes_what_trials_miss() {
    let proved = framewright(["rewrites", "prove", "examples/rewrites/factoring.rules"]).success();
    assert_mentions(&proved, &["2 rewrites", "and proved by z3"]);
    let folder = Folder::with("rare: (+ ?x 0) => (select (= (* ?x 1000003) 123456789012345) 0 ?x)");
    folder.run("rewrites prove mine.rules").success();
    let error = finish(&mut folder.command("rewrites prove mine.rules"), "").failure(1);
    let value = error.split("?x = ").nth(1).and_then(|rest| rest.lines().next()).unwrap();
    assert_eq!(value.parse::<i64>().unwrap().wrapping_mul(1_000_003), 123_456_789_012_345);
}

#[test]
fn true_but_awkward_rewrites_give_right_code() {
    for rules in support::files("tests/rewrites", "rules") {
        for name in ["scheme/numbers", "library/flonums", "runtime/barrier"] {
            let program = format!("tests/{name}.scm");
            let mut command = command(["run", &program, "--rewrites", rules.to_str().unwrap()]);
            let expected =
                std::fs::read_to_string(repository(format!("tests/{name}.out"))).unwrap();
            assert_eq!(
                finish(command.env("PATH", ""), "").success(),
                expected,
                "{rules:?}: {name}"
            );
        }
    }
}

#[test]
fn what_is_listed_can_be_shown_and_given_back() {
    let listing = framewright(["rewrites", "list"]).success();
    let rows: Vec<Vec<&str>> =
        listing.lines().map(|line| line.split_whitespace().collect()).collect();
    for stage in ["simplify", "select", "peephole"] {
        let name = rows.iter().find(|row| row[0] == stage).unwrap()[2];
        let text = framewright(["rewrites", "show", name]).success();
        assert_mentions(&Folder::with(&text).run("rewrites prove mine.rules").success(), &[name]);
    }
    let mut names: Vec<&str> = rows.iter().map(|row| row[2]).collect();
    names.sort_unstable();
    assert_eq!(names.windows(2).find(|pair| pair[0] == pair[1]), None);
    let error = framewright(["rewrites", "show", "multiply-by-shiftin"]).failure(2);
    assert_mentions(&error, &["did you mean `multiply-by-shifting`"]);
}

#[test]
fn a_rewrite_is_turned_off_unless_an_instruction_needs_it() {
    let folder = Folder::with("");
    let rows =
        |options: &str| folder.run(&format!("relations mix.vl --only rewrite{options}")).success();
    for (stage, name) in [("simplify", "fold-subtract-constant"), ("select", "less-than-one")] {
        assert_mentions(&rows(""), &[&format!(",{stage},{name}\n")]);
        assert!(!rows(&format!(" --without-rewrite {name}")).contains(name));
        assert_eq!(
            folder.run(&format!("run mix.vl --without-rewrite {name}")).success(),
            "45000\n"
        );
    }
    let error = folder.run("run mix.vl --without-rewrite less-than-one,multiply").failure(2);
    assert_mentions(&error, &["cannot turn off the rewrite `multiply`"]);
    assert_mentions(
        &folder.run("compare mix.vl --without-rewrite no-such").failure(2),
        &["`no-such`"],
    );
}

#[test]
fn a_comparison_checks_its_rewrites_once_and_uses_them_throughout() {
    let folder = Folder::with(CANCEL);
    let line = "compare mix.vl --as-written --policy entry,lazy --format csv";
    let sizes = |csv: String| -> Vec<u32> {
        let column = csv.split(',').position(|name| name == "code_bytes").unwrap();
        csv.lines()
            .skip(1)
            .map(|row| row.split(',').nth(column).unwrap().parse().unwrap())
            .collect()
    };
    let before = sizes(folder.run(line).success());
    let outcome = folder.run(&format!("{line} --rewrites mine.rules"));
    assert_eq!(outcome.stderr.matches("1 rewrite tested").count(), 1);
    let after = sizes(outcome.success());
    assert!(after[0] < before[0] && after[1] < before[1], "{before:?} {after:?}");
}

#[test]
fn why_shows_the_text_of_a_rewrite() {
    let folder = Folder::with(CANCEL);
    let line =
        "why mix.vl --as-written --rewrites mine.rules --procedure mix rewrite _ select cancel";
    let expected = ["mine.rules:2", "# Adding and taking away.", "cancel: (- (+ ?x ?y) ?y) => ?x"];
    assert_mentions(&folder.run(line).success(), &expected);
}

#[test]
fn a_picture_shows_the_forms_their_prices_and_the_winner() {
    let folder = Folder::with(CANCEL);
    let line = "graph mix.vl --as-written --rewrites mine.rules --procedure mix --show egraph";
    for file in ["mix.svg", "mix.dot"] {
        folder.run(&format!("{line} --point 1 -o {file}")).success();
        let parts = ["term: (* (- (+ x y) y) 45)", "(IMUL3 #1 45)", "(SUB #2 y)", "at a price of"];
        assert_mentions(&folder.read(file), &parts);
    }
    let dot = folder.read("mix.dot");
    let shaded = dot.split("<td align=\"left\" bgcolor=\"#c9ebc0\">").skip(1);
    let winner: Vec<&str> = shaded.filter_map(|rest| rest.split('<').next()).collect();
    assert_eq!(winner, ["(IMUL3 #1 45)", "x"]);

    let error = folder.run(&format!("{line} --point 99 -o mix.svg")).failure(1);
    assert_mentions(&error, &["has no point 99", "that have one are 1"]);
    assert_mentions(&folder.run(&format!("{line} -o mix.svg")).failure(2), &["--point"]);
    folder.run("graph mix.vl --point 1 -o mix.svg").failure(2);
}
