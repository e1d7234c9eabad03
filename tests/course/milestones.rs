//! Programs in every milestone's languages, with what the course's interpreters give for them.

use std::collections::BTreeSet;

use framewright_course::{self as course, Language};
use framewright_ir::FileId;
use framewright_reader as reader;

use crate::support::{Outcome, files, on_text};
use crate::{assert_mentions, text};

/// A program of `tests/course/milestones`, and what its heading says.
struct Case {
    text: String,
    languages: Vec<Language>,
    detected: Language,
    prints: String,
    status: i32,
}

impl Case {
    fn read(text: &str) -> Self {
        let field = |name: &str| {
            let heading = format!(";; {name}:");
            text.lines().find_map(|line| line.strip_prefix(&heading)).map(str::trim)
        };
        let named = |name| Language::named(name).unwrap_or_else(|| panic!("{name}"));
        let languages = Vec::from_iter(field("languages").unwrap().split(' ').map(named));
        Case {
            text: text.into(),
            detected: field("detected").map_or(languages[0], named),
            languages,
            prints: field("prints").unwrap().into(),
            status: field("status").map_or(0, |status| status.parse().unwrap()),
        }
    }

    fn under(&self, command: &str, language: Language) -> Outcome {
        on_text(&format!("{command} --lang {}", language.name()), &self.text)
    }

    #[track_caller]
    fn assert_ending(&self, outcome: Outcome) {
        let found = (outcome.status, outcome.stdout.trim_end());
        assert_eq!(found, (Some(self.status), &*self.prints), "{}\n{}", self.text, outcome.stderr);
    }
}

fn cases() -> Vec<Case> {
    let mut cases = Vec::new();
    for file in files("tests/course/milestones", "sexp") {
        let text = std::fs::read_to_string(file).unwrap();
        cases.extend(text.split("\n\n").skip(1).map(Case::read));
    }
    cases
}

#[test]
fn each_program_is_detected_and_interpreted_in_all_its_languages() {
    for case in cases() {
        let named = on_text("check", &case.text).success();
        assert_eq!(named, format!("<stdin>: {}\n", case.detected.title()), "{}", case.text);
        for &language in &case.languages {
            case.assert_ending(case.under("interpret", language));
        }
    }
}

#[test]
fn each_program_runs() {
    for case in cases() {
        case.assert_ending(case.under("run", case.languages[0]));
        case.assert_ending(case.under("run --as-written --registers 1", case.languages[0]));
    }
}

#[test]
fn each_program_of_tagged_words_comes_out_as_paren_x64_v8() {
    let is_tagged = |case: &Case| {
        let title = case.languages[0].title();
        ["v7", "v8", "v9", "v10", "v11"].iter().any(|milestone| title.contains(milestone))
    };
    for case in cases().into_iter().filter(is_tagged) {
        let emitted = case.under("build --emit paren-x64", case.languages[0]).success();
        case.assert_ending(on_text("interpret --lang paren-x64-v8", &emitted));
    }
}

#[test]
fn each_program_with_a_convention_keeps_its_word_without_it() {
    let mut lifted = 0;
    for case in cases() {
        let data = reader::read(FileId(0), &case.text).unwrap();
        let (_, program) = course::check(FileId(0), &data, Some(case.languages[0])).unwrap();
        let course::Program::Assembly(assembly) = program else { continue };
        match assembly.lift() {
            Ok(module) => {
                lifted += 1;
                assert_eq!(module.interpret(), assembly.interpret(), "{}", case.text);
            }
            Err(errors) => assert_mentions(&errors[0].message, &["no procedures"]),
        }
    }
    assert!(lifted > 10);
}

#[test]
fn patching_never_adds_rsp_to_itself_in_an_address() {
    let program = "(module (begin (set! rsp 8) (set! rax (mref rsp rsp)) (jump r15)))";
    let emitted = on_text("build --emit paren-x64", program).success();
    assert_mentions(&on_text("check --lang paren-x64-v8", &emitted).success(), &["Paren-x64"]);
    assert_mentions(&on_text("build --emit asm", program).success(), &["rsp"]);
}

#[test]
fn every_language_has_a_program() {
    let covered = BTreeSet::from_iter(cases().into_iter().flat_map(|case| case.languages));
    let others = Language::ALL.iter().filter(|language| matches!(language, Language::Other(_)));
    let missing = others.filter(|language| !covered.contains(language)).map(|it| it.name());
    // The course has no interpreter for these, so their tests are written out.
    let without_interpreter =
        ["assigned-lang-v10", "paren-x64-rt-v4", "paren-x64-rt-v6", "paren-x64-rt-v7"];
    assert_eq!(Vec::from_iter(missing), without_interpreter);
}

#[test]
fn the_manual_lists_every_language_and_no_other() {
    let page = text("docs/course.md");
    let (_, table) = page.split_once("\n| Language | Milestones |").unwrap();
    let mut listed = Vec::new();
    for row in table.lines().skip(2).take_while(|line| line.starts_with('|')) {
        let cells = Vec::from_iter(row.split('|').map(str::trim));
        for name in cells[1].split('`').skip(1).step_by(2) {
            let (stem, form) = name.split_at(name.find('/').unwrap_or(name.len()));
            listed.extend(cells[2].split(' ').map(|milestone| format!("{stem} {milestone}{form}")));
        }
    }
    let mut known = Vec::from_iter(Language::ALL[1..].iter().map(|it| it.title().to_lowercase()));
    listed.sort();
    known.sort();
    assert_eq!(listed, known);
}

#[test]
fn a_milestone_refuses_what_another_brings() {
    const JUMPS: &str = "(module () (begin (set! x.1 L.a.1) (halt 1)))";
    for (language, program, complaint) in [
        ("paren-x64-v1", "(begin (set! rax (rbp - 0)))", "has no addresses"),
        ("paren-x64-v1", "(begin (set! rax rbx))", "`rbx` is read before it is set"),
        ("paren-x64-v1", "(begin (set! rbx 1))", "ends without setting `rax`"),
        ("paren-x64-v2", "(begin (jump done))", "v2 has no `jump`, which comes with v4"),
        ("paren-x64-v5", "(begin (set! rax 1) (set! rax (- rax 1)))", "comes with v6"),
        ("paren-x64-v7", "(begin (set! rax (r12 + 8)))", "comes with Paren-x64 v8"),
        ("paren-x64-v8", "(begin (set! rax (mref r12 8)))", "it has become `(base + offset)`"),
        ("paren-x64-mops-v8", "(begin (mset! r12 0 5000000000))", "an integer of 32 bits"),
        ("paren-x64-v8", "(begin (set! (rsp + rsp) 1))", "cannot add `rsp` to itself"),
        ("paren-x64-v8", "(begin (set! rax (+ rax (rsp + rsp))))", "cannot add `rsp` to itself"),
        ("paren-x64-mops-v8", "(begin (set! rax (mref rsp rsp)))", "cannot add `rsp` to itself"),
        ("paren-x64-rt-v4", "(begin (set! rax 1) (jump 3))", "there is no statement 3"),
        ("para-asm-lang-v2", "(begin (halt 1) (set! rax 2))", "the last statement is a `halt`"),
        ("asm-lang-v2", "(module () (if (true) (halt 1) (halt 2)))", "v2 has no `if`"),
        ("asm-pred-lang-v4", "(module () (halt rax))", "has no registers"),
        ("asm-pred-lang-v4", JUMPS, "has no labels"),
        ("asm-pred-lang-v8", "(module () (begin (set! x.1 (alloc 8)) (jump r15)))", "no `alloc`"),
        ("values-lang-v4", "(module (define f (lambda () 1)) 2)", "has no procedures"),
        ("values-lang-v5", "(module (let ([x (call f)]) x))", "only in tail position"),
        ("values-bits-lang-v7", "(module (alloc 8))", "v7 has no `alloc`, which comes with v8"),
        ("values-bits-lang-v8", "(module (mref 8 0))", "expected an abstract location"),
        ("exprs-lang-v7", "(module (call cons 1 2))", "v7 has no `cons`, which comes with v8"),
        ("exprs-lang-v7", "(module (call + 1))", "`+` takes 2 arguments"),
        ("exprs-lang-v8", "(module (lambda (x) x))", "v8 has no `lambda`, which comes with v9"),
        ("exprs-lang-v9", "(module (+ 1 2))", "a call is written `(call + ...)`"),
        ("exprs-unique-lang-v9", "(module (let ([x 1]) x))", "expected an abstract location"),
        ("exprs-unsafe-lang-v9", "(module (unsafe-car 1 2))", "`unsafe-car` takes 1 argument"),
        ("just-exprs-lang-v9", "(module (define f.1 (lambda () 1)) 2)", "has no definitions"),
        ("lam-opticon-lang-v9", "(module (lambda () 1))", "found `(lambda ...)`"),
        (
            "closure-lang-v9",
            "(module (let ([x.1 1]) (letrec ([L.f.1 (lambda () x.1)]) 2)))",
            "`x.1` is free in a procedure that must be closed",
        ),
    ] {
        let message = on_text(&format!("check --lang {language}"), program).failure(1);
        assert_mentions(&message, &[complaint, "<stdin>:1:"]);
    }
    let unknown = on_text("check --lang values-lang-v7", "(module 1)").failure(2);
    assert_mentions(&unknown, &["values-lang-v3, values-lang-v4, values-lang-v5, values"]);
}

#[test]
fn a_near_miss_is_told_its_form_and_its_nearest_language() {
    for (program, complaint, nearest) in [
        ("(module (let ([x 1]) (call + x y)))", "`y` is unbound", "Exprs-lang v7"),
        ("(module (call cons 1 (call cra #t)))", "did you mean `car`?", "Exprs-lang v8"),
        ("(module (if #t 1152921504606846976 #f))", "does not fit in 61 bits", "Exprs-lang v7"),
        ("(module (if (call eq? 1 2) #\\λ (void)))", "codes of characters", "Exprs-lang v7"),
        ("(module (and (pair? '(1 2)) (= 1 2)))", "`eq?` compares fixnums", "Racketish-surface"),
        ("(module (or (vector 1) (car '(a))))", "found `a`", "Racketish-surface v11"),
        ("(module () (begin (set! x.1 1) (halt y.1)))", "`y.1` is read before", "Asm-lang v2"),
        ("(begin (begin (set! fv0 1) (halt 1 2)))", "`(halt operand)`", "Nested-asm-lang v2"),
        (
            "(module (let ([p.1 (alloc 8)]) (begin (mset! p.1 0) (mref p.1 0))))",
            "`(mset! base offset value)`",
            "Values-bits-lang v8",
        ),
    ] {
        let message = on_text("check", program).failure(1);
        assert_mentions(&message, &[complaint, &format!("the nearest language is {nearest}")]);
        assert_eq!(message.matches("error").count(), 1, "{message}");
    }
}

#[test]
fn a_values_file_is_not_taken_for_a_later_language_because_of_a_slip() {
    let folder = tempfile::tempdir().unwrap();
    let check = |program: &str| {
        let path = folder.path().join("mine.vl");
        std::fs::write(&path, program).unwrap();
        crate::support::framewright(["check".as_ref(), path.as_os_str()])
    };
    let nested = check("(module (+ (+ 1 2) 3))").failure(1);
    assert_mentions(&nested, &["operands do not nest", "`--lang exprs-lang-v6.5`"]);
    assert_mentions(&check("(module (call + 1 2))").success(), &["Exprs-lang v7"]);
}

#[test]
fn a_linked_program_jumps_to_the_numbers_of_statements() {
    let program = "(begin (set! rax 8) (set! rbx 2) (set! rax (* rax 2)) (compare rax 100)
                          (jump-if > 6) (jump rbx) (jump r15))";
    for command in ["interpret", "run"] {
        for (milestone, value) in [("v4", "128\n"), ("v6", "128\n"), ("v7", "16\n")] {
            let line = format!("{command} --lang paren-x64-rt-{milestone}");
            assert_eq!(on_text(&line, program).success(), value);
        }
    }
}
