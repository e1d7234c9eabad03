//! Tells Scheme from the course's languages: by a file's content, and by its ending where the
//! content could be either.

use std::path::Path;

use framewright_course as course;
use framewright_reader::Datum;
use framewright_runtime::services::EXPORTS;

/// The standard names of Scheme that start forms of the course's languages too.
const SHARED_WORDS: [&str; 16] = [
    "begin",
    "if",
    "lambda",
    "let",
    "not",
    "quasiquote",
    "quote",
    "set!",
    "*",
    "+",
    "-",
    "<",
    "<=",
    "=",
    ">",
    ">=",
];

/// Whether the file with this name and these data is meant as Scheme.
pub(crate) fn is_scheme(name: &str, data: &[Datum]) -> bool {
    let looks_like_course = course::recognises(data);
    let looks_like_scheme = || data.iter().any(is_only_scheme);
    match Path::new(name).extension().and_then(|ending| ending.to_str()) {
        Some("vl") => !looks_like_course && looks_like_scheme(),
        Some("scm" | "sld" | "sls" | "ss") => !looks_like_course || looks_like_scheme(),
        // An empty file is what a failed pass leaves, and must not run as an empty Scheme program.
        Some("sexp") if data.is_empty() => false,
        _ => !looks_like_course,
    }
}

/// Whether a top-level form starts as none in the course's languages can.
fn is_only_scheme(datum: &Datum) -> bool {
    match datum.form() {
        Some(("import" | "define-library", _)) => true,
        // The course defines nothing but `(define name (lambda ...))`.
        Some(("define", [name, value])) if name.symbol().is_some() => {
            !matches!(value.form(), Some(("lambda", _)))
        }
        Some((head, _)) => !SHARED_WORDS.contains(&head) && is_standard(head),
        None => false,
    }
}

fn is_standard(name: &str) -> bool {
    let lines = EXPORTS.lines().filter(|line| !line.starts_with(';'));
    let mut words = lines.flat_map(|line| line.split([' ', '(', ')']));
    words.any(|word| word == name)
}

#[cfg(test)]
mod tests {
    use framewright_ir::FileId;
    use framewright_reader::read;

    use super::is_scheme;

    #[test]
    fn an_empty_output_of_a_pass_is_not_scheme() {
        assert!(!is_scheme("a.sexp", &[]));
        assert!(is_scheme("a.sexp", &read(FileId(0), "(display 1)").unwrap()));
    }

    #[test]
    fn the_ending_decides_only_where_the_content_does_not() {
        let cases = [
            ("", [false, true, true]),
            ("; nothing", [false, true, true]),
            ("42", [false, true, true]),
            ("(modul (define f (lambda (x) x)) (call f 1))", [false, true, true]),
            ("(define f (lambda (x) x)) (call f 1)", [false, true, true]),
            ("(module 1)", [false, false, false]),
            ("(begin (begin (halt 5)))", [false, false, false]),
            ("(begin (begin (display 5)))", [false, true, true]),
            ("(define (halt x) x) (begin (halt 5))", [true, true, true]),
            ("(begin (set rbx 1) (set! rax rbx))", [false, false, false]),
            ("(begin (define (compare a) a) (compare 1))", [false, true, true]),
            ("(display 1)", [true, true, true]),
            ("(define (f) 1) (f)", [true, true, true]),
            ("(import (mine))", [true, true, true]),
            ("(define (module x) x) (module 1)", [false, true, false]),
        ];
        for (text, expected) in cases {
            let data = read(FileId(0), text).unwrap();
            assert_eq!(
                ["a.vl", "a.scm", "a"].map(|name| is_scheme(name, &data)),
                expected,
                "{text}"
            );
        }
    }
}
