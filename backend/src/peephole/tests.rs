use framewright_ir::{BlockId, Span};

use super::*;
use crate::machine::{Block, Point};

const RAX: Place = Place::Register(Register::Rax);
const RCX: Place = Place::Register(Register::Rcx);
const RDX: Place = Place::Register(Register::Rdx);
const SLOT: Place = Place::Position(1);

fn copy(to: Place, from: Place) -> Instruction {
    Instruction::copy(to, from.into(), Span::NONE)
}

fn depth(depth: i32) -> Instruction {
    Instruction::new(Action::SetDepth(Depth::Position(depth)), Span::NONE)
}

fn improved(instructions: &[Instruction], convention: Convention) -> Vec<Instruction> {
    let instructions = instructions.to_vec();
    let (origin, tail_arm, cold) = (BlockId(0), false, false);
    let mut code =
        Graph::new(Block { instructions, origin, depth: 2, tail_arm, cold, frequency: 1.0 });
    improve(&mut code, convention);
    code[code.entry()].instructions.clone()
}

fn native(instructions: &[Instruction]) -> Vec<Instruction> {
    improved(instructions, Convention::Native)
}

#[test]
fn a_load_takes_what_was_just_stored() {
    let (store, other) = (copy(SLOT, RAX), copy(Place::Position(2), RDX));
    let code = [store.clone(), other.clone(), copy(RCX, SLOT)];
    assert_eq!(native(&code), [store.clone(), other, copy(RCX, RAX)]);
    assert_eq!(native(&[store.clone(), copy(RAX, SLOT)]), [store]);
    assert_eq!(native(&[copy(RAX, SLOT), copy(SLOT, RAX)]), [copy(RAX, SLOT)]);
}

#[test]
fn a_register_that_changes_in_between_is_not_trusted() {
    let code = [copy(SLOT, RAX), copy(RAX, RDX), copy(RCX, SLOT)];
    assert_eq!(native(&code), code);
}

#[test]
fn an_overwritten_copy_goes_unless_it_is_a_point() {
    assert_eq!(native(&[copy(RAX, RCX), copy(RAX, RDX)]), [copy(RAX, RDX)]);
    let code = [Instruction { point: Some(Point(1)), ..copy(RAX, RCX) }, copy(RAX, RDX)];
    assert_eq!(native(&code), code);
}

#[test]
fn moves_of_the_stack_register_merge_where_nothing_uses_it() {
    assert_eq!(native(&[depth(0), copy(RAX, RCX), depth(3)]), [copy(RAX, RCX), depth(3)]);
    assert_eq!(native(&[depth(0), copy(RAX, RCX), depth(2)]), [copy(RAX, RCX)]);
    assert_eq!(native(&[depth(4), copy(RCX, SLOT), depth(0)]), [copy(RCX, SLOT), depth(0)]);
    let code = [depth(4), copy(Place::Position(3), RCX), depth(2)];
    assert_eq!(native(&code), code);
    assert_eq!(improved(&[depth(0), depth(2)], Convention::Course), [depth(0), depth(2)]);
}
