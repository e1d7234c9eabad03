//! The SRFIs and `(framewright)`, compiled and interpreted.

pub mod support;

use std::fs;

use framewright_runtime::services::OTHER_EXPORTS;
use support::{Outcome, command, finish, repository};
use tempfile::TempDir;

const ENGINES: [&str; 2] = ["run", "interpret"];

/// Runs a program of `tests/libraries` with both engines, and compares what it prints.
fn check(name: &str) {
    let program = repository(format!("tests/libraries/{name}.scm"));
    let expected = fs::read_to_string(program.with_extension("out")).unwrap();
    for engine in ENGINES {
        let printed = finish(command([engine]).arg(&program), "").success();
        assert_eq!(printed, expected, "{engine} {name}");
    }
}

/// Runs `p.scm` in a folder that has these files.
fn outcome(engine: &str, files: &[(&str, &str)]) -> Outcome {
    let folder = TempDir::new().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    finish(command([engine, "p.scm"]).current_dir(&folder), "")
}

#[test]
fn lists_and_strings_are_as_in_guile() {
    ["lists", "strings"].into_iter().for_each(check);
}

#[test]
fn streams_and_numeric_vectors_are_as_in_guile() {
    ["streams", "numeric-vectors"].into_iter().for_each(check);
}

#[test]
fn bits_are_as_in_chez_scheme() {
    check("bits");
}

#[test]
fn the_examples_of_the_specifications_hold() {
    ["examples", "testing"].into_iter().for_each(check);
}

#[test]
fn a_file_without_imports_has_the_everyday_names() {
    check("everyday");
}

#[test]
fn the_structures_agree_with_their_models_while_the_collector_moves_keys() {
    let folder = TempDir::new().unwrap();
    let (program, built) = (repository("tests/libraries/models.scm"), folder.path().join("models"));
    let expected = fs::read_to_string(program.with_extension("out")).unwrap();
    assert_eq!(finish(command(["interpret"]).arg(&program), "").success(), expected);
    finish(command(["build"]).arg(&program).arg("-o").arg(&built), "").success();
    for stress in ["0", "1"] {
        let mut run = std::process::Command::new(&built);
        assert_eq!(finish(run.env("FRAMEWRIGHT_GC_STRESS", stress), "").success(), expected);
    }
}

/// Dropped tables leave holes among the old objects, so that full collections move the keys.
#[test]
fn a_large_identity_table_finds_its_keys_after_they_slide() {
    let program = "(import (scheme base) (scheme write) (srfi 1) (srfi 69))
        (define ballast (make-vector 1000000 0))
        (define keys (map list (iota 50000)))
        (define hashes (map hash-by-identity keys))
        (define table (make-hash-table eq?))
        (for-each (lambda (key) (hash-table-set! table key (car key))) keys)
        (do ((n 0 (+ n 1))) ((= n 30))
          (set! ballast (hash-table-copy table))
          (write (count (lambda (key) (not (hash-table-exists? ballast key))) keys)))
        (write (list (hash-table-exists? table (list 0)) (equal? hashes (map hash-by-identity keys))))";
    assert_eq!(outcome("run", &[("p.scm", program)]).success(), "0".repeat(30) + "(#f #t)");
}

#[test]
fn every_name_of_every_library_is_defined() {
    let first_lines = OTHER_EXPORTS.lines().filter(|line| line.starts_with("(("));
    let names = first_lines.flat_map(|line| line[1..].split_inclusive(')'));
    let imports: String = names.filter(|&name| name != ")").collect();
    let mut exports: Vec<&str> = (OTHER_EXPORTS.lines().filter(|line| line.starts_with(' ')))
        .flat_map(|line| line.split([' ', '(', ')']))
        .filter(|word| !word.contains("::") && !matches!(*word, "" | "rename"))
        .collect();
    let syntax = "=> and-let* case case-lambda comparator-if<=> cond-expand cut cute else guard \
        define-record-type define-stream hash-bound hash-salt let*-values let-values parameterize \
        let-string-start+end receive stream stream-cons stream-lambda stream-let stream-match \
        stream-of test-approximate test-assert test-eq test-equal test-eqv test-error test-group \
        test-group-with-cleanup test-with-runner";
    exports.retain(|name| !syntax.split(' ').any(|keyword| keyword == *name));
    let program = format!(
        "(import (scheme base) (scheme write) {imports}) (write (length (list {})))",
        exports.join(" ")
    );
    let outcome = outcome("interpret", &[("p.scm", &program)]);
    assert_eq!((outcome.stdout, &*outcome.stderr), (exports.len().to_string(), ""));
}

#[test]
fn a_library_of_the_programs_own_wins_over_a_srfi() {
    let own =
        "(define-library (srfi 1) (import (scheme base)) (export first) (begin (define first 7)))";
    let uses = "(import (scheme base) (scheme write) (srfi 1) (prefix (scheme list) list:))
        (write (list first (list:first '(8))))";
    let together = format!("{own} {uses}");
    for files in [&[("p.scm", uses), ("srfi/1.sld", own)][..], &[("p.scm", &together)]] {
        assert_eq!(outcome("interpret", files).success(), "(7 8)");
    }
}

#[test]
fn of_two_built_in_meanings_the_more_special_one_wins() {
    let uses = "(write (list (string-map char-upcase \"abc\" 1) (stream-car (stream 1))))";
    for imports in [
        "(srfi 13) (srfi 41) (scheme base) (framewright)",
        "(framewright) (scheme base) (srfi 41) (srfi 13)",
    ] {
        let program = format!(
            "(import {imports} (scheme char) (scheme write)) {uses} (write (stream? (stream)))"
        );
        let outcome = outcome("interpret", &[("p.scm", &program)]);
        assert_eq!((&*outcome.stdout, &*outcome.stderr), ("(\"BC\" 1)#t", ""));
    }
}

#[test]
fn an_unbound_name_says_which_import_it_lacks() {
    let cases = [
        ("(import (scheme base)) (fold + 0 '())", "it needs (import (srfi 1))\n"),
        ("(import (scheme base)) (1+ 2)", "it needs (import (framewright))\n"),
        ("(hash-table? 1)", "it needs (import (srfi 69)) or (import (srfi 125))\n"),
        ("(hashmap-ref 1 2)", "it needs (import (srfi 146 hash))\n"),
        // The operands of a macro that is not imported are errors themselves.
        ("(receive (a . b) (values 1 2) a)", "it needs (import (srfi 8))\n"),
    ];
    for (program, note) in cases {
        let stderr = outcome("interpret", &[("p.scm", program)]).stderr;
        assert!(stderr.contains(note), "{program}: {stderr}");
    }
}

#[test]
fn an_error_names_the_procedure_as_the_program_knows_it() {
    let calls = [
        ("(fx+ 1 x)", "fx+: not a small exact integer: x"),
        ("(string-index x #\\a)", "string-index: not a string: x"),
        ("(hash-table-ref (make-hash-table) x)", "hash-table-ref: no such key: x"),
        ("(hash-table-set! x 1 2)", "hash-table-set!: not a hash table: x"),
        ("(bitwise-and 1 2 x)", "bitwise-and: not an exact integer: x"),
        (
            "(s8vector-set! (s8vector 1) 0 128)",
            "s8vector-set!: not a number of the vector's type: 128",
        ),
        ("(f64vector-ref (f64vector 1) 1)", "f64vector-ref: index out of range: 1"),
        ("(list-sort < x)", "list-sort: not a list: x"),
    ];
    let reports: String =
        calls.iter().map(|(call, _)| format!("(report (lambda () {call}))")).collect();
    let program = format!(
        "(import (scheme base) (scheme write) (srfi 4) (srfi 13) (srfi 69) (srfi 132) (srfi 143) (srfi 151))
         (define x 'x)
         (define (report thunk)
           (guard (e (else (for-each display (list (error-object-message e) \": \" (car (error-object-irritants e)) \"\\n\"))))
             (thunk)))
         {reports}"
    );
    let expected: String = calls.iter().map(|(_, message)| format!("{message}\n")).collect();
    for engine in ENGINES {
        assert_eq!(outcome(engine, &[("p.scm", &program)]).success(), expected, "{engine}");
    }
}
