//! Frees the garbage that reference counts cannot: cycles. The method is trial deletion, after
//! Christopher's "Reference Count Garbage Collection".
//!
//! A new object points only at older ones, so every cycle passes through an object that has been
//! stored into another. Those are the *suspects*. A collection counts the references among all that
//! the suspects reach. Whatever has more references than that is held from outside, and so is all
//! that it reaches. The rest is garbage, and is emptied.

use std::cell::{Cell, RefCell};
use std::rc::{Rc, Weak};

use super::value::{Indexed, Object, Value, heap_limit, live_bytes};

/// The heap may always grow by this much between collections.
const LEAST_GROWTH: usize = 8 << 20;
/// The trial count of a node that is known to be live.
const LIVE: u32 = u32::MAX;

thread_local! {
    static SUSPECTS: RefCell<Vec<Weak<Object>>> = const { RefCell::new(Vec::new()) };
    /// The size of the heap beyond which a collection is due.
    static THRESHOLD: Cell<usize> = const { Cell::new(0) };
}

impl Object {
    /// Changes a field. This is the collector's write barrier: the new value becomes a suspect.
    pub fn set(&self, index: usize, value: Value) {
        suspect(&value);
        self.fields.borrow_mut()[index] = value;
    }
}

#[inline]
fn suspect(value: &Value) {
    let object = match value {
        Value::Object(object) => object,
        Value::Procedure(it) | Value::Continuation(it) => &it.object,
        _ => return,
    };
    if !object.is_suspect.get() {
        object.is_suspect.set(true);
        SUSPECTS.with_borrow_mut(|suspects| suspects.push(Rc::downgrade(object)));
        // A weak reference keeps the memory of a dead object until the next collection.
        THRESHOLD.set(THRESHOLD.get().saturating_sub(size_of::<Object>()));
    }
}

#[inline(always)]
pub fn is_due() -> bool {
    live_bytes() > THRESHOLD.get()
}

/// Something with a count of references, which may be on a cycle.
#[derive(Clone)]
enum Node {
    Object(Rc<Object>),
    Indexed(Rc<Indexed>),
}

impl Node {
    /// 0 outside a collection. In one, how many of its references are the collector's or another
    /// node's; or [`LIVE`].
    fn trial_count(&self) -> &Cell<u32> {
        match self {
            Node::Object(it) => &it.trial_count,
            Node::Indexed(it) => &it.trial_count,
        }
    }

    fn references(&self) -> usize {
        match self {
            Node::Object(it) => Rc::strong_count(it),
            Node::Indexed(it) => Rc::strong_count(it),
        }
    }

    fn each_child(&self, mut visit: impl FnMut(Node)) {
        let object = match self {
            Node::Object(object) => object,
            Node::Indexed(it) => return visit(Node::Object(it.object.clone())),
        };
        for field in object.fields.borrow().iter() {
            match field {
                Value::Object(it) => visit(Node::Object(it.clone())),
                Value::Procedure(it) | Value::Continuation(it) => visit(Node::Indexed(it.clone())),
                _ => {}
            }
        }
    }
}

#[cold]
pub fn collect() {
    let mut suspects = SUSPECTS.take();
    let nodes = count_references(&suspects);
    mark_live(&nodes);
    for node in &nodes {
        let is_live = node.trial_count().get() == LIVE;
        node.trial_count().set(0);
        if !is_live && let Node::Object(garbage) = node {
            garbage.fields.borrow_mut().fill(Value::Undefined);
        }
    }
    drop(nodes);
    suspects.retain(|suspect| suspect.strong_count() > 0);
    SUSPECTS.set(suspects);

    // Near the limit, the heap may still grow by an eighth, so that collections stay few.
    let live = live_bytes();
    let ceiling = heap_limit().max(live + live / 8);
    THRESHOLD.set(ceiling.min(2 * live + LEAST_GROWTH));
}

/// Sets the trial count of every node that the suspects reach, and lists each of those once.
fn count_references(suspects: &[Weak<Object>]) -> Vec<Node> {
    let mut pending: Vec<_> = suspects.iter().filter_map(Weak::upgrade).map(Node::Object).collect();
    for suspect in &pending {
        suspect.trial_count().set(1);
    }
    let mut nodes = Vec::new();
    while let Some(node) = pending.pop() {
        node.each_child(|child| match child.trial_count().get() {
            0 => {
                // One reference is its parent's, and one is `child` itself.
                child.trial_count().set(2);
                pending.push(child);
            }
            count => child.trial_count().set(count + 1),
        });
        nodes.push(node);
    }
    nodes
}

fn mark_live(nodes: &[Node]) {
    let mut pending = Vec::new();
    for node in nodes {
        if node.trial_count().get() != LIVE && node.references() > node.trial_count().get() as usize
        {
            node.trial_count().set(LIVE);
            pending.push(node.clone());
        }
        while let Some(live) = pending.pop() {
            live.each_child(|child| {
                if child.trial_count().get() != LIVE {
                    child.trial_count().set(LIVE);
                    pending.push(child);
                }
            });
        }
    }
}
