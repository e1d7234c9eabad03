//! Holds `(begin statement ...)` to the grammar of Para-asm or Paren-x64.

use framewright_ir::course::{self, Label, Listing, Relop, Section, Statement, Value};
use framewright_ir::{Diagnostic, Id, ProcedureId, Span};

use super::operands::{Operands, Reach, Source};
use super::tree::{Location, Triv};
use crate::Language;
use crate::course::errors::Errors;
use crate::reader::Datum;

const KEYWORDS: &[&str] = &["set!", "jump", "jump-if", "compare", "with-label"];

pub(super) fn parse(program: &Datum, operands: &mut Operands) -> Option<Listing> {
    let Some(("begin", items)) = program.form() else {
        return operands.errors.expected(program, "`(begin statement ...)`");
    };
    let patched = operands.language == Language::ParenX64;
    let mut statements = Vec::new();
    for mut item in items {
        while let Some(("with-label", [label, labelled])) = item.form() {
            let defined = operands.define_label(label, Reach::Program);
            statements.extend(defined.map(|defined| (Statement::Label(defined), label.span)));
            item = labelled;
        }
        let Some(statement) = statement(item, operands) else { continue };
        if let Some(limit) = limit_of_x64(statement).filter(|_| patched) {
            operands.errors.push(Diagnostic::error(item.span, format!("in Paren-x64, {limit}")));
        }
        statements.push((statement, item.span));
    }
    operands.warnings.extend(lost_comparisons(&statements));
    if !matches!(statements.last(), Some((Statement::Jump(_), _))) {
        let end = Span { start: program.span.end - 1, ..program.span };
        statements.push((Statement::Jump(Value::Label(Label::DONE)), end));
    }
    let mut labels = operands.link();
    let label = labels.fresh("main");
    let section = Section { name: "main".into(), span: program.span, label, statements };
    let sections = vec![Some(section)].into();
    Some(Listing { labels, sections, entry: ProcedureId::new(0), patched })
}

fn statement(datum: &Datum, operands: &mut Operands) -> Option<Statement> {
    let Some((keyword, rest)) = datum.form().filter(|(head, _)| KEYWORDS.contains(head)) else {
        let error = Errors::unknown_form(datum, "a statement", KEYWORDS, operands.language);
        operands.errors.push(error);
        return None;
    };
    let value = |triv: Triv| triv.to_value(physical);
    Some(match (keyword, rest) {
        ("set!", [to, from]) => {
            let to = operands.location(to);
            match operands.source(to, from)? {
                Source::Triv(from) => Statement::Set(physical(to?), value(from)),
                Source::Binop(binop, left, right) => {
                    Statement::Compute(physical(to?), binop, value(left), value(right))
                }
            }
        }
        ("compare", [left, right]) => {
            let (left, right) = operands.compared(left, right)?;
            Statement::Compare(value(left), value(right))
        }
        ("jump", [target]) => Statement::Jump(value(operands.target(target)?)),
        ("jump", [_, extra, ..]) => {
            return operands.lacks(extra, "locations after a jump's target");
        }
        ("jump-if", [relop, target]) => {
            let named = relop.symbol().and_then(Relop::named);
            let relop = named.or_else(|| operands.errors.expected(relop, "one of < <= = >= > !="));
            Statement::JumpIf(relop?, value(operands.target(target)?))
        }
        _ => return operands.errors.misshapen(datum, keyword),
    })
}

fn physical(location: Location) -> course::Location {
    location.at_depth(0).expect("these languages have no abstract locations")
}

/// The rule of Paren-x64 that a statement of Para-asm breaks.
fn limit_of_x64(statement: Statement) -> Option<&'static str> {
    Some(match statement {
        Statement::Set(course::Location::Address(_), from) if from.is_address() => {
            "one `set!` cannot copy from an address to an address"
        }
        Statement::Set(course::Location::Address(_), from) if from.is_wide() => {
            "an integer that is stored at an address must fit in 32 bits"
        }
        Statement::Compute(course::Location::Address(_), ..) => "arithmetic must set a register",
        Statement::Compute(.., right) if right.is_wide() => {
            "an integer in arithmetic must fit in 32 bits"
        }
        Statement::Compare(left, right) if left.is_address() || right.is_address() => {
            "`compare` cannot read an address"
        }
        Statement::Jump(target) if target.is_address() => "`jump` cannot read an address",
        Statement::JumpIf(_, Value::Location(_)) => "the target of `jump-if` must be a label",
        _ => return None,
    })
}

/// The course's machine keeps a comparison across arithmetic, but the processor does not.
fn lost_comparisons(statements: &[(Statement, Span)]) -> Vec<Diagnostic> {
    let (mut warnings, mut arithmetic) = (Vec::new(), None);
    for &(statement, span) in statements {
        match statement {
            Statement::Compute(..) => arithmetic = Some(span),
            Statement::Compare(..) | Statement::Jump(_) => arithmetic = None,
            Statement::JumpIf(..) => warnings.extend(arithmetic.take().map(|arithmetic| {
                Diagnostic::warning(span, "on x64, this jump does not test the last `compare`")
                    .with_label(arithmetic, "this changes the flags")
            })),
            Statement::Label(_) | Statement::Set(..) => {}
        }
    }
    warnings
}
