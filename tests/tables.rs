//! Large computed data in Scheme.

pub mod support;

use support::{command, finish, on_text};

const COUNTER: &str = "(define k 0) (define (next) (set! k (+ k 1)) k)";

fn repeat(count: usize, item: impl Fn(usize) -> String) -> String {
    (1..=count).map(item).collect::<Vec<_>>().join(" ")
}

/// Checks what an expression writes, with a collection at every chance.
#[track_caller]
fn assert_writes(expression: &str, expected: &str) {
    let program = format!("{COUNTER} (write {expression})");
    let mut run = command(["run", "-"]);
    assert_eq!(finish(run.env("FRAMEWRIGHT_GC_STRESS", "1"), &program).success(), expected);
    assert_eq!(on_text("interpret", &program).success(), expected);
}

#[test]
fn every_sort_of_table_keeps_its_items_and_their_order() {
    let numbers = repeat(300, |n| n.to_string());
    let calls = repeat(300, |_| "(next)".into());
    assert_writes(&format!("(list {calls})"), &format!("({numbers})"));
    assert_writes(&format!("(vector {calls} {numbers})"), &format!("#({numbers} {numbers})"));
    assert_writes(&format!("(+ {calls})"), "45150");
    assert_writes(
        &format!("(apply (lambda (a b . c) (list b (length c))) {calls} '(0))"),
        "(2 299)",
    );
    assert_writes(&format!("(call-with-values (lambda () (values {calls})) max)"), "300");
    assert_writes(
        &format!("`({} . ,'end)", repeat(150, |_| "(row ,(next)) ,@(list k k)".into())),
        &format!("({} . end)", repeat(150, |n| format!("(row {n}) {n} {n}"))),
    );
    assert_writes(
        &format!("(let ((x 0)) {} x{})", repeat(300, |_| "(cons (next)".into()), ")".repeat(300)),
        &format!("({numbers} . 0)"),
    );
}

#[test]
fn a_continuation_may_come_back_into_a_table() {
    let zeros = repeat(200, |_| "(- 1 1)".into());
    let program = format!(
        "(define again #f)
         (define seen '())
         (let ((table (list {zeros} (call/cc (lambda (k) (set! again k) 1)) {zeros})))
           (set! seen (cons table seen)))
         (when (null? (cdr seen)) (again 2))
         (write (map (lambda (table) (apply + table)) seen))"
    );
    assert_eq!(on_text("run", &program).success(), "(2 1)");
}

#[test]
fn an_error_in_a_table_names_its_own_line() {
    let rows = repeat(200, |n| format!("(a ,(car {}))\n", if n == 170 { "k" } else { "'(1)" }));
    let error = on_text("run", &format!("{COUNTER} (write `({rows}))")).failure(70);
    assert!(error.contains(":170: error: car"), "{error}");
}

#[test]
fn the_largest_procedure_does_not_grow_with_the_table() {
    let largest = |rows: usize, columns: usize| {
        let row = repeat(columns, |_| ",(next)".into());
        let table = repeat(rows, |_| format!("(a {row})"));
        let graph = on_text("build --emit ir", &format!("{COUNTER} (write `({table}))")).success();
        graph.split("procedure ").map(|text| text.lines().count()).max().unwrap()
    };
    for (rows, columns) in [(2500, 1), (50, 50)] {
        let lines = largest(rows, columns);
        assert!(lines < 5000, "{rows} by {columns}: {lines} lines");
    }
}

#[test]
fn too_many_live_variables_are_refused_at_their_place() {
    for (count, line) in [(8000, ":2:"), (30_000, ":3:")] {
        let bindings = repeat(count, |n| format!("(v{n} (read))"));
        let uses = repeat(count, |n| format!("(write v{n})"));
        let program = format!("(newline)\n(write (let (\n{bindings})\n{uses}))");
        let error = on_text("build --emit ir", &program).failure(1);
        assert!(error.contains("too large") && error.contains(line), "{error}");
    }
}
