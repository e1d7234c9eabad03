//! Saturation, extraction and explanations, under prices that are made up for the purpose.

use framewright_ir::FileId;
use framewright_rewrites::{
    Dead, Form, Head, OperatorKind, Prices, Question, RuleSet, Sort, Stage, read, term,
};

/// Any general operator costs 10 but a product 35. Opcodes have no price.
struct General;

impl Prices for General {
    fn name(&self) -> &'static str {
        "general"
    }

    fn forms(&self, head: Head) -> &[Form] {
        match head {
            Head::Apply(operator) if operator.kind() == OperatorKind::Opcode => &[],
            Head::Apply(operator) if operator.name() == "nothing" => const { &[Form::plain(0)] },
            Head::Apply(operator) if operator.name() == "*" => const { &[Form::plain(35)] },
            Head::Apply(_) => const { &[Form::plain(10)] },
            Head::Integer(_) | Head::Input(_) => const { &[Form::plain(0)] },
        }
    }

    fn is_shared(&self, _: Sort) -> bool {
        true
    }
}

fn with(text: &str) -> RuleSet {
    RuleSet::new(read::rules(text, "mine.rules", FileId(0)).unwrap(), &[]).unwrap()
}

/// The same, without any built-in rule.
fn only(text: &str) -> RuleSet {
    let built_in: Vec<String> = RuleSet::built_in().rules().map(|it| it.name.clone()).collect();
    RuleSet::new(read::rules(text, "mine.rules", FileId(0)).unwrap(), &built_in).unwrap()
}

fn question(text: &str) -> Question {
    Question::new(Stage::Select, read::term(text).unwrap())
}

fn best(rules: &RuleSet, question: &Question) -> String {
    term::show(&rules.solve(question, &General).unwrap().term())
}

#[test]
fn constants_fold_unless_they_trap() {
    let rules = only("");
    assert_eq!(best(&rules, &question("(+ ?a (log2 (* 4 8)))")), "(+ ?a 5)");
    assert_eq!(best(&rules, &question("(quotient 1 0)")), "(quotient 1 0)");
    assert!(rules.may_rewrite(&question("(+ ?a (* 4 8))")));
    assert!(!rules.may_rewrite(&question("(quotient 1 0)")));
}

#[test]
fn one_rule_prepares_for_the_next() {
    let rules = only(
        "same: (- ?x ?x) => 0\nnothing-added: (+ ?x 0) => ?x\nidle: (+ ?x ?y) => (+ ?y ?x)\n\
         double: (* ?x ?c) => (<< ?x (log2 ?c)) if (power-of-two ?c)",
    );
    let question = question("(* (+ ?a (- ?b ?b)) 8)");
    let answer = rules.solve(&question, &General).unwrap();
    assert_eq!(term::show(&answer.term()), "(<< ?a 3)");
    let mut used: Vec<&str> =
        rules.explain(&question, &answer).iter().map(|it| &*it.name).collect();
    used.sort_unstable();
    assert_eq!(used, ["double", "nothing-added", "same"]);
    let originals: Vec<_> = answer.choices.iter().map(|choice| choice.original).collect();
    assert_eq!(originals, [Some(0), Some(2), None]);
}

#[test]
fn a_term_wins_a_tie_and_a_failed_condition() {
    let rules = only("swap: (+ ?x ?y) => (+ ?y ?x)\nsmall: (and ?x ?c) => ?x if (= ?c -1)");
    for text in ["(+ ?a (+ ?b ?c))", "(and ?a 7)", "(and ?a ?b)"] {
        assert_eq!(best(&rules, &question(text)), text);
    }
    assert!(!rules.may_rewrite(&question("(and ?a 7)")));
    assert!(rules.may_rewrite(&question("(negate (and ?a -1))")));
}

#[test]
fn a_value_that_is_read_twice_is_paid_for_once() {
    let rules = only("twice: (* ?x 2) => (+ ?x ?x)");
    let question = question("(* (* ?a ?b) 2)");
    assert_eq!(best(&rules, &question), "(+ (* ?a ?b) (* ?a ?b))");
    let picture = rules.picture(&question, &General);
    let forms = &picture.classes[picture.root].forms;
    let found: Vec<_> = forms.iter().map(|form| (form.price, form.is_chosen)).collect();
    assert_eq!(found, [(Some(70), false), (Some(45), true)]);
}

#[test]
fn what_is_dead_is_known_only_after_the_whole_term() {
    let rules = only("unread: (copy (register ?r) ?x) => nothing if (dead (register ?r))");
    let ask = |text: &str, registers| {
        let dead = Dead { registers, flags: 0 };
        best(&rules, &Question { stage: Stage::Peephole, dead, ..question(text) })
    };
    let copy = "(copy (register 1) (register 0))";
    assert_eq!(ask(copy, 0b10), "nothing");
    assert_eq!(ask(copy, 0b01), copy);
    let pair = format!("(then {copy} (copy (position 0) (register 1)))");
    assert_eq!(ask(&pair, 0b10), pair);
}

#[test]
fn an_explosive_rule_is_named_and_left_out() {
    let explosive = [
        "(+ ?x ?y) => (+ (+ ?x 1) (- ?y 1))",
        "(- ?x ?y) => (- (+ ?x 1) (+ ?y 1))",
        "(* ?x ?c) => (+ (* ?x (- ?c 1)) ?x) if (< 10 ?c)",
    ];
    for text in explosive {
        let rules = with(&format!("tame: (- ?x ?x) => 0\nwild: {text}"));
        rules.probe();
        let named: Vec<&str> = rules.explosive().iter().map(|rule| &*rule.name).collect();
        assert_eq!(named, ["wild"], "{text}");
        let question = question("(xor (+ ?a ?b) (* ?a 1000))");
        assert_eq!(best(&rules, &question), best(&RuleSet::built_in(), &question));
    }
}
