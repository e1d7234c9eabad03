//! Turns rustc's errors in an engine into errors in the user's file.

use framewright_ir::{Diagnostic, Span};
use framewright_rules::outline::snake_case;
use serde_json::Value;

use super::source::EngineSource;

const MOST_ERRORS: usize = 20;

/// The errors among cargo's messages, in the order of the file.
pub(super) fn errors(messages: &[Value], source: &EngineSource) -> Vec<Diagnostic> {
    let of_rules = messages.iter().filter(|message| message["target"]["name"] == "engine");
    let mut errors: Vec<_> =
        of_rules.filter_map(|line| translate(&line["message"], source)).collect();
    // A fault in the user's text can upset the generated text around it too.
    if errors.iter().any(|error| error.span != source.start()) {
        errors.retain(|error| error.span != source.start());
    }
    errors.sort_by_key(|error| error.span);
    errors.dedup_by_key(|error| error.span);
    errors.truncate(MOST_ERRORS);
    errors
}

/// One of rustc's messages, if it is an error with a place.
fn translate(complaint: &Value, source: &EngineSource) -> Option<Diagnostic> {
    let text = complaint["message"].as_str().filter(|_| complaint["level"] == "error")?;
    let mut places: Vec<&Value> = complaint["spans"].as_array()?.iter().collect();
    places.sort_by_key(|place| place["is_primary"] != true);
    let primary = places.first()?;
    let span = places.iter().find_map(|place| origin(place, source)).unwrap_or(source.start());
    let error = Diagnostic::error(span, text);
    let unknown = between(text, "cannot find value `", "`");
    Some(if let Some(name) = between(text, "Relation name '", "' was not found") {
        let error = Diagnostic::error(span, format!("there is no relation `{name}`"));
        let advice = format!("declare a helper before using it, as in `struct {name}(Point);`");
        error.with_note(source.vocabulary()).with_note(advice)
    } else if let Some(name) = unknown.filter(|name| name.starts_with(char::is_uppercase)) {
        let lower = snake_case(name);
        let message =
            format!("a variable cannot start with an upper-case letter, as `{name}` does");
        let note = format!("write `{lower}`; crepe takes an upper-case name for a constant");
        Diagnostic::error(span, message).with_note(note)
    } else if let Some(name) = unknown {
        let error = Diagnostic::error(span, format!("the variable `{name}` is not bound here"));
        error.with_note(
            "only an atom without `!` binds a variable, for the head and what follows it",
        )
    } else if text.starts_with("Relations marked as @input") {
        let error = Diagnostic::error(span, "a rule cannot derive an input");
        error.with_note("declaring a helper of the same name hides the input")
    } else if let Some(label) = primary["label"].as_str() {
        error.with_note(label)
    } else {
        error
    })
}

fn between<'a>(text: &'a str, before: &str, after: &str) -> Option<&'a str> {
    Some(text.strip_prefix(before)?.split_once(after)?.0)
}

/// The user's text at a place that rustc names, or at the macro call that it came from.
fn origin(place: &Value, source: &EngineSource) -> Option<Span> {
    if place["file_name"].as_str()?.ends_with("rules.rs") {
        source.origin(place["byte_start"].as_u64()? as usize..place["byte_end"].as_u64()? as usize)
    } else {
        origin(&place["expansion"]["span"], source)
    }
}
