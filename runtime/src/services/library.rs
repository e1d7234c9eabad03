//! The text of the part of the Scheme library that is written in Scheme.

macro_rules! files {
    ($($name:literal),* $(,)?) => {
        &[$((concat!("library/", $name), include_str!(concat!("../../library/", $name)))),*]
    };
}

/// Each file's name and text. The files share one namespace, and the definitions that a program
/// reaches run in this order, before it.
pub const LIBRARY: &[(&str, &str)] = files![
    "checks.scm",
    "equivalence.scm",
    "arithmetic.scm",
    "numbers.scm",
    "pairs.scm",
    "lists.scm",
    "characters.scm",
    "strings.scm",
    "vectors.scm",
    "bytevectors.scm",
    "mapping.scm",
    "control.scm",
    "exceptions.scm",
    "parameters.scm",
    "promises.scm",
    "ports.scm",
    "process.scm",
    "eval.scm",
];

/// One list for each standard library: its name, and then what it exports.
pub const EXPORTS: &str = include_str!("../../library/exports.scm");
