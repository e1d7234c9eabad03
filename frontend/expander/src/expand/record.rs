//! `define-record-type`, as a definition of the type and small procedures around the primitives.

use alloc::vec::Vec;

use framewright_source::Span;

use super::body::{Scanned, Target, Unexpanded};
use super::names::Identifier;
use super::special::Special;
use super::syntax::Syntax;
use super::{Expander, Result};
use crate::ast::{Constant, ExpressionId, VariableId};
use crate::primitive::Primitive;

/// A record type whose procedures are being built.
struct Record {
    span: Span,
    /// Holds the type. The program cannot name it, so it is never assigned.
    descriptor: VariableId,
    fields: Vec<Identifier>,
}

impl<'a> Expander<'a> {
    pub(super) fn define_record_type(&mut self, form: Special<'a>) -> Result<Vec<Scanned<'a>>> {
        let [name, constructor, predicate, fields @ ..] = form.operands else {
            return Err(form.malformed());
        };
        let span = form.span;
        let type_name = self.names.name(name.expect_identifier()?);
        let descriptor = self.variable(type_name, span);
        let mut record = Record { span, descriptor, fields: Vec::new() };
        let bare_name = type_name.strip_prefix('<').and_then(|name| name.strip_suffix('>'));
        let bare_name = bare_name.unwrap_or(type_name);
        // The collector relies on the descriptor, so the program must not be able to change it. The
        // type's name is bound to a symbol instead.
        let mut definitions = vec![(*name, self.quoted_symbol(span, bare_name))];
        for field in fields {
            definitions.extend(self.field(form, &mut record, field)?);
        }
        if self.literal(*constructor) != Some(&Constant::Boolean(false)) {
            definitions.push(self.constructor(form, &record, *constructor)?);
        }
        if self.literal(*predicate) != Some(&Constant::Boolean(false)) {
            let object = self.variable("object", span);
            let operands = vec![self.reference(span, object), self.reference(span, descriptor)];
            let test = self.primitive(span, Primitive::IsRecord, operands);
            definitions.push((*predicate, self.procedure(span, vec![object], None, test)));
        }

        let mut operands = vec![
            self.constant(span, Constant::Fixnum(record.fields.len() as i64)),
            self.quoted_symbol(span, bare_name),
        ];
        for &field in &record.fields {
            operands.push(self.quoted_symbol(span, self.names.name(field)));
        }
        let new_type = Unexpanded::Built(self.primitive(span, Primitive::RecordType, operands));
        let mut steps = vec![self.scanned(Target::Define(descriptor), span, new_type)];
        // A constructor often has its type's name, and then hides the type.
        let hides_type =
            definitions[1..].iter().any(|(other, _)| other.identifier() == name.identifier());
        if hides_type {
            definitions.remove(0);
        }
        for (name, value) in definitions {
            let target = self.declare(name)?;
            steps.push(self.scanned(target, span, Unexpanded::Built(value)));
        }
        Ok(steps)
    }

    /// Adds a field, and returns its accessor and modifier with their names.
    fn field(
        &mut self,
        form: Special<'a>,
        record: &mut Record,
        field: &'a Syntax<'a>,
    ) -> Result<Vec<(Syntax<'a>, ExpressionId)>> {
        let (name, procedures) = match field.list().unwrap_or(core::slice::from_ref(field)) {
            [name, procedures @ ..] if procedures.len() <= 2 => (*name, procedures),
            _ => return Err(form.malformed_at(*field)),
        };
        let identifier = name.expect_identifier()?;
        if record.fields.contains(&identifier) {
            return Err(name.error(format!("the field `{}` is named twice", self.describe(name))));
        }
        let span = field.span;
        let index = record.fields.len() as i64;
        record.fields.push(identifier);
        let mut definitions = Vec::new();
        for (&who, primitive) in procedures.iter().zip([Primitive::RecordRef, Primitive::RecordSet])
        {
            let mut parameters = vec![self.variable("record", span)];
            let mut operands = vec![
                self.reference(span, parameters[0]),
                self.reference(span, record.descriptor),
                self.constant(span, Constant::Fixnum(index)),
                self.quoted_symbol(span, self.names.name(who.expect_identifier()?)),
            ];
            if primitive == Primitive::RecordSet {
                parameters.push(self.variable("value", span));
                operands.push(self.reference(span, parameters[1]));
            }
            // With no span of its own, a failed check is reported at the accessor's caller.
            let access = self.primitive(Span::NONE, primitive, operands);
            definitions.push((who, self.procedure(span, parameters, None, access)));
        }
        Ok(definitions)
    }

    /// The constructor with its name. A bare name takes every field.
    fn constructor(
        &mut self,
        form: Special<'a>,
        record: &Record,
        constructor: Syntax<'a>,
    ) -> Result<(Syntax<'a>, ExpressionId)> {
        let (name, given) = match constructor.list() {
            None => (constructor, record.fields.clone()),
            Some([name, given @ ..]) => (*name, self.constructor_fields(record, given)?),
            Some([]) => return Err(form.malformed_at(constructor)),
        };
        let span = record.span;
        let parameters: Vec<_> =
            given.iter().map(|&field| self.variable(self.names.name(field), span)).collect();
        let mut operands = vec![self.reference(span, record.descriptor)];
        for field in &record.fields {
            operands.push(match given.iter().position(|other| other == field) {
                Some(index) => self.reference(span, parameters[index]),
                None => self.constant(span, Constant::Boolean(false)),
            });
        }
        let instance = self.primitive(span, Primitive::Record, operands);
        Ok((name, self.procedure(span, parameters, None, instance)))
    }

    fn constructor_fields(&self, record: &Record, names: &[Syntax<'a>]) -> Result<Vec<Identifier>> {
        let mut given = Vec::new();
        for &name in names {
            let field = name.expect_identifier()?;
            let complain = |why| Err(name.error(format!("`{}` {why}", self.describe(name))));
            if !record.fields.contains(&field) {
                return complain("is not a field of this record type");
            } else if given.contains(&field) {
                return complain("is named twice");
            }
            given.push(field);
        }
        Ok(given)
    }
}
