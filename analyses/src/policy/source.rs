//! A user's rule file as Rust text, and the way back from that text to the user's.

use std::collections::BTreeSet;
use std::ops::Range;

use framewright_ir::{Diagnostic, FileId, SourceFile, Span};
use framewright_rules::Family;
use framewright_rules::outline::{Declaration, Outline, Role};

use super::PolicyError;

/// The largest rule file, in bytes.
const SIZE_LIMIT: usize = 256 << 10;

/// The engine's main file.
#[derive(Clone, Debug)]
pub(super) struct Source {
    pub code: String,
    /// The inputs that the rules mention, the outputs and the helpers.
    relations: Vec<Declaration>,
    interface: Outline,
    file: FileId,
    /// Where the user's rules stand in `code`, byte for byte as in the file.
    rules: Range<usize>,
    /// Where each helper is declared in `code`, and where in the file.
    helpers: Vec<(Range<usize>, Range<usize>)>,
}

fn span(file: FileId, range: Range<usize>) -> Span {
    Span { file, start: range.start as u32, end: range.end as u32 }
}

impl Source {
    pub fn new(family: &Family, text: &str, file: FileId) -> Result<Self, PolicyError> {
        if text.len() > SIZE_LIMIT {
            let message = format!("this rule file is over the limit of {} KiB", SIZE_LIMIT >> 10);
            return Err(Diagnostic::error(span(file, 0..0), message).into());
        }
        let interface = Outline::read(family.interface).expect("the build script has read it");
        let (relations, outline) = Outline::read(text)
            .and_then(|outline| Ok((outline.relations_under(&interface)?, outline)))
            .map_err(|flaw| Diagnostic::error(span(file, flaw.range), flaw.message))?;

        let types = interface.declarations.iter().flat_map(|relation| &relation.types);
        let ids: BTreeSet<_> = types.filter(|name| name.starts_with(char::is_uppercase)).collect();
        let mut code = String::from("#![allow(warnings)]\n");
        code.extend(ids.iter().map(|name| format!("harness::identifier!({name});\n")));
        code += "crepe::crepe! {\n";
        let mut helpers = Vec::new();
        for relation in &relations {
            let start = code.len();
            let role = if relation.role == Role::Input { "input" } else { "output" };
            code += &format!("@{role} struct {}({});\n", relation.name, relation.types.join(", "));
            if relation.role == Role::Helper {
                helpers.push((start..code.len(), relation.range.clone()));
            }
        }
        let rules = code.len()..code.len() + outline.rules.len();
        code += &outline.rules;
        code += "\n}\n";
        let mut source = Self { code, relations, interface, file, rules, helpers };
        source.code += &source.functions();
        Ok(source)
    }

    /// The relations of one role, in the order in which they travel to or from the engine.
    pub fn relations(&self, role: Role) -> impl Iterator<Item = &Declaration> {
        self.relations.iter().filter(move |relation| relation.role == role)
    }

    /// `main`, and the function that the harness calls for each request.
    fn functions(&self) -> String {
        let columns = |relation: &Declaration, each: fn(usize) -> String| {
            (0..relation.types.len()).map(each).collect::<Vec<_>>().join(", ")
        };
        // cargo tracks the variable, and so rebuilds whatever the files' times say.
        let mut code = String::from(
            "fn main() { harness::serve(env!(\"FRAMEWRIGHT_RULES_DIGEST\"), answer) }\n\
             fn answer(request: &harness::Request, reply: &mut harness::Reply) {\n\
             let mut engine = Crepe::new();\n",
        );
        for (index, relation) in self.relations(Role::Input).enumerate() {
            let (name, width) = (&relation.name, relation.types.len().max(1));
            let values =
                columns(relation, |it| format!("harness::Numeric::from_number(row[{it}])"));
            let rows = format!("request.inputs[{index}].chunks_exact({width})");
            code += &format!("engine.extend({rows}.map(|row| {name}({values})));\n");
        }
        code += "let found = engine.run_with_hasher::<rustc_hash::FxBuildHasher>();\n";
        let derived = self.relations(Role::Output).chain(self.relations(Role::Helper));
        for (index, relation) in derived.enumerate() {
            let cells = columns(relation, |it| format!("&row.{it}"));
            let rows = format!("for row in &found.{index} {{ reply.row({index}, &[{cells}]); }}");
            code += &format!("if {index} < request.tables {{ {rows} }}\n");
        }
        code + "}\n"
    }

    /// The start of the user's file, for what is wrong with it as a whole.
    pub fn start(&self) -> Span {
        span(self.file, 0..0)
    }

    /// The user's text that these bytes of `code` stand for, if any does.
    pub fn origin(&self, bytes: Range<usize>) -> Option<Span> {
        if self.rules.contains(&bytes.start) {
            let end = bytes.end.min(self.rules.end);
            return Some(span(self.file, bytes.start - self.rules.start..end - self.rules.start));
        }
        let (_, declared) = self.helpers.iter().find(|(code, _)| code.contains(&bytes.start))?;
        Some(span(self.file, declared.clone()))
    }

    /// The same for a line and a column of `code`, both counted from 1.
    pub fn origin_of_position(&self, line: usize, column: usize) -> Option<Span> {
        self.code.lines().nth(line.checked_sub(1)?)?;
        let start = SourceFile::new("", self.code.as_str()).line_range(line as u32).start;
        let (offset, letter) = self.code[start..].char_indices().nth(column.checked_sub(1)?)?;
        self.origin(start + offset..start + offset + letter.len_utf8())
    }

    /// A sentence that lists the relations that need no declaration.
    pub fn vocabulary(&self) -> String {
        let list = |role| {
            let relations = self.interface.declarations.iter().filter(|it| it.role == role);
            let spelled = relations.map(|it| format!("{}({})", it.name, it.columns.join(", ")));
            spelled.collect::<Vec<_>>().join(", ")
        };
        format!("the inputs are {}; the outputs are {}", list(Role::Input), list(Role::Output))
    }
}
