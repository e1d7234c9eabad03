//! `load`, compiled in and at run time.

pub mod support;

use std::fs;

use support::{Outcome, command, finish};
use tempfile::TempDir;

const ENGINES: [&str; 2] = ["run", "interpret"];

/// A folder with these files.
fn folder(files: &[(&str, &str)]) -> TempDir {
    let folder = TempDir::new().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    folder
}

fn framewright_in(folder: &TempDir, arguments: &[&str]) -> Outcome {
    finish(command(arguments).current_dir(folder), "")
}

#[test]
fn a_loaded_file_shares_the_top_level() {
    let main = r#"(define base 10) (display "a") (load "../lib/helpers.scm")
                  (display (twice (add 1))) (load "here") (load "here") (display count)"#;
    let folder = folder(&[
        ("app/main.scm", main),
        ("lib/helpers.scm", r#"(load "macros.scm") (define (add n) (+ base n)) (define count 0)"#),
        ("lib/macros.scm", r#"(define-syntax twice (syntax-rules () ((_ x) (list x x))))"#),
        ("here.scm", "(set! count (+ count 1))"),
    ]);
    for engine in ENGINES {
        assert_eq!(framewright_in(&folder, &[engine, "app/main.scm"]).success(), "a(11 11)2");
    }
}

#[test]
fn a_loaded_file_needs_no_imports_and_may_have_some() {
    let library =
        "(define-library (mine) (export first) (import (scheme base)) (begin (define first 1)))";
    let folder = folder(&[
        ("main.scm", r#"(import (scheme base) (scheme load)) (load "other.scm")"#),
        ("other.scm", "(import (mine)) (display (list first (sqrt 4)))"),
        ("mine.sld", library),
    ]);
    let outcome = framewright_in(&folder, &["run", "main.scm"]);
    assert_eq!((outcome.stdout.as_str(), outcome.stderr.as_str()), ("(1 2)", ""));
}

#[test]
fn a_top_level_load_gives_the_code_of_one_file() {
    let helper = "(define (f n) (if (< n 2) n (+ (f (- n 1)) (f (- n 2)))))";
    let folder = folder(&[
        ("helper.scm", helper),
        ("split.scm", r#"(load "helper.scm") (display (f 20))"#),
        ("whole.scm", &format!("{helper} (display (f 20))")),
    ]);
    let code = |name| framewright_in(&folder, &["build", name, "--emit", "asm", "-o", "-"]);
    let instructions = |name| code(name).success().lines().count();
    assert_eq!(instructions("split.scm"), instructions("whole.scm"));
}

#[test]
fn errors_name_the_loaded_file() {
    let folder = folder(&[
        ("main.scm", "(load \"fails.scm\")\n(f 7)"),
        ("fails.scm", "\n\n(define (f x) (car x))"),
        ("malformed.scm", "(load \"wrong.scm\")"),
        ("wrong.scm", "\n (if)"),
        ("itself.scm", "(load \"itself.scm\")"),
    ]);
    for engine in ENGINES {
        let report = framewright_in(&folder, &[engine, "main.scm"]).failure(70);
        assert!(report.starts_with("fails.scm:3: error: car: not a pair: 7"), "{report}");
    }
    let refusal = |name| framewright_in(&folder, &["check", name]).failure(1);
    assert!(refusal("malformed.scm").contains("wrong.scm:2:2"));
    assert!(refusal("itself.scm").contains("load itself"));
}

#[test]
fn a_file_that_the_program_writes_is_loaded_as_it_runs() {
    let main = r#"
        (define (save . forms)
          (with-output-to-file "made.scm" (lambda () (for-each write forms))))
        (define base 10)
        (save '(define (add n) (+ base (square n))) '(define (square n) (- n)))
        (load "made.scm")
        (write (list (add 3) (square 4)))
        (save '(set! base 20) '(write (add 3)))
        (load (string-append "made" ".scm"))
        (write (guard (e ((file-error? e) 'absent)) (load "absent.scm")))
        (write (guard (e ((read-error? e) (error-object-message e))) (load "open.scm")))
        (let ((name "wrong.scm")) (load name))"#;
    let files = [
        ("main.scm", main),
        ("made.scm", "stale"),
        ("open.scm", "1\n(a"),
        ("wrong.scm", "(write 0)\n(let x)"),
    ];
    for engine in ENGINES {
        let outcome = framewright_in(&folder(&files), &[engine, "main.scm"]);
        let unread = "\"load: open.scm:2: this bracket is never closed\"";
        assert_eq!(outcome.stdout, format!("(7 -4)17absent{unread}0"), "{}", outcome.stderr);
        let report = outcome.failure(70);
        assert!(report.starts_with("main.scm:12: error: load: wrong.scm:2: malformed `let`"));
    }
}

#[test]
fn a_program_may_have_a_load_of_its_own() {
    let main = r#"(define (load name) (display name)) (load "other.scm")"#;
    let folder = folder(&[("main.scm", main), ("other.scm", "(display 1)")]);
    assert_eq!(framewright_in(&folder, &["interpret", "main.scm"]).success(), "other.scm");
}
