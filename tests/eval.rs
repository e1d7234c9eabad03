//! `eval` and its environments, compiled and interpreted.

pub mod support;

use std::fs;
use std::process::Command;

use support::{command, files, finish, framewright, on_text};
use tempfile::TempDir;
use wait4::Wait4;

const ENGINES: [&str; 2] = ["run", "interpret"];

/// Builds a program as `name` in a folder, and gives the command that runs it there.
fn built(folder: &TempDir, name: &str, program: &str) -> Command {
    finish(command(["build", "-", "-o", name]).current_dir(folder), program).success();
    let mut command = Command::new(folder.path().join(name));
    command.current_dir(folder);
    command
}

/// Each `.out` file is what Guile 3.0 prints.
#[test]
fn programs_print_what_is_expected() {
    for program in files("tests/eval", "scm") {
        let expected = fs::read_to_string(program.with_extension("out")).unwrap();
        for engine in ENGINES {
            let printed = framewright([engine.as_ref(), program.as_os_str()]).success();
            assert_eq!(printed, expected, "{engine} {}", program.display());
        }
    }
}

/// The programs that test the expander and the library, but loaded while a program runs.
#[test]
fn evaluated_programs_print_what_compiled_ones_do() {
    let folder = TempDir::new().unwrap();
    let loader = folder.path().join("loader");
    let arguments = ["build", "-", "-I", "tests/expander/lib", "-o", loader.to_str().unwrap()];
    finish(&mut command(arguments), "(load (cadr (command-line)))").success();
    for program in [files("tests/expander", "scm"), files("tests/library", "scm")].concat() {
        let expected = fs::read_to_string(program.with_extension("out")).unwrap();
        let mut command = Command::new(&loader);
        let printed = finish(command.arg(&program).current_dir(support::repository("")), "");
        assert_eq!(printed.success(), expected, "{}", program.display());
    }
}

/// The program names no library, so the evaluator runs their definitions from their text.
#[test]
fn evaluated_code_imports_the_built_in_libraries() {
    let input = "(import (srfi 4) (srfi 69) (srfi 146) (srfi 128) (srfi 151))
        (define table (make-hash-table eq?))
        (hash-table-set! table car (f64vector 1 2.5))
        (list (f64vector-ref (hash-table-ref table car) 1) (bit-count (arithmetic-shift 7 70))
              (mapping-keys (mapping (make-default-comparator) 2 'b 1 'a)) (fold + 0 (iota 5)))";
    let program = "(do ((form (read) (read)) (value #f (eval form user-initial-environment)))
                       ((eof-object? form) (write value) (newline)))";
    let folder = TempDir::new().unwrap();
    let mut compiled = built(&folder, "reading", program);
    for command in [&mut compiled, &mut command(["repl"])] {
        assert_eq!(finish(command, input).success(), "(2.5 3 (1 2) 10)\n");
    }
}

#[test]
fn environments_see_their_libraries_and_keep_their_definitions() {
    let program = "
        (define-library (counter) (export next! count)
          (import (scheme base))
          (begin (define count 0) (define (next!) (set! count (+ count 1)) count)))
        (define-library (unused) (export five) (import (scheme base) (scheme write))
          (begin (display \"[once]\") (define five 5)))
        (import (scheme base) (scheme eval) (scheme write) (counter)
                (only (scheme r5rs) null-environment scheme-report-environment))
        (define (try thunk) (write (guard (e (#t (error-object-message e))) (thunk))) (newline))
        (define hidden 1)
        (define counting (environment '(scheme base) '(prefix (counter) c:)))
        (define mine (environment '(scheme base)))
        (next!)
        (try (lambda () (eval '(let* ((a (c:next!)) (b c:count)) (list a b)) counting)))
        (try (lambda () (next!)))
        (try (lambda () (eval 'five (environment '(unused)))))
        (try (lambda () (eval 'five (environment '(only (unused) five)))))
        (try (lambda () (eval 'hidden mine)))
        (try (lambda () (eval '(define car 7) mine) (eval 'car mine)))
        (try (lambda () (eval '(car '(8)) (environment '(scheme base)))))
        (try (lambda () (eval '(* 7 3) (scheme-report-environment 5))))
        (try (lambda () ((eval '(lambda (f x) (f x x)) (null-environment 5)) + 10)))
        (try (lambda () (eval '(+ 1 2) (null-environment 5))))
        (try (lambda () (environment '(no such))))
        (try (lambda () (eval '(let ((x)) x) mine)))
        (try (lambda () (eval '((lambda (a b) a) 1) mine)))
        (try (lambda () (eval 1 2)))";
    let expected = "(2 2)\n3\n[once]5\n5\n\"unbound variable\"\n7\n8\n21\n20\n\"unbound variable\"\n\
        \"environment: cannot find the library (no such)\"\n\"eval: malformed `let`\"\n\
        \"wrong number of arguments\"\n\"eval: not an environment\"\n";
    for engine in ENGINES {
        assert_eq!(on_text(engine, program).success(), expected, "{engine}");
    }
}

#[test]
fn objects_stay_themselves_and_any_name_may_be_redefined() {
    let program = "
        (define ring (list 1 2))
        (set-cdr! (cdr ring) ring)
        (write (map (lambda (object) (eq? object (eval (list 'quote object))))
                    (list (list 1 2) (string #\\a) (vector 1) ring write)))
        (eval `(define-syntax sum (syntax-rules () ((_ a ...) (,+ a ...)))))
        (write (eval '(sum 1 2 3)))
        (eval '(define (pick v a b) (if (>= a b) (vector-ref v 0) b)))
        (write (eval '(pick (vector 7) 2 1)))
        (eval '(define (vector-ref v n) (if (= n 100000) 'looped (vector-ref v (+ n 1)))))
        (eval '(set! >= <))
        (write (eval '(pick (vector 7) 1 2)))
        (define (nest n) (if (= n 0) 0 (list '+ 1 (nest (- n 1)))))
        (write (eval (nest 20000)))";
    for engine in ENGINES {
        assert_eq!(on_text(engine, program).success(), "(#t #t #t #t #t)67looped20000", "{engine}");
    }
}

#[test]
fn evaluated_code_survives_a_collection_at_every_allocation() {
    let program = "(define (sum list) (apply + list))
        (write (eval '(let loop ((n 20) (made '()))
                        (define-record-type box (make x) box? (x get))
                        (if (= n 0) (sum made) (loop (- n 1) (cons (get (make n)) made))))))";
    let folder = TempDir::new().unwrap();
    let mut command = built(&folder, "stressed", program);
    assert_eq!(finish(command.env("FRAMEWRIGHT_GC_STRESS", "1"), "").success(), "210");
}

#[test]
fn a_loop_of_evaluations_takes_no_more_memory_as_it_goes() {
    let program = "(import (scheme base) (scheme eval) (scheme read))
        (do ((n (read) (- n 1))) ((= n 0))
          (eval `(let ((,(string->symbol (number->string n)) ,n)) (parameterize () '(a \"b\")))
                (environment '(scheme base))))";
    let folder = TempDir::new().unwrap();
    let mut command = built(&folder, "looping", program);
    let mut peak = |count: &str| {
        let input = folder.path().join("count");
        fs::write(&input, count).unwrap();
        let used = command.stdin(fs::File::open(input).unwrap()).spawn().unwrap().wait4().unwrap();
        assert!(used.status.success());
        used.rusage.maxrss
    };
    let growth = peak("100000").saturating_sub(peak("50000"));
    assert!(growth < 4 << 20, "{growth} bytes");
}

#[test]
fn a_program_that_cannot_reach_eval_does_not_carry_it() {
    let folder = TempDir::new().unwrap();
    let size = |imports: &str, definition: &str| {
        built(&folder, "p", &format!("(import {imports}) {definition} (display 1)"));
        fs::metadata(folder.path().join("p")).unwrap().len()
    };
    let imports = "(scheme base) (scheme write) (scheme eval) (scheme load) (scheme repl)";
    let unused = "(define (unused x) (load x) (eval x (interaction-environment)))";
    assert_eq!(size(imports, unused), size("(scheme base) (scheme write)", ""));
}

#[test]
fn the_interpreter_frees_cycles_and_keeps_those_in_use() {
    let program = "
        (define (ring n) (let ((list (make-list n n))) (set-cdr! (list-tail list (- n 1)) list) list))
        (define (knot) (define self #f) (define big (make-vector 3000)) (set! self (lambda () (list self big))) self)
        (define (saved) (let ((v (make-vector 3000))) (call/cc (lambda (k) (vector-set! v 0 k))) (vector-ref v 1)))
        (define kept (cons (ring 3) (knot)))
        (do ((n 0 (+ n 1))) ((= n 300)) (ring 200) (knot) (saved))
        (write (list (list-ref (car kept) 10) (eq? (car ((cdr kept))) (cdr kept))))";
    let mut command = command(["interpret", "-"]);
    assert_eq!(finish(command.env("FRAMEWRIGHT_HEAP_LIMIT", "2"), program).success(), "(3 #t)");
}
