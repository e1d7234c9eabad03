//! Users' files of a family that has what the released families lack.

use framewright_ir::FileId;
use framewright_rules::{Cell, Family, Keep, Table};

use super::source::EngineSource;
use super::{RuleFile, overrun};

static SAMPLE: Family = Family {
    interface: "@input struct Callee(Point, &'static str);
                @input struct LiveIn(Point, Value);
                @output struct Store(Point, Value);
                @output #[added] struct Mark(Point);",
    members: &[],
};

const TEXTS: [&str; 4] = ["f", "", "17", "x\t\"λ\"\n\u{1}done\t0\n;\\"];

/// The tables of `rules`, where point `n` calls text `n` and has value `n + 10` live.
fn tables(rules: &str) -> Vec<Table> {
    let file = RuleFile::load(&SAMPLE, "sample.dl", rules, FileId(0), &|_| {}).unwrap();
    let supply = |name: &str| {
        let shift = if name == "LiveIn" { 10 } else { 0 };
        (0..4).flat_map(|point| [point, point + shift]).collect()
    };
    file.run(&supply, &TEXTS.map(String::from), Keep::Everything).unwrap()
}

#[test]
fn engines_are_built_with_the_compilers_own_versions() {
    let ours =
        std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../Cargo.lock")).unwrap();
    let theirs = include_str!("project/versions.lock");
    let checksums: Vec<&str> = theirs.lines().filter(|it| it.starts_with("checksum")).collect();
    assert!(checksums.len() > 2);
    for checksum in checksums {
        assert!(ours.contains(checksum), "{checksum}");
    }
}

#[test]
fn any_text_survives_the_trip() {
    let tables = tables(
        r#"struct Seen(Point, &'static str);
           Seen(p, name) <- Callee(p, name);
           Store(p, v) <- Callee(p, "f"), LiveIn(p, v);
           Store(p, v) <- Callee(p, name), (name.starts_with("x")), LiveIn(p, v);"#,
    );
    assert_eq!(tables[0].rows, [[0, 10], [3, 13]].map(|row| row.map(Cell::Number)));
    let seen: Vec<Cell> = tables[2].rows.iter().map(|row| row[1].clone()).collect();
    assert_eq!(seen, TEXTS.map(Cell::from));
}

#[test]
fn a_helper_hides_an_added_output_and_shares_a_name_with_a_type() {
    let tables = tables(
        "struct Mark(Point, Point);
         struct Value(Value);
         Mark(p, p) <- Callee(p, _);
         Value(v) <- Mark(p, _), LiveIn(p, v);",
    );
    let sizes: Vec<_> = tables.iter().map(|it| (it.name.as_str(), it.rows.len())).collect();
    assert_eq!(sizes, [("store", 0), ("mark", 0), ("mark", 4), ("value", 4)]);
}

/// The text at which rules are blamed for passing a limit.
fn blamed(rules: &str) -> &str {
    let source = EngineSource::new(&SAMPLE, rules, FileId(0)).unwrap();
    let span = overrun::explain(&source, "1 second", "slow", &|_| Vec::new()).span;
    &rules[span.start as usize..span.end as usize]
}

#[test]
fn only_a_rule_that_both_recurs_and_computes_is_called_endless() {
    assert_eq!(blamed("A(n + 1) <- B(n); C(n) <- C(n), A(n);"), "");
    assert_eq!(blamed("B(n) <- A(n); A(n + 1) <- B(n);"), "A(n + 1) <- B(n);");
    assert_eq!(blamed("A(0); A(m) <- A(n), let m = n + 1;"), "A(m) <- A(n), let m = n + 1;");
}
