//! Reading the outline of a rule file.

use framewright_rules::outline::{Outline, Role, snake_case};
use framewright_rules::{LIFTING, POLICIES, TEXTS};

const SAMPLE: &str = r#"/* struct No(Point); /* nested */ */
// Depth(point, forks): how many forks
// lie above.
@output #[derive(Debug)] pub struct Depth(pub Point, (u8, u8),);
struct Edge(Point, Point, &'static str);
Edge(p, p, "; struct \" é") <- Entry(p), (';' != '\''); // Exit
"#;

#[test]
fn comments_and_literals_hide_what_is_in_them() {
    let outline = Outline::read(SAMPLE).unwrap();
    let [depth, edge] = &outline.declarations[..] else { panic!("{outline:?}") };
    assert_eq!(depth.types, ["Point", "(u8, u8)"]);
    assert_eq!(depth.columns, ["point", "forks"]);
    assert_eq!(depth.meaning, "how many forks lie above.");
    assert_eq!(edge.columns, ["point", "point2", "value"]);
    assert_eq!(outline.places.len(), 1);
    assert_eq!(outline.rules.find("Entry"), SAMPLE.find("Entry"));
}

#[test]
fn a_policy_gets_only_the_inputs_that_it_mentions_and_does_not_hide() {
    let interface = Outline::read(POLICIES.interface).unwrap();
    let relations = Outline::read(SAMPLE).unwrap().relations_under(&interface).unwrap();
    let inputs = relations.iter().filter(|relation| relation.role == Role::Input);
    assert_eq!(inputs.map(|relation| &relation.name).collect::<Vec<_>>(), ["Entry"]);
}

#[test]
fn a_damaged_file_is_read_or_refused_at_a_real_place() {
    let cuts: Vec<usize> = SAMPLE.char_indices().map(|(at, _)| at).collect();
    for (&start, &end) in cuts.iter().flat_map(|start| cuts.iter().map(move |end| (start, end))) {
        let text = [&SAMPLE[..start], &SAMPLE[end..]].concat();
        match Outline::read(&text) {
            Ok(outline) => assert_eq!(outline.rules.len(), text.len()),
            Err(flaw) => assert!(text.get(flaw.range).is_some(), "{text}"),
        }
    }
}

#[test]
fn every_built_in_relation_says_what_it_means() {
    let members = POLICIES.members.iter().chain(LIFTING.members);
    let members = members.map(|member| (member.name, member.text));
    for (name, text) in TEXTS.iter().copied().chain(members) {
        for relation in Outline::read(text).unwrap().declarations {
            assert!(!relation.meaning.is_empty(), "{name}: {}", relation.name);
        }
    }
}

#[test]
fn each_flaw_is_named_at_its_place() {
    let interface = Outline::read(POLICIES.interface).unwrap();
    let deep = "(".repeat(64) + "[";
    let cases = [
        ("Save(p] <- Entry(p);", "]", "closes nothing"),
        ("Save(p) /* /* */", "/*", "comment is never closed"),
        (r#"Save("\");"#, "\"", "string is never closed"),
        (&deep, "[", "64 deep"),
        ("@inner struct A(u8);", "@inner struct A(u8);", "`@input` or `@output`"),
        ("@input struct A(u8);", "@input struct A(u8);", "does not declare inputs"),
        ("struct A;", "struct A;", "expected a declaration"),
        ("struct _A(u8);", "_A", "starts with a letter"),
        ("struct A(p: Point);", ":", "a type and no name"),
        ("struct A(u8) struct B(u8);", ")", "expected `;`"),
        ("struct SAVE(Point);", "struct SAVE(Point);", "is an output"),
        ("struct Ab(u8); struct AB(u8);", "struct AB(u8);", "`Ab` is already declared"),
        ("Save(p) :- Entry(p).", ":-", "Soufflé"),
        (".output Save", ".output", "Soufflé"),
    ];
    for (text, place, message) in cases {
        let flaw = Outline::read(text).and_then(|it| it.relations_under(&interface)).unwrap_err();
        assert_eq!(&text[flaw.range], place, "{text}");
        assert!(flaw.message.contains(message), "{text}: {}", flaw.message);
    }
}

#[test]
fn rust_that_resembles_another_dialect_is_left_alone() {
    let text = "struct A(std::cmp::Ordering); A(x) <- B(b), let x = C { c:-1 }.output;";
    assert_eq!(Outline::read(text).unwrap().places.len(), 1);
}

#[test]
fn a_heading_that_does_not_fit_gives_way_to_the_types() {
    let columns = |comment: &str| {
        let outline = Outline::read(&format!("{comment}\nstruct A(Point, u8);")).unwrap();
        outline.declarations[0].columns.join(" ")
    };
    assert_eq!(columns("// A(old, names)\n// A(start, count)"), "start count");
    for unfit in ["// A(start)", "// A(same, same)", "// A(start, two words)"] {
        assert_eq!(columns(unfit), "point value", "{unfit}");
    }
    assert_eq!(snake_case("Top2LiveIn"), "top2_live_in");
}

#[test]
fn a_comment_ends_at_any_line_ending_and_a_first_line_may_name_an_interpreter() {
    let outline = Outline::read("#!/usr/bin/env true\n// Old.\rSave(p) <- Entry(p);").unwrap();
    assert_eq!(outline.rules.trim(), "Save(p) <- Entry(p);");
}

#[test]
fn a_helper_that_is_marked_as_an_output_is_still_a_helper() {
    let interface = Outline::read(POLICIES.interface).unwrap();
    let relations = Outline::read(SAMPLE).unwrap().relations_under(&interface).unwrap();
    let outputs = relations.iter().filter(|relation| relation.role == Role::Output);
    assert_eq!(outputs.map(|relation| &relation.name).collect::<Vec<_>>(), ["Save", "Release"]);
}
