//! The outline of a rule file: what it declares and which names its rules mention.
//!
//! The rules themselves are crepe's to read. The build script shares this file, so that built-in
//! rules and users' rules are read alike.

use std::collections::BTreeSet;
use std::ops::Range;

/// How a declaration is marked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Input,
    Output,
    Helper,
}

/// A relation as a file declares it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Declaration {
    pub role: Role,
    pub name: String,
    /// Each column's type.
    pub types: Vec<String>,
    /// Each column's name: from a comment above that starts `Name(first, second)`, or else from
    /// its type.
    pub columns: Vec<String>,
    /// What the comment above says, after any such heading.
    pub meaning: String,
    /// Where the declaration stands, in bytes.
    pub range: Range<usize>,
    /// Whether it is marked `#[added]`: an output that its family's first release did not have, so
    /// that a stored file may have a helper of its name.
    pub added: bool,
}

impl Declaration {
    /// Whether a column's type is `&'static str`.
    pub fn is_text(&self, column: usize) -> bool {
        self.types[column].split_whitespace().collect::<String>() == "&'staticstr"
    }
}

/// A rule file, taken apart.
#[derive(Clone, Debug)]
pub struct Outline {
    pub declarations: Vec<Declaration>,
    /// The text with spaces over its comments and declarations, so that offsets stay right.
    pub rules: String,
    /// Where each rule stands.
    pub places: Vec<Range<usize>>,
    /// Every identifier in the rules.
    pub mentions: BTreeSet<String>,
}

/// What is wrong with a rule file, and at which bytes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Flaw {
    pub range: Range<usize>,
    pub message: String,
}

/// How deeply brackets may nest. Rust's parsers recurse on them.
const NESTING_LIMIT: usize = 64;

fn flaw<T>(range: Range<usize>, message: impl Into<String>) -> Result<T, Flaw> {
    Err(Flaw { range, message: message.into() })
}

/// `LiveOut` as `live_out`.
pub fn snake_case(name: &str) -> String {
    let mut snake = String::new();
    let mut after_lower = false;
    for letter in name.chars() {
        if letter.is_uppercase() && after_lower {
            snake.push('_');
        }
        after_lower = letter.is_lowercase() || letter.is_numeric();
        snake.extend(letter.to_lowercase());
    }
    snake
}

impl Outline {
    /// Reads a rule file.
    pub fn read(text: &str) -> Result<Self, Flaw> {
        let mut rules = " ".repeat(text.len());
        let mut declarations = Vec::new();
        let mut places = Vec::new();
        let mut mentions = BTreeSet::new();
        let mut previous_end = 0;
        for statement in statements(text)? {
            let first = &text[statement[0].clone()];
            let range = statement[0].start..statement[statement.len() - 1].end;
            if matches!(first, "@" | "#" | "pub" | "struct") {
                let comment = &text[previous_end..range.start];
                declarations.push(declaration(text, &statement, comment)?);
            } else {
                refuse_other_dialects(text, &statement)?;
                places.push(range.clone());
                for token in &statement {
                    let word = &text[token.clone()];
                    rules.replace_range(token.clone(), word);
                    if word.starts_with(is_word_character) {
                        mentions.insert(word.to_owned());
                    }
                }
            }
            previous_end = range.end;
        }
        Ok(Self { declarations, rules, places, mentions })
    }

    /// The relations that this file works with as a member of a family: those of `interface` that
    /// it needs, and its own helpers. A helper hides an input or an added output of its name.
    pub fn relations_under(&self, interface: &Outline) -> Result<Vec<Declaration>, Flaw> {
        // crepe names its variables after relations in lower case.
        let same =
            |a: &Declaration, b: &Declaration| a.name.to_lowercase() == b.name.to_lowercase();
        let mut relations: Vec<Declaration> = Vec::new();
        for own in &self.declarations {
            let name = &own.name;
            let range = own.range.clone();
            if own.role == Role::Input {
                return flaw(range, "a rule file does not declare inputs: they are supplied");
            }
            let mut outputs =
                interface.declarations.iter().filter(|each| each.role == Role::Output);
            if outputs.any(|output| !output.added && same(output, own)) {
                return flaw(range, format!("`{name}` is an output, which is declared for you"));
            }
            if let Some(earlier) = relations.iter().find(|earlier| same(earlier, own)) {
                return flaw(range, format!("`{}` is already declared", earlier.name));
            }
            relations.push(Declaration { role: Role::Helper, ..own.clone() });
        }
        let supplied = interface.declarations.iter().filter(|relation| {
            let is_hidden = self.declarations.iter().any(|own| same(own, relation));
            let is_needed = relation.role == Role::Output || self.mentions.contains(&relation.name);
            is_needed && !is_hidden
        });
        Ok(supplied.cloned().chain(relations).collect())
    }
}

fn is_word_character(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '_'
}

/// The tokens of each statement, its semicolon among them.
fn statements(text: &str) -> Result<Vec<Vec<Range<usize>>>, Flaw> {
    let mut statements = Vec::new();
    let mut current = Vec::new();
    let mut open: Vec<Range<usize>> = Vec::new();
    let mut at = 0;
    while let Some(token) = next_token(text, at)? {
        at = token.end;
        current.push(token.clone());
        match &text[token.clone()] {
            "(" | "[" | "{" if open.len() == NESTING_LIMIT => {
                return flaw(token, format!("brackets nest more than {NESTING_LIMIT} deep"));
            }
            "(" | "[" | "{" => open.push(token),
            closer @ (")" | "]" | "}") => {
                let opener = open.pop().map(|bracket| &text[bracket]);
                if !matches!(
                    (opener, closer),
                    (Some("("), ")") | (Some("["), "]") | (Some("{"), "}")
                ) {
                    return flaw(token, format!("this `{closer}` closes nothing"));
                }
            }
            ";" if open.is_empty() => statements.push(std::mem::take(&mut current)),
            _ => {}
        }
    }
    if let Some(bracket) = open.pop() {
        return flaw(bracket, "this bracket is never closed");
    }
    if let Some(last) = current.last() {
        refuse_other_dialects(text, &current)?;
        return flaw(last.clone(), "expected `;` after this");
    }
    Ok(statements)
}

/// Refuses a statement that is written in Soufflé's or Prolog's syntax, and says what to write.
fn refuse_other_dialects(text: &str, tokens: &[Range<usize>]) -> Result<(), Flaw> {
    let mut depth = 0;
    for pair in tokens.windows(2) {
        let range = pair[0].start..pair[1].end;
        match (&text[pair[0].clone()], &text[pair[1].clone()]) {
            ("(" | "[" | "{", _) => depth += 1,
            (")" | "]" | "}", _) => depth -= 1,
            (":", "-") if depth == 0 => {
                let message = "`:-` is Soufflé's and Prolog's; here a rule has `<-` and ends in \
                               `;`, as in `Near(q) <- Entry(p), Edge(p, q);`";
                return flaw(range, message);
            }
            (".", word @ ("decl" | "input" | "output" | "type")) if pair[0] == tokens[0] => {
                let message = format!(
                    "`.{word}` is Soufflé's; here a helper is declared as `struct Near(Point);`, \
                     inputs and outputs are declared for you, and a rule has `<-` for `:-`"
                );
                return flaw(range, message);
            }
            _ => {}
        }
    }
    Ok(())
}

/// The first word, literal or single mark at or after `at` that is outside comments.
fn next_token(text: &str, mut at: usize) -> Result<Option<Range<usize>>, Flaw> {
    loop {
        let rest = text[at..].trim_start();
        at = text.len() - rest.len();
        let Some(first) = rest.chars().next() else { return Ok(None) };
        let shebang = at == 0 && rest.starts_with("#!");
        let length = if rest.starts_with("//") || shebang {
            at += rest.find(['\n', '\r']).unwrap_or(rest.len());
            continue;
        } else if rest.starts_with("/*") {
            match block_comment_length(rest) {
                Some(length) => at += length,
                None => return flaw(at..at + 2, "this comment is never closed"),
            }
            continue;
        } else if is_word_character(first) {
            rest.find(|letter| !is_word_character(letter)).unwrap_or(rest.len())
        } else if first == '"' {
            match quoted_length(rest, '"') {
                Some(length) => length,
                None => return flaw(at..at + 1, "this string is never closed"),
            }
        } else if first == '\'' && (rest.starts_with("'\\") || rest.chars().nth(2) == Some('\'')) {
            quoted_length(rest, '\'').unwrap_or(1)
        } else {
            first.len_utf8()
        };
        return Ok(Some(at..at + length));
    }
}

fn block_comment_length(text: &str) -> Option<usize> {
    let mut depth = 1;
    let mut at = 2;
    while depth > 0 {
        match text.as_bytes().get(at..at + 2)? {
            b"/*" => {
                depth += 1;
                at += 2;
            }
            b"*/" => {
                depth -= 1;
                at += 2;
            }
            _ => at += 1,
        }
    }
    Some(at)
}

fn quoted_length(text: &str, quote: char) -> Option<usize> {
    let mut letters = text.char_indices().skip(1);
    while let Some((at, letter)) = letters.next() {
        if letter == quote {
            return Some(at + 1);
        } else if letter == '\\' {
            letters.next();
        }
    }
    None
}

fn declaration(text: &str, tokens: &[Range<usize>], comment: &str) -> Result<Declaration, Flaw> {
    let range = tokens[0].start..tokens[tokens.len() - 1].end;
    let words: Vec<&str> = tokens.iter().map(|token| &text[token.clone()]).collect();
    let role = match words[..] {
        ["@", "input", ..] => Role::Input,
        ["@", "output", ..] => Role::Output,
        ["@", ..] => return flaw(range, "expected `@input` or `@output`"),
        _ => Role::Helper,
    };
    let start = words.iter().position(|&word| word == "struct").unwrap_or(0);
    let ["struct", name, "(", inside @ .., ")", ";"] = &words[start..] else {
        return flaw(range, "expected a declaration such as `struct Avoidable(Point);`");
    };
    if !name.starts_with(char::is_alphabetic) {
        return flaw(tokens[start + 1].clone(), "a relation's name starts with a letter");
    }
    let types = column_types(text, inside, &tokens[start + 3..])?;
    let (heading, meaning) = split_comment(name, comment);
    let columns = named_columns(&heading).filter(|names| names.len() == types.len());
    let columns = columns.unwrap_or_else(|| columns_from_types(&types));
    let added = words[..start].contains(&"added");
    Ok(Declaration { role, name: (*name).to_owned(), types, columns, meaning, range, added })
}

/// The types among the words in a declaration's brackets. `tokens` has the place of each word.
fn column_types(text: &str, words: &[&str], tokens: &[Range<usize>]) -> Result<Vec<String>, Flaw> {
    let has_path = words.windows(2).any(|pair| pair == [":", ":"]);
    let mut types: Vec<Range<usize>> = Vec::new();
    let mut is_in_type = false;
    let mut depth = 0;
    for (&word, token) in words.iter().zip(tokens) {
        match word {
            "(" | "[" | "<" => depth += 1,
            ")" | "]" | ">" => depth -= 1,
            ":" if !has_path => {
                return flaw(token.clone(), "a column has a type and no name, as in `Point`");
            }
            "struct" => return flaw(token.clone(), "expected `;` before this"),
            _ => {}
        }
        if depth < 0 {
            return flaw(token.clone(), "expected `;` after this");
        }
        match (word, types.last_mut()) {
            (",", _) if depth == 0 => is_in_type = false,
            ("pub", _) => {}
            (_, Some(current)) if is_in_type => current.end = token.end,
            _ => {
                types.push(token.clone());
                is_in_type = true;
            }
        }
    }
    Ok(types.into_iter().map(|range| text[range].to_owned()).collect())
}

/// The comment lines just above a declaration, as what stands in `Name(...)` and the rest.
fn split_comment(name: &str, comment: &str) -> (String, String) {
    let lines = comment.trim_end().lines().rev().map_while(|line| line.trim().strip_prefix("//"));
    let mut lines: Vec<&str> = lines.map(|line| line.trim_start_matches('/').trim()).collect();
    lines.reverse();
    let opening = format!("{name}(");
    let first = lines.iter().rposition(|line| line.starts_with(&opening)).unwrap_or(0);
    let text = lines[first..].join(" ");
    match text.strip_prefix(&opening).and_then(|rest| rest.split_once(')')) {
        Some((heading, rest)) => (heading.into(), rest.trim_start_matches([':', ' ']).into()),
        None => (String::new(), text),
    }
}

fn named_columns(heading: &str) -> Option<Vec<String>> {
    let names: Vec<String> = heading.split(',').map(|name| name.trim().into()).collect();
    let distinct = names.iter().collect::<BTreeSet<_>>().len() == names.len();
    let plain = |name: &String| !name.is_empty() && name.chars().all(is_word_character);
    (distinct && names.iter().all(plain)).then_some(names)
}

/// `point`, `point2`, `value` and so on.
fn columns_from_types(types: &[String]) -> Vec<String> {
    let base = |name: &String| {
        let is_id = name.starts_with(char::is_uppercase) && name.chars().all(is_word_character);
        if is_id { snake_case(name) } else { "value".to_owned() }
    };
    let bases: Vec<String> = types.iter().map(base).collect();
    let numbered = bases.iter().enumerate().map(|(index, name)| {
        match bases[..index].iter().filter(|&earlier| earlier == name).count() {
            0 => name.clone(),
            earlier => format!("{name}{}", earlier + 1),
        }
    });
    numbered.collect()
}
