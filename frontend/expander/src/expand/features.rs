//! `cond-expand`, and the features that it tests for.

use alloc::string::String;
use alloc::vec::Vec;

use framewright_source::Span;

use super::built_in::BuiltIn;
use super::keyword::Keyword;
use super::special::Special;
use super::syntax::Syntax;
use super::{Expander, Result};
use crate::ast::{ExpressionId, Form};

const FEATURES: [&str; 13] = [
    "r7rs",
    "exact-closed",
    "exact-complex",
    "ieee-float",
    "full-unicode",
    "ratios",
    "posix",
    "unix",
    "linux",
    "gnu-linux",
    "x86-64",
    "little-endian",
    "framewright",
];

/// [`FEATURES`], and one such as `srfi-1` for each SRFI that is built in.
fn features() -> impl Iterator<Item = String> {
    let srfis = BuiltIn::all().filter_map(BuiltIn::srfi).map(|number| format!("srfi-{number}"));
    FEATURES.into_iter().map(String::from).chain(srfis)
}

impl<'a> Expander<'a> {
    pub(super) fn feature_list(&mut self, span: Span) -> ExpressionId {
        let symbols: Vec<_> = features().map(|feature| self.symbol(&feature)).collect();
        let list = self.constant_list(&symbols, None);
        self.build(span, Form::Constant(list))
    }

    /// The forms of the first clause whose requirement is met.
    pub(super) fn cond_expand(&mut self, form: Special<'a>) -> Result<&'a [Syntax<'a>]> {
        for &clause in form.operands {
            let Some([requirement, forms @ ..]) = clause.list() else {
                return Err(form.malformed_at(clause));
            };
            let is_else = self.name_of(*requirement) == Some("else")
                || self.is_keyword(*requirement, Keyword::Else);
            if is_else || self.is_met(*requirement)? {
                return Ok(forms);
            }
        }
        Ok(&[])
    }

    fn is_met(&mut self, requirement: Syntax<'a>) -> Result<bool> {
        if let Some(feature) = self.name_of(requirement) {
            return Ok(features().any(|known| known == feature));
        }
        self.work += 1;
        self.nested(requirement.span, |this| match this.named_form(requirement) {
            Some(("and", parts)) => {
                parts.iter().try_fold(true, |all, &it| Ok(all && this.is_met(it)?))
            }
            Some(("or", parts)) => {
                parts.iter().try_fold(false, |any, &it| Ok(any || this.is_met(it)?))
            }
            Some(("not", &[part])) => Ok(!this.is_met(part)?),
            Some(("library", &[name])) => this.library_exists(name),
            _ => Err(requirement.error(
                "expected a feature, (library name), (and ...), (or ...) or (not requirement)",
            )),
        })
    }
}
