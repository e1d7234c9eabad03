//! Checks that a set of rules can select every operation.

use framewright_rewrites::{Dead, Question, RuleSet, Sort, Stage, read};

use super::prices::{CHECKED, CONDITION, FLOAT, Goal, REGISTER, STORE};
use super::tree::InputKind;
use crate::Convention;

/// The least term of each operation, in its sort. `?x` and `?y` are floats.
const IN_COURSE: &[(Sort, &str)] = &[
    (REGISTER, "(+ ?a ?b)"),
    (REGISTER, "(- ?a ?b)"),
    (REGISTER, "(* ?a ?b)"),
    (CONDITION, "(= ?a ?b)"),
    (CONDITION, "(< ?a ?b)"),
    (CONDITION, "(<= ?a ?b)"),
];

const ONLY_NATIVE: &[(Sort, &str)] = &[
    (REGISTER, "(negate ?a)"),
    (REGISTER, "(*high ?a ?b)"),
    (REGISTER, "(quotient ?a ?b)"),
    (REGISTER, "(remainder ?a ?b)"),
    (REGISTER, "(lea (mode ?a ?b 8 1))"),
    (CHECKED, "(checked+ ?a ?b)"),
    (CHECKED, "(checked- ?a ?b)"),
    (CHECKED, "(checked* ?a ?b)"),
    (REGISTER, "(and ?a ?b)"),
    (REGISTER, "(or ?a ?b)"),
    (REGISTER, "(xor ?a ?b)"),
    (REGISTER, "(<< ?a 37)"),
    (REGISTER, "(>> ?a 37)"),
    (REGISTER, "(>>> ?a 37)"),
    (REGISTER, "(rotate-left ?a 37)"),
    (CONDITION, "(below ?a ?b)"),
    (CONDITION, "(below= ?a ?b)"),
    (CONDITION, "(masked ?a -1000 8)"),
    (REGISTER, "(select (= ?a ?b) ?c ?d)"),
    (REGISTER, "(load-8 (mode ?a 0 1 0))"),
    (REGISTER, "(load-32 (mode ?a 0 1 0))"),
    (STORE, "(store (mode ?a 0 1 0) ?b)"),
    (STORE, "(store-8 (mode ?a 0 1 0) ?b)"),
    (STORE, "(store-32 (mode ?a 0 1 0) ?b)"),
    (FLOAT, "(float+ ?x ?y)"),
    (FLOAT, "(float- ?x ?y)"),
    (FLOAT, "(float* ?x ?y)"),
    (FLOAT, "(float/ ?x ?y)"),
    (FLOAT, "(float-sqrt ?x)"),
    (FLOAT, "(float-negate ?x)"),
    (FLOAT, "(float-abs ?x)"),
    (FLOAT, "(integer->float ?a)"),
    (FLOAT, "(bits->float ?a)"),
    (REGISTER, "(float->integer ?x)"),
    (REGISTER, "(float->bits ?x)"),
    (CONDITION, "(float= ?x ?y)"),
    (CONDITION, "(float< ?x ?y)"),
    (CONDITION, "(float<= ?x ?y)"),
];

/// A term for which these rules find no instructions, if there is one.
pub fn unselectable(rules: &RuleSet, convention: Convention) -> Option<&'static str> {
    let (goal, others) = match convention {
        Convention::Native => (Goal::Size, ONLY_NATIVE),
        Convention::Course => (Goal::Course, &[][..]),
    };
    let has_no_answer = |&&(sort, text): &&(Sort, &str)| {
        let mut term = read::term(text).expect("these terms are well formed");
        let kind = if text.contains("?x") { InputKind::Float } else { InputKind::Word };
        for head in &mut term {
            if let framewright_rewrites::Head::Input(number) = head {
                *number = kind.number(usize::from(*number));
            }
        }
        let question = Question { stage: Stage::Select, term, sort, dead: Dead::default() };
        rules.solve(&question, goal.prices()).is_none()
    };
    IN_COURSE.iter().chain(others).find(has_no_answer).map(|&(_, text)| text)
}
