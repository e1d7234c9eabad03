//! The command line as a user meets it: statuses, messages and output files.

pub mod support;

use std::fs;
use std::process::Stdio;

use support::{command, finish, framewright, on_text, repository};

const FIB: &str = "examples/fib.vl";

#[test]
fn an_error_shows_its_place_its_line_and_a_near_name() {
    let errors = on_text("check", "(module\n\t(let ([λength 1]) (+ λenght other)))").failure(1);
    insta::assert_snapshot!(errors);
}

#[test]
fn at_most_twenty_errors_are_shown_and_long_lines_are_clipped() {
    let bindings: String = (0..500).map(|index| format!("[x{index} missing{index}]")).collect();
    let errors = on_text("check", &format!("(module (let ({bindings}) 0))")).failure(1);
    assert_eq!(errors.matches("<stdin>:1:").count(), 20);
    assert!(errors.lines().all(|line| line.chars().count() < 160), "{errors}");
}

#[test]
fn wrong_usage_exits_with_2_and_names_the_cause() {
    for (arguments, cause) in [
        ("--policy twobits", "did you mean `twobit`"),
        ("--registers rsp", "stack pointer"),
        ("--registers rbx,rbx", "named twice"),
        ("--registers many", "neither a count nor a register"),
        ("--arg-registers rax", "carries the result"),
        ("--lang pascal", "the languages are"),
        ("--emit paren-x64 --convention native", "course's convention"),
    ] {
        let error = framewright(["build", FIB].into_iter().chain(arguments.split(' '))).failure(2);
        assert!(error.contains(cause), "{arguments}: {error}");
    }
}

#[test]
fn a_file_that_cannot_be_read_is_named() {
    assert!(framewright(["run", "absent.vl"]).failure(1).contains("cannot read absent.vl"));
    assert!(framewright(["run", "examples"]).failure(1).contains("cannot read examples"));
    assert!(framewright(["run", FIB, "--policy", "absent.dl"]).failure(1).contains("absent.dl"));
}

#[test]
fn build_names_its_executable_after_the_program_and_needs_no_other_tool() {
    let folder = tempfile::tempdir().unwrap();
    fs::copy(repository(FIB), folder.path().join("my fib.vl")).unwrap();
    let mut build = command(["build", "my fib.vl"]);
    finish(build.current_dir(&folder).env("PATH", ""), "").success();
    assert_eq!(
        finish(&mut std::process::Command::new(folder.path().join("my fib")), "").success(),
        "55\n"
    );
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 2);
}

#[test]
fn no_output_replaces_an_input_and_a_failed_build_leaves_the_last_one() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    let build =
        |arguments: &[&str]| finish(command(["build"]).args(arguments).current_dir(&folder), "");
    fs::write(path("program"), "(module 1)").unwrap();
    std::os::unix::fs::symlink("program", path("link")).unwrap();
    for arguments in [
        &["program"][..],
        &["program", "-o", "./link"],
        &["link", "--emit", "asm", "-o", "program"],
    ] {
        assert!(build(arguments).failure(2).contains("is an input"));
    }
    assert_eq!(fs::read_to_string(path("program")).unwrap(), "(module 1)");

    build(&["program", "-o", "out"]).success();
    let earlier = fs::read(path("out")).unwrap();
    fs::write(path("program"), "(module x)").unwrap();
    build(&["program", "-o", "out"]).failure(1);
    assert_eq!(fs::read(path("out")).unwrap(), earlier);
    assert!(
        build(&[repository(FIB).to_str().unwrap(), "-o", "no/folder"])
            .failure(1)
            .contains("no/folder")
    );
}

#[test]
fn a_closed_pipe_ends_a_command_quietly() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut listing = command(["build", FIB, "--emit", "asm"]);
    let output = listing.stdout(writer).stderr(Stdio::piped()).output().unwrap();
    assert_eq!((output.status.code(), &output.stderr[..]), (Some(0), &b""[..]));
}

#[test]
fn the_same_input_gives_the_same_bytes_on_any_number_of_threads() {
    for program in
        ["benches/programs/large/200-procedures.vl", "benches/programs/scheme/sorting.scm"]
    {
        let build = |threads: &str| {
            let mut build = command(["build", program, "-o", "-"]);
            let output = build.env("RAYON_NUM_THREADS", threads).output().unwrap();
            assert!(output.status.success());
            output.stdout
        };
        assert!(build("1") == build("7"), "{program}");
    }
}

#[test]
fn timings_go_to_standard_error() {
    let outcome = framewright(["run", FIB, "--timings"]);
    assert!(
        ["read", "select", "liveness", "link"].iter().all(|stage| outcome.stderr.contains(stage))
    );
    assert_eq!(outcome.success(), "55\n");
}

#[test]
fn the_version_completions_and_manual_come_from_the_definition() {
    assert_eq!(
        framewright(["--version"]).success(),
        format!("framewright {}\n", env!("CARGO_PKG_VERSION"))
    );
    assert!(framewright(["completions", "bash"]).success().contains("--arg-registers"));
    assert!(framewright(["man"]).success().contains(".TH framewright 1"));
    assert!(framewright(["man", "build"]).success().contains("emit"));
}

#[test]
fn files_work_as_people_save_them() {
    let clean =
        "(module (define größe (lambda (n) (* n 2))) ; doppelt so groß\n  (call größe 21))\n";
    let utf16 =
        [0xfeff].into_iter().chain(clean.encode_utf16()).flat_map(u16::to_le_bytes).collect();
    let variants: [Vec<u8>; 6] = [
        format!("\u{feff}{clean}").into(),
        clean.replace('\n', "\r\n").into(),
        clean.replace("  ", "\u{c}\t").trim_end().into(),
        format!("#!/usr/bin/env framewright\n{clean}").into(),
        utf16,
        clean.chars().map(|letter| letter as u8).collect(),
    ];
    for variant in variants {
        assert_eq!(finish(&mut command(["run", "-"]), variant).success(), "42\n");
    }
}
