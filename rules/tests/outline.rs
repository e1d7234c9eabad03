//! Reading the outline of a rule file.

use framewright_rules::outline::{Outline, Role};
use framewright_rules::{POLICIES, TEXTS};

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
    let members = POLICIES.members.iter().map(|member| (member.name, member.text));
    for (name, text) in TEXTS.iter().copied().chain(members) {
        for relation in Outline::read(text).unwrap().declarations {
            assert!(!relation.meaning.is_empty(), "{name}: {}", relation.name);
        }
    }
}
