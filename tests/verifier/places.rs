//! Values in places that cannot hold them.

use framewright_backend::Convention;
use framewright_backend::code::Concrete::{Position, Register};
use framewright_backend::code::Operation::Compute;
use framewright_backend::code::{Action, Concrete, Source};
use framewright_backend::x64::Register::{R11, R14, Rbp, Rsp, Xmm0};
use framewright_ir::Operand;

use super::{Step, Subject, both_conventions, copy, step, values};

const SEVEN: Operand<Concrete> = Operand::Integer(7);

/// Has a computation read its first source from a copy in another place.
fn reading_from(place: Concrete, mut it: Step) -> Option<Vec<Step>> {
    let Action::Do(Compute { machine, .. }) = &mut it.action else { return None };
    let Source::Value(Operand::Place(first)) = &mut machine.sources[0] else { return None };
    let home = std::mem::replace(first, place);
    Some(vec![copy(place, home), it])
}

/// Has a computation leave its result in another place, from which it is copied.
fn writing_to(place: Concrete, mut it: Step) -> Option<Vec<Step>> {
    let Action::Do(Compute { to, .. }) = &mut it.action else { return None };
    let home = std::mem::replace(to, place);
    Some(vec![it, copy(home, place)])
}

/// Some steps in a frame of one word, which is gone afterwards.
fn framed(steps: Vec<Step>) -> Vec<Step> {
    let opening = vec![step(Action::Open), step(Action::SetDepth(1))];
    [opening, steps, vec![step(Action::SetDepth(0)), step(Action::Close)]].concat()
}

#[test]
fn a_word_in_a_float_register_or_in_the_scratch_register() {
    for mut subject in both_conventions() {
        for (register, words) in [(Xmm0, "wrong sort of register"), (R11, "does not hold")] {
            subject.refuses(words, |it| reading_from(Register(register), it));
            subject.refuses(words, |it| writing_to(Register(register), it));
        }
    }
}

#[test]
fn a_place_that_is_not_the_procedures_own() {
    for (mut subject, stack_register) in both_conventions().into_iter().zip([Rsp, Rbp]) {
        for (place, words) in
            [(Register(stack_register), "is reserved"), (Position(-9), "belongs to the caller")]
        {
            subject.refuses_on_entry(words, |_| vec![copy(place, SEVEN)]);
            subject.refuses_on_entry(words, |_| vec![copy(Register(R14), place)]);
            subject.refuses(words, |it| Some(reading_from(place, it)?.split_off(1)));
        }
    }
}

#[test]
fn a_save_while_the_frame_is_closed() {
    let mut subject = Subject::new(values(), Convention::Course);
    subject.refuses_on_entry("while the frame is closed", |_| vec![copy(Position(9), SEVEN)]);
}

#[test]
fn a_word_that_the_stack_pointer_has_uncovered() {
    let mut subject = Subject::new(values(), Convention::Native);
    subject.refuses_on_entry("no store comes before", |_| {
        let store = framed(vec![copy(Position(1), SEVEN)]);
        [store, framed(vec![copy(Register(R14), Position(1))])].concat()
    });
}

#[test]
fn a_copy_from_memory_to_memory_destroys_the_scratch_register() {
    let mut subject = Subject::new(values(), Convention::Native);
    subject.refuses_on_entry("does not hold", |parameter| {
        let scratch = Register(R11);
        framed(vec![
            copy(scratch, parameter),
            copy(Position(1), Position(0)),
            copy(parameter, scratch),
        ])
    });
}
