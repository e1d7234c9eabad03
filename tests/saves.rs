//! The rules for saves and restores, callee-save registers, and the example policies.

pub mod support;
#[path = "generate/values/mod.rs"]
pub mod values;

use std::collections::BTreeMap;

use support::{command, files, finish, framewright, on_text, repository};

type Row = BTreeMap<String, String>;

fn rows(csv: &str) -> Vec<Row> {
    csv::Reader::from_reader(csv.as_bytes()).deserialize().map(Result::unwrap).collect()
}

fn number(row: &Row, column: &str) -> u64 {
    row[column].parse().unwrap()
}

fn run(line: &str) -> String {
    framewright(line.split_whitespace()).success()
}

/// The rows that `compare` gives for one procedure of a program as written.
fn counts(program: &str, procedure: &str, options: &str) -> Vec<Row> {
    let line = format!("compare --as-written --by procedure --format csv {options}");
    let mut rows = rows(&on_text(&line, program).success());
    rows.retain(|row| row["procedure"] == procedure);
    rows
}

fn column(rows: &[Row], name: &str) -> Vec<u64> {
    rows.iter().map(|row| number(row, name)).collect()
}

fn example(name: &str) -> String {
    std::fs::read_to_string(repository("examples").join(name)).unwrap()
}

#[test]
fn the_stores_are_those_worked_out_from_the_definitions() {
    let expected = rows(&std::fs::read_to_string(repository("tests/store_counts.csv")).unwrap());
    let line = "compare three-saves.scm sure-call.scm --as-written --by procedure --format csv \
                --policy entry,twobit,per-call,lazy,split --saves early,late,lazy";
    let mut compare = command(line.split_whitespace());
    let found = rows(&finish(compare.current_dir(repository("examples")), "").success());
    for row in &expected {
        let agrees = |found: &Row| row.iter().all(|(column, value)| found[column] == *value);
        assert!(found.iter().any(agrees), "no row is {row:?}");
    }
}

#[test]
fn the_shown_text_is_what_runs_and_an_empty_file_leaves_all_to_the_back_end() {
    let folder = tempfile::tempdir().unwrap();
    let program = values::program(3).0.to_string();
    let assembly = |option: &str, rules: &str| {
        let line =
            format!("build --emit asm --no-clobber-analysis --policy entry {option} {rules}");
        let kept = on_text(&format!("{line} --callee-save 2"), &program);
        let scheme = on_text(&format!("{line} --as-written"), &example("sure-call.scm"));
        on_text(&line, &program).success() + &kept.success() + &scheme.success()
    };
    let from_text = |option: &str, text: &str| {
        let path = folder.path().join("rules.dl");
        std::fs::write(&path, text).unwrap();
        assembly(option, path.to_str().unwrap())
    };
    let saves = ["late", "early", "lazy", "cheapest"];
    let restores = ["lazy", "eager", "weighted"];
    for (option, names) in [("--saves", &saves[..]), ("--restore", &restores)] {
        let built_in = Vec::from_iter(names.iter().map(|name| assembly(option, name)));
        assert!(built_in[0] == from_text(option, ""), "an empty file for {option}");
        for (name, built_in) in names.iter().zip(&built_in) {
            let shown = run(&format!("policy show {option} {name}"));
            assert!(*built_in == from_text(option, &shown), "{option} {name}");
        }
        assert!(built_in[0] != built_in[1], "the programs do not tell {option} apart");
    }
}

#[test]
fn with_a_true_profile_nothing_stores_less_than_cheapest() {
    let folder = tempfile::tempdir().unwrap();
    let profile = folder.path().join("profile.json");
    let mut wins = 0;
    for seed in 0..10 {
        let program = values::program(seed).0.to_string();
        let policy = ["entry", "split", "lazy"][seed as usize % 3];
        let line = format!("compare --as-written --no-clobber-analysis --policy {policy}");
        on_text(&format!("{line} --profile-out {}", profile.display()), &program).success();
        let line = format!(
            "{line} --profile {} --saves cheapest,early,late,lazy --format csv",
            profile.display()
        );
        let stores = column(&rows(&on_text(&line, &program).success()), "stores");
        assert_eq!(stores.iter().min(), Some(&stores[0]), "seed {seed}: {stores:?}");
        wins += usize::from(stores.iter().any(|&other| other > stores[0]));
    }
    assert!(wins > 0, "the programs do not tell the policies apart");
}

/// `count` recurses 10 times, and keeps `n` over each call.
const COUNT: &str = "(module
  (define count (lambda (n) (if (< n 1) 0
    (let ([m (- n 1)]) (let ([r (call count m)]) (+ r n))))))
  (let ([r (call count 10)]) r))";

#[test]
fn stack_references_include_arguments_but_not_return_addresses() {
    for convention in ["native", "course"] {
        let options = format!("--policy lazy --convention {convention}");
        // Each of the 10 calls stores `n`, and reads it back.
        assert_eq!(column(&counts(COUNT, "count", &options), "stack_references"), [20]);
        let on_stack = counts(COUNT, "count", &format!("{options} --arg-registers 0"));
        // 11 activations fetch `n`, and 10 write an argument and read `n` again.
        assert_eq!(column(&on_stack, "stack_references"), [31]);
    }
}

#[test]
fn an_empty_frame_is_counted_and_doubles_no_block() {
    let program = example("three-calls.vl");
    let rows = counts(&program, "visit", "--policy entry,split");
    assert_eq!(column(&rows, "frames"), [8, 7]);
    assert_eq!(column(&rows, "empty_frames"), [8, 7]);
    assert_eq!(rows[0]["code_bytes"], rows[1]["code_bytes"]);

    let rows = counts(&program, "visit", "--policy entry,split --no-clobber-analysis");
    assert_eq!(column(&rows, "empty_frames"), [0, 0]);
    assert_ne!(rows[0]["code_bytes"], rows[1]["code_bytes"]);
}

#[test]
fn the_policies_shrink_wrap_a_callee_save_register() {
    let options = "--callee-save rbx --saves early --policy entry,examples/policies/chow.dl";
    // `n` lives in rbx. A prologue stores rbx 11 times; the activation that calls nothing need not.
    assert_eq!(column(&counts(COUNT, "count", options), "stores"), [11, 10]);
    let assembly = on_text("build --as-written --emit asm --callee-save rbx", COUNT).success();
    assert!(assembly.contains("mov rbx, rdi"), "{assembly}");
}

#[test]
fn scheme_has_no_callee_save_registers() {
    let message = on_text("run --callee-save 2", "(display 1)").failure(2);
    assert!(message.contains("--callee-save") && message.contains("collector"), "{message}");
}

#[test]
fn the_assignment_is_where_the_code_defines_each_variable() {
    let file = "benches/programs/kernels/tak.vl --as-written";
    let assignment = rows(&run(&format!("relations {file} --procedure tak --only assignment")));
    let x1 = assignment.iter().find(|row| row["variable"] == "x1").unwrap();
    assert_eq!(x1["location"], "rdi", "it is computed into the first argument");
}

#[test]
fn the_example_policies_place_frames_as_their_authors_do() {
    // `scan` runs twice. Once it returns at once, and once it calls on 2 of its 5 trips.
    let program = "(module
      (define report (lambda (i) (- i 1)))
      (define scan (lambda (i)
        (if (< i 1) 0
          (let ([j (if (< i 3) (call report i) (- i 1))]) (call scan j)))))
      (let ([a (call scan 0)]) (let ([b (call scan 5)]) (+ a b))))";
    let frames = |name: &str, program: &str, procedure: &str| {
        let options = format!("--policy examples/policies/{name}.dl");
        let row = &counts(program, procedure, &options)[0];
        (number(row, "frames"), number(row, "save_sites"))
    };
    let (three_calls, both_arms) = (example("three-calls.vl"), example("both-arms.vl"));
    assert_eq!(frames("by-callee", program, "scan"), (2, 1));
    assert_eq!(frames("by-callee", &three_calls, "visit"), (8, 1));
    assert_eq!(frames("chow", &three_calls, "visit"), (12, 3));
    assert_eq!(frames("llvm", &three_calls, "visit"), (8, 1));
    assert_eq!(frames("llvm", COUNT, "count"), (10, 1));
    assert_eq!(frames("out-of-loops", &three_calls, "visit"), (7, 3));
    for path in files("examples/policies", "dl") {
        let line = format!("run --no-clobber-analysis --registers 3 --policy {}", path.display());
        assert_eq!(on_text(&line, &both_arms).success(), "440\n");
    }
}

#[test]
fn profiles_of_the_first_release_still_fit() {
    for line in [
        "run examples/three-calls.vl --as-written --profile tests/released/three-calls.json",
        "build benches/programs/scheme/queens.scm --emit asm --profile tests/released/queens.json",
    ] {
        let outcome = framewright(line.split(' '));
        assert_eq!((outcome.status, &*outcome.stderr), (Some(0), ""), "{line}");
    }
    let line = "relations examples/three-calls.vl --as-written --procedure visit --only frequency \
                --profile tests/released/three-calls.json";
    let mut counts = column(&rows(&run(line)), "count");
    counts.sort_unstable();
    counts.dedup();
    assert_eq!(counts, [4, 8], "8 activations, of which half take each arm");
}
