//! The text of the part of the Scheme library that is written in Scheme.

macro_rules! files {
    ($($name:literal),* $(,)?) => {
        &[$((concat!("library/", $name), include_str!(concat!("../../library/", $name)))),*]
    };
}

/// Each file's name and text. The files share one namespace, and the definitions that a program
/// reaches run in this order, before it.
///
/// A definition is found without reading its file: it starts a line, and no other line starts with
/// a bracket. Where libraries mean different things by one name, each has a qualifier, as in
/// `srfi-13::string-index`, which programs never see.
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
    "srfi/lists.scm",
    "srfi/folds.scm",
    "srfi/searches.scm",
    "srfi/syntax.scm",
    "srfi/boxes.scm",
    "srfi/vectors.scm",
    "srfi/numeric-vectors.scm",
    "srfi/bitwise.scm",
    "srfi/fixnums.scm",
    "srfi/flonums.scm",
    "srfi/random.scm",
    "srfi/hashes.scm",
    "srfi/comparators.scm",
    "srfi/table.scm",
    "srfi/hash-tables.scm",
    "srfi/sorting.scm",
    "srfi/tree.scm",
    "srfi/mappings.scm",
    "srfi/sets.scm",
    "srfi/char-sets.scm",
    "srfi/strings.scm",
    "srfi/string-searches.scm",
    "srfi/string-cursors.scm",
    "srfi/format.scm",
    "srfi/streams.scm",
    "srfi/generators.scm",
    "srfi/test-runners.scm",
    "srfi/tests.scm",
    "framewright/everyday.scm",
    "framewright/streams.scm",
    "eval.scm",
    "evaluator.scm",
];

/// One list for each standard library: its name, and then what it exports.
pub const EXPORTS: &str = include_str!("../../library/exports.scm");

/// One list for each SRFI and for `(framewright)`. Its first line has its names, and the other
/// lines, which are indented, have what it exports.
pub const OTHER_EXPORTS: &str = include_str!("../../library/other-exports.scm");
