//! What `check` says of wrong annotations, and what `run` makes of them.

use crate::support::on_text;
use crate::{assert_mentions, assert_value, edited, pick, text};

const PICK: i64 = 9_000_000_055;

/// The first error must stand at the edit, and have each phrase.
#[track_caller]
fn assert_wrong(stage: &str, old: &str, new: &str, phrases: &[&str]) -> String {
    let right = pick(stage);
    let wrong = edited(&right, old, new);
    let message = on_text("check", &wrong).failure(1);
    let first = message.split("\nerror").next().unwrap();
    assert_mentions(first, phrases);
    assert_mentions(first, &[&format!("<stdin>:1:{}\n", right.find(old).unwrap() + 1)]);
    wrong
}

#[test]
fn a_missing_undead_location_is_named_with_its_use() {
    let phrases = [
        "`k.1564` is missing from the undead-out set of `(set! u.1565 rax)`",
        "the use in `(set! rdi k.1564)`",
    ];
    let wrong = "(u.1565 tmp-ra.1566 rbp)";
    let wrong = assert_wrong("07-undead", "(u.1565 k.1564 tmp-ra.1566 rbp)", wrong, &phrases);
    assert_value(&wrong, PICK);
}

#[test]
fn a_tree_of_the_wrong_shape_is_an_error() {
    let old = "((rax rbp tmp-ra.1566) (rbp rax))";
    assert_wrong("07-undead", old, "((rbp rax))", &["expected a list of 2 trees"]);
}

#[test]
fn missing_locals_and_call_undead_variables_are_errors() {
    let phrase = "`u.1565` is missing from `locals`";
    assert_wrong("06-locals", "(k.1564 tmp-ra.1566 u.1565)", "(k.1564 tmp-ra.1566)", &[phrase]);
    let phrase = "`k.1564` is missing from `call-undead`";
    assert_wrong("07-undead", "(tmp-ra.1566 k.1564)", "(tmp-ra.1566)", &[phrase]);
}

#[test]
fn a_missing_conflict_is_named_with_its_cause() {
    let phrases = ["`u.1565` conflicts with `k.1564`", "`u.1565` is set here"];
    let old = "(u.1565 (rbp tmp-ra.1566 k.1564))";
    let wrong = assert_wrong("08-conflicts", old, "(u.1565 (rbp tmp-ra.1566))", &phrases);
    assert_value(&wrong, PICK);
}

#[test]
fn a_conflict_with_rax_is_needed_unless_only_a_call_makes_it() {
    let old = "(tmp-ra.1566 (rax rdi u.1565 k.1564 rbp))";
    let new = "(tmp-ra.1566 (rdi u.1565 k.1564 rbp))";
    assert_wrong("08-conflicts", old, new, &["`tmp-ra.1566` conflicts with `rax`"]);
}

#[test]
fn conflicting_variables_cannot_share_a_home() {
    let phrase = "`tmp-ra.1566` and `u.1565` conflict, but share the home `fv1`";
    let wrong = edited(&pick("12-assignments"), "(u.1565 r15)", "(u.1565 fv1)");
    assert_mentions(&on_text("check", &wrong).failure(1), &[phrase]);
    let phrase = "`tmp-ra.1567` conflicts with `rdi`, which is its home";
    assert_wrong("12-assignments", "(tmp-ra.1567 r15)", "(tmp-ra.1567 rdi)", &[phrase]);
}

#[test]
fn a_call_undead_variable_cannot_live_in_a_register() {
    let phrase = "`k.1564` is call-undead, but its home is the register `rbx`";
    for stage in ["09-pre-framed", "11-spilled", "12-assignments"] {
        assert_wrong(stage, "(k.1564 fv0)", "(k.1564 rbx)", &[phrase]);
    }
}

#[test]
fn a_push_must_cover_the_highest_live_slot() {
    let phrases = ["frame push of 8 bytes is too small", "which takes 16"];
    for stage in ["10-framed", "12-assignments", "13-nested-asm-fvars"] {
        assert_wrong(stage, "(set! rbp (- rbp 16))", "(set! rbp (- rbp 8))", &phrases);
    }
    let with_addresses = pick("14-nested-asm").replace("rbp 16", "rbp 8");
    assert_mentions(&on_text("check", &with_addresses).failure(1), &phrases);
}

#[test]
fn a_pop_must_undo_its_push() {
    let wrong = edited(&pick("12-assignments"), "(+ rbp 16)", "(+ rbp 8)");
    assert_mentions(&on_text("check", &wrong).failure(1), &["8 bytes below its place"]);
}

#[test]
fn a_new_frame_must_start_where_the_push_ends() {
    let swap = on_text("annotate --assign", &text("examples/swap.sexp")).success();
    let shifted = edited(&swap, "(nfv.5 fv4)", "(nfv.5 fv5)");
    assert_mentions(&on_text("check", &shifted).failure(1), &["looks for it in `fv4`"]);
    let overlapping = edited(&swap, "(nfv.4 fv3)", "(nfv.4 fv2)");
    assert_mentions(&on_text("check", &overlapping).failure(1), &["share the home `fv2`"]);
}

#[test]
fn safe_but_imprecise_annotations_get_a_warning() {
    for (stage, old, new) in [
        ("06-locals", "(locals (k.1564", "(locals (spare.1 k.1564"),
        ("07-undead", "((tmp-ra.1566 rbp)", "((tmp-ra.1566 rbp r15)"),
        ("07-undead", "(call-undead ())", "(call-undead (n.1560))"),
        ("08-conflicts", "(u.1565 (rbp", "(u.1565 (rbx rbp"),
    ] {
        let outcome = on_text("check", &edited(&pick(stage), old, new));
        assert_mentions(&outcome.stderr, &["warning", "safe, but imprecise"]);
        outcome.success();
    }
}

#[test]
fn run_obeys_even_a_wrong_assignment_and_warns_of_it() {
    let program = "(module ((assignment ((x.1 rbx) (y.1 rbx))))
                     (begin (set! x.1 1) (set! y.1 20) (set! x.1 (+ x.1 y.1)) (set! rax x.1)
                            (jump r15 rax)))";
    assert_value(program, 40);
    assert_mentions(&on_text("run", program).stderr, &["warning", "share the home `rbx`"]);
    assert_value(&edited(program, "(y.1 rbx)", "(y.1 rsp)"), 21);
}
