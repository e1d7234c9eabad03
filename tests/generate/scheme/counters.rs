//! Counters that come up to the boundaries of the fixnums, through chains of calls and loops.

use fastrand::Rng;

/// Where a number stops being a counter, where the sum of two overflows, and where one does.
const BOUNDARIES: [i64; 3] = [1 << 40, 1 << 59, 1 << 60];

/// Ways for a procedure to take twice the steps of the one before it, `F`.
const DOUBLINGS: [&str; 8] = [
    "(F (F x))",
    "(let ((y (F x))) (F y))",
    "(begin (set! x (F x)) (set! x (F x)) x)",
    "(if (= (F x) (F x)) (F (F x)) 0)",
    "(F (other-a (make-other (F x))))",
    "(do ((i 0 (+ i 1)) (x x (F x))) ((= i 2) x))",
    "(let again ((i 2)) (if (= i 0) x (F (again (- i 1)))))",
    "(let-values (((y z) (values (F x) x))) (F y))",
];

/// Definitions of a chain of procedures, and forms that show where it takes a counter.
pub fn counter(rng: &mut Rng) -> String {
    let (depth, step) = (rng.u32(1..9), rng.i64(1..=4));
    let (operator, direction) = if rng.bool() { ('+', 1) } else { ('-', -1) };
    let mut text = format!("(define (count0 x) ({operator} x {step}))\n");
    let usual = rng.usize(..DOUBLINGS.len());
    for level in 1..=depth {
        let doubling = if rng.bool() { usual } else { rng.usize(..DOUBLINGS.len()) };
        let body = DOUBLINGS[doubling].replace('F', &format!("count{}", level - 1));
        text += &format!("(define (count{level} x) {body})\n");
    }
    // The chain ends just short of the boundary, on it, or just past it.
    let boundary = BOUNDARIES[rng.usize(..BOUNDARIES.len())];
    let start = direction * (boundary - (step << depth) + rng.i64(-2..=2));
    text + &format!(
        "(let ((x (count{depth} {start}))) (show x) (show (+ x x)) (show (- x (- x))))
         (do ((i 0 (+ i 1)) (x {start} (count{depth} x))) ((= i 3)) (show x))\n"
    )
}
