//! Faults in blocks, at joins, round loops and in the order of blocks.

use framewright_backend::Convention;
use framewright_backend::arrange::Arrangement;
use framewright_backend::code::Action;
use framewright_backend::code::Concrete::Register;
use framewright_backend::code::Operation::{Compute, Jump};
use framewright_backend::x64::Register::R14;
use framewright_ir::{Operand, Sources};
use framewright_optimiser::{Options, optimise};

use super::{Step, Subject, copy, module, step, values};

fn is_jump(it: &Step) -> bool {
    matches!(it.operation(), Some(Jump))
}

#[test]
fn a_block_that_is_not_what_it_says() {
    let mut subject = Subject::new(values(), Convention::Native);
    subject.refuses("edges do not match", |it| is_jump(&it).then(|| vec![it, step(Action::Need)]));
    subject.refuses("stands for no point", |it| {
        let is_computation = matches!(it.operation(), Some(Compute { .. }));
        is_computation.then(|| vec![step(it.action.clone()), it])
    });
    let entry = subject.code().entry();
    subject.code()[entry].depth += 1;
    subject.is_refused("is recorded as");
}

#[test]
fn paths_that_join_in_different_states() {
    let mut subject = Subject::new(values(), Convention::Course);
    for (action, words) in
        [(Action::Close, "with and without a frame"), (Action::SetDepth(9), "paths with depths")]
    {
        subject.refuses(words, |it| is_jump(&it).then(|| vec![step(action.clone()), it]));
    }
    subject.refuses("are to go on at", |it| {
        (is_jump(&it) && it.point.is_some()).then(|| vec![step(it.action)])
    });
}

#[test]
fn a_value_that_is_wrong_only_from_the_second_turn_of_a_loop() {
    let mut program = module(
        "(module (define f (lambda (k n) (if (< n k) n (let ([m (- n k)]) (call f k m)))))
           (let ([a (call f 3 1000000)]) (let ([b (call f a 2000000)]) (call f b a))))",
    );
    // No call of it is inlined or specialised if it is the entry.
    program.entry = program.procedures.entries().find(|(_, it)| it.name == "f").unwrap().0;
    optimise(&mut program, &Sources::default(), &Options::default());
    let mut subject = Subject::new(program, Convention::Native);
    let right = subject.code().clone();
    let order = right.reverse_postorder();
    let goes_back = |&rank: &usize| {
        right.successors(order[rank]).iter().any(|next| order[..=rank].contains(next))
    };
    let latch = order[(0..order.len()).find(goes_back).expect("`f` has become a loop")];
    let k = right[right.entry()].instructions[0].results()[0];
    // A constant, and a value of which nothing is known.
    for wrong in [Operand::Integer(7), Register(R14).into()] {
        *subject.code() = right.clone();
        let steps = &mut subject.code()[latch].instructions;
        steps.insert(steps.len() - 1, copy(k, wrong));
        subject.is_refused("does not hold");
    }
}

#[test]
fn blocks_in_a_wrong_arrangement() {
    let mut subject = Subject::new(values(), Convention::Native);
    let right = subject.procedure().arrangement.clone();
    let mut refuses = |words, spoil: fn(&mut Arrangement)| {
        subject.procedure().arrangement = right.clone();
        spoil(&mut subject.procedure().arrangement);
        subject.is_refused(words);
    };
    refuses("emitted twice", |it| it.order.push(it.order[0]));
    refuses("does not start with its entry", |it| it.order.swap(0, 1));
    refuses("is left out", |it| it.order.truncate(1));
    refuses("lead to the wrong block", |it| it.destination[it.order[1]] = it.order[2]);
}
