//! What is read of a rule file before crepe sees it.

use framewright_rules::outline::{Declaration, Flaw, Outline};

const INTERFACE: &str = "@input struct Entry(Point); @input struct Exit(Point);
                         @output struct Save(Point);";

fn relations(text: &str) -> Result<Vec<Declaration>, Flaw> {
    Outline::read(text)?.relations_under(&Outline::read(INTERFACE).unwrap())
}

#[test]
fn a_flaw_is_named_at_its_place() {
    for (text, place, words) in [
        ("@input struct A(u8);", "@input struct A(u8);", "does not declare inputs"),
        ("@inputs struct A(u8);", "@inputs struct A(u8);", "`@input` or `@output`"),
        ("struct SAVE(u8);", "struct SAVE(u8);", "is an output"),
        ("struct Ab(u8); struct AB(i8);", "struct AB(i8);", "`Ab` is already declared"),
        ("struct _A(u8);", "_A", "starts with a letter"),
        ("struct A(p: Point);", ":", "a type and no name"),
        ("struct A(u8) B(u8);", ")", "expected `;` after"),
        ("struct A(struct B);", "struct", "expected `;` before"),
        ("Save(p] <- Entry(p);", "]", "closes nothing"),
        ("Save(p) <- Entry(p); /* /* */", "/*", "comment is never closed"),
        ("Save(p) <- Entry(p), (\"\\\");", "\"", "string is never closed"),
    ] {
        let flaw = relations(text).unwrap_err();
        assert_eq!(&text[flaw.range], place, "{text}");
        assert!(flaw.message.contains(words), "{text}: {}", flaw.message);
    }
}

#[test]
fn marks_in_comments_and_literals_mean_nothing() {
    for rule in [
        "Save(p) <- Entry(p), (\"); \\\" // :-\".len() > 0);",
        "Save(p) <- Entry(p), (')' != '\\'');",
        "Save(p) <- /* ; /* ) */ ; */ Entry(p);",
        "Save(p) <- // ; )\r Entry(p);",
        "Save(p) <- Entry(p), (Range { start:-1, end: 1 }.contains(&0));",
    ] {
        let text = format!("#!/usr/bin/env framewright\n{rule}");
        let places = Outline::read(&text).unwrap().places;
        assert_eq!(places.into_iter().map(|place| &text[place]).collect::<Vec<_>>(), [rule]);
    }
}

#[test]
fn a_file_is_given_only_the_inputs_that_its_rules_mention() {
    let relations = relations("// Exit(p)\nSave(p) <- Entry(p);").unwrap();
    assert_eq!(relations.iter().map(|it| &it.name).collect::<Vec<_>>(), ["Entry", "Save"]);
}

#[test]
fn columns_have_their_types_and_the_names_in_the_comment_if_those_fit() {
    let declared = |comment: &str| {
        let text = format!("// {comment}\nstruct A(pub Point, Point, (u8, u8));");
        relations(&text).unwrap().pop().unwrap()
    };
    assert_eq!(declared("").types, ["Point", "Point", "(u8, u8)"]);
    assert_eq!(declared("A(from, to, pair): an edge.").columns, ["from", "to", "pair"]);
    for unfit in ["A(from, to)", "A(p, p, pair)", "A(p, q, a pair)"] {
        assert_eq!(declared(unfit).columns, ["point", "point2", "value"], "{unfit}");
    }
}
