//! What the reader accepts, and what it says about the rest.

use framewright_ir::FileId;
use framewright_rewrites::{
    Head, Operator, OperatorKind, Refusal, Role, Rule, RuleSet, Stage, meaning, read, term,
};

fn rules(text: &str) -> Vec<Rule> {
    read::rules(text, "some/mine.rules", FileId(0)).unwrap()
}

/// The text that a diagnostic points at, and its message.
fn complaint(text: &str) -> (&str, String) {
    let error = read::rules(text, "mine.rules", FileId(0)).unwrap_err();
    (&text[error.span.start as usize..error.span.end as usize], error.message)
}

#[test]
fn a_rule_goes_on_over_indented_lines_with_any_line_ending() {
    for (newline, indent) in [("\n", "  "), ("\r\n", "\t"), ("\r", " ")] {
        let lines = [
            "\u{feff}# A heading.",
            "",
            "# Why.",
            "halve: (>> ?x ?k)",
            &format!("{indent}=>?x  # So."),
            &format!("{indent}if (= ?k 0) if (constant ?k)"),
            "",
        ];
        let [rule] = &rules(&lines.join(newline))[..] else { panic!("one rule") };
        assert_eq!((&*rule.name, &*rule.topic, rule.line), ("halve", "mine", 4));
        assert_eq!(rule.text, lines[2..6].join(newline));
        assert_eq!([&rule.left, &rule.right].map(|side| term::show(side)), ["(>> ?a ?b)", "?a"]);
        assert_eq!(rule.conditions.len(), 2);
    }
}

#[test]
fn the_first_release_is_a_valid_file_of_a_users() {
    let released = rules(include_str!("released.rules"));
    let count = |stage| released.iter().filter(|rule| rule.stage == stage).count();
    assert_eq!([count(Stage::Select), count(Stage::Peephole)], [60, 11]);
    let set = RuleSet::new(released, &[]).unwrap();
    assert_eq!(set.rules().filter(|rule| rule.name == "copy-back").count(), 1);
    set.probe();
    assert!(set.explosive().is_empty());
}

#[test]
fn a_flaw_is_located_and_named() {
    let cases = [
        ("a: (plus ?x 0) => ?x", "plus", "unknown operator `plus`"),
        ("a: (+ ?x) => ?x", "(+ ?x)", "`+` takes 2 operands, not 1"),
        ("a: (+ ?x 0) => negate", "negate", "`negate` takes 1 operand, not 0"),
        ("a: (+ ?x 0) => ?y", "?y", "unbound"),
        ("a: (+ ?x 0) => ?x if (scale ?k)", "?k", "unbound"),
        ("a: (+ ?x 0 => ?x", "(", "never closed"),
        ("a: (+ ?x 0) ?x", "?x", "expected `=>`"),
        ("a: (+ ?x 0) =>", "", "expected a term"),
        ("a: (+ ?x 0) => ?x)", ")", "expected `if` or the end"),
        ("a: (+ ?x 0)\n=> ?x", "", "expected `=>`"),
        ("(+ ?x 0) => ?x", "(", "starts with its name"),
        ("a: (?f 1) => 1", "?f", "expected an operator"),
        ("a: ?x => (+ ?x 0)", "?x", "must start with an operator"),
        ("a: (+ ?x 9223372036854775808) => ?x", "9223372036854775808", "64 bits"),
        ("a: (+ ?x 0) => ?x\na: (- ?x 0) => ?x", "a: (- ?x 0) => ?x", "two rewrites called `a`"),
        ("a: (+ ?x 0) => nothing", "nothing", "a value, not code"),
        ("a: (+ ?x 0) => ?x if (dead flags)", "dead", "only a rewrite of code"),
        ("a: (then nothing nothing) => nothing", "nothing", "expected `then`"),
        ("a: (copy (literal 1) ?x) => nothing", "literal", "a `register` or a `position`"),
        ("a: (copy ?x ?y) => nothing if (= ?x ?y)", "?x", "stands for an operand"),
        ("a: (set ?x ?y) => (copy ?x ?y)", "?x", "may stand for memory"),
    ];
    for (text, place, words) in cases {
        let (found, message) = complaint(text);
        assert!(found == place && message.contains(words), "{text}: at `{found}`, {message}");
    }
}

#[test]
fn sizes_are_limited() {
    let deep = format!("a: {}", "(negate ".repeat(100_000));
    assert!(complaint(&deep).1.contains("at most 64"));
    let wide = (0..17).fold("0".to_owned(), |sum, number| format!("(+ ?x{number} {sum})"));
    assert!(complaint(&format!("a: {wide} => 0")).1.contains("at most 16 variables"));
    let many: String = (0..1001).map(|number| format!("a{number}: (+ ?x 0) => ?x\n")).collect();
    assert!(complaint(&many).1.contains("at most 1000"));
}

#[test]
fn a_variable_of_code_has_a_role() {
    let rule = &rules("a: (then (copy (register ?r) ?x) (set ?m ?x)) => (then nothing nothing)")[0];
    let roles: Vec<Role> = rule.variables.iter().map(|variable| variable.role).collect();
    assert_eq!(roles, [Role::Number, Role::Simple, Role::Operand]);
}

#[test]
fn only_a_rule_that_exists_can_be_turned_off() {
    let without = |name: &str| RuleSet::new(rules("mine: (- ?x ?x) => 0"), &[name.to_owned()]);
    for name in ["mine", "add"] {
        assert!(without(name).unwrap().rules().all(|rule| rule.name != name));
    }
    assert_eq!(without("yours").unwrap_err(), Refusal::Unknown("yours".to_owned()));
}

#[test]
fn built_in_names_are_distinct() {
    let set = RuleSet::built_in();
    for rule in set.rules() {
        assert_eq!(set.rules().filter(|it| it.name == rule.name).count(), 1, "{}", rule.name);
    }
    for operator in Operator::all() {
        assert_eq!(Operator::named(operator.name()), Some(operator));
    }
}

#[test]
fn every_definition_ends_in_primitives() {
    fn check(operator: Operator, above: &[Operator]) {
        assert!(!above.contains(&operator), "{operator:?} is defined by itself");
        let is_defined = matches!(operator.kind(), OperatorKind::Defined | OperatorKind::Opcode);
        assert_eq!(meaning::definition(operator).is_some(), is_defined, "{operator:?}");
        for head in meaning::definition(operator).unwrap_or_default() {
            if let Head::Apply(inner) = *head {
                check(inner, &[above, &[operator]].concat());
            }
        }
    }
    for operator in Operator::all() {
        check(operator, &[]);
    }
}
