//! Users' own frame policies: building them, caching them, and what can go wrong in them.

pub mod support;

use std::path::Path;
use std::process::Command;

use support::{Outcome, command, finish, framewright, repository};

/// `framewright WORDS... --as-written --policy "my policy.dl"` on an example, in a folder of its own.
fn prepared(folder: &Path, words: &str, rules: impl AsRef<[u8]>) -> Command {
    std::fs::write(folder.join("my policy.dl"), rules).unwrap();
    std::fs::copy(repository("examples/three-calls.vl"), folder.join("three-calls.vl")).unwrap();
    let mut command = command(words.split(' '));
    command
        .args(["three-calls.vl", "--as-written", "--policy", "my policy.dl"])
        .current_dir(folder);
    command
}

fn with_rules(words: &str, rules: impl AsRef<[u8]>) -> Outcome {
    finish(&mut prepared(tempfile::tempdir().unwrap().path(), words, rules), "")
}

/// Rules that no earlier run of the tests has left in the cache.
fn novel_rules() -> String {
    let now = std::time::UNIX_EPOCH.elapsed().unwrap().as_nanos();
    format!("Save(p) <- Entry(p), ({now}u128 > 0);")
}

#[track_caller]
fn assert_mentions(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "no `{part}` in:\n{text}");
    }
}

#[test]
fn a_shown_policy_behaves_as_its_name() {
    let listing = framewright(["policy", "list"]).success();
    let names: Vec<&str> = listing.lines().filter_map(|line| line.split(' ').next()).collect();
    assert_eq!(names, ["entry", "per-call", "twobit", "hoisted", "lazy", "split", "profiled"]);
    for name in names {
        let rules = framewright(["policy", "show", name]).success();
        for words in
            ["build --emit asm --registers 3", "relations --only save", "relations --only release"]
        {
            let options = ["examples/three-calls.vl", "--as-written", "--policy", name];
            let built_in = framewright(words.split(' ').chain(options)).success();
            assert_eq!(with_rules(words, &rules).success(), built_in, "{name}: {words}");
        }
    }
}

#[test]
fn lifting_policies_are_listed_and_shown_too() {
    assert_eq!(framewright(["policy", "list", "--lift"]).success().lines().count(), 3);
    let text = std::fs::read_to_string(repository("rules/lifting/twobit.dl")).unwrap();
    assert_eq!(framewright(["policy", "show", "--lift", "twobit"]).success(), text);
}

#[test]
fn concurrent_runs_build_once_and_later_ones_need_no_cargo() {
    let rules = novel_rules();
    let outcomes = std::thread::scope(|scope| {
        [(); 3].map(|()| scope.spawn(|| with_rules("run", &rules))).map(|run| run.join().unwrap())
    });
    assert_eq!(outcomes.iter().filter(|it| it.stderr.contains("building my policy.dl")).count(), 1);
    assert_eq!(outcomes.map(Outcome::success), ["192\n"; 3]);

    let folder = tempfile::tempdir().unwrap();
    let cached = finish(prepared(folder.path(), "run", &rules).env("PATH", ""), "");
    assert_eq!(cached, Outcome { status: Some(0), stdout: "192\n".into(), stderr: String::new() });
}

#[test]
fn missing_cargo_and_an_unusable_cache_are_named() {
    let folder = tempfile::tempdir().unwrap();
    let run = || prepared(folder.path(), "run", novel_rules());
    assert_mentions(&finish(run().env("PATH", ""), "").failure(1), &["cargo", "not on the PATH"]);
    let file = folder.path().join("three-calls.vl");
    let error = finish(run().env("XDG_CACHE_HOME", file), "").failure(1);
    assert_mentions(&error, &["cannot use the cache directory", "XDG_CACHE_HOME"]);
}

#[test]
fn a_file_may_be_saved_in_any_usual_way() {
    let clean = "// Café λ\nstruct Début(Point);\nDébut(p) <- Entry(p);\nSave(p) <- Début(p);\n";
    let expected = with_rules("relations --only save", clean).success();
    assert!(expected.contains("visit,0\n"));
    let odd = format!("\u{feff}#!/usr/bin/env true\r\n\x0c{}", clean.replace('\n', "\r\n"));
    let utf16: Vec<u8> =
        "\u{feff}".encode_utf16().chain(clean.encode_utf16()).flat_map(u16::to_le_bytes).collect();
    assert_eq!(
        with_rules("relations --only save", odd.replace(' ', "\t").trim_end()).success(),
        expected
    );
    assert_eq!(with_rules("relations --only save", &utf16).success(), expected);
    let lone_surrogate = [&utf16[..], &[0x00, 0xd8]].concat();
    assert_mentions(&with_rules("run", lone_surrogate).failure(1), &["not valid UTF-16"]);
}

#[test]
fn errors_point_into_the_users_file() {
    let cases: [(&str, &[&str]); 16] = [
        ("Save(P) <- Entry(P);", &["dl:2:6", "upper-case", "write `p`"]),
        ("Save(p) :- Entry(p).", &["dl:2:9", "Soufflé", "`<-`"]),
        ("Save(p) :- Entry(p);", &["dl:2:9", "Soufflé", "`<-`"]),
        (".decl Near(p: number)", &["dl:2:1", "`.decl` is Soufflé's"]),
        ("Entry(p) <- Exit(p);", &["dl:2:1", "cannot derive an input"]),
        ("struct A(Point); struct A(u8);", &["dl:2:18", "already declared"]),
        ("/* λ */ Save(p) <- Entri(p);", &["dl:2:20", "no relation `Entri`", "Entry(point)"]),
        ("Save(q) <- Entry(p);", &["dl:2:6", "`q` is not bound"]),
        ("Save(p) <- Edge(p);", &["dl:2:12", "arity 2"]),
        ("Save(p) <- Entry(p), !Save(p);", &["dl:2:23", "stratified"]),
        ("Save(3) <- Entry(_);", &["dl:2:6", "expected `Point`"]),
        ("struct Mine(Pont);", &["dl:2:1", "Pont"]),
        ("Save(p) <- Entry(p)", &["dl:2:19", "expected `;`"]),
        ("struct Save(Point);", &["dl:2:1", "is an output"]),
        ("Save(p) <- Entry(p;", &["dl:2:17", "never closed"]),
        ("Save(p) <- Entry(p), (1 / p.0 > 0);", &["dl:2:23", "divide by zero"]),
    ];
    for (rules, expected) in cases {
        assert_mentions(&with_rules("run", format!("// Mine.\r\n{rules}")).failure(1), expected);
    }
}

#[test]
fn many_errors_come_in_order_and_stop_at_twenty() {
    let rules: String = (1..=25).map(|line| format!("Save(q{line}) <- Entry(p);\n")).collect();
    let errors = with_rules("run", rules).failure(1);
    let lines = errors.split("my policy.dl:").skip(1).map(|rest| rest.split(':').next().unwrap());
    let lines: Vec<u32> = lines.map(|line| line.parse().unwrap()).collect();
    assert_eq!(lines, Vec::from_iter(1..=20), "{errors}");
}

#[test]
fn a_limit_of_time_must_be_a_positive_number() {
    let folder = tempfile::tempdir().unwrap();
    for seconds in ["0", "soon"] {
        let mut command = prepared(folder.path(), "run", "Save(p) <- Entry(p);");
        let error = finish(command.env("FRAMEWRIGHT_RULES_SECONDS", seconds), "").failure(1);
        assert_mentions(&error, &[&format!("`{seconds}`"), "positive whole number"]);
    }
}

#[test]
fn an_unframed_need_is_refused_with_its_path() {
    let error = with_rules("run", "Save(p) <- Entry(p);\nRelease(p) <- ReturnPoint(p);").failure(1);
    assert_mentions(&error, &["visit", "three-calls.vl:", "(call show x)", "(call show y)"]);
}

#[test]
fn rules_that_never_end_are_stopped() {
    let counting = "struct N(u64);\nN(0);\nN(n + 1) <- N(n);\nSave(p) <- Entry(p);";
    let expected = ["my policy.dl:3:1", "did not finish", "computes new values"];
    assert_mentions(&within_a_second(counting).failure(1), &expected);
}

fn within_a_second(rules: &str) -> Outcome {
    let folder = tempfile::tempdir().unwrap();
    finish(prepared(folder.path(), "run", rules).env("FRAMEWRIGHT_RULES_SECONDS", "1"), "")
}

#[test]
fn finite_rules_that_are_too_slow_are_not_called_endless() {
    let product = "struct N(u32);
        N(n) <- Entry(_), for n in 0..1000;
        Save(p) <- Entry(p), N(a), N(b), N(c), N(d), (std::hint::black_box(a + b + c + d) == 0);";
    let expected = ["limit of 1 second", "finite, but too slow", "1 of `Entry`", "RULES_SECONDS"];
    assert_mentions(&within_a_second(product).failure(1), &expected);
}

#[test]
fn rules_that_run_long_are_optimised_and_give_the_same_answer() {
    // They take two seconds over the first request that any engine gets.
    let folder = tempfile::tempdir().unwrap();
    let rules = novel_rules().replace(
        " > 0)",
        r#" > 0), ({
            if std::fs::File::create_new("asked").is_ok() {
                std::thread::sleep(std::time::Duration::from_secs(2));
            }
            std::fs::write("engine", std::env::args().next().unwrap()).is_ok()
        })"#,
    );
    assert_eq!(finish(&mut prepared(folder.path(), "run", &rules), "").success(), "192\n");
    std::fs::remove_file(folder.path().join("engine")).unwrap();
    assert_eq!(finish(&mut prepared(folder.path(), "run", &rules), "").success(), "192\n");
    assert!(std::fs::read_to_string(folder.path().join("engine")).unwrap().ends_with("-2"));
}

/// Runs new rules in a folder that has this configuration for cargo.
fn with_configuration(configuration: &str, cache: Option<&Path>) -> Outcome {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join(".cargo")).unwrap();
    std::fs::create_dir(folder.path().join("vendor")).unwrap();
    std::fs::write(folder.path().join(".cargo/config.toml"), configuration).unwrap();
    let mut command = prepared(folder.path(), "run", novel_rules());
    command.envs(cache.map(|cache| ("XDG_CACHE_HOME", cache)));
    finish(command.env("CARGO_NET_OFFLINE", "true"), "")
}

#[test]
fn the_target_and_flags_of_the_users_own_projects_are_ignored() {
    let configuration = "build.target = 'wasm32-unknown-unknown'\nbuild.rustflags = ['--nonsense']";
    assert_eq!(with_configuration(configuration, None).success(), "192\n");
}

#[test]
fn vendored_sources_are_where_cargo_looks() {
    let configuration = "source.crates-io.replace-with = 'mine'\nsource.mine.directory = 'vendor'";
    let cache = tempfile::tempdir().unwrap();
    let error = with_configuration(configuration, Some(cache.path())).failure(1);
    assert_mentions(&error, &["no matching package", "/vendor"]);
}

#[test]
fn a_failure_of_cargo_is_quoted_and_not_retried() {
    let error = with_configuration("[build", None).failure(1);
    assert_mentions(&error, &["cargo could not build", "config.toml"]);
    assert!(!error.contains("fetch"), "{error}");
}

#[test]
fn a_damaged_engine_is_built_again() {
    let folder = tempfile::tempdir().unwrap();
    let note = r#" > 0), (std::fs::write("engine", std::env::args().next().unwrap()).is_ok())"#;
    let rules = novel_rules().replace(" > 0)", note);
    finish(&mut prepared(folder.path(), "run", &rules), "").success();
    let engine = std::fs::read_to_string(folder.path().join("engine")).unwrap();
    // The second answers as an engine does, but as one for other rules.
    for damaged in ["#!/bin/sh\necho\n", "#!/bin/sh\nprintf '\\001ready\\tother-0\\n'\n"] {
        std::fs::write(&engine, damaged).unwrap();
        let outcome = finish(&mut prepared(folder.path(), "run", &rules), "");
        assert_mentions(&outcome.stderr, &["building"]);
        assert_eq!(outcome.success(), "192\n");
    }
}

#[test]
fn files_of_the_first_release_keep_their_meaning() {
    let cases = [
        ("examples/three-calls.vl", "--policy", "hoisted", "tests/released/hoisted.dl"),
        ("tests/scheme/closures.scm", "--lift", "twobit", "tests/released/lifting.dl"),
    ];
    for (program, option, name, file) in cases {
        let build =
            |rules| framewright(["build", program, "--emit", "asm", option, rules]).success();
        assert_eq!(build(file), build(name), "{file}");
    }
}

#[test]
fn a_helper_may_have_the_name_of_a_newer_relation_or_of_a_type() {
    let names = "Defines Uses LiveIn LiveOut Call CallLive Destroys Callee LiveCount Ipdom LoopDepth \
                 LoopHeader Frequency Line Framed Opens Store Reload Value Point Vec String Option";
    let mut rules = String::new();
    let mut previous = "Entry";
    for name in names.split(' ') {
        rules += &format!("struct {name}(Point);\n{name}(p) <- {previous}(p);\n");
        previous = name;
    }
    rules += &format!("Save(p) <- {previous}(p);");
    let expected = with_rules("relations --only save", "Save(p) <- Entry(p);").success();
    assert_eq!(with_rules("relations --only save", rules).success(), expected);
}

#[test]
fn limits_of_memory_size_and_nesting_are_named() {
    let greedy = "Save(p) <- Entry(p), (!std::hint::black_box(vec![1u8; 1 << 30]).is_empty());";
    assert_mentions(&with_rules("run", greedy).failure(1), &["768 MiB"]);
    assert_mentions(&with_rules("run", " ".repeat(300_000)).failure(1), &["256 KiB"]);
    assert_mentions(&with_rules("run", "(".repeat(100_000)).failure(1), &["64 deep"]);
}

#[test]
fn helpers_hide_inputs_and_are_dumped() {
    let rules = r#"
        struct InLoop(Point);
        // Loop(point, label, depth): whatever a user likes.
        struct Loop(Point, &'static str, i32);
        struct Conflict(Point, Point);
        InLoop(p) <- Entry(p), ({ println!("stray; output"); true });
        Loop(p, "=a,b", -1) <- InLoop(p);
        Conflict(p, Point(999)) <- InLoop(p);
        Save(p) <- Conflict(p, _);
        Save(p) <- Conflict(_, p);
    "#;
    let dump =
        |name| with_rules(&format!("relations --procedure show --only {name}"), rules).success();
    assert_eq!(dump("in_loop"), "procedure,point\nshow,0\n");
    assert_eq!(dump("loop"), "procedure,point,label,depth\nshow,0,\"'=a,b\",-1\n");
    assert_eq!(dump("policy_conflict"), "procedure,point,point2\nshow,0,999\n");
    assert_eq!(dump("conflict"), "procedure,a,b\n");
    assert_eq!(dump("save"), "procedure,point\nshow,0\n");
    assert_eq!(with_rules("run", rules).success(), "192\n");
}
