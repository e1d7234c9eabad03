//! Breaks right code in many ways, and checks that the verifier notices each.

mod boundaries;
mod flow;
mod places;

use framewright_analyses::frames::Policy;
use framewright_backend::code::{self, Action, Concrete, LaidOut, Source};
use framewright_backend::verify::{Fault, Surroundings, verify};
use framewright_backend::x64::Register::{R14, Rax, Rcx};
use framewright_backend::x64::{RegisterSet, Signature, Target, Traffic};
use framewright_backend::{Compiled, CompiledProcedure, Convention, Options, Registers, compile};
use framewright_course as course;
use framewright_ir::{
    Binary, Builder, Callee, Data, DataId, ExternalId, FileId, Host, Kind, Linkage, Operand,
    Operation, ProcedureId, Program, Span, Symbol,
};
use framewright_reader as reader;

type Step = code::Step<Concrete, i32>;

/// `f` keeps values over calls on some paths only, passes arguments on the stack, and ends in a
/// tail call with more arguments than it got.
const VALUES: &str = "(module
  (define f (lambda (n k)
    (if (< n 2) n
      (let ([x (call g n k 1)])
        (let ([y (if (> x k) (call g k x 2) k)])
          (let ([z (- x y)]) (call g z n k)))))))
  (define g (lambda (a b c) (let ([m (- a c)]) (let ([r (call f m b)]) (- r b)))))
  (call f 5 3))";

fn values() -> Program {
    module(VALUES)
}

fn module(text: &str) -> Program {
    let data = reader::read(FileId(0), text).unwrap();
    match course::check(FileId(0), &data, None).unwrap().1 {
        course::Program::Structured(module) => module.into_graph(),
        course::Program::Assembly(_) => panic!("it is Values-lang"),
    }
}

/// Keeps an object and a word over an allocation, a division and a call that may collect.
fn heap() -> Program {
    heap_calling(Callee::Direct(Symbol::External(ExternalId(0))))
}

fn heap_calling(callee: Callee) -> Program {
    let external = Callee::Direct(Symbol::External(ExternalId(0)));
    let mut f = Builder::new("f", Span::NONE, Linkage::Fixed, vec![Kind::Object]);
    let object = f.parameter(f.entry(), Some("object"), Kind::Object).into();
    let word = f.parameter(f.entry(), Some("word"), Kind::Word).into();
    let [passed, divisor] =
        [Kind::Object, Kind::Word].map(|kind| f.parameter(f.entry(), None, kind).into());
    let fresh = f.define(Kind::Object, |to| Operation::Allocate { to, bytes: 16, tag: 1 });
    let quotient = f.binary(Kind::Word, Binary::Quotient, Operand::Integer(9), divisor);
    let arguments = vec![fresh, quotient, passed];
    let result =
        f.define(Kind::Object, |to| Operation::Call { results: vec![to], callee, arguments });
    f.push(Operation::TailCall { callee: external, arguments: vec![object, word, result] });
    Program {
        procedures: vec![f.finish()].into(),
        entry: ProcedureId(0),
        data: vec![Data { name: "data".into(), words: Vec::new() }].into(),
        externals: vec!["routine".into(), "limit".into()].into(),
        host: Some(Host { collector: ExternalId(0), heap_limit: ExternalId(1), data: DataId(0) }),
        notation: None,
    }
}

/// The procedure `f` of a program, compiled.
struct Subject {
    target: Target,
    hosted: bool,
    /// The registers that the verifier is told a callee may change.
    clobbers: RegisterSet,
    compiled: Compiled,
    id: ProcedureId,
}

impl Subject {
    fn new(program: Program, convention: Convention) -> Self {
        Self::with(program, Options { convention, ..Options::default() })
    }

    fn with(program: Program, options: Options) -> Self {
        let options = Options {
            policy: Policy::built_in("lazy").unwrap(),
            argument_registers: Registers::Count(1),
            keep_findings: true,
            ..options
        };
        let hosted = program.host.is_some();
        let target = Target::new(&options, hosted).unwrap();
        let compiled = compile(&program, &Default::default(), &options).unwrap();
        let id = program.procedures.entries().find(|(_, each)| each.name == "f").unwrap().0;
        let clobbers = RegisterSet::ALL.without(target.callee_save.iter().copied().collect());
        let subject = Self { target, hosted, clobbers, compiled, id };
        assert_eq!(subject.verify(RegisterSet::ALL), Ok(()));
        subject
    }

    fn verify(&self, published: RegisterSet) -> Result<(), Fault> {
        let callee = |callee, arguments: &[Kind], results: &[Kind]| {
            let signature = match callee {
                Callee::Direct(Symbol::Procedure(id)) => {
                    self.compiled.procedures[id].as_ref().unwrap().signature.clone()
                }
                _ => Signature {
                    parameters: Signature::pass(arguments, &Signature::FIXED_WORDS, &[]),
                    results: Signature::pass(results, &[Rax], &[]),
                },
            };
            (signature, self.clobbers)
        };
        let collects = &|_| self.hosted;
        let surroundings =
            Surroundings { target: &self.target, published, callee: &callee, collects };
        verify(self.compiled.procedures[self.id].as_ref().unwrap(), &surroundings)
    }

    fn procedure(&mut self) -> &mut CompiledProcedure {
        self.compiled.procedures[self.id].as_mut().unwrap()
    }

    fn code(&mut self) -> &mut LaidOut {
        &mut self.procedure().findings.as_mut().unwrap().laid_out
    }

    /// The code as it stands must be refused in these words.
    #[track_caller]
    fn is_refused(&self, words: &str) {
        let message = self.verify(RegisterSet::ALL).unwrap_err().message;
        assert!(message.contains(words), "{message}");
    }

    /// The code must be refused if these steps follow its first. They get the first parameter.
    #[track_caller]
    fn refuses_on_entry(&mut self, words: &str, steps: impl Fn(Concrete) -> Vec<Step>) {
        self.refuses(words, |it| {
            let Some(code::Operation::Enter { parameters }) = it.operation() else { return None };
            let added = steps(parameters[0]);
            Some([vec![it], added].concat())
        });
    }

    /// Replaces each instruction in turn by what `spoil` makes of it, if anything. Every such
    /// change must be refused, and one at least in these words.
    #[track_caller]
    fn refuses(&mut self, words: &str, spoil: impl Fn(Step) -> Option<Vec<Step>>) {
        let right = self.code().clone();
        let mut messages = Vec::new();
        for block in right.reverse_postorder() {
            for (rank, instruction) in right[block].instructions.iter().enumerate() {
                let Some(wrong) = spoil(instruction.clone()) else { continue };
                self.code()[block].instructions.splice(rank..=rank, wrong);
                let fault = self.verify(RegisterSet::ALL).expect_err(&format!("{instruction:?}"));
                messages.push(fault.message);
                *self.code() = right.clone();
            }
        }
        assert!(messages.iter().any(|message| message.contains(words)), "{messages:#?}");
    }
}

fn both_conventions() -> [Subject; 2] {
    [Convention::Native, Convention::Course].map(|convention| Subject::new(values(), convention))
}

fn step(action: Action<Concrete, i32>) -> Step {
    Step::new(action, Span::NONE)
}

fn copy(to: Concrete, from: impl Into<Operand<Concrete>>) -> Step {
    Step::copy(to, from.into(), Span::NONE)
}

/// The target of a copy that the back end made.
fn copy_target(step: &Step) -> Option<Concrete> {
    let (to, _) = step.copied()?;
    step.point.is_none().then_some(to)
}

fn is_call(step: &Step) -> bool {
    matches!(step.operation(), Some(code::Operation::Call { .. }))
}

#[test]
fn a_lost_or_misdirected_copy() {
    for mut subject in both_conventions() {
        subject.refuses("does not hold", |it| copy_target(&it).map(|_| vec![]));
        subject
            .refuses("no store comes before", |it| copy_target(&it)?.is_on_stack().then(Vec::new));
        subject.refuses("does not hold", |it| {
            let to = copy_target(&it)?;
            let action = Action::Do(code::Operation::Copy { to, from: Operand::Integer(77) });
            Some(vec![Step { action, ..it }])
        });
    }
}

#[test]
fn two_live_values_in_one_register() {
    for mut subject in both_conventions() {
        subject.refuses("does not hold", |mut it| {
            let Action::Do(code::Operation::Compute { machine, .. }) = &mut it.action else {
                return None;
            };
            let [left, right @ Source::Value(_)] = &mut machine.sources[..] else { return None };
            *left = *right;
            Some(vec![it])
        });
    }
}

#[test]
fn another_operation_or_another_way_through_the_graph() {
    for mut subject in both_conventions() {
        subject.refuses("the selected instruction is", |mut it| {
            let Action::Do(code::Operation::Branch { test, .. }) = &mut it.action else {
                return None;
            };
            test.condition = test.condition.opposite();
            Some(vec![it])
        });
        subject.refuses("is carried out where", |it| is_call(&it).then(|| vec![it.clone(), it]));
        let entry = subject.code().entry();
        let mut arms = subject.code().successors(entry);
        arms.reverse();
        subject.code().set_successors(entry, &arms);
        assert!(subject.verify(RegisterSet::ALL).is_err());
    }
}

#[test]
fn a_wrong_frame_state_on_any_path() {
    for mut subject in both_conventions() {
        subject.refuses("frame", |it| (it.action == Action::Open).then(Vec::new));
        subject.refuses("still open", |it| (it.action == Action::Close).then(Vec::new));
        subject.refuses("already open", |it| {
            (it.action == Action::Open).then(|| vec![it.clone(), it])
        });
    }
}

#[test]
fn a_stack_pointer_that_covers_too_little() {
    let shallower = |mut it: Step| {
        let Action::SetDepth(depth) = &mut it.action else { return None };
        *depth -= 1;
        Some(vec![it])
    };
    let [mut native, mut course] = both_conventions();
    native.refuses("beyond rsp", shallower);
    course.refuses("the signature wants", shallower);
}

#[test]
fn trust_in_what_a_call_destroys() {
    for (mut subject, words) in
        both_conventions().into_iter().zip(["beyond rsp", "no store comes before"])
    {
        subject.refuses(words, |it| {
            let Some(code::Operation::Call { arguments, .. }) = it.operation() else { return None };
            let reload = Step::copy(Concrete::Register(R14), arguments[1], it.span);
            Some(vec![it, reload])
        });
        // A stale copy of rax, kept in a register over the call, takes the result's place.
        subject.refuses("does not hold", |it| {
            let results = it.results().to_vec();
            let parked =
                Step::copy(Concrete::Register(Rcx), Concrete::Register(Rax).into(), it.span);
            let back = |to| Step::copy(to, Concrete::Register(Rcx).into(), parked.span);
            is_call(&it).then(|| vec![parked.clone(), it, back(results[0])])
        });
    }
}

#[test]
fn a_return_address_left_behind() {
    let mut subject = Subject::new(values(), Convention::Native);
    subject.refuses("return address", |it| {
        (it.writes == Traffic::ReturnAddress && copy_target(&it)?.is_on_stack()).then(Vec::new)
    });
}

#[test]
fn a_register_changed_in_secret() {
    let subject = Subject::new(values(), Convention::Native);
    let published = RegisterSet::ALL.iter().filter(|&register| register != Rax).collect();
    assert!(subject.verify(published).unwrap_err().message.contains("rax changes"));
}

#[test]
fn a_stack_map_that_lists_too_little_or_too_much() {
    let mut subject = Subject::new(heap(), Convention::Native);
    subject.refuses("no store comes before", |mut it| {
        it.survivors.as_mut()?.roots.pop().map(|_| vec![it])
    });
    subject.refuses("holds no live object", |mut it| {
        it.survivors.as_mut()?.roots.push(0);
        Some(vec![it])
    });
    for (from, to, words) in [
        (Kind::Object, Kind::Word, "does not hold"),
        (Kind::Word, Kind::Object, "holds no live object"),
    ] {
        subject.refuses(words, |mut it| {
            it.survivors.as_mut()?.saved.iter_mut().find(|(_, kind)| *kind == from)?.1 = to;
            Some(vec![it])
        });
    }
    for lost in [Kind::Object, Kind::Word] {
        subject.refuses("does not hold", |mut it| {
            let saved = &mut it.survivors.as_mut()?.saved;
            saved.remove(saved.iter().position(|&(_, kind)| kind == lost)?);
            Some(vec![it])
        });
    }
}

#[test]
fn a_callee_save_register_that_is_not_given_back() {
    let options = Options { callee_save: Registers::Count(2), ..Options::default() };
    let mut subject = Subject::with(values(), options);
    let kept = Concrete::Register(subject.target.callee_save[0]);
    subject.refuses("does not hold", |it| (copy_target(&it)? == kept).then(Vec::new));
}
