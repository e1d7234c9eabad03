//! Writes a layout into the code.

use framewright_ir::Kind;

use super::{Frame, Layout};
use crate::Convention;
use crate::code::{Action, Code, Concrete, Depth, LaidOut, Place, Step};

pub(super) fn resolve(code: &Code<Step>, frame: &Frame, convention: Convention) -> LaidOut {
    let Frame { usage, layout } = frame;
    let concrete = |place| match place {
        Place::Register(register) => Concrete::Register(register),
        _ => Concrete::Position(layout.positions[usage.locations[&place]]),
    };
    let resolve_step =
        |step: &Step| step.map(concrete, |&it| resolve_depth(it, layout, convention));
    let mut code =
        code.map(|_, block| block.with(block.instructions.iter().map(resolve_step).collect()));
    add_roots(&mut code, frame);

    for id in code.reverse_postorder() {
        let mut depth = code[id].depth;
        let mut steps = Vec::with_capacity(code[id].instructions.len());
        for step in std::mem::take(&mut code[id].instructions) {
            let stays_put = step.copied().is_some_and(|(to, from)| from == to.into());
            if !stays_put && step.action != Action::SetDepth(depth) {
                depth = step.depth_after(depth, convention);
                steps.push(step);
            }
        }
        code[id].instructions = steps;
        for next in code.successors(id) {
            code[next].depth = depth;
        }
    }
    code
}

/// Gives each call and slow path the positions of the objects that outlive it.
fn add_roots(code: &mut LaidOut, Frame { usage, layout }: &Frame) {
    for (point, &(id, index)) in usage.points.entries() {
        if let Some(survivors) = &mut code[id].instructions[index].survivors {
            let live = usage.liveness.call_live(point).iter().copied();
            let objects = live.filter(|&it| matches!(usage.owners[it], Some((_, Kind::Object))));
            survivors.roots = objects.map(|location| layout.positions[location]).collect();
            survivors.roots.sort_unstable();
            survivors.roots.dedup();
        }
    }
}

fn resolve_depth(depth: Depth, layout: &Layout, convention: Convention) -> i32 {
    match (depth, convention) {
        (Depth::Frame, _) => layout.words as i32,
        (Depth::FrameOr(position), _) => position.max(layout.words as i32),
        (Depth::Area(area, passed), Convention::Native) => layout.bases[area] + passed as i32 - 1,
        (Depth::Area(area, _), Convention::Course) => layout.bases[area],
        (Depth::Position(position), _) => position,
    }
}
