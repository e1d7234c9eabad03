//! A user's rule file as Rust text, and the way back from that text to the user's.

use std::collections::BTreeSet;
use std::ops::Range;

use framewright_ir::{Diagnostic, FileId, SourceFile, Span};
use framewright_rules::Family;
use framewright_rules::outline::{Declaration, Flaw, Outline, Role};

use super::PolicyError;

/// The largest rule file, in bytes.
const SIZE_LIMIT: usize = 256 << 10;

/// The engine's main file.
#[derive(Clone, Debug)]
pub(super) struct EngineSource {
    pub code: String,
    /// The inputs that the rules mention, the outputs and the helpers.
    relations: Vec<Declaration>,
    interface: Outline,
    file: FileId,
    /// Where the user's rules stand in `code`, byte for byte as in the file.
    rules: Range<usize>,
    /// Where each rule stands in the file.
    places: Vec<Range<usize>>,
    /// Where each helper is declared in `code`, and where in the file.
    helpers: Vec<(Range<usize>, Range<usize>)>,
}

fn span(file: FileId, range: Range<usize>) -> Span {
    Span::new(file, range.start as u32, range.end as u32)
}

impl EngineSource {
    pub fn new(family: &Family, text: &str, file: FileId) -> Result<Self, PolicyError> {
        if text.len() > SIZE_LIMIT {
            let message = format!("this rule file is over the limit of {} KiB", SIZE_LIMIT >> 10);
            return Err(Diagnostic::error(span(file, 0..0), message).into());
        }
        let interface = Outline::read(family.interface).expect("the build script has read it");
        let refuse = |flaw: Flaw| Diagnostic::error(span(file, flaw.range), flaw.message);
        let outline = Outline::read(text).map_err(refuse)?;
        let relations = outline.relations_under(&interface).map_err(refuse)?;

        // The types have a module of their own, so that a helper may have the name of one.
        let ids = identifier_types(&interface);
        let mut code = String::from("#![allow(warnings)]\nmod column_types {\n");
        code.extend(ids.iter().map(|name| format!("harness::identifier!({name});\n")));
        code += "}\nuse column_types::*;\ncrepe::crepe! {\n";
        let mut helpers = Vec::new();
        for relation in &relations {
            let start = code.len();
            let role = if relation.role == Role::Input { "input" } else { "output" };
            let types: Vec<String> =
                relation.types.iter().map(|name| qualified(name, &ids)).collect();
            code += &format!("@{role} struct {}({});\n", relation.name, types.join(", "));
            if relation.role == Role::Helper {
                helpers.push((start..code.len(), relation.range.clone()));
            }
        }
        let rules = code.len()..code.len() + outline.rules.len();
        code += &outline.rules;
        code += "\n}\n";
        let mut source =
            Self { code, relations, interface, file, rules, places: outline.places, helpers };
        source.code += &source.functions();
        Ok(source)
    }

    /// The relations of one role, in the order in which they travel to or from the engine.
    pub fn relations(&self, role: Role) -> impl Iterator<Item = &Declaration> {
        self.relations.iter().filter(move |relation| relation.role == role)
    }

    /// Each rule's place in the user's file, and its text without comments.
    pub fn rules(&self) -> impl Iterator<Item = (Span, &str)> {
        let text = &self.code[self.rules.clone()];
        self.places.iter().map(|place| (span(self.file, place.clone()), &text[place.clone()]))
    }

    /// The family's outputs, including any that a helper hides.
    pub fn outputs(&self) -> impl Iterator<Item = &Declaration> {
        self.interface.declarations.iter().filter(|relation| relation.role == Role::Output)
    }

    /// `main`, and the function that the harness calls for each request. That is in a module,
    /// where no helper's name is in scope.
    fn functions(&self) -> String {
        let ids = identifier_types(&self.interface);
        // cargo tracks the variable, and so rebuilds whatever the files' times say.
        let mut code = String::from(
            "fn main() { harness::serve(env!(\"FRAMEWRIGHT_RULES_DIGEST\"), conversation::answer) }\n\
             mod conversation {\n\
             pub fn answer(request: &mut harness::Request, reply: &mut harness::Reply) {\n\
             let tables = request.number();\n\
             let mut engine = super::Crepe::new();\n",
        );
        for relation in self.relations(Role::Input) {
            let cells = (0..relation.types.len()).map(|column| read_cell(relation, column, &ids));
            let row = format!("super::{}({})", relation.name, cells.collect::<String>());
            let field = relation.name.to_lowercase();
            code += &format!("for _ in 0..request.number() {{ engine.r#{field}.push({row}); }}\n");
        }
        code += "let found = engine.run_with_hasher::<rustc_hash::FxBuildHasher>();\n";
        let derived = self.relations(Role::Output).chain(self.relations(Role::Helper));
        for (index, relation) in derived.enumerate() {
            let cells = (0..relation.types.len()).map(|column| write_cell(relation, column, &ids));
            let cells: String = cells.collect();
            code += &format!(
                "if {index} < tables {{\n\
                 reply.count(found.{index}.len());\n\
                 for row in &found.{index} {{ {cells} }}\n\
                 }}\n"
            );
        }
        code + "}\n}\n"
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
        if !(1..=self.code.lines().count()).contains(&line) {
            return None;
        }
        let start = SourceFile::new("", self.code.as_str()).line_range(line as u32).start;
        let (offset, letter) = self.code[start..].char_indices().nth(column.checked_sub(1)?)?;
        self.origin(start + offset..start + offset + letter.len_utf8())
    }

    /// A sentence that lists the relations that need no declaration.
    pub fn vocabulary(&self) -> String {
        let list = |role| {
            let relations = self.interface.declarations.iter().filter(|each| each.role == role);
            let spelled =
                relations.map(|each| format!("{}({})", each.name, each.columns.join(", ")));
            spelled.collect::<Vec<_>>().join(", ")
        };
        match list(Role::Output).as_str() {
            "" => format!("the inputs are {}", list(Role::Input)),
            outputs => format!("the inputs are {}; the outputs are {outputs}", list(Role::Input)),
        }
    }
}

/// The column types of an interface that are numbers with a name, such as `Point`.
fn identifier_types(interface: &Outline) -> BTreeSet<&str> {
    let types = interface.declarations.iter().flat_map(|relation| &relation.types);
    types.map(String::as_str).filter(|name| name.starts_with(char::is_uppercase)).collect()
}

/// A column's type, with the module's name before each of `ids` in it.
fn qualified(column_type: &str, ids: &BTreeSet<&str>) -> String {
    let ends_word = |letter: char| !letter.is_alphanumeric() && letter != '_';
    let mut qualified = String::new();
    for piece in column_type.split_inclusive(ends_word) {
        if ids.contains(piece.trim_end_matches(ends_word)) {
            qualified += "column_types::";
        }
        qualified += piece;
    }
    qualified
}

/// The expression that takes a cell of an input from the request, and a comma.
fn read_cell(relation: &Declaration, column: usize, ids: &BTreeSet<&str>) -> String {
    match relation.types[column].as_str() {
        _ if relation.is_text(column) => "request.text(),".into(),
        id if ids.contains(id) => format!("super::column_types::{id}(request.number() as u32),"),
        "bool" => "request.number() != 0,".into(),
        integer => format!("request.number() as {integer},"),
    }
}

/// The statement that puts a cell of `row` into the reply.
fn write_cell(relation: &Declaration, column: usize, ids: &BTreeSet<&str>) -> String {
    match relation.types[column].as_str() {
        _ if relation.is_text(column) => format!("reply.text(row.{column});"),
        id if ids.contains(id) => format!("reply.number((row.{column}).0 as i64);"),
        _ => format!("reply.other(&row.{column});"),
    }
}
