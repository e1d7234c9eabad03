//! Faults at entries, exits, calls and slow paths.

use framewright_backend::code::Concrete::{Position, Register};
use framewright_backend::code::Operation::{Call, Enter, Return, TailCall};
use framewright_backend::code::{Action, Concrete};
use framewright_backend::x64::Register::{R9, R14, R15, Rcx, Rdx, Xmm14};
use framewright_backend::x64::{Passing, RegisterSet};
use framewright_backend::{Convention, Options, Registers};
use framewright_ir::{Binary, Builder, Callee, Kind, Linkage, Operand, Operation, Program, Span};

use super::{Step, Subject, both_conventions, copy, heap, heap_calling};
use super::{is_call, module, step, values};

/// No subject keeps anything here at a call, an entry or an exit.
const SPARE: Concrete = Register(R14);

/// Passes an operand of a step in the spare register.
fn rerouted(
    mut it: Step,
    choose: impl Fn(&mut Step) -> Option<&mut Operand<Concrete>>,
) -> Option<Vec<Step>> {
    let value = std::mem::replace(choose(&mut it)?, SPARE.into());
    Some(vec![copy(SPARE, value), it])
}

/// Takes a parameter or a result of a step from the spare register.
fn received(
    mut it: Step,
    choose: impl Fn(&mut Step) -> Option<&mut Concrete>,
) -> Option<Vec<Step>> {
    let home = std::mem::replace(choose(&mut it)?, SPARE);
    Some(vec![it, copy(home, SPARE)])
}

fn parameters(it: &mut Step) -> Option<&mut Vec<Concrete>> {
    let Action::Do(Enter { parameters }) = &mut it.action else { return None };
    Some(parameters)
}

/// What an exit passes on.
fn passed(it: &mut Step) -> Option<&mut Vec<Operand<Concrete>>> {
    match &mut it.action {
        Action::Do(Return { values } | TailCall { arguments: values, .. }) => Some(values),
        _ => None,
    }
}

#[test]
fn the_right_value_in_a_place_that_the_signature_does_not_name() {
    let words = "the signature wants";
    for mut subject in both_conventions() {
        subject.refuses(words, |it| received(it, |it| parameters(it)?.first_mut()));
        subject.refuses(words, |it| rerouted(it, |it| passed(it)?.first_mut()));
        subject.refuses(words, |it| {
            rerouted(it, |it| match &mut it.action {
                Action::Do(Call { arguments, .. }) => arguments.first_mut(),
                _ => None,
            })
        });
        subject.refuses(words, |it| {
            received(it, |it| match &mut it.action {
                Action::Do(Call { results, .. }) => results.first_mut(),
                _ => None,
            })
        });
    }
}

#[test]
fn a_callee_save_value_in_another_register() {
    let options = Options { callee_save: Registers::Count(1), ..Options::default() };
    let mut subject = Subject::with(values(), options);
    assert_ne!(Register(subject.target.callee_save[0]), SPARE);
    subject.refuses("not passed on", |it| received(it, |it| parameters(it)?.last_mut()));
    subject.refuses("not passed on", |it| rerouted(it, |it| passed(it)?.last_mut()));
}

#[test]
fn a_signature_that_does_not_fit_the_code() {
    let mut subject = Subject::new(heap(), Convention::Native);
    subject.refuses("differ in number", |mut it| parameters(&mut it)?.pop().map(|_| vec![it]));
    subject.procedure().signature.results = [Passing::Register(Rcx)].into_iter().collect();
    subject.is_refused("the callee leaves its results");
    subject.procedure().signature.parameters.push(Passing::Register(R9));
    subject.is_refused("where the signature has");
}

#[test]
fn an_exit_at_another_depth() {
    for mut subject in both_conventions() {
        subject.refuses("at an exit that needs", |mut it| {
            passed(&mut it)?;
            Some(vec![step(Action::SetDepth(9)), it])
        });
    }
}

#[test]
fn a_call_that_lacks_what_every_call_has() {
    let mut subject = Subject::new(values(), Convention::Native);
    subject.refuses("without a frame", |it| {
        is_call(&it).then(|| vec![step(Action::Close), it, step(Action::Open)])
    });
    subject.refuses("saves no register", |mut it| {
        it.survivors.as_mut()?.saved.push((Rcx, Kind::Word));
        Some(vec![it])
    });
}

#[test]
fn a_copy_kept_where_the_callee_may_write() {
    let mut subject = Subject::new(values(), Convention::Course);
    subject.refuses("no store comes before", |it| {
        let beyond = Position(50);
        is_call(&it).then(|| vec![copy(beyond, Operand::Integer(1)), it, copy(SPARE, beyond)])
    });
}

#[test]
fn a_value_kept_in_a_register_that_every_call_changes() {
    let mut subject = Subject::new(values(), Convention::Course);
    subject.clobbers = RegisterSet::EMPTY;
    // The second parameter stays there, and outlives every call.
    let home = Position(0);
    for parked in [R15, Xmm14].map(Register) {
        subject.refuses("on some path", |it| {
            is_call(&it).then(|| vec![copy(parked, home), it, copy(home, parked)])
        });
    }
}

/// `f` divides its two parameters.
fn division() -> Program {
    let mut f = Builder::new("f", Span::NONE, Linkage::Fixed, vec![Kind::Word]);
    let [a, b] = [(); 2].map(|()| f.parameter(f.entry(), None, Kind::Word).into());
    let quotient = f.binary(Kind::Word, Binary::Quotient, a, b);
    f.push(Operation::Return { values: vec![quotient] });
    Program { procedures: vec![f.finish()].into(), host: None, ..heap() }
}

#[test]
fn a_register_that_a_callee_or_an_opcode_changes_in_secret() {
    let calling = |body| module(&format!("(module (define f (lambda (a) {body})) (call f 1))"));
    let programs = [
        (calling("(call f a)"), R9),
        (calling("(let ([b (call f a)]) (+ b 1))"), R9),
        (division(), Rdx),
    ];
    for (program, secret) in programs {
        let published = RegisterSet::ALL.iter().filter(|&each| each != secret).collect();
        let fault = Subject::new(program, Convention::Native).verify(published).unwrap_err();
        assert!(fault.message.contains(&format!("{secret} changes")), "{fault}");
    }
}

#[test]
fn a_root_that_is_listed_twice_or_is_missing_at_an_unknown_call() {
    let unknown = Callee::Indirect(Operand::Integer(4096), Linkage::Fixed);
    let mut subject = Subject::new(heap_calling(unknown), Convention::Native);
    subject.refuses("twice", |mut it| {
        let roots = &mut it.survivors.as_mut()?.roots;
        roots.push(*roots.first()?);
        Some(vec![it])
    });
    subject.refuses("no store comes before", |mut it| {
        it.survivors.as_mut()?.roots.pop().map(|_| vec![it])
    });
}
