//! Writes a layout into the code.

use framewright_ir::{Kind, Operand, Operation};

use super::{Layout, Usage};
use crate::Convention;
use crate::machine::{Action, Depth, Graph, Instruction, Place};

pub(super) fn resolve(
    mut code: Graph,
    usage: &Usage,
    layout: &Layout,
    convention: Convention,
) -> Graph {
    let position = |location| Place::Position(layout.positions[location]);
    let mut needless = code.table(Vec::new());
    for (point, &(id, index)) in usage.points.entries() {
        let instruction = &mut code[id].instructions[index];
        if let Some(survivors) = &mut instruction.survivors {
            let live = usage.liveness.call_live(point).iter().copied();
            let objects = live.filter(|&it| matches!(usage.owners[it], Some((_, Kind::Object))));
            survivors.roots = objects.map(position).collect();
            survivors.roots.sort_unstable();
            survivors.roots.dedup();
        }
        let dead = copied(instruction).is_some_and(|(to, _)| {
            usage.locations.get(&to).is_some_and(|&location| usage.is_dead(point, location))
        });
        instruction
            .replace_places(|place| usage.locations.get(&place).map_or(place, |&it| position(it)));
        if dead || copied(instruction).is_some_and(|(to, from)| from == to.into()) {
            needless[id].push(index);
        }
    }

    for id in code.reverse_postorder() {
        let mut depth = code[id].depth;
        let mut index = 0..;
        code[id].instructions.retain_mut(|instruction| {
            let mut needed =
                index.next().is_some_and(|it| needless[id].binary_search(&it).is_err());
            if let Action::SetDepth(wanted) = &mut instruction.action {
                *wanted = Depth::Position(resolve_depth(*wanted, layout, convention));
                needed = *wanted != Depth::Position(depth);
            }
            depth = instruction.depth_after(depth, convention);
            needed
        });
        for next in code.successors(id) {
            code[next].depth = depth;
        }
    }
    code
}

fn copied(instruction: &Instruction) -> Option<(Place, Operand<Place>)> {
    match instruction.operation() {
        Some(&Operation::Copy { to, from }) => Some((to, from)),
        _ => None,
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
