//! The syntax that is built in. The standard library defines the rest as macros.

use framewright_source::{Diagnostic, Span};

macro_rules! keywords {
    ($($variant:ident $name:literal $usage:literal;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Keyword { $($variant),* }

        impl Keyword {
            pub const ALL: &[Keyword] = &[$(Keyword::$variant),*];

            pub fn name(self) -> &'static str {
                match self { $(Keyword::$variant => $name),* }
            }

            /// An example of its right use.
            fn usage(self) -> &'static str {
                match self { $(Keyword::$variant => $usage),* }
            }
        }
    };
}

keywords! {
    Quote "quote" "(quote datum)";
    Quasiquote "quasiquote" "(quasiquote template)";
    Lambda "lambda" "(lambda (parameter ...) body ...)";
    CaseLambda "case-lambda" "(case-lambda ((parameter ...) body ...) ...)";
    Set "set!" "(set! name value)";
    If "if" "(if test consequent) or (if test consequent alternative)";
    Begin "begin" "(begin form ...)";
    Let "let" "(let ((name value) ...) body ...)";
    LetStar "let*" "(let* ((name value) ...) body ...)";
    Letrec "letrec" "(letrec ((name value) ...) body ...)";
    LetrecStar "letrec*" "(letrec* ((name value) ...) body ...)";
    LetValues "let-values" "(let-values (((name ...) value) ...) body ...)";
    LetStarValues "let*-values" "(let*-values (((name ...) value) ...) body ...)";
    Do "do" "(do ((name first next) ...) (test result ...) command ...)";
    Cond "cond" "(cond (test expression ...) ... (else expression ...))";
    Case "case" "(case key ((datum ...) expression ...) ... (else expression ...))";
    And "and" "(and test ...)";
    Or "or" "(or test ...)";
    When "when" "(when test expression ...)";
    Unless "unless" "(unless test expression ...)";

    Define "define" "(define name value) or (define (name parameter ...) body ...)";
    DefineValues "define-values" "(define-values (name ...) value)";
    DefineRecordType "define-record-type"
        "(define-record-type name (constructor field ...) predicate (field accessor modifier) ...)";
    DefineSyntax "define-syntax" "(define-syntax name (syntax-rules ...))";
    LetSyntax "let-syntax" "(let-syntax ((name (syntax-rules ...)) ...) body ...)";
    LetrecSyntax "letrec-syntax" "(letrec-syntax ((name (syntax-rules ...)) ...) body ...)";
    SyntaxRules "syntax-rules"
        "(define-syntax name (syntax-rules (literal ...) (pattern template) ...))";
    SyntaxError "syntax-error" "(syntax-error \"message\" form ...)";

    Import "import" "(import (library name) ...) at the top level";
    DefineLibrary "define-library" "(define-library (library name) declaration ...) at the top level";
    CondExpand "cond-expand" "(cond-expand (requirement form ...) ... (else form ...))";
    Include "include" "(include \"file\" ...)";
    IncludeFolded "include-ci" "(include-ci \"file\" ...)";
    Features "%features" "(%features)";

    Else "else" "(else expression ...) as the last clause of `cond`, `case` or `guard`";
    Arrow "=>" "(test => receiver) as a clause of `cond`, `case` or `guard`";
    Underscore "_" "`_` in a pattern of `syntax-rules`";
    Ellipsis "..." "`...` in a pattern or a template of `syntax-rules`";
    Unquote "unquote" "`,expression` inside a quasiquote";
    UnquoteSplicing "unquote-splicing" "`,@expression` in a list or a vector inside a quasiquote";
}

impl Keyword {
    /// The error for a keyword that is `fault`, such as "malformed", at `span`.
    pub fn misuse(self, fault: &str, span: Span) -> Diagnostic {
        Diagnostic::error(span, format!("{fault} `{}`", self.name()))
            .with_note(format!("expected {}", self.usage()))
    }
}
