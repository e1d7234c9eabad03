//! The standard Scheme libraries, compiled and interpreted.

pub mod support;

use std::fs::{self, File};
use std::io::Read;
use std::process::{Command, Stdio};

use framewright_runtime::services::EXPORTS;
use support::{Outcome, command, files, finish, framewright};
use tempfile::TempDir;

const ENGINES: [&str; 2] = ["run", "interpret"];

/// The command that runs a program, saved as `p.scm` in a folder where it may leave files.
fn prepared(engine: &str, program: &str) -> (Command, TempDir) {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("p.scm"), program).unwrap();
    let mut command = command([engine, "p.scm"]);
    command.current_dir(&folder);
    (command, folder)
}

fn outcome(engine: &str, program: &str, input: &[u8]) -> Outcome {
    finish(&mut prepared(engine, program).0, input)
}

/// Each `.out` file is what Guile 3.0 prints, except that `report.scm` and `tower.scm` state their
/// own answers.
#[test]
fn programs_print_what_is_expected() {
    for program in files("tests/library", "scm") {
        let expected = fs::read_to_string(program.with_extension("out")).unwrap();
        for engine in ENGINES {
            let printed = framewright([engine.as_ref(), program.as_os_str()]).success();
            assert_eq!(printed, expected, "{engine} {}", program.display());
        }
    }
}

#[test]
fn an_uncaught_error_gives_the_operation_the_value_and_the_line() {
    let cases = [
        ("(cadr x)", "'(1)", "cadr: not a pair: ()"),
        ("(length x)", "'(1 . 2)", "length: not a list: (1 . 2)"),
        ("(assq 'a x)", "'(7)", "assq: not a pair: 7"),
        ("(zero? x)", "\"0\"", "zero?: not a number: \"0\""),
        ("(modulo 5 x)", "0", "modulo: division by zero: 5"),
        ("(substring \"abc\" 1 x)", "4", "substring: index out of range: 4 (the length is 3)"),
        (
            "(open-input-file x)",
            "\"absent\"",
            "open-input-file: No such file or directory: \"absent\"",
        ),
        ("(error \"too big:\" x 'y)", "\"s\"", "too big: \"s\" y"),
        ("(raise x)", "'(oops)", "raise: uncaught exception: (oops)"),
    ];
    for engine in ENGINES {
        for (call, argument, message) in cases {
            let program = format!("(define (f x)\n  {call})\n(display 1)\n(f {argument})\n");
            let outcome = outcome(engine, &program, b"");
            assert_eq!(outcome.stdout, "1");
            let calls = "  from p.scm:2 in f\n  from p.scm:4 in top level\n";
            let expected = format!("p.scm:2: error: {message}\n{calls}");
            assert_eq!(outcome.failure(70), expected, "{engine}");
        }
    }
}

/// Calls every exported procedure with every short mixture of values. None may crash, and each
/// error must name the procedure that was called.
#[test]
fn every_procedure_refuses_wrong_arguments_under_its_own_name() {
    let syntax = "... => _ and begin case case-lambda cond cond-expand define define-record-type \
        define-syntax define-values delay delay-force do else guard if include include-ci lambda \
        let let* let*-values let-syntax let-values letrec letrec* letrec-syntax or parameterize \
        quasiquote quote set! syntax-error syntax-rules unless unquote unquote-splicing when";
    let meant_to_leave = "emergency-exit error exit raise raise-continuable";
    let mut names: Vec<&str> = (EXPORTS.lines().filter(|line| line.starts_with(' ')))
        .flat_map(|line| line.split([' ', '(', ')']))
        .filter(|name| !matches!(*name, "" | "rename" | "call/cc"))
        .filter(|name| !syntax.split(' ').chain(meant_to_leave.split(' ')).any(|it| it == *name))
        .collect();
    names.sort_unstable();
    names.dedup();
    let probes: String =
        names.iter().map(|name| format!("(probe \"{name}: \" {name})\n")).collect();
    let program = include_str!("library/parts/probe.scm").to_owned() + &probes;
    assert_eq!(outcome("run", &program, b"").success(), ".".repeat(names.len()));
}

#[test]
fn files_keep_text_and_bytes() {
    let program = r#"
        (with-output-to-file "t" (lambda () (write '(a "λ")) (display (make-string 70000 #\€))))
        (call-with-input-file "t"
          (lambda (port)
            (write (read port))
            (write (equal? (read-line port) (make-string 70000 #\€)))))
        (call-with-port (open-binary-output-file "t")
          (lambda (port) (write-bytevector #u8(97 255 226 130 98) port)))
        (write (call-with-port (open-binary-input-file "t") (lambda (in) (read-bytevector 9 in))))
        (write (map char->integer (string->list (with-input-from-file "t" read-line))))
        (delete-file "t")
        (write (list (file-exists? "t") (guard (e (else (file-error? e))) (open-input-file "."))))
        (write (read))"#;
    let expected = "(a \"λ\")#t#u8(97 255 226 130 98)(97 65533 65533 98)(#f #t)(1 2)";
    for engine in ENGINES {
        assert_eq!(outcome(engine, program, b" (1\n2)").success(), expected);
    }
}

#[test]
fn dropped_ports_are_closed_and_held_symbols_are_kept() {
    let program = r#"
        (define held (string->symbol "held"))
        (do ((n 0 (+ n 1))) ((= n 3000))
          (write (string->symbol (number->string n)) (open-output-file (if (= n 0) "first" "rest"))))
        (write (list (call-with-input-file "first" read) (eq? held (string->symbol "held"))))"#;
    for engine in ENGINES {
        assert_eq!(outcome(engine, program, b"").success(), "(|0| #t)", "{engine}");
    }
}

#[test]
fn every_way_out_flushes_every_port() {
    let endings = [
        ("", 0, ""),
        ("(dynamic-wind list (lambda () (exit 3)) (lambda () (display \"!\")))", 3, "!"),
        ("(dynamic-wind list (lambda () (emergency-exit #f)) (lambda () (display \"!\")))", 1, ""),
        ("(raise 1)", 70, ""),
    ];
    for engine in ENGINES {
        for (ending, status, last) in endings {
            let program = format!("(display 1) (display 2 (open-output-file \"f\")) {ending}");
            let (mut command, folder) = prepared(engine, &program);
            let outcome = finish(&mut command, "");
            assert_eq!((outcome.status, outcome.stdout), (Some(status), format!("1{last}")));
            assert_eq!(fs::read_to_string(folder.path().join("f")).unwrap(), "2");
        }
    }
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    for engine in ENGINES {
        let (mut command, _folder) = prepared(engine, "(do () (#f) (display \"yes yes yes\"))");
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        child.stdout.take().unwrap().read_exact(&mut [0; 3]).unwrap();
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.code(), &output.stderr[..]), (Some(141), &b""[..]));
    }
}

#[test]
fn lost_output_is_an_error() {
    for engine in ENGINES {
        let (mut command, _folder) = prepared(engine, "(display 1)");
        let output = command.stdout(File::create("/dev/full").unwrap()).output().unwrap();
        assert_eq!(output.status.code(), Some(70));
        assert!(String::from_utf8_lossy(&output.stderr).contains("No space left on device"));
    }
}

#[test]
fn a_program_sees_its_arguments_and_environment() {
    let program = "(write (list (cdr (command-line)) (get-environment-variable \"COLOUR\")
        (assoc \"COLOUR\" (get-environment-variables)) (get-environment-variable \"a=b\")))";
    let (mut command, _folder) = prepared("run", program);
    let printed = finish(command.args(["--", "-x", "λ y"]).env("COLOUR", "red"), "").success();
    assert_eq!(printed, r#"(("-x" "λ y") "red" ("COLOUR" . "red") #f)"#);
}
