//! Programs at each of the course's 19 stages, with the value that the course's interpreters give.

use std::process::Command;

use framewright_course::{self as course, Language};
use framewright_ir::FileId;
use framewright_reader as reader;

use crate::support::{files, finish, on_text};
use crate::{assert_mentions, assert_value, edited, pick, text};

/// Each stage's language, its text and its value.
fn stages() -> Vec<(Language, String, i64)> {
    let mut stages = Vec::new();
    for program in ["pick", "wide-few-registers"] {
        let folder = format!("tests/course/stages/{program}");
        let value = text(&format!("{folder}/value")).trim().parse().unwrap();
        let texts = files(&folder, "sexp").into_iter().map(std::fs::read_to_string);
        assert_eq!(texts.len(), 19);
        let languages = Language::ALL[1..].iter();
        stages
            .extend(languages.zip(texts).map(|(&language, text)| (language, text.unwrap(), value)));
    }
    stages
}

#[test]
fn every_stage_runs_and_is_interpreted() {
    for (_, text, value) in stages() {
        assert_value(&text, value);
    }
}

#[test]
fn every_stage_is_detected_and_passes_without_a_warning() {
    let stages = stages();
    for (index, (language, text, _)) in stages.iter().enumerate() {
        // A pass that changed nothing has left a program of two languages, and the later is named.
        let later = stages.get(index + 1).filter(|next| next.1 == *text);
        let detected = on_text("check", text);
        assert_eq!(detected.stderr, "");
        assert_mentions(&detected.success(), &[later.map_or(*language, |next| next.0).title()]);
        let named = on_text(&format!("check --lang {}", language.name()), text);
        assert_mentions(&named.success(), &[language.title()]);
    }
}

#[test]
fn a_named_language_holds_the_file_to_its_grammar() {
    for (stage, language, complaint) in [
        ("00-values", "values-unique", "expected a label"),
        ("01-values-unique", "imp-mf", "found `(let ...)`"),
        ("02-imp-mf", "values", "found `(begin ...)`"),
        ("03-proc-imp-cmf", "imp-cmf", "the module's info"),
        ("04-imp-cmf", "asm-pred", "the first operand must be the location that is set"),
        ("05-asm-pred", "asm-pred/locals", "lacks `locals`"),
        ("06-locals", "asm-pred/undead", "lacks `undead-out`"),
        ("11-spilled", "asm-pred/framed", "every home is a frame variable"),
        ("13-nested-asm-fvars", "nested-asm", "has no frame variables"),
        ("14-nested-asm", "nested-asm-fvars", "has no addresses"),
        ("14-nested-asm", "block-pred", "expected an effect"),
        ("15-block-pred", "block-asm", "expected a comparison"),
        ("16-block-asm", "para-asm", "(begin statement ...)"),
        ("17-para-asm", "paren-x64", "must fit in 32 bits"),
        ("18-paren-x64", "para-asm", "`patch-instructions` needs it"),
    ] {
        let message = on_text(&format!("check --lang {language}"), &pick(stage)).failure(1);
        assert_mentions(&message, &[complaint, "<stdin>:1:"]);
    }
}

#[test]
fn a_file_is_taken_as_racket_prints_it() {
    let locals = "(locals (k.1564 tmp-ra.1566 u.1565))";
    let reordered =
        format!("([note \"any\" 1] #;(x) {locals} #| a #| b |# |# [new-frames ([] [])])");
    let text = edited(&pick("06-locals"), &format!("((new-frames (() ())) {locals})"), &reordered);
    let pasted = format!("#lang racket\n; from DrRacket\n'{text}");
    assert_value(&pasted, 9_000_000_055);
    assert_mentions(&on_text("annotate", &pasted).success(), &["(note \"any\" 1)"]);
}

#[test]
fn every_stage_comes_out_as_paren_x64() {
    for (_, text, value) in stages() {
        let emitted = on_text("build --emit paren-x64", &text).success();
        assert_eq!(on_text("interpret --lang paren-x64", &emitted).success(), format!("{value}\n"));
    }
}

#[test]
fn languages_with_procedures_have_relations_and_graphs() {
    for (language, text, _) in stages().into_iter().take(19) {
        let dumped = on_text("relations --only live_out --as-written", &text);
        if language >= Language::ParaAsm {
            assert_mentions(&dumped.failure(1), &["no procedures"]);
        } else {
            assert_mentions(&dumped.success(), &["procedure,point,location", "sum"]);
        }
    }
    let why = on_text("why --procedure L.sum.338 conflict r.1563 n.1561", &pick("05-asm-pred"));
    assert_mentions(&why.success(), &["r.1563", "n.1561"]);
}

#[test]
#[ignore = "needs nasm and ld"]
fn nasm_and_ld_make_a_working_executable() {
    let folder = tempfile::tempdir().unwrap();
    let tool = |line: &str| {
        let mut words = line.split(' ');
        finish(Command::new(words.next().unwrap()).args(words).current_dir(&folder), "").success()
    };
    for (_, text, value) in stages() {
        let assembly = on_text("build --emit nasm", &text).success();
        std::fs::write(folder.path().join("program.s"), assembly).unwrap();
        tool("nasm -f elf64 program.s");
        tool("ld program.o -o program");
        let printed = finish(&mut Command::new(folder.path().join("program")), "");
        assert_eq!(printed.success(), format!("{value}\n"));
    }
}

#[test]
fn compare_counts_the_same_calls_at_every_stage_that_has_procedures() {
    let line = "compare --as-written --policy split --format csv";
    let activations = |text: &str| {
        let table = on_text(line, text).success();
        let mut rows = table.lines().map(|row| row.split(','));
        let mut cells = rows.next().unwrap().zip(rows.next().unwrap());
        cells.find(|&(column, _)| column == "activations").unwrap().1.to_owned()
    };
    for program in stages().chunks(19) {
        let in_the_source = activations(&program[0].1);
        for (language, text, _) in program {
            match language {
                Language::ImpCmf | Language::Framed | Language::NestedAsm => {
                    assert_eq!(activations(text), in_the_source, "{language:?}");
                }
                Language::BlockPred => {
                    assert_mentions(&on_text(line, text).failure(1), &["no procedures"]);
                }
                _ => {}
            }
        }
    }
}

#[test]
fn a_program_keeps_its_value_without_its_convention() {
    for (language, text, value) in stages() {
        let data = reader::read(FileId(0), &text).unwrap();
        let (_, program) = course::check(FileId(0), &data, Some(language)).unwrap();
        if let course::Program::Assembly(assembly) = program
            && language <= Language::NestedAsm
        {
            assert_eq!(assembly.lift().unwrap().interpret(), Ok(value), "{language:?}");
        }
    }
}

#[test]
fn compare_refuses_a_jump_that_is_neither_a_call_nor_a_return() {
    let swap = text("examples/swap.sexp");
    for (old, new, complaint) in [
        ("(set! r15 L.rp.2)", "(set! r15 0)", "r15 does not hold the place to return to"),
        ("(jump ra.3 rbp rax)", "(jump done rax)", "skips a return"),
        ("(set! rax z.6)", "(set! rax rbp)", "uses the frame base as a value"),
    ] {
        assert_mentions(&on_text("compare", &edited(&swap, old, new)).failure(1), &[complaint]);
    }
}
