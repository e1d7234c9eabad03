//! What a debugger shows of calls that were inlined.

pub mod support;

use std::process::Command;

use support::{command, finish};

const SCHEME: &str = "\
(define (inner v i)
  (vector-ref v i))
(define (middle v i)
  (+ 1 (inner v i)))
(define (outer v)
  (do ((i 0 (+ i 1))) ((= i 2))
    (write (middle v i))))
(define (scale v)
  (for-each (lambda (i)
              (write (vector-ref v i)))
            (vector->list #(0 1))))
(define (even n) (if (= n 0) #t
  (odd (- n 1))))
(define (odd n) (if (= n 0)
  (begin (write n) #f)
  (even (- n 1))))
(define all (vector outer scale (lambda (v) (write (even (vector-length v))))))
(define (try i) (write ((vector-ref all i) (vector 1 2 3))))
(try 0) (try 1) (try 2)
";

const VALUES: &str = "\
(module
  (define square (lambda (x)
    (* x x)))
  (define norm (lambda (x) (let ([y
    (call square x)]) (+ x y))))
  (define sum (lambda (n) (if (= n 0) 0 (let ([m (- n 1)]) (let ([a
    (call norm n)] [b (call sum m)] [c (call sum m)]) (if (< a b) c a))))))
  (call sum 20))
";

fn build(program: &str, threads: &str) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("program.txt"), program).unwrap();
    let mut build = command(["build", "program.txt", "-o", "out"]);
    finish(build.current_dir(folder.path()).env("RAYON_NUM_THREADS", threads), "").success();
    folder
}

/// The backtrace where a breakpoint on a line is first hit, as `name:line` for each frame.
fn backtrace(program: &str, line: u32) -> String {
    let folder = build(program, "1");
    let stop = format!("break program.txt:{line}");
    let mut gdb = Command::new("gdb");
    gdb.args(["-nx", "-batch", "-ex", &stop, "-ex", "run", "-ex", "bt", "out"]);
    let printed = finish(gdb.current_dir(folder.path()), "").success();
    let frame = |line: &str| {
        let (before, number) = line.strip_prefix('#')?.split_once(" () at program.txt:")?;
        Some(format!("{}:{number} ", before.rsplit(' ').next()?))
    };
    printed.lines().filter_map(frame).collect()
}

#[test]
#[ignore = "needs gdb"]
fn a_breakpoint_in_inlined_code_is_hit_and_shows_its_callers() {
    let cases = [
        (SCHEME, 2, "inner:2 middle:4 outer:7 "),
        (SCHEME, 10, "lambda:10 scale:9 "),
        (SCHEME, 15, "odd:15 even:13 lambda:17 "),
        (VALUES, 3, "square:3 norm:5 sum:7 "),
    ];
    for (program, line, expected) in cases {
        let found = backtrace(program, line);
        assert!(found.starts_with(expected), "{found}");
    }
}

#[test]
#[ignore = "needs gdb"]
fn a_line_that_is_only_an_inlined_call_is_hit() {
    let found = backtrace(VALUES, 5);
    assert!(found.contains("norm:5 sum:7 "), "{found}");
}

#[test]
fn chains_do_not_depend_on_the_threads() {
    for program in [SCHEME, VALUES] {
        let bytes = |threads| std::fs::read(build(program, threads).path().join("out")).unwrap();
        assert!(bytes("1") == bytes("8"));
    }
}
