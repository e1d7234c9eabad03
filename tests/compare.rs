//! `framewright compare`: its counts, its formats and its profiles.

pub mod support;
#[path = "generate/values/mod.rs"]
pub mod values;

use std::collections::BTreeMap;
use std::process::{Command, Stdio};
use std::time::Duration;

use framewright_backend::{Options, compile};
use framewright_course as course;
use framewright_ir::FileId;
use framewright_reader as reader;

use support::{command, finish, framewright, on_text, repository};

type Row = BTreeMap<String, String>;

fn rows(csv: &str) -> Vec<Row> {
    csv::Reader::from_reader(csv.as_bytes()).deserialize().map(Result::unwrap).collect()
}

fn number(row: &Row, column: &str) -> u64 {
    row[column].parse().unwrap()
}

fn run(line: &str) -> support::Outcome {
    framewright(line.split_whitespace())
}

/// A procedure that makes no call in one arm, under a name that means something to a browser and
/// to a spreadsheet.
const HOSTILE: &str = "(module
  (define =<b>&f (lambda (n) (if (< n 1) 0
    (let ([m (- n 1)]) (let ([r (call =<b>&f m)]) (+ r n))))))
  (call =<b>&f 5))";

#[test]
fn the_counts_are_those_worked_out_from_the_definitions() {
    let expected = rows(&std::fs::read_to_string(repository("tests/frame_counts.csv")).unwrap());
    for convention in ["native", "course"] {
        let line =
            "compare fib.vl three-calls.vl both-arms.vl --as-written --by procedure --format csv";
        let mut compare = command(line.split(' ').chain(["--convention", convention]));
        let found = rows(&finish(compare.current_dir(repository("examples")), "").success());
        for row in &expected {
            let agrees = |found: &Row| row.iter().all(|(column, value)| found[column] == *value);
            assert!(found.iter().any(agrees), "{convention}: no row is {row:?}");
        }
    }
}

#[test]
fn each_policy_keeps_its_promises_on_generated_programs() {
    let mut needless_at_entry = 0;
    for seed in 0..12 {
        let registers = ["", "--registers 2", "--registers 0 --arg-registers 1"][seed as usize % 3];
        let line = format!("compare --as-written --by procedure --format csv {registers}");
        for row in rows(&on_text(&line, &values::program(seed).0.to_string()).success()) {
            let policy = row["policy"].as_str();
            if ["entry", "twobit", "hoisted", "split"].contains(&policy) {
                assert!(number(&row, "frames") <= number(&row, "activations"), "{seed}: {row:?}");
            }
            if ["per-call", "lazy", "split"].contains(&policy) {
                assert_eq!(number(&row, "needless_frames"), 0, "{seed}: {row:?}");
            }
            needless_at_entry += number(&row, "needless_frames") * u64::from(policy == "entry");
        }
    }
    assert!(needless_at_entry > 0, "the programs do not tell the policies apart");
}

#[test]
fn split_emits_no_block_more_than_twice() {
    let mut duplicated = 0;
    for seed in 0..40 {
        let data = reader::read(FileId(0), &values::program(seed).0.to_string()).unwrap();
        let course::Program::Structured(module) = course::check(FileId(0), &data, None).unwrap().1
        else {
            panic!("the generator writes Values-lang");
        };
        let compiled = compile(&module.into_graph(), &Default::default(), &Options::default());
        for procedure in compiled.unwrap().procedures.iter().flatten() {
            let mut copies = BTreeMap::new();
            let is_own = |&id: &_| procedure.arrangement.placed_block(id) == id;
            let blocks = procedure.code.ids().filter(is_own).map(|id| &procedure.code[id]);
            for block in blocks.filter(|block| !block.on_edge) {
                *copies.entry(block.origin).or_insert(0) += 1;
            }
            assert!(copies.values().all(|&count| count <= 2), "seed {seed}");
            duplicated += copies.values().filter(|&&count| count == 2).count();
        }
    }
    assert!(duplicated > 0, "the programs give split nothing to duplicate");
}

#[test]
fn every_combination_of_options_gets_a_total_in_csv_and_in_json() {
    let line = "compare --as-written --policy lazy --policy lazy --slots naive,colour --restore eager --restore lazy";
    let csv = rows(&on_text(&format!("{line} --format csv"), HOSTILE).success());
    let variants: Vec<_> =
        csv.iter().map(|row| format!("{} {}", row["slots"], row["restore"])).collect();
    assert_eq!(variants, ["naive eager", "naive lazy", "colour eager", "colour lazy"]);
    let json = on_text(&format!("{line} --format json"), HOSTILE).success();
    let json: Vec<serde_json::Value> = serde_json::from_str(&json).unwrap();
    assert_eq!(json.len(), csv.len());
    for (row, object) in csv.iter().zip(json) {
        assert_eq!((row["procedure"].as_str(), object["procedure"].is_null()), ("", true));
        assert!(object["seconds"].as_f64().unwrap() > 0.0);
        // Six activations of the procedure and one of the main program; five keep `n` over a call.
        for (column, expected) in [("activations", 7), ("frames", 5), ("stores", 5), ("loads", 5)] {
            assert_eq!((number(row, column), object[column].as_u64()), (expected, Some(expected)));
        }
    }
}

#[test]
fn names_are_harmless_in_a_spreadsheet_and_in_a_browser() {
    let csv = on_text("compare --as-written --policy lazy --by procedure --format csv", HOSTILE)
        .success();
    assert_eq!(rows(&csv)[0]["procedure"], "'=<b>&f");
    let html = on_text("compare --as-written --policy lazy --policy entry --format html", HOSTILE)
        .success();
    assert!(html.contains(r#""=\u003cb>&f""#) && !html.contains("<b>&f"));
    assert!(!html.contains("src=") && !html.contains("<link"));
}

#[test]
#[ignore = "needs chromium, and `npm ci`"]
fn the_page_can_be_clicked_through_in_a_browser() {
    let folder = tempfile::tempdir().unwrap();
    let line = "compare examples/three-saves.scm --as-written --policy twobit --saves early,late";
    let hostile = format!("; </script><img src=x>\n{HOSTILE}");
    let pages = [
        run(&format!("{line} --format html")),
        on_text("compare --as-written --policy lazy --format html", &hostile),
    ];
    let mut node = Command::new("node");
    node.arg(repository("tests/page/click.js"));
    for (number, page) in pages.into_iter().enumerate() {
        let path = folder.path().join(format!("{number}.html"));
        std::fs::write(&path, page.success()).unwrap();
        node.arg(path);
    }
    finish(&mut node, "").success();
}

#[test]
fn each_line_has_the_stores_that_follow_from_the_definitions() {
    let line = "compare examples/three-saves.scm --as-written --policy twobit --saves early,late";
    let found = rows(&run(&format!("{line} --by line --format csv")).success());
    let stores = |saves: &str| -> Vec<(u64, u64)> {
        let own = found.iter().filter(|row| row["procedure"] == "visit" && row["saves"] == saves);
        assert!(own.clone().all(|row| row["source"] == "examples/three-saves.scm"));
        let counts = own.map(|row| (number(row, "line"), number(row, "stores")));
        counts.filter(|&(_, stores)| stores > 0).collect()
    };
    // Each of three calls runs in four activations of the eight, and destroys three values.
    assert_eq!(stores("late"), [(5, 12), (6, 12), (7, 12)]);
    assert_eq!(stores("early").iter().map(|it| it.1).sum::<u64>(), 24);
    assert!(stores("early").iter().all(|&(line, _)| line <= 5));
}

#[test]
fn the_marks_on_the_page_add_up_to_each_procedures_counts_and_have_reasons() {
    let mut marks_seen = 0;
    for (seed, options) in (0..).zip(["", "--as-written", "--registers 2", "--convention course"]) {
        let line = format!("compare --policy split,per-call --format html {options}");
        let html = on_text(&line, &values::program(seed).0.to_string()).success();
        let json = html.split(r#"type="application/json">"#).nth(1).unwrap();
        let page: serde_json::Value =
            serde_json::from_str(json.split("</script>").next().unwrap()).unwrap();
        let list = |value: &serde_json::Value| value.as_array().unwrap().clone();
        let procedures = list(&page["programs"][0]["procedures"]);
        for version in procedures.iter().flat_map(|procedure| list(&procedure["versions"])) {
            let marks = list(&version["marks"]);
            for (kind, name) in ["frames", "stores", "loads"].into_iter().enumerate() {
                let measure = list(&page["measures"]).iter().position(|it| it[0] == name).unwrap();
                let alike = marks.iter().filter(|mark| mark[1] == kind);
                let sum: u64 = alike.map(|mark| mark[2].as_u64().unwrap()).sum();
                assert_eq!(sum, version["measures"][measure], "{name} under {options}");
            }
            for mark in &marks {
                let why = &page["passages"][mark[4].as_u64().unwrap() as usize];
                assert!(!list(why).is_empty(), "{mark} under {options}");
            }
            marks_seen += marks.len();
        }
    }
    assert!(marks_seen > 0);
}

#[test]
fn the_lines_add_up_to_the_totals() {
    let scheme = "(define (walk n) (if (= n 0) '() (map (lambda (x) (+ x n))
                    (cons n (walk (- n 1))))))
                  (display (walk 9))";
    let mut programs = vec![(scheme.to_owned(), ""), (scheme.to_owned(), "--registers 3")];
    for (seed, options) in (0..).zip(["", "--registers 2", "--convention course"]) {
        programs.push((values::program(seed).0.to_string(), options));
    }
    let mut all_stores = 0;
    for (program, options) in programs {
        let line = format!("compare --policy split --by line --format csv {options}");
        let mut found = rows(&on_text(&line, &program).success());
        let total = found.pop().unwrap();
        assert_eq!((total["procedure"].as_str(), total["line"].as_str()), ("", ""));
        for column in ["frames", "stores", "loads", "stack_references"] {
            let sum: u64 = found.iter().map(|row| number(row, column)).sum();
            assert_eq!(sum, number(&total, column), "{column} under {options}");
        }
        all_stores += number(&total, "stores");
    }
    assert!(all_stores > 0);
}

#[test]
fn every_run_reads_the_input_and_runs_that_disagree_are_refused() {
    let folder = tempfile::tempdir().unwrap();
    let compare = |program: &str| {
        std::fs::write(folder.path().join("input"), "3").unwrap();
        let line = "compare - --as-written --input input --policy lazy --policy entry --by procedure --format csv";
        finish(command(line.split(' ')).current_dir(folder.path()), program)
    };
    let counted = rows(
        &compare("(define (down n) (if (= n 0) 0 (+ 1 (down (- n 1))))) (display (down (read)))")
            .success(),
    );
    let down = counted.iter().filter(|row| row["procedure"] == "down");
    assert_eq!(down.map(|row| number(row, "activations")).collect::<Vec<_>>(), [4, 4]);

    let fickle = r#"(display (file-exists? "mark")) (close-port (open-output-file "mark"))"#;
    let errors = compare(fickle).failure(1);
    assert!(errors.contains(r##"under entry, line 1 has "#t" instead of "#f""##), "{errors}");
    assert!(errors.contains("--allow-different-output"), "{errors}");

    let allowing = |program: &str| {
        std::fs::remove_file(folder.path().join("mark")).unwrap();
        let line = "compare - --policy lazy --allow-different-output";
        finish(command(line.split(' ')).current_dir(folder.path()), program)
    };
    allowing(fickle).success();
    let quitting = r#"(define marked? (file-exists? "mark"))
                      (close-port (open-output-file "mark"))
                      (exit marked?)"#;
    assert!(allowing(quitting).failure(1).contains("it ends with"));
}

#[test]
fn a_program_that_fails_is_counted_up_to_its_failure() {
    let outcome = on_text(
        "compare --as-written --policy lazy --by procedure --format csv",
        "(define (f x) (car x)) (f (list 1)) (f (read))",
    );
    assert_eq!(
        rows(&outcome.stdout).iter().find(|row| row["procedure"] == "f").unwrap()["activations"],
        "2"
    );
    assert!(outcome.failure(70).contains("car"));
}

#[test]
fn a_long_run_shows_progress_and_an_interrupted_one_leaves_nothing() {
    use std::io::{BufRead, BufReader};
    let folder = tempfile::tempdir().unwrap();
    let program = folder.path().join("endless.vl");
    std::fs::write(&program, "(module (define f (lambda (n) (call f n))) (call f 0))").unwrap();
    let mut compare = command(["compare"]);
    let mut child =
        compare.arg(&program).env("TMPDIR", folder.path()).stderr(Stdio::piped()).spawn().unwrap();
    let mut progress = BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap);
    assert!(
        progress.any(|line| line.contains("timing") && line.contains("endless.vl under entry"))
    );

    let is_running = || {
        let processes = std::fs::read_dir("/proc").unwrap().flatten();
        let mut lines =
            processes.filter_map(|process| std::fs::read(process.path().join("cmdline")).ok());
        lines.any(|line| line.starts_with(program.as_os_str().as_encoded_bytes()))
    };
    let comes_to = |running: bool| {
        (0..3000).any(|_| {
            std::thread::sleep(Duration::from_millis(10));
            is_running() == running
        })
    };
    assert!(comes_to(true));
    child.kill().unwrap();
    child.wait().unwrap();
    assert!(comes_to(false), "the program outlived the command");
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[test]
fn a_profile_guides_the_profiled_policy_and_a_stale_one_only_warns() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("profile.json");
    let with = |line: &str, program: &str| finish(command(line.split(' ')).arg(&path), program);
    for seed in 0..6 {
        let (program, value) = values::program(seed);
        let program = program.to_string();
        with("compare - --as-written --policy lazy --profile-out", &program).success();
        let outcome = with("compare - --as-written --format csv --profile", &program);
        assert!(!outcome.stderr.contains("stale"), "{}", outcome.stderr);
        let totals = rows(&outcome.success());
        let frames = |policy: &str| {
            number(totals.iter().find(|row| row["policy"] == policy).unwrap(), "frames")
        };
        for policy in ["entry", "per-call", "lazy"] {
            assert!(frames("profiled") <= frames(policy), "seed {seed}, {policy}");
        }
        let other = with("run - --as-written --policy profiled --profile", HOSTILE);
        assert!(other.stderr.contains("is stale: the program has changed"), "{}", other.stderr);
        assert_eq!(other.success(), "15\n");

        // No counts, however wild, may change the result.
        let mut profile: serde_json::Value =
            serde_json::from_slice(&std::fs::read(&path).unwrap()).unwrap();
        let procedures = profile["procedures"].as_object_mut().unwrap().values_mut();
        for (rank, edge) in
            procedures.flat_map(|each| each["edges"].as_array_mut().unwrap()).enumerate()
        {
            edge[2] = [u64::MAX, 0, 7][rank % 3].into();
        }
        std::fs::write(&path, profile.to_string()).unwrap();
        assert_eq!(
            with("run - --as-written --policy profiled --profile", &program).success(),
            format!("{value}\n")
        );
    }
    for (text, cause) in [
        ("{\n  \"format\": 3", "profile.json:2:13"),
        (r#"{"format": "framewright-profile", "version": 2}"#, "it has version 2"),
        ("", "not a usable profile"),
    ] {
        std::fs::write(&path, text).unwrap();
        let errors = with("run - --profile", HOSTILE).failure(1);
        assert!(errors.contains(cause), "{errors}");
    }
}

#[test]
fn what_cannot_work_is_refused_before_anything_runs() {
    for (line, status, cause) in [
        ("compare - --input -", 2, "only once"),
        ("compare examples/fib.vl examples/both-arms.vl --profile-out p", 2, "one FILE"),
        ("compare examples/fib.vl -o p --profile-out p", 2, "the same place"),
        ("compare absent.vl --input Cargo.toml -o Cargo.toml", 2, "is an input"),
        ("compare examples/fib.vl --input absent", 1, "cannot read absent"),
    ] {
        let errors = run(line).failure(status);
        assert!(errors.contains(cause), "{line}: {errors}");
    }
}
