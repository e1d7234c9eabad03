//! The collector, the stack and continuations, as compiled Scheme programs meet them.
#![cfg(all(target_arch = "x86_64", target_os = "linux"))]

pub mod support;

use std::path::PathBuf;
use std::process::Command;

use support::{Outcome, command, finish, repository};
use tempfile::TempDir;

const STRESS: (&str, &str) = ("FRAMEWRIGHT_GC_STRESS", "1");
const SMALL_HEAP: (&str, &str) = ("FRAMEWRIGHT_HEAP_LIMIT", "16");
const SMALL_STACK: (&str, &str) = ("FRAMEWRIGHT_STACK_LIMIT", "2M");

const ENDLESS_LIST: &str =
    "(let grow ((all '(1))) (if (eof-object? all) (write all) (grow (cons all all))))";
const ENDLESS_RECURSION: &str = "(define (dive n) (cons n (dive (+ n 1)))) (write (dive 0))";

/// A built program.
struct Executable(TempDir);

impl Executable {
    fn of_text(text: &str, options: &str) -> Self {
        let built = Self(TempDir::new().unwrap());
        let mut build = command(["build", "-"].into_iter().chain(options.split_whitespace()));
        finish(build.arg("-o").arg(built.path()), text).success();
        built
    }

    fn of_file(name: &str, options: &str) -> Self {
        Self::of_text(&fixture(name, "scm"), options)
    }

    fn path(&self) -> PathBuf {
        self.0.path().join("program")
    }

    fn run(&self, environment: &[(&str, &str)]) -> Outcome {
        self.run_after("ulimit -d 2097152", environment)
    }

    /// Runs it in its folder, after a command of the shell. Processor time is limited too, so that
    /// a program that should end cannot hang the tests.
    fn run_after(&self, preparation: &str, environment: &[(&str, &str)]) -> Outcome {
        let script = format!("ulimit -t 60 && {preparation} && exec \"$0\"");
        let mut shell = Command::new("/bin/sh");
        shell.env_clear().envs(environment.iter().copied()).current_dir(&self.0);
        finish(shell.args(["-c", &script]).arg(self.path()), "")
    }

    /// A file that it has written.
    fn file(&self, name: &str) -> String {
        std::fs::read_to_string(self.0.path().join(name)).unwrap()
    }
}

fn fixture(name: &str, ending: &str) -> String {
    std::fs::read_to_string(repository(format!("tests/runtime/{name}.{ending}"))).unwrap()
}

/// Checks a program's output with and without stress, in frames of many shapes.
fn survives_stress(name: &str) {
    for options in [
        "",
        "--as-written --policy entry --slots naive",
        "--policy per-call --arg-registers 0 --restore lazy",
        "--policy twobit --registers 0 --lift always",
        "--policy split --registers 3 --arg-registers 2 --lift never",
    ] {
        let program = Executable::of_file(name, options);
        assert_eq!(program.run(&[]).success(), fixture(name, "out"), "{options}");
        assert_eq!(program.run(&[STRESS]).success(), fixture(name, "out"), "{options}, stressed");
    }
}

#[test]
fn objects_survive_collections() {
    survives_stress("objects");
}

#[test]
fn old_objects_keep_young_ones_alive() {
    survives_stress("barrier");
}

#[test]
fn frames_of_every_shape_are_scanned() {
    survives_stress("frames");
}

#[test]
fn continuations_can_be_entered_again() {
    survives_stress("continuations");
}

#[test]
fn every_policy_is_safe_for_space() {
    for policy in ["entry", "per-call", "twobit", "hoisted", "lazy", "split"] {
        let program = Executable::of_file("space", &format!("--policy {policy}"));
        let output = program.run(&[SMALL_HEAP, SMALL_STACK]).success();
        assert_eq!(output, fixture("space", "out"), "{policy}");
    }
}

#[test]
fn deep_stacks_are_not_scanned_or_copied_again_and_again() {
    let output = Executable::of_file("deep", "").run(&[]).success();
    assert_eq!(output, fixture("deep", "out"));
}

#[test]
fn pruning_keeps_the_slots_of_live_objects() {
    let output = Executable::of_file("queues", "").run(&[]).success();
    assert_eq!(output, fixture("queues", "out"));
}

#[test]
fn a_service_may_allocate_more_than_the_nursery_holds() {
    let text = r#"
        (define port (open-output-string))
        (write-char #\( port)
        (do ((i 0 (+ i 1))) ((= i 2000000)) (write-string "(1.5 \"a\") " port))
        (write-char #\) port)
        (define items (read (open-input-string (get-output-string port))))
        (define copy (map (lambda (item) (+ (car item) (string-length (cadr item)))) items))
        (write (let sum ((copy copy) (total 0)) (if (null? copy) total (sum (cdr copy) (+ total (car copy))))))"#;
    assert_eq!(Executable::of_text(text, "").run(&[]).success(), "5000000.0");
}

#[test]
fn exhaustion_flushes_the_output_and_names_the_limit() {
    let heap = "out of memory: the heap is limited to 16 MiB";
    let stack = "stack overflow: the stack is limited to 2 MiB";
    for (text, message) in [
        (ENDLESS_LIST, heap),
        ("(let grow ((all '())) (grow (make-vector 100000 all)))", heap),
        ("(let grow ((text \"ab\")) (grow (string-append text text)))", heap),
        ("(write (make-vector 1152921504606846975 0))", heap),
        ("(write (make-string 1152921504606846975))", heap),
        (ENDLESS_RECURSION, stack),
        ("(define (dive) (list (call/cc (lambda (k) (dive))))) (write (dive))", stack),
    ] {
        let program = Executable::of_text(&format!("(display 'before) {text}"), "");
        let outcome = program.run(&[SMALL_HEAP, SMALL_STACK]);
        assert_eq!(outcome.stdout, "before", "{text}");
        let error = outcome.failure(70);
        assert!(error.contains(message), "{text}: {error}");
    }
}

#[test]
fn runaway_programs_end_under_a_resource_limit() {
    let heap = "out of memory: the heap is limited to 168 MiB";
    for (text, message) in [(ENDLESS_LIST, heap), (ENDLESS_RECURSION, "stack overflow")] {
        let program = Executable::of_text(text, "");
        for limit in ["ulimit -d 262144", "ulimit -v 262144"] {
            let error = program.run_after(limit, &[]).failure(70);
            assert!(error.contains(message), "{text}, {limit}: {error}");
        }
    }
}

#[test]
fn a_small_program_takes_little_address_space() {
    let program = Executable::of_text("(display (length (make-list 1000 0)))", "");
    let large_limits = [(SMALL_HEAP.0, "1024G"), (SMALL_STACK.0, "1024G")];
    assert_eq!(program.run_after("ulimit -v 32768", &[]).success(), "1000");
    assert_eq!(program.run_after("ulimit -v 32768", &large_limits).success(), "1000");
}

#[test]
fn the_stack_and_each_kind_of_object_can_have_most_of_the_address_space_in_turn() {
    let output = Executable::of_file("phases", "").run_after("ulimit -v 262144", &[]).success();
    assert_eq!(output, fixture("phases", "out"));
}

#[test]
fn copies_fills_and_comparisons_are_right_at_every_length_and_overlap() {
    assert_eq!(Executable::of_file("blocks", "").run(&[]).success(), fixture("blocks", "out"));
}

#[test]
fn symbols_are_kept_only_while_something_holds_them() {
    for options in ["", "--as-written --registers 0"] {
        let program = Executable::of_file("symbols", options);
        let output = program.run_after("ulimit -v 65536", &[]).success();
        assert_eq!(output, fixture("symbols", "out"), "{options}");
    }
    let hoard = "(let more ((n 0) (all '()))
        (let ((name (string-append (make-string 9000) (number->string n))))
          (if (< n 5000) (more (+ n 1) (cons (string->symbol name) all)) (write (length all)))))";
    let error = Executable::of_text(hoard, "").run(&[SMALL_HEAP]).failure(70);
    assert!(error.contains("the heap is limited to 16 MiB"), "{error}");
}

#[test]
fn dropped_ports_are_flushed_and_closed() {
    let program = Executable::of_file("ports", "");
    for limit in ["ulimit -n 40", "ulimit -n 1000"] {
        for environment in [&[][..], &[STRESS]] {
            let output = program.run_after(limit, environment).success();
            assert_eq!(output, fixture("ports", "out"), "{limit}, {environment:?}");
        }
    }
}

#[test]
fn output_that_a_dropped_port_loses_is_an_error() {
    let text = r#"(write 1 (open-output-file "/dev/full"))
        (do ((i 0 (+ i 1))) ((= i 1000)) (open-input-file "/dev/null"))"#;
    let error = Executable::of_text(text, "").run(&[]).failure(70);
    assert_eq!(error, "error: cannot write the program's output: No space left on device\n");
}

#[test]
fn no_file_takes_the_place_of_a_closed_standard_stream() {
    let text = r#"
        (call-with-output-file "in" (lambda (port) (write 'secret port)))
        (define files (list (open-input-file "in") (open-output-file "a") (open-output-file "b")))
        (display "output")
        (flush-output-port)
        (display "errors" (current-error-port))
        (write (read) (cadr files))
        (write (read (car files)) (caddr files))"#;
    let program = Executable::of_text(text, "");
    let lost = "errorserror: cannot write the program's output: Bad file descriptor\n";
    for (closing, status, stdout, stderr) in [
        ("exec <&-", 0, "output", "errors"),
        ("exec >&-", 70, "", lost),
        ("exec 2>&-", 0, "output", ""),
        ("exec <&- >&- 2>&-", 70, "", ""),
    ] {
        let expected =
            Outcome { status: Some(status), stdout: stdout.into(), stderr: stderr.into() };
        assert_eq!(program.run_after(closing, &[]), expected, "{closing}");
        assert_eq!([program.file("a"), program.file("b")], ["#<eof>", "secret"], "{closing}");
    }
}

#[test]
fn a_limit_that_is_no_size_is_refused() {
    let program = Executable::of_text("(display 1)", "");
    for size in ["lots", "0", "-1", "1.5G", "99999999999999999999"] {
        let error = program.run(&[(SMALL_HEAP.0, size)]).failure(70);
        assert!(error.contains(&format!("FRAMEWRIGHT_HEAP_LIMIT is `{size}`")), "{error}");
    }
    assert_eq!(program.run(&[(SMALL_HEAP.0, "64g"), (SMALL_STACK.0, "1")]).success(), "1");
}
