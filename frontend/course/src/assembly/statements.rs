//! Holds `(begin statement ...)` to the grammar of Para-asm or of one of the forms of Paren-x64.

use framewright_ir::course::{
    self, Binop, Label, Listing, Offset, Register, Relop, Section, Statement, Value,
};
use framewright_ir::{Diagnostic, Id, ProcedureId, Span};
use framewright_reader::Datum;

use super::linked;
use super::operands::{Operands, Reach, RightSide};
use super::tree::{Location, Triv};
use crate::errors::Errors;
use crate::form::Form;
use crate::grammar::{Feature, Grammar, Stage};

const RESULT: course::Location = course::Location::Register(Register::RESULT);
const END: Statement = Statement::Jump(Value::Label(Label::DONE));

pub(super) fn parse(program: &Datum, operands: &mut Operands) -> Option<Listing> {
    let Some(("begin", items)) = program.form() else {
        return operands.errors.expected(program, "`(begin statement ...)`");
    };
    let grammar = operands.grammar;
    let patched = grammar.stage > Stage::ParaAsm;
    let keywords = keywords(grammar);
    let mut statements = Vec::new();
    for mut item in items {
        while let Some(("with-label", [label, labelled])) = item.form()
            && grammar.has(Feature::Labels)
        {
            let defined = operands.define_label(label, Reach::Program);
            statements.extend(defined.map(|defined| (Statement::Label(defined), label.span)));
            item = labelled;
        }
        let Some(statement) = statement(item, &keywords, operands) else { continue };
        if patched && let Some(limit) = limit_of_x64(statement) {
            operands.errors.push(Diagnostic::error(item.span, format!("in Paren-x64, {limit}")));
        }
        statements.push((statement, item.span));
        if item.keyword() == Some("halt") {
            statements.push((END, item.span));
        }
    }
    let end = Span { start: program.span.end - 1, ..program.span };
    if grammar.stage == Stage::ParaAsm && !grammar.has(Feature::Labels) {
        check_halts_last(items, end, operands);
    }
    if !grammar.has(Feature::Frames) && operands.errors.is_empty() {
        check_initialised(&statements, end, operands);
    }
    operands.warnings.extend(lost_comparisons(&statements));
    let mut labels = operands.link();
    if grammar.stage == Stage::ParenX64Rt && operands.errors.is_empty() {
        statements = linked::with_labels(&statements, end, &mut labels, &mut operands.errors);
    }
    if !matches!(statements.last(), Some((Statement::Jump(_), _))) {
        statements.push((END, end));
    }
    let label = labels.fresh("main");
    let section = Section { name: "main".into(), span: program.span, label, statements };
    let sections = vec![Some(section)].into();
    Some(Listing { labels, sections, entry: ProcedureId::new(0), patched })
}

fn keywords(grammar: Grammar) -> Vec<&'static str> {
    let mut keywords =
        grammar.known(&["set!", "mset!", "halt", "jump", "jump-if", "compare", "with-label"]);
    keywords.retain(|&word| match word {
        "mset!" => grammar.stage <= Stage::ParenX64Mops,
        "halt" => grammar.stage == Stage::ParaAsm,
        "with-label" => grammar.has(Feature::Labels),
        _ => true,
    });
    keywords
}

/// Of a `halt`, this is the part that sets the result.
fn statement(datum: &Datum, keywords: &[&str], operands: &mut Operands) -> Option<Statement> {
    let Some((keyword, rest)) = datum.form().filter(|(head, _)| keywords.contains(head)) else {
        let error = Errors::unknown_form(datum, "a statement", keywords, operands.grammar);
        operands.errors.push(error);
        return None;
    };
    Some(match (keyword, rest) {
        ("set!", [to, from]) => return set(to, from, operands),
        ("mset!", _) if let Some(parts) = rest.as_array() => {
            let [base, index, stored] = operands.stored(parts)?.map(value);
            Statement::Store(base, index, stored)
        }
        ("halt", [result]) => Statement::Set(RESULT, value(operands.operand(result)?)),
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

fn set(to: &Datum, from: &Datum, operands: &mut Operands) -> Option<Statement> {
    if is_indexed(to) {
        let to = indexed(to, operands);
        if is_indexed(from) {
            return Some(Statement::Set(to?, indexed(from, operands)?.into()));
        }
        return Some(Statement::Set(to?, value(operands.triv(from)?)));
    }
    let to = operands.location(to);
    if is_indexed(from) {
        return Some(Statement::Set(physical(to?), indexed(from, operands)?.into()));
    }
    if let Some((head, [left, right])) = from.form()
        && let Some(binop) = Binop::named(head)
        && is_indexed(right)
    {
        if operands.location(left)? != to? {
            operands.misplaced_operand(left);
        }
        let to = physical(to?);
        return Some(Statement::Compute(to, binop, to.into(), indexed(right, operands)?.into()));
    }
    Some(match operands.right_side(to, from)? {
        RightSide::Triv(from) => Statement::Set(physical(to?), value(from)),
        RightSide::Binop(binop, left, right) => {
            Statement::Compute(physical(to?), binop, value(left), value(right))
        }
        RightSide::Load(base, index) => Statement::Load(physical(to?), value(base), value(index)),
        RightSide::Allocation(_) => unreachable!("these languages have no `alloc`"),
    })
}

/// Whether it has the shape `(base + offset)`.
fn is_indexed(datum: &Datum) -> bool {
    matches!(datum.list(), Some([_, sign, _]) if sign.symbol() == Some("+"))
}

fn indexed(datum: &Datum, operands: &mut Operands) -> Option<course::Location> {
    let [base, _, offset] = datum.list()? else { return None };
    if operands.grammar.stage != Stage::ParenX64 || !operands.grammar.has(Feature::Heap) {
        return operands.lacks(datum, "`(base + offset)`, which comes with Paren-x64 v8");
    }
    let Some(register) = base.symbol().and_then(Register::named) else {
        return operands.errors.expected(base, "a register");
    };
    match Offset::of(value(operands.operand(offset)?)) {
        Some(offset) => Some(course::Location::Indexed(register, offset)),
        None => operands.errors.expected(offset, "a register or an integer of 32 bits"),
    }
}

fn value(triv: Triv) -> Value {
    triv.to_value(physical)
}

/// Without jumps, a program halts once, at its end.
fn check_halts_last(items: &[Datum], end: Span, operands: &mut Operands) {
    let first_halt = items.iter().position(|item| item.keyword() == Some("halt"));
    if first_halt.is_none_or(|position| position + 1 != items.len()) {
        let span = first_halt.map_or(end, |position| items[position].span);
        let title = operands.grammar.title();
        let message = format!("in {title}, the last statement is a `halt`, and no other is");
        operands.errors.push(Diagnostic::error(span, message));
    }
}

/// In the first milestone no register starts with a value, and statements run in order.
fn check_initialised(statements: &[(Statement, Span)], end: Span, operands: &mut Operands) {
    let mut is_set = [false; Register::NAMES.len()];
    for &(statement, span) in statements {
        let mut values = statement.values();
        let target = values.next().and_then(Value::register);
        for register in values.filter_map(Value::register) {
            if !is_set[register.index()] {
                let message = format!("`{}` is read before it is set", register.name());
                operands.errors.push(Diagnostic::error(span, message));
                is_set[register.index()] = true;
            }
        }
        if let Some(register) = target {
            is_set[register.index()] = true;
        }
    }
    if !is_set[Register::RESULT.index()] {
        operands.errors.push(Diagnostic::error(end, "the program ends without setting `rax`"));
    }
}

fn physical(location: Location) -> course::Location {
    location.at_depth(0).expect("these languages have no abstract locations")
}

/// The rule of Paren-x64 that a statement of Para-asm breaks.
fn limit_of_x64(statement: Statement) -> Option<&'static str> {
    Some(match statement {
        Statement::Set(to, from) if Value::from(to).is_address() && from.is_address() => {
            "one `set!` cannot copy from an address to an address"
        }
        Statement::Set(to, from) if Value::from(to).is_address() && from.is_wide() => {
            "an integer that is stored at an address must fit in 32 bits"
        }
        Statement::Compute(course::Location::Address(_), ..) => "arithmetic must set a register",
        Statement::Compute(.., right) if right.is_wide() => {
            "an integer in arithmetic must fit in 32 bits"
        }
        Statement::Load(course::Location::Address(_), ..) => "`mref` must set a register",
        Statement::Load(_, base, index) | Statement::Store(base, index, _)
            if !base.is_register() || Offset::of(index).is_none() =>
        {
            "a base is a register, and an offset is a register or an integer of 32 bits"
        }
        Statement::Store(.., stored) if stored.is_address() || stored.is_wide() => {
            "`mset!` stores a register, a label or an integer of 32 bits"
        }
        _ if adds_rsp_to_itself(statement) => "an address cannot add `rsp` to itself",
        Statement::Compare(left, right) if left.is_address() || right.is_address() => {
            "`compare` cannot read an address"
        }
        Statement::Jump(target) if target.is_address() => "`jump` cannot read an address",
        Statement::JumpIf(_, Value::Location(_)) => "the target of `jump-if` must be a label",
        _ => return None,
    })
}

/// x64 takes `rsp` as the base of an address, and never as its index.
fn adds_rsp_to_itself(statement: Statement) -> bool {
    let is_rsp = |value: Value| value.register().is_some_and(|register| register.name() == "rsp");
    if let Statement::Load(_, base, index) | Statement::Store(base, index, _) = statement {
        return is_rsp(base) && is_rsp(index);
    }
    statement.values().any(|value| match value {
        Value::Location(course::Location::Indexed(base, offset)) => {
            is_rsp(course::Location::Register(base).into()) && is_rsp(offset.into())
        }
        _ => false,
    })
}

/// The course's machine keeps a comparison across arithmetic, but the processor does not.
fn lost_comparisons(statements: &[(Statement, Span)]) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    let mut arithmetic = None;
    for &(statement, span) in statements {
        match statement {
            Statement::Compute(..) => arithmetic = Some(span),
            Statement::Compare(..) | Statement::Jump(_) => arithmetic = None,
            Statement::JumpIf(..) => {
                if let Some(culprit) = arithmetic {
                    let warning = Diagnostic::warning(
                        span,
                        "on x64, this jump does not test the last `compare`",
                    );
                    warnings.push(warning.with_label(culprit, "this changes the flags"));
                }
                arithmetic = None;
            }
            Statement::Label(_)
            | Statement::Set(..)
            | Statement::Load(..)
            | Statement::Store(..) => {}
        }
    }
    warnings
}
