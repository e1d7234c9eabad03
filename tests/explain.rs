//! `relations`, `why` and `graph`.

pub mod support;

use std::collections::BTreeSet;
use std::path::Path;
use std::process::Command;

use support::{finish, framewright, on_text, repository};

/// A program with every shape of branch and call.
const LARGER: &str = "benches/programs/large/200-procedures.vl";

fn line(words: &str) -> support::Outcome {
    framewright(words.split(' '))
}

fn dump(words: &str) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    let output = ["-o", folder.path().to_str().unwrap()];
    framewright(["relations"].into_iter().chain(words.split(' ')).chain(output)).success();
    folder
}

fn read(folder: &Path, name: &str) -> String {
    std::fs::read_to_string(folder.join(name)).unwrap()
}

fn drawn(words: &str, program: &str, file: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    on_text(&format!("graph {words} -o {}", folder.path().join(file).display()), program).success();
    read(folder.path(), file)
}

fn example(name: &str) -> String {
    read(&repository("examples"), name)
}

#[test]
fn every_relation_is_in_the_reference_with_its_columns() {
    let reference = read(&repository("docs"), "relations.md");
    let folder = dump("examples/fib.vl --as-written --policy entry --saves late --restore lazy");
    let files: Vec<_> = std::fs::read_dir(&folder).unwrap().map(|it| it.unwrap().path()).collect();
    assert!(files.len() > 14);
    for file in files {
        let text = std::fs::read_to_string(&file).unwrap();
        let columns = text.lines().next().unwrap().strip_prefix("procedure").unwrap();
        let columns = columns.trim_start_matches(',').replace(',', ", ");
        let row = format!("| `{}` | {columns} |", file.file_stem().unwrap().display());
        assert!(reference.contains(&row.replace("|  |", "| |")), "docs/relations.md lacks {row}");
    }
}

#[test]
fn facts_are_the_rows_of_the_csv_with_tabs() {
    let words = "relations examples/three-calls.vl --as-written --only conflict";
    let csv = line(words).success();
    let facts = line(&format!("{words} --format facts")).success();
    assert_eq!(csv.strip_prefix("procedure,a,b\n").unwrap().replace(',', "\t"), facts);
    assert!(facts.contains("visit\tx\ty\n") && facts.lines().is_sorted());
}

#[test]
fn a_guarded_name_can_be_asked_for_either_way() {
    let program = "(module (define =f (lambda (-x @y) (+ -x @y))) (call =f 1 2))";
    for name in ["=f", "'=f"] {
        let rows =
            on_text(&format!("relations --as-written --only conflict --procedure {name}"), program);
        assert_eq!(rows.success(), "procedure,a,b\n'=f,'-x,'@y\n'=f,'@y,'-x\n");
    }
    let words = "why --as-written --procedure =f conflict '-x @y";
    assert!(on_text(words, program).success().contains("cannot share a home"));
}

#[test]
fn wrong_questions_get_advice() {
    let ask = |words: &str| line(&format!("why examples/fib.vl --as-written --procedure {words}"));
    assert!(ask("fib conflct a b").failure(2).contains("did you mean `conflict`?"));
    assert!(ask("fib save 1 2").failure(2).contains("has the columns point"));
    assert!(ask("fibb save").failure(1).contains("did you mean `fib`?"));
    assert!(ask("fib conflict n y").failure(1).contains("conflict(n, y) does not hold"));
}

#[test]
fn why_follows_the_source() {
    let ask = |words: &str| {
        line(&format!("why examples/fib.vl --as-written --policy twobit --procedure fib {words}"))
            .success()
    };
    let live = ask("live_out 7:32 b");
    let places: Vec<&str> =
        live.lines().filter_map(|it| it.trim().strip_prefix("examples/fib.vl:")).collect();
    let places: Vec<&str> = places.iter().filter_map(|it| it.split(' ').next()).collect();
    assert_eq!(places, ["7:32", "8:22", "8:39"], "{live}");
    assert!(ask("conflict x y").contains("defines `y` while `x` is live"));
    let save = ask("save");
    assert!(save.contains("(call fib a)") && save.contains("Wanted holds"), "{save}");
}

#[test]
fn why_has_evidence_for_every_relation_that_it_knows() {
    let names = "live_in live_out call_live conflict idom needs_frame save_position save release assignment";
    for name in names.split(' ') {
        let options = "examples/three-calls.vl --as-written --policy per-call --registers 5";
        let text = line(&format!("why {options} --procedure visit {name}")).success();
        for paragraph in text.split("\n\n").filter(|it| it.contains(" holds in visit.")) {
            assert!(paragraph.lines().count() > 1, "{paragraph}");
        }
        assert!(text.contains("three-calls.vl:"), "{text}");
    }
}

#[test]
fn a_picture_marks_frames_as_the_policy_places_them() {
    let program = example("three-calls.vl");
    for (policy, releases, duplicated) in [("lazy", 3, false), ("split", 0, true)] {
        let words = format!("--as-written --procedure visit --policy {policy}");
        let (svg, dot) = (drawn(&words, &program, "a.svg"), drawn(&words, &program, "a.dot"));
        assert_eq!([">save<", ">release<"].map(|it| svg.matches(it).count()), [3, releases]);
        assert_eq!(
            ["\\lsave\\l", "\\lrelease\\l"].map(|it| dot.matches(it).count()),
            [3, releases]
        );
        assert_eq!(svg.contains("with and without a frame"), duplicated);
        assert_eq!((svg.matches("<path").count(), dot.matches(" -> ").count()), (12, 12));
        assert!(svg.contains("branch x &gt; 0") && svg.contains("{x y z}"));
    }
}

#[test]
fn conflicting_variables_differ_in_colour() {
    let words = "--as-written --procedure visit --show conflicts";
    let dot = drawn(words, &example("three-calls.vl"), "a.dot");
    let colour =
        |node: &str| dot.split(&format!("{node} [fillcolor=")).nth(1).unwrap().split(',').next();
    let edges: Vec<_> =
        dot.lines().filter_map(|it| it.trim_matches([' ', ';']).split_once(" -- ")).collect();
    assert!(edges.len() > 20 && edges.iter().all(|(a, b)| colour(a) != colour(b)), "{dot}");
    let svg = drawn(words, &example("three-calls.vl"), "a.svg");
    assert_eq!(svg.matches("<polyline").count(), edges.len());
}

#[test]
fn long_procedures_are_drawn_whole() {
    let in_a_row = "(let ([x (if (< x 5) (call f x) x)]) ".repeat(80) + "x" + &")".repeat(80);
    let arms: String = (0..300).map(|it| format!("(if (= x {it}) (call f x) ")).collect();
    let nested = format!("(let ([y {arms}x{}]) (+ x y))", ")".repeat(300));
    for (body, forks) in [(in_a_row, 80), (nested, 300)] {
        let program = format!("(module (define f (lambda (x) {body})) (call f 9))");
        let svg = drawn("--as-written --procedure f", &program, "a.svg");
        assert_eq!([">yes<", ">no<"].map(|it| svg.matches(it).count()), [forks; 2]);
    }
}

#[test]
fn scheme_is_explained_and_drawn_without_its_library() {
    let program = "(define (twice f x) (f (f x))) (display (twice (lambda (x) (+ x 1)) (read)))";
    let dot = drawn("--as-written", program, "a.dot");
    assert!(dot.contains("label=\"twice under") && !dot.contains("label=\"+"), "{dot}");
    let text = on_text("why --as-written --procedure twice has", program).success();
    assert!(text.contains("types.dl derives it by:\n  Has("), "{text}");
}

#[test]
fn a_procedure_with_too_much_live_is_refused_by_name() {
    let names = || (0..6000).map(|it| format!("v{it}"));
    let bindings: String = names().map(|name| format!("[{name} (call f x)] ")).collect();
    let sum: String = names().map(|name| format!("(let ([x (+ x {name})]) ")).collect();
    let body = format!("(let ({bindings}) {sum}x{})", ")".repeat(6000));
    let program = format!("(module (define f (lambda (x) {body})) (call f 9))");
    let error = on_text("relations --as-written --only edge", &program).failure(1);
    assert!(error.contains("`f` is too large") && error.contains("25 million"), "{error}");
}

#[test]
#[ignore = "needs sqlite3"]
fn sqlite_recomputes_liveness_and_conflicts_from_a_dump() {
    let names = ["edge", "defines", "uses", "move", "live_out", "conflict"];
    let folder = dump(&format!("{LARGER} --only {}", names.join(",")));
    let imports: String = names.map(|name| format!(".import --csv {name}.csv {name}\n")).concat();
    let script = imports
        + r#"
        CREATE INDEX by_target ON edge(procedure, "to");
        CREATE INDEX by_point ON defines(procedure, point);
        CREATE TABLE live AS WITH RECURSIVE live(procedure, point, location) AS (
            SELECT procedure, "from", location FROM uses JOIN edge USING (procedure) WHERE "to" = point
            UNION
            SELECT l.procedure, e."from", l.location
            FROM live l JOIN edge e ON e.procedure = l.procedure AND e."to" = l.point
            WHERE NOT EXISTS (SELECT 1 FROM defines d
                WHERE (d.procedure, d.point, d.location) = (l.procedure, l.point, l.location))
        ) SELECT * FROM live;
        CREATE TABLE clash AS
            SELECT procedure, point, d.location AS a, l.location AS b
            FROM live l JOIN defines d USING (procedure, point) WHERE a != b
            EXCEPT SELECT * FROM move;
        .mode csv
        SELECT * FROM live;
        SELECT procedure, a, b FROM clash UNION SELECT procedure, b, a FROM clash;
        "#;
    let script: String = script.lines().map(|line| format!("{}\n", line.trim())).collect();
    let found = finish(Command::new("sqlite3").arg("-bail").current_dir(&folder), script).success();
    let dumped = ["live_out.csv", "conflict.csv"].map(|name| read(folder.path(), name));
    let dumped: BTreeSet<&str> = dumped.iter().flat_map(|text| text.lines().skip(1)).collect();
    assert!(dumped.len() > 10_000);
    assert!(found.lines().collect::<BTreeSet<_>>() == dumped);
}
