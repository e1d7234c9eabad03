//! What users read speaks of their source: its files and lines, its constants and its procedures.

pub mod support;

use support::{command, finish, on_text};

const PROGRAM: &str = r#"(define (classify items)
  (cond ((null? items) 'nothing)
        ((eq? (car items) #\a) "letter")
        ((eq? (car items) 2) '(1 2.5 #t))
        (else (map (lambda (item)
                     (cons item items))
                   items))))
(write (classify (read)))
"#;

#[test]
fn constants_are_shown_as_values() {
    for line in ["relations --only point", "build --emit ir", "build --emit asm"] {
        let text = on_text(&format!("{line} --as-written"), PROGRAM).success();
        for value in ["'()", "'nothing", r"#\a", r#""letter""#, "'2", "'(1 2.5 #t)"] {
            assert!(text.contains(value), "{line} lacks {value}");
        }
    }
    let points = on_text("relations --only point --as-written --procedure classify", PROGRAM);
    let points = points.success();
    assert!(points.contains("items = '()") && !points.contains("= 22"), "{points}");
}

#[test]
fn a_circular_constant_is_cut_off() {
    let program = "(define (ring) '#0=(1 . #0#)) (write (car (ring)))";
    let points = on_text("relations --only point --as-written --procedure ring", program).success();
    assert!(points.contains("'(1 1 1 1 ") && points.contains('…'), "{points}");
}

#[test]
fn a_nameless_procedure_goes_by_its_parent_and_line_and_keeps_its_old_name() {
    const TITLE: &str = "lambda in classify at line 5";
    let titles = on_text("relations --only title --as-written", PROGRAM).success();
    let row = titles.lines().find(|row| row.ends_with(TITLE)).expect(&titles);
    let name = row.split(',').next().unwrap();
    assert!(name.starts_with("lambda"), "{name}");
    for procedure in [name, TITLE] {
        let mut why = command(["why", "-", "--as-written", "--procedure", procedure, "entry"]);
        let answer = finish(&mut why, PROGRAM).success();
        assert!(answer.contains(&format!("holds in {TITLE}.")), "{answer}");
    }
    let program = PROGRAM.replace("(read)", "(list 7)");
    let compare = "compare --as-written --policy lazy --by procedure";
    assert!(on_text(compare, &program).success().contains(TITLE));
    assert!(!on_text(&format!("{compare} --format csv"), &program).success().contains(TITLE));
}

#[test]
fn points_and_steps_have_the_users_file_and_line_even_in_inlined_library_code() {
    let program = "(define (second-of items)\n  (cons (cadr items)\n (read)))\n(write (map second-of (read)))";
    for relation in ["point", "slot_step"] {
        let csv = on_text(&format!("relations --only {relation}"), program).success();
        let mut reader = csv::Reader::from_reader(csv.as_bytes());
        let rows = reader.deserialize::<std::collections::BTreeMap<String, String>>();
        let places = rows.map(Result::unwrap).filter(|row| row["source"] == "<stdin>");
        let lines: Vec<u32> = places.map(|row| row["line"].parse().unwrap()).collect();
        assert!(lines.contains(&3) && lines.iter().all(|line| (1..=4).contains(line)), "{lines:?}");
    }
}

#[test]
fn a_users_analysis_is_dumped_and_explained() {
    let folder = tempfile::tempdir().unwrap();
    let rules = folder.path().join("mine.dl");
    let run = |line: &str| {
        let words = line.split(' ').chain(["--as-written", "--procedure", "fib", "--rules"]);
        finish(command(words).arg(&rules), "")
    };
    let text = "// Carried(value, line): the value outlives a call on the line.
                struct Carried(Value, u32);
                struct Save(Point);
                Carried(v, n) <- CallLive(p, v), Line(p, n);
                Save(p) <- Entry(p);";
    std::fs::write(&rules, text).unwrap();
    let carried = run("relations examples/fib.vl --only carried").success();
    assert_eq!(carried, "procedure,value,line\nfib,b,8\nfib,x,8\n");
    let hidden = run("relations examples/fib.vl --only policy_save").success();
    assert_eq!(hidden, "procedure,point\nfib,0\n");
    let answer = run("why examples/fib.vl carried x").success();
    assert!(answer.contains("Carried(v, n) <- CallLive(p, v), Line(p, n);"), "{answer}");

    std::fs::write(&rules, "// nothing yet").unwrap();
    assert!(run("relations examples/fib.vl").failure(1).contains("declares no relation"));
}
