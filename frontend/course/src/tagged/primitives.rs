//! The primitives: their two names, what they do, and what their operands must be.

use framewright_ir::course::{Binop, Relop, Tag, layout};

use crate::grammar::{Feature, Grammar};
use Action::*;

pub(super) struct Primitive {
    /// Its name where it is a procedure that checks its arguments.
    pub safe: Option<&'static str>,
    /// Its name where it is a form that checks nothing.
    pub form: &'static str,
    pub action: Action,
    /// The tag that each operand must have, if any.
    pub operands: &'static [Option<Tag>],
    /// The feature that a language needs for it, beyond what its milestone knows.
    feature: Feature,
}

#[derive(Clone, Copy)]
pub(super) enum Action {
    Arithmetic(Binop),
    Test(Test),
    /// Reads the word at this offset.
    Field(i64),
    /// Reads an element of the array that starts at this offset.
    Element(i64),
    SetElement(i64),
    MakePair,
    MakeVector,
    MakeProcedure,
}

#[derive(Clone, Copy)]
pub(super) enum Test {
    Compare(Relop),
    Has(Tag),
    IsFalse,
}

const ANY: Option<Tag> = None;
const FIXNUM: Option<Tag> = Some(Tag::FIXNUM);
const PAIR: Option<Tag> = Some(Tag::PAIR);
const VECTOR: Option<Tag> = Some(Tag::VECTOR);
const PROCEDURE: Option<Tag> = Some(Tag::PROCEDURE);

#[rustfmt::skip]
pub(super) static ALL: &[Primitive] = &[
    both("+",               "unsafe-fx+",             Arithmetic(Binop::Add),         &[FIXNUM, FIXNUM]),
    both("-",               "unsafe-fx-",             Arithmetic(Binop::Subtract),    &[FIXNUM, FIXNUM]),
    both("*",               "unsafe-fx*",             Arithmetic(Binop::Multiply),    &[FIXNUM, FIXNUM]),
    both("<",               "unsafe-fx<",             compare(Relop::Less),           &[FIXNUM, FIXNUM]),
    both("<=",              "unsafe-fx<=",            compare(Relop::LessOrEqual),    &[FIXNUM, FIXNUM]),
    both(">",               "unsafe-fx>",             compare(Relop::Greater),        &[FIXNUM, FIXNUM]),
    both(">=",              "unsafe-fx>=",            compare(Relop::GreaterOrEqual), &[FIXNUM, FIXNUM]),
    both("eq?",             "eq?",                    compare(Relop::Equal),          &[ANY, ANY]),
    both("not",             "not",                    Test(Test::IsFalse),            &[ANY]),
    both("fixnum?",         "fixnum?",                has(Tag::FIXNUM),               &[ANY]),
    both("boolean?",        "boolean?",               has(Tag::BOOLEAN),              &[ANY]),
    both("empty?",          "empty?",                 has(Tag::EMPTY),                &[ANY]),
    both("void?",           "void?",                  has(Tag::VOID),                 &[ANY]),
    both("ascii-char?",     "ascii-char?",            has(Tag::CHARACTER),            &[ANY]),
    both("error?",          "error?",                 has(Tag::ERROR),                &[ANY]),
    both("pair?",           "pair?",                  has(Tag::PAIR),                 &[ANY]),
    both("vector?",         "vector?",                has(Tag::VECTOR),               &[ANY]),
    both("procedure?",      "procedure?",             has(Tag::PROCEDURE),            &[ANY]),
    both("cons",            "cons",                   MakePair,                       &[ANY, ANY]),
    both("car",             "unsafe-car",             Field(layout::CAR),             &[PAIR]),
    both("cdr",             "unsafe-cdr",             Field(layout::CDR),             &[PAIR]),
    both("make-vector",     "unsafe-make-vector",     MakeVector,                     &[FIXNUM]),
    both("vector-length",   "unsafe-vector-length",   Field(layout::LENGTH),          &[VECTOR]),
    both("vector-ref",      "unsafe-vector-ref",      Element(layout::ELEMENTS),      &[VECTOR, FIXNUM]),
    both("vector-set!",     "unsafe-vector-set!",     SetElement(layout::ELEMENTS),   &[VECTOR, FIXNUM, ANY]),
    both("procedure-arity", "unsafe-procedure-arity", Field(layout::ARITY),           &[PROCEDURE]),

    only(Feature::Cletrec,       "closure-ref",            Element(layout::ENVIRONMENT),    &[PROCEDURE, FIXNUM]),
    only(Feature::MakeProcedure, "make-procedure",         MakeProcedure,                   &[ANY, FIXNUM, FIXNUM]),
    only(Feature::MakeProcedure, "unsafe-procedure-label", Field(layout::CODE),             &[PROCEDURE]),
    only(Feature::MakeProcedure, "unsafe-procedure-ref",   Element(layout::ENVIRONMENT),    &[PROCEDURE, FIXNUM]),
    only(Feature::MakeProcedure, "unsafe-procedure-set!",  SetElement(layout::ENVIRONMENT), &[PROCEDURE, FIXNUM, ANY]),
];

const fn both(
    safe: &'static str,
    form: &'static str,
    action: Action,
    operands: &'static [Option<Tag>],
) -> Primitive {
    Primitive { safe: Some(safe), form, action, operands, feature: Feature::Tags }
}

const fn only(
    feature: Feature,
    form: &'static str,
    action: Action,
    operands: &'static [Option<Tag>],
) -> Primitive {
    Primitive { safe: None, form, action, operands, feature }
}

const fn compare(relop: Relop) -> Action {
    Test(Test::Compare(relop))
}

const fn has(tag: Tag) -> Action {
    Test(Test::Has(tag))
}

/// The primitive with this unchecked name, whichever language has it.
pub(super) fn by_form(form: &str) -> &'static Primitive {
    ALL.iter().find(|each| each.form == form).expect("it is in the table")
}

/// A language's primitives, each with its name there.
pub(super) fn of(grammar: Grammar) -> Vec<(&'static str, &'static Primitive)> {
    let named = |primitive: &'static Primitive| {
        let name = if grammar.has(Feature::Safe) { primitive.safe? } else { primitive.form };
        (grammar.knows(name) && grammar.has(primitive.feature)).then_some((name, primitive))
    };
    ALL.iter().filter_map(named).collect()
}
