//! The course's words, as they appear in data.

use framewright_reader::{Datum, Shape};

pub(super) const ALOC: &str = "an abstract location, such as `x.1`";
pub(super) const LABEL: &str = "a label, such as `L.f.1`";

/// What the parsers ask of a datum.
pub(super) trait Form {
    /// The symbol that starts this list.
    fn keyword(&self) -> Option<&str>;
    /// A few words that a message can quote, however large the datum is.
    fn describe(&self) -> String;
    /// This datum and all that it holds, in the order of the text.
    fn walk(&self) -> impl Iterator<Item = &Datum>;
}

impl Form for Datum {
    fn keyword(&self) -> Option<&str> {
        Some(self.form()?.0)
    }

    fn describe(&self) -> String {
        let text = match (&self.shape, self.form()) {
            (_, Some((head, []))) => format!("({head})"),
            (_, Some((head, _))) => format!("({head} ...)"),
            (Shape::List(items), _) if !items.is_empty() => return "a list".into(),
            (Shape::Dotted(_), _) => return "a dotted list".into(),
            (Shape::Vector(_) | Shape::Bytevector(_) | Shape::NumericVector(..), _) => {
                return "a vector".into();
            }
            _ => self.to_string(),
        };
        match text.char_indices().nth(60) {
            Some((end, _)) => format!("`{}...`", &text[..end]),
            None => format!("`{text}`"),
        }
    }

    fn walk(&self) -> impl Iterator<Item = &Datum> {
        let mut waiting = vec![self];
        std::iter::from_fn(move || {
            let next = waiting.pop()?;
            waiting.extend(next.list().unwrap_or_default().iter().rev());
            Some(next)
        })
    }
}

/// Whether a name is `L.`, anything, a dot and a number.
pub(super) fn is_label(name: &str) -> bool {
    name.strip_prefix("L.").is_some_and(is_numbered)
}

/// Whether a name is anything, a dot and a number, without being a label.
pub(super) fn is_aloc(name: &str) -> bool {
    is_numbered(name) && !is_label(name)
}

/// The number in a name such as `fv3`.
pub(super) fn frame_variable_digits(name: &str) -> Option<&str> {
    name.strip_prefix("fv").filter(|digits| is_digits(digits))
}

fn is_numbered(name: &str) -> bool {
    name.rsplit_once('.').is_some_and(|(stem, number)| !stem.is_empty() && is_digits(number))
}

pub(super) fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// The name of the procedure that a module's body becomes.
pub(super) fn entry_name(is_taken: impl Fn(&str) -> bool) -> String {
    let mut name = String::from("main");
    for number in 1.. {
        if !is_taken(&name) {
            break;
        }
        name = format!("main.{number}");
    }
    name
}
