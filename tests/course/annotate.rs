//! `annotate`, against the chapter's worked examples and the course's own output.

use framewright_ir::FileId;
use framewright_reader::{Datum, read};

use crate::support::on_text;
use crate::{assert_mentions, assert_value, edited, pick, text};

/// A tree of sets, with each set sorted.
fn as_sets(tree: &Datum) -> String {
    let Some(items) = tree.list() else { return tree.to_string() };
    let mut parts: Vec<String> = items.iter().map(as_sets).collect();
    if items.iter().all(|item| item.list().is_none()) {
        parts.sort();
    }
    format!("({})", parts.join(" "))
}

fn parse(text: &str) -> Datum {
    read(FileId(0), text).unwrap().remove(0)
}

/// A field's value in each info, the module's first.
fn fields<T>(program: &str, name: &str, view: impl Fn(&Datum) -> T) -> Vec<T> {
    let module = parse(program);
    let items = module.form().unwrap().1;
    let definitions = items[1..items.len() - 1].iter().map(|each| &each.list().unwrap()[2]);
    let field = |info: &Datum| {
        let mut forms = info.list().unwrap().iter().filter_map(Datum::form);
        view(&forms.find(|form| form.0 == name).unwrap().1[0])
    };
    [&items[0]].into_iter().chain(definitions).map(field).collect()
}

/// A conflict graph as sorted pairs.
fn pairs(graph: &Datum) -> Vec<(String, String)> {
    let mut pairs = Vec::new();
    for (location, others) in graph.list().unwrap().iter().filter_map(Datum::form) {
        pairs.extend(others[0].list().unwrap().iter().map(|it| (location.into(), it.to_string())));
    }
    pairs.sort();
    pairs
}

fn annotated(path: &str) -> String {
    on_text("annotate", &text(path)).success()
}

#[test]
fn swap_has_the_chapter_s_undead_tree_and_conflicts() {
    let swap = annotated("examples/swap.sexp");
    let main = "((ra.7 rbp) (ra.7 fv1 rbp) (ra.7 fv1 fv0 rbp) (fv1 fv0 r15 rbp) (fv1 fv0 r15 rbp))";
    let body = "((fv0 fv1 ra.3 rbp) (fv1 x.1 ra.3 rbp) (y.2 x.1 ra.3 rbp)
                 ((y.2 x.1 ra.3 rbp)
                  ((ra.3 rax rbp) (rax rbp))
                  (((rax ra.3 rbp)
                    ((y.2 nfv.5 rbp) (nfv.5 nfv.4 rbp) (nfv.5 nfv.4 r15 rbp) (nfv.5 nfv.4 r15 rbp)))
                   (z.6 ra.3 rbp) (ra.3 rax rbp) (rax rbp))))";
    assert_eq!(fields(&swap, "undead-out", as_sets), [main, body].map(|it| as_sets(&parse(it))));
    assert_eq!(fields(&swap, "call-undead", as_sets), ["()", "(ra.3)"]);
    let conflicts = "((y.2 (rbp ra.3 x.1 nfv.5)) (x.1 (y.2 rbp ra.3 fv1)) (z.6 (rbp ra.3))
                      (ra.3 (y.2 x.1 rbp fv1 fv0 rax z.6)) (nfv.5 (r15 nfv.4 rbp y.2))
                      (nfv.4 (r15 rbp nfv.5)) (rbp (y.2 x.1 ra.3 rax z.6 r15 nfv.4 nfv.5))
                      (r15 (rbp nfv.4 nfv.5)) (rax (rbp ra.3)) (fv0 (ra.3)) (fv1 (x.1 ra.3)))";
    assert_eq!(fields(&swap, "conflicts", pairs)[1], pairs(&parse(conflicts)));
}

#[test]
fn swap_gets_the_chapter_s_frame() {
    let swap = on_text("annotate --assign", &text("examples/swap.sexp")).success();
    let frame = ["(set! rbp (- rbp 24))", "(set! rbp (+ rbp 24))"];
    assert_mentions(&swap, &frame);
    assert_mentions(&swap, &["(ra.3 fv2)", "(nfv.4 fv3)", "(nfv.5 fv4)"]);
    assert_value(&swap, 2);
    assert_eq!(on_text("annotate --assign", &swap).success(), swap);
}

#[test]
fn fact_has_the_chapter_s_undead_tree() {
    let fact = annotated("tests/course/chapter/fact.sexp");
    let body = "((r15 n.1 rbp) (n.1 ra.1 rbp)
                 ((n.1 ra.1 rbp)
                  ((ra.1 rax rbp) (rax rbp))
                  ((step.1 n.1 ra.1 rbp) (step.1 sum.1 n.1 ra.1 rbp) (sum.1 n.1 ra.1 rbp)
                   (less.1 n.1 ra.1 rbp)
                   ((rax n.1 ra.1 rbp) ((nfv.1 rbp) (nfv.1 r15 rbp) (nfv.1 r15 rbp)))
                   (n.1 rest.1 ra.1 rbp) (rest.1 product.1 ra.1 rbp) (product.1 ra.1 rbp)
                   (ra.1 rax rbp) (rax rbp))))";
    assert_eq!(fields(&fact, "undead-out", as_sets)[1], as_sets(&parse(body)));
    assert_eq!(fields(&fact, "call-undead", as_sets)[1], "(n.1 ra.1)");
    assert_value(&fact, 120);
}

#[test]
fn annotations_are_those_of_the_course_s_passes() {
    for program in ["pick", "wide-few-registers"] {
        let ours = annotated(&format!("tests/course/stages/{program}/05-asm-pred.sexp"));
        let theirs = text(&format!("tests/course/stages/{program}/08-conflicts.sexp"));
        for name in ["locals", "undead-out", "call-undead"] {
            assert_eq!(fields(&ours, name, as_sets), fields(&theirs, name, as_sets), "{name}");
        }
        let [ours, theirs] = [ours, theirs].map(|text| fields(&text, "conflicts", pairs));
        for (mut ours, theirs) in ours.into_iter().zip(theirs) {
            // The course does not count a return point as a write of rax.
            ours.retain(|pair| theirs.contains(pair) || (pair.0 != "rax" && pair.1 != "rax"));
            assert_eq!(ours, theirs);
        }
    }
}

#[test]
fn a_constant_predicate_keeps_both_its_edges() {
    let program = "(module ((new-frames ()))
                     (begin (set! x.1 1) (set! y.1 2)
                            (if (true) (set! rax x.1) (set! rax y.1)) (jump r15 rax)))";
    let tree = "((r15 x.1) (r15 x.1 y.1) ((r15 x.1 y.1) (r15 rax) (r15 rax)) (rax))";
    assert_eq!(fields(&on_text("annotate", program).success(), "undead-out", as_sets), [tree]);
}

#[test]
fn wrong_annotations_are_replaced() {
    let wrong = edited(&pick("08-conflicts"), "(k.1564 tmp-ra.1566 rbp)", "()");
    let right = on_text("annotate", &pick("08-conflicts")).success();
    assert_eq!(on_text("annotate", &wrong).success(), right);
}

#[test]
fn other_languages_are_refused() {
    let message = on_text("annotate", &pick("00-values")).failure(1);
    assert_mentions(&message, &["takes Asm-lang and Asm-pred-lang, and this is Values-lang v6"]);
}

#[test]
fn an_early_milestone_gets_only_its_own_fields() {
    let program = "(module () (begin (set! x.1 2) (set! y.2 3) (set! y.2 (* y.2 x.1)) (halt y.2)))";
    let annotated = on_text("annotate", program).success();
    assert_eq!(
        Vec::from_iter(annotated.split_whitespace().take(19)).join(" "),
        "(module ((locals (x.1 y.2)) (undead-out ((x.1) (x.1 y.2) (y.2) ())) \
         (conflicts ((x.1 (y.2)) (y.2 (x.1))))) (begin (set! x.1 2)"
    );
    let assigned = on_text("annotate --assign --registers 1", program).success();
    assert_mentions(&on_text("check", &assigned).success(), &["Asm-lang v2/assignments"]);
    assert_value(&assigned, 6);
    let wrong = on_text("check", &edited(&assigned, "(y.2)\n", "()\n")).failure(1);
    assert_mentions(&wrong, &["the use in `(halt y.2)` keeps `y.2` alive"]);
}

#[test]
fn memory_operations_read_their_operands_and_r12_is_no_home() {
    let program = "(module ((new-frames ()))
      (begin (set! p.1 (alloc 8)) (set! i.2 0) (set! v.3 40) (mset! p.1 i.2 v.3)
             (set! rax (mref p.1 i.2)) (jump r15 rax)))";
    let assigned = on_text("annotate --assign", program).success();
    assert_mentions(&assigned, &["(set! r12 (+ r12 8))", "(p.1 i.2 v.3 r15)", "(p.1 i.2 r15)"]);
    assert_eq!(on_text("run", &assigned).success(), "5\n");
    let refusal = on_text("annotate --assign --registers r12", program).failure(2);
    assert_mentions(&refusal, &["cannot use r12: it is the heap pointer"]);
}
