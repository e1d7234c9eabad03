//! Stack layout: small frames, and values that stay where they arrive.

pub mod support;

use std::collections::HashMap;

use support::on_text;

/// The row of `compare` for one procedure, by column.
fn measure(program: &str, procedure: &str, options: &str) -> HashMap<String, String> {
    let line = format!("compare --as-written --by procedure --format csv {options}");
    let csv = on_text(&line, program).success();
    let mut rows =
        csv::Reader::from_reader(csv.as_bytes()).into_deserialize::<HashMap<String, String>>();
    rows.find_map(|row| row.ok().filter(|row| row["procedure"] == procedure)).unwrap()
}

fn number(program: &str, procedure: &str, options: &str, column: &str) -> u64 {
    measure(program, procedure, options)[column].parse().unwrap()
}

/// Ten phases, each with four values of its own that are live across a call.
fn phases() -> String {
    let mut body = "s10".to_owned();
    for phase in (0..10).rev() {
        let (s, next) = (format!("s{phase}"), format!("s{}", phase + 1));
        let [a, b, c, d] = ["a", "b", "c", "d"].map(|name| format!("{name}{phase}"));
        body = format!(
            "(let ([{a} (* {s} 3)] [{b} (* {s} 5)] [{c} (* {s} 7)] [{d} (* {s} 11)])
               (let ([r (call phases {s} 0)])
                 (let ([x (* {a} {b})] [y (* {c} {d})])
                   (let ([z (- x y)]) (let ([{next} (+ z r)]) {body})))))"
        );
    }
    format!("(module (define phases (lambda (s0 go) (if (= go 0) s0 {body}))) (call phases 1 1))")
}

#[test]
fn phases_share_their_slots() {
    let bytes = |options: &str| {
        number(&phases(), "phases", &format!("--policy lazy {options}"), "frame_bytes")
    };
    assert_eq!(bytes("--slots naive"), 40 * 8);
    assert_eq!(bytes("--slots greedy"), 4 * 8);
    assert_eq!(bytes("--slots colour"), 4 * 8);
    assert_eq!(bytes("--slots colour --arg-registers 0"), (4 + 2 - 2) * 8);
    assert_eq!(bytes("--slots colour --convention course"), (4 + 1) * 8);
}

#[test]
fn a_stack_parameter_keeps_its_place_as_its_slot() {
    let program = "(module
      (define f (lambda (n a) (if (= n 0) a (let ([r (call f 0 1)]) (+ r a)))))
      (call f 1 2))";
    let stores = |slots: &str| {
        number(program, "f", &format!("--policy lazy --arg-registers 0 --slots {slots}"), "stores")
    };
    assert_eq!([stores("naive"), stores("greedy"), stores("colour")], [1, 0, 0]);
}

#[test]
fn the_first_read_of_a_stack_parameter_is_not_a_restore() {
    let program = "(module
      (define pass (lambda (a b c d) (if (< a b) (+ a c) (call pass b a d c))))
      (call pass 2 1 3 4))";
    for slots in ["naive", "greedy", "colour"] {
        let row =
            measure(program, "pass", &format!("--policy split --arg-registers 0 --slots {slots}"));
        assert_eq!((&*row["stores"], &*row["loads"]), ("0", "0"), "{slots}");
    }
}

#[test]
fn an_unchanged_value_is_saved_once() {
    let program = "(module
      (define f (lambda (n a)
        (if (= n 0) a
            (let ([x (if (> a 0) (call f 0 1) 0)])
              (let ([y (call f 0 x)])
                (let ([z (call f 0 y)]) (+ z a)))))))
      (call f 1 2))";
    for policy in ["entry", "twobit", "lazy", "split"] {
        assert_eq!(number(program, "f", &format!("--policy {policy}"), "stores"), 1, "{policy}");
    }
    assert_eq!(number(program, "f", "--policy per-call --no-local-optimizations", "stores"), 3);
}

#[test]
fn an_eager_restore_reloads_what_a_lazy_one_never_needs() {
    let program = "(module
      (define f (lambda (n a)
        (if (= n 0) 0 (let ([r (call f 0 0)]) (if (= r 0) r (* a a))))))
      (call f 1 2))";
    let loads = |restore: &str| {
        number(program, "f", &format!("--policy entry --restore {restore}"), "loads")
    };
    assert_eq!([loads("eager"), loads("lazy")], [1, 0]);
}

/// The example of GHC's notes: two branches bind `x` and `y` from different calls, and then join.
/// `m` is live across only the second call, whose area therefore cannot lie where the first would.
const TWO_BRANCHES: &str = "
  (define (show x) (if (pair? x) (cons (show (car x)) (show (cdr x))) x))
  (define (f a) (values (show a) (cons a 1) (cons a 2)))
  (define (g a) (values (show a) (cons a 3) (cons a 4)))
  (define (join a)
    (let-values (((w x y) (if (pair? a)
                              (f a)
                              (let ((m (show 2)))
                                (let-values (((w x y) (g a))) (values (cons w m) x y))))))
      (let ((z (show w)))
        (cons (cons x y) z))))
  (write (join 1))
  (write (join '(5)))";

#[test]
fn results_stay_where_they_arrive_across_a_join() {
    // As Chez Scheme prints it.
    let expected = "(((1 . 3) 1 . 4) 1 . 2)((((5) . 1) (5) . 2) 5)";
    for slots in ["naive", "greedy", "colour"] {
        let line = format!("run --as-written --arg-registers 0 --slots {slots}");
        assert_eq!(on_text(&line, TWO_BRANCHES).success(), expected);
    }
    let stores = |slots: &str| {
        number(
            TWO_BRANCHES,
            "join",
            &format!("--policy lazy --arg-registers 0 --slots {slots}"),
            "stores",
        )
    };
    // A copy from slot to slot is a store. Only `m` needs one; `naive` also stores a, and x and y twice.
    assert_eq!(stores("colour"), 1);
    assert_eq!(stores("naive"), 6);
}

#[test]
fn colour_never_needs_a_larger_frame_and_nearly_always_meets_the_bound() {
    let line = "compare benches/programs/large/200-procedures.vl --policy lazy --by procedure --format csv --slots naive,greedy,colour";
    let csv = support::framewright(line.split(' ')).success();
    let mut frames: HashMap<String, HashMap<String, (u64, u64)>> = HashMap::new();
    for row in
        csv::Reader::from_reader(csv.as_bytes()).into_deserialize::<HashMap<String, String>>()
    {
        let row = row.unwrap();
        let sizes =
            (row["frame_bytes"].parse().unwrap(), row["least_frame_bytes"].parse().unwrap());
        frames.entry(row["procedure"].clone()).or_default().insert(row["slots"].clone(), sizes);
    }
    frames.remove("");
    assert!(frames.values().all(|it| it["colour"].0 <= it["greedy"].0.min(it["naive"].0)));
    let at_bound = frames.values().filter(|it| it["colour"].0 == it["colour"].1).count();
    // An area must lie beyond what outlives its call, which now and then puts the bound out of reach.
    assert!(at_bound * 100 >= frames.len() * 98, "{at_bound} of {}", frames.len());
}
