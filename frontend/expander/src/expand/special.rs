//! A use of a built-in form, and the errors for one that is malformed.

use framewright_source::{Diagnostic, Span};

use super::keyword::Keyword;
use super::syntax::Syntax;

/// A list that starts with a keyword.
#[derive(Clone, Copy)]
pub struct Special<'a> {
    pub keyword: Keyword,
    pub span: Span,
    pub operands: &'a [Syntax<'a>],
}

impl<'a> Special<'a> {
    pub fn malformed(self) -> Diagnostic {
        self.keyword.misuse("malformed", self.span)
    }

    /// As [`Self::malformed`], pointing at the part that is wrong.
    pub fn malformed_at(self, part: Syntax) -> Diagnostic {
        self.keyword.misuse("malformed", part.span)
    }

    /// The items of a part that must be a list.
    pub fn list(self, part: Syntax<'a>) -> super::Result<&'a [Syntax<'a>]> {
        part.list().ok_or_else(|| self.malformed_at(part))
    }
}
