//! Tagged data: how results print, how programs fail, and what closures cost.

use crate::assert_mentions;
use crate::support::{Outcome, on_text};

fn both(program: &str) -> [Outcome; 2] {
    ["interpret", "run"].map(|command| on_text(command, program))
}

#[test]
fn void_prints_nothing_and_an_error_value_is_the_exit_status() {
    for outcome in both("(module (void))") {
        assert_eq!(outcome.success(), "");
    }
    for outcome in both("(module (error 7))") {
        assert_eq!(outcome.stdout, "");
        assert_eq!(outcome.failure(7), "Run-time error; see exit code\n");
    }
}

#[test]
fn a_long_list_prints_whole() {
    let program = "(module (define down (lambda (n) (if (eq? n 0) '() (cons n (down (- n 1))))))
                           (down 30000))";
    let openings = String::from_iter((1..=30_000).rev().map(|n| format!("({n} . ")));
    for outcome in both(program) {
        assert!(outcome.success() == format!("{openings}(){}\n", ")".repeat(30_000)));
    }
}

#[test]
fn shared_parts_print_and_a_cycle_is_refused() {
    for outcome in both("(module (let ([v (vector 1)]) (vector v (cons v v))))") {
        assert_eq!(outcome.success(), "#(#(1) (#(1) . #(1)))\n");
    }
    let cycle = "(module (let ([v (vector 1 2)])
                   (begin (vector-set! v 1 (cons 3 (vector v))) (cons 0 (cons 0 v)))))";
    for outcome in both(cycle) {
        assert_mentions(&outcome.failure(70), &["the result contains itself"]);
    }
}

#[test]
fn a_vector_larger_than_the_heap_is_refused() {
    for length in ["200000000", "1152921504606846975"] {
        let make = "(define make (lambda (n) (call make-vector n)))";
        let program = format!("(module {make} (call vector-length (call make {length})))");
        for command in ["interpret", "run", "run --as-written --convention course"] {
            assert_mentions(&on_text(command, &program).failure(70), &["out of memory"]);
        }
    }
}

#[test]
fn the_interpreter_names_a_misuse_of_memory() {
    for (body, complaint) in [
        ("(mref p.1 0)", "uninitialised"),
        ("(mref p.1 16)", "no allocated word"),
        ("(begin (mset! p.1 4 0) 0)", "no allocated word"),
        ("(alloc 12)", "cannot allocate 12 bytes"),
        ("(call p.1)", "which is not a label"),
        ("(call L.f.1 8)", "passes 1 argument to a procedure that takes 0"),
        ("9", "has the tag of a pair"),
    ] {
        let program =
            format!("(module (define L.f.1 (lambda () 0)) (let ([p.1 (alloc 16)])\n{body}))");
        assert_mentions(&on_text("interpret", &program).failure(70), &[complaint]);
    }
}

#[test]
fn a_call_with_the_wrong_count_may_hide_behind_a_test() {
    let program = "(module
      (define L.one.1 (lambda (a.1) a.1))
      (define L.try.2 (lambda (f.2 p.3) (if (= (mref p.3 0) 2) (call f.2 8 8) (call f.2 24))))
      (let ([p.4 (alloc 8)] [q.5 (alloc 8)] [f.6 L.one.1])
        (begin (mset! p.4 0 1) (mset! q.5 0 2) (call L.try.2 f.6 p.4))))";
    for outcome in both(program) {
        assert_eq!(outcome.success(), "3\n");
    }
}

#[test]
fn check_warns_of_a_call_that_must_give_an_error() {
    let checked = on_text("check", "(module (call (lambda (x) (call car x x)) 1))");
    assert_mentions(&checked.stderr, &["warning: `car` takes 1 argument", "(error 255)"]);
    assert_mentions(&checked.success(), &["Exprs-lang v9"]);
}

#[test]
fn a_list_of_free_variables_is_a_claim() {
    let program = "(module (let ([k.1 3])
      (letrec ([f.2 (lambda ((free ())) () (letrec ([g.3 (lambda ((free (k.1))) () k.1)]) g.3))])
        (unsafe-procedure-call (unsafe-procedure-call f.2)))))";
    let message = on_text("check", program).failure(1);
    assert_mentions(&message, &["`k.1` is missing from `free`", "<stdin>:2:29"]);
    for outcome in both(program) {
        assert_eq!(outcome.success(), "3\n");
    }
}

#[test]
fn closures_share_an_assigned_variable() {
    let program = "(module (let (info ((assigned (n.1)))) ([n.1 10])
      (letrec ([add.2 (lambda (m.3) (begin (set! m.3 (call * m.3 2)) (set! n.1 (call + n.1 m.3)) n.1))])
        (call cons (call add.2 1) (call cons (call add.2 5) (call cons n.1 ()))))))";
    assert_mentions(&on_text("check", program).success(), &["Assigned-lang v10"]);
    for outcome in both(program) {
        assert_eq!(outcome.success(), "(12 . (22 . (22 . ())))\n");
    }
}

#[test]
fn tail_calls_through_closures_take_no_stack() {
    // A frame of these thousand variables for each call is more than the interpreter's stack holds.
    let idle = String::from_iter((0..1000).map(|index| format!("[v{index} 0]")));
    let program = format!(
        "(module ((lambda (f) (f f 200000))
                  (lambda (f n) (if (eq? n 0) (let ({idle}) #t) (or #f (f f (- n 1)))))))"
    );
    for outcome in both(&program) {
        assert_eq!(outcome.success(), "#t\n");
    }
}

#[test]
fn data_and_procedures_nest_deeply() {
    let list = format!("(module (car (cdr '({}))))", "5 ".repeat(3000));
    let curried = format!("(module {}x{})", "((lambda (x) ".repeat(300), ") 5)".repeat(300));
    let sum = format!("(module {}5{})", "(call + 0 ".repeat(10_000), ")".repeat(10_000));
    for program in [list, curried, sum] {
        assert_eq!(on_text("interpret", &program).success(), "5\n");
    }
}

#[test]
fn the_analyses_see_procedures_and_variables_by_their_names() {
    let program = "(module
      (define length (lambda (items) (if (empty? items) 0 (+ (length (cdr items)) (car items)))))
      (length '(1 2 3)))";
    let live = on_text("relations --as-written --only call_live", program).success();
    assert_mentions(&live, &["length,", ",items"]);
    let folder = tempfile::tempdir().unwrap();
    let picture = folder.path().join("length.dot");
    on_text(&format!("graph --as-written --procedure length -o {}", picture.display()), program)
        .success();
    assert_mentions(&std::fs::read_to_string(picture).unwrap(), &["items"]);
    let line = "compare --as-written --policy split --by procedure --format csv";
    let counts = on_text(line, program).success();
    // Four activations, of which the last makes no call.
    let row = counts.lines().find(|row| row.contains(",length,")).unwrap();
    assert_mentions(row, &[",4,1,"]);
}
