use framewright_ir::{FileId, Span};
use framewright_rewrites::{RuleSet, read};

use super::*;
use crate::Convention;
use crate::code::{Block, Point};
use crate::x64::Opcode::*;
use crate::x64::{Address, Condition, Label, Opcode, Operand, Stub, Traffic};

const RAX: Operand = Operand::Register(Register::Rax);
const RCX: Operand = Operand::Register(Register::Rcx);
const RDX: Operand = Operand::Register(Register::Rdx);
const R11: Operand = Operand::Register(Register::R11);
const SLOT: Operand = Operand::Stack(1, Traffic::Saved);
const ZERO: Operand = Operand::Integer(0);
const EIGHT: Operand = Operand::Integer(8);
const LEAVE: Action = Action::Jump(Jump::Successor(0));
const ON_OVERFLOW: Action = Action::JumpIf(Condition::Overflow, Jump::Label(Label(0)));

fn op<const N: usize>(opcode: Opcode, operands: [Operand; N]) -> Action {
    Action::Machine(opcode, operands.into_iter().collect())
}

fn instructions(actions: &[Action]) -> Vec<Instruction> {
    let instruction = |action| Instruction { action, span: Span::NONE, point: None, step: 0 };
    actions.iter().cloned().map(instruction).collect()
}

fn stub(actions: &[Action]) -> Action {
    Action::Stub(Box::new(Stub { label: Label(0), code: instructions(actions) }))
}

/// A block at depth 2, after which rax, rcx and rdx are live.
fn block(actions: &[Action]) -> Block<Instruction> {
    let live_out = RegisterSet::from_iter([Register::Rax, Register::Rcx, Register::Rdx]);
    Block { live_out, depth: 2, ..Block::new(BlockId(0), instructions(actions)) }
}

fn actions(block: &Block<Instruction>) -> Vec<Action> {
    block.instructions.iter().map(|instruction| instruction.action.clone()).collect()
}

fn improve(code: &mut Final, rules: &RuleSet, convention: Convention, reserved: RegisterSet) {
    rewrite(code, &Setting { rules, convention, reserved, first_point: &|_| Point(0) }, None);
}

fn improved_by(rules: &RuleSet, convention: Convention, before: &[Action]) -> Vec<Action> {
    let mut code = Final::new(block(&[before, &[LEAVE]].concat()));
    improve(&mut code, rules, convention, RegisterSet::EMPTY);
    let mut after = actions(&code[code.entry()]);
    after.pop();
    after
}

fn improved(before: &[Action]) -> Vec<Action> {
    improved_by(&RuleSet::built_in(), Convention::Native, before)
}

#[track_caller]
fn assert_stays(code: &[Action]) {
    assert_eq!(improved(code), code);
}

#[test]
fn a_load_takes_what_was_just_stored() {
    let (store, other) = (op(Mov, [SLOT, RAX]), op(Add, [RDX, RAX]));
    let code = [store.clone(), other.clone(), op(Mov, [RCX, SLOT])];
    assert_eq!(improved(&code), [store.clone(), other, op(Mov, [RCX, RAX])]);
    assert_eq!(improved(&[store.clone(), op(Mov, [RAX, SLOT])]), std::slice::from_ref(&store));
    assert_stays(&[store, op(Add, [RAX, RDX]), op(Mov, [RCX, SLOT])]);
}

#[test]
fn a_copy_and_a_sum_are_an_lea_unless_the_flags_are_read() {
    let code = [op(Mov, [RAX, RCX]), op(Add, [RAX, EIGHT])];
    let sum = Operand::Memory(Address::at(Register::Rcx, 8));
    assert_eq!(improved(&code), [op(Lea, [RAX, sum])]);
    assert_eq!(improved_by(&RuleSet::built_in(), Convention::Course, &code), code);
    assert_stays(&[&code[..], &[ON_OVERFLOW]].concat());
}

#[test]
fn zero_is_not_made_by_xor_between_a_comparison_and_its_reader() {
    assert_eq!(improved(&[op(Mov, [RAX, ZERO])]), [op(Xor32, [RAX, RAX])]);
    let choose = op(Cmov(Condition::Less), [RAX, RCX]);
    assert_stays(&[op(Cmp, [RCX, RDX]), op(Mov, [RAX, ZERO]), choose]);
}

#[test]
fn arithmetic_stands_in_for_a_test_only_where_the_flags_agree() {
    let code = |condition| {
        let jump = Action::JumpIf(condition, Jump::Successor(1));
        [op(Sub, [RAX, RCX]), op(Test, [RAX, RAX]), jump]
    };
    let [subtract, _, jump] = code(Condition::Equal);
    assert_eq!(improved(&code(Condition::Equal)), [subtract, jump]);
    assert_stays(&code(Condition::LessOrEqual));
    let [subtract, test, jump] = code(Condition::Equal);
    assert_stays(&[subtract, op(Neg, [RDX]), test, jump]);
}

#[test]
fn a_difference_replaces_what_it_subtracts() {
    let code = [op(Mov, [R11, RCX]), op(Sub, [R11, RAX]), op(Mov, [RAX, R11])];
    assert_eq!(improved(&code), [op(Neg, [RAX]), op(Add, [RAX, RCX])]);
}

#[test]
fn a_load_joins_its_last_reader_with_its_traffic() {
    let argument = Operand::Stack(-1, Traffic::Passed);
    let (load, sum) = (op(Mov, [R11, argument]), op(Add, [RAX, R11]));
    assert_eq!(improved(&[load.clone(), sum.clone()]), [op(Add, [RAX, argument])]);
    assert_stays(&[load.clone(), op(Mov, [argument, RCX]), sum.clone()]);
    let reads_it = stub(&[op(Imul, [RAX, R11]), LEAVE]);
    assert_stays(&[reads_it, load, sum, ON_OVERFLOW]);
}

#[test]
fn an_instruction_that_the_machine_lacks_is_not_made() {
    assert_stays(&[op(Mov, [R11, SLOT]), op(Mov, [Operand::Stack(2, Traffic::Saved), R11])]);
    assert_stays(&[op(Mov, [R11, Operand::Integer(1 << 40)]), op(Mov, [SLOT, R11])]);
}

#[test]
fn a_dead_copy_goes_unless_its_register_is_reserved() {
    let copy = op(Mov, [R11, RAX]);
    assert_eq!(improved(std::slice::from_ref(&copy)), []);
    let mut code = Final::new(block(&[copy.clone(), LEAVE]));
    let reserved = RegisterSet::from_iter([Register::R11]);
    improve(&mut code, &RuleSet::built_in(), Convention::Native, reserved);
    assert_eq!(actions(&code[code.entry()]), [copy, LEAVE]);
}

#[test]
fn a_block_with_one_way_in_knows_the_flags() {
    let fork = [op(Cmp, [RAX, RCX]), Action::Branch(Condition::Less)];
    let guard = [stub(&[LEAVE]), ON_OVERFLOW];
    for (before, is_known) in [(&[][..], true), (&guard, false)] {
        let mut code = Final::new(block(&[before, &fork].concat()));
        let [second, third] = [(); 2].map(|()| code.add(block(&fork)));
        let others = [(); 4].map(|()| code.add(block(&[Action::Unreachable])));
        code.set_successors(code.entry(), &[second, others[0]]);
        code.set_successors(second, &[third, others[1]]);
        code.set_successors(third, &others[2..]);
        improve(&mut code, &RuleSet::built_in(), Convention::Native, RegisterSet::EMPTY);
        assert_eq!(actions(&code[second]), fork[usize::from(is_known)..]);
        assert_eq!(actions(&code[third]), fork[1..]);
    }
}

#[test]
fn moves_of_the_stack_register_merge_where_nothing_uses_it() {
    use Action::SetDepth;
    let (copy, load) = (op(Mov, [RAX, RCX]), op(Mov, [RCX, SLOT]));
    assert_eq!(improved(&[SetDepth(0), copy.clone(), SetDepth(3)]), [copy.clone(), SetDepth(3)]);
    assert_eq!(improved(&[SetDepth(0), copy.clone(), SetDepth(2)]), [copy]);
    assert_eq!(improved(&[SetDepth(4), load.clone(), SetDepth(0)]), [load, SetDepth(0)]);
    assert_stays(&[SetDepth(4), op(Mov, [Operand::Stack(3, Traffic::Saved), RCX]), SetDepth(2)]);
    let around_call = [SetDepth(0), SetDepth(2)];
    assert_eq!(improved_by(&RuleSet::built_in(), Convention::Course, &around_call), around_call);
}

#[test]
fn a_users_rule_cannot_move_the_result_of_a_point() {
    let text = "mine: (then (set (register ?t) (MOVZX8 ?x)) (copy (register ?r) (register ?t)))\n  \
                => (then (set (register ?r) (MOVZX8 ?x)) nothing)  if (dead (register ?t))";
    let rules = RuleSet::new(read::rules(text, "mine.rules", FileId(0)).unwrap(), &[]).unwrap();
    let before = [op(Movzx8, [R11, RCX]), op(Mov, [RAX, R11]), LEAVE];
    for (point, expected) in [(None, 2), (Some(Point(1)), 3)] {
        let mut first = block(&before);
        first.instructions[0].point = point;
        let mut code = Final::new(first);
        improve(&mut code, &rules, Convention::Native, RegisterSet::EMPTY);
        assert_eq!(code[code.entry()].instructions.len(), expected);
    }
}
