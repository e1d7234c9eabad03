//! Expressions: bindings, conditionals, labels, and the way to each operation.

use framewright_expander::primitive::{Primitive, Selection, Sort};
use framewright_ir::{Comparison, Kind, Operand, Test};
use framewright_reader::deeper;
use framewright_runtime::layout::{FALSE, TRUE, UNSPECIFIED};
use smallvec::SmallVec;

use super::blocks::{JoinId, Values};
use super::results::Shape;
use super::routines::Helper;
use super::{Destination, Lowering, Reached, Typed, Value};
use crate::tree::{Form, NodeId, Role, VariableId};
use crate::types::Types;

pub(super) type Operands = SmallVec<[Typed; 4]>;

pub(super) const NOTHING: Value = Value::Object(Operand::Integer(UNSPECIFIED));

impl Lowering<'_> {
    /// Writes an expression and sends its value on, which ends the present block.
    pub(super) fn deliver(&mut self, node: NodeId, destination: Destination) {
        deeper(|| self.try_to_deliver(node, destination));
    }

    fn try_to_deliver(&mut self, node: NodeId, destination: Destination) -> Reached {
        let node = self.bindings(node)?;
        let parts = &self.tree[node].parts[..];
        match self.tree[node].form {
            Form::If => self.conditional(parts, destination),
            Form::Labels => self.labels(parts, destination),
            Form::Jump(label) => self.jump(node, label)?,
            Form::Call => self.call(node, destination)?,
            Form::Service(service) => {
                let arguments = self.objects(node)?;
                self.call_runtime(service.symbol(), arguments, self.tree[node].types, destination);
            }
            Form::Fail(fault) => {
                let arguments = self.objects(node)?;
                self.fail(fault, arguments);
            }
            Form::Primitive(primitive) if primitive.row().selection == Selection::Control => {
                let operands = self.operands(node)?;
                self.control(node, primitive, &operands, destination)?;
            }
            Form::Primitive(primitive) if primitive.row().result == Sort::Boolean => {
                let operands = self.operands(node)?;
                let targets = match destination {
                    Destination::Branch(targets) => targets,
                    _ => [self.join(None), self.join(None)],
                };
                if self.predicate(node, primitive, &operands, targets).is_some() {
                    self.arrive(targets[0], []);
                }
                if !matches!(destination, Destination::Branch(_)) {
                    self.booleans(targets, destination);
                }
            }
            _ => {
                let value = self.value(node)?;
                self.give(Typed { value, types: self.tree[node].types }, destination);
            }
        }
        Some(())
    }

    fn booleans(&mut self, targets: [JoinId; 2], destination: Destination) {
        for (target, boolean) in targets.into_iter().zip([TRUE, FALSE]) {
            if self.resume(target).is_some() {
                let value = Value::Object(Operand::Integer(boolean));
                self.give(Typed { value, types: Types::BOOLEAN }, destination);
            }
        }
    }

    /// Writes the bindings and effects that an expression starts with, and returns what follows.
    pub(super) fn bindings(&mut self, mut node: NodeId) -> Reached<NodeId> {
        loop {
            let parts = &self.tree[node].parts;
            self.builder.span = self.tree[node].span;
            node = match self.tree[node].form {
                Form::Let(variable) => {
                    let value = self.value(parts[0])?;
                    self.bind(variable, value);
                    parts[1]
                }
                Form::Sequence => {
                    self.gather(parts[0], None)?;
                    parts[1]
                }
                Form::Receive => {
                    let parameters = &self.tree.formals(parts[1]).required;
                    let values = self.gather(parts[0], Some(Shape::Several(parameters.len())))?;
                    parameters
                        .iter()
                        .zip(values)
                        .for_each(|(&parameter, value)| self.bind(parameter, value));
                    self.tree[parts[1]].parts[0]
                }
                Form::Fix => {
                    self.make_closures(&parts[1..]);
                    parts[0]
                }
                _ => return Some(node),
            };
        }
    }

    /// Writes an expression, and goes on after it with what it delivered.
    fn gather(&mut self, node: NodeId, shape: Option<Shape>) -> Reached<Values> {
        let join = self.join(shape);
        self.deliver(node, Destination::Join(join));
        self.resume(join)
    }

    pub(super) fn value(&mut self, node: NodeId) -> Reached<Value> {
        deeper(|| match self.tree[node].form {
            Form::Constant(constant) => Some(Value::Constant(constant)),
            Form::Reference(variable) => Some(self.variable(variable)),
            Form::Read(variable) => Some(self.read(variable)),
            Form::Write(variable) => {
                let value = self.operands(node)?[0];
                self.assign(variable, value);
                Some(NOTHING)
            }
            Form::Export(_) => Some(NOTHING),
            Form::Primitive(Primitive::Bit) => {
                self.bit(self.tree[node].parts[0]).map(Value::Object)
            }
            Form::ValuesToList => {
                let values = self.objects(node)?;
                Some(Value::Object(self.slow_call(Helper::ValuesToList, values)))
            }
            Form::Primitive(primitive)
                if primitive.row().selection != Selection::Control
                    && primitive.row().result != Sort::Boolean =>
            {
                let operands = self.operands(node)?;
                self.operation(node, primitive, &operands)
            }
            _ => {
                let shape = if self.tree[node].types == Types::FLONUM {
                    Shape::Float
                } else {
                    Shape::Object
                };
                Some(self.gather(node, Some(shape))?[0])
            }
        })
    }

    pub(super) fn operands(&mut self, node: NodeId) -> Reached<Operands> {
        self.evaluate(&self.tree[node].parts, node)
    }

    /// The values of some parts of a node. Atoms come last, so that no load waits across a call.
    pub(super) fn evaluate(&mut self, parts: &[NodeId], whole: NodeId) -> Reached<Operands> {
        let tree = self.tree;
        let mut operands: Operands =
            parts.iter().map(|&it| Typed { value: NOTHING, types: tree[it].types }).collect();
        for atoms in [false, true] {
            for (operand, &part) in
                operands.iter_mut().zip(parts).filter(|it| tree.is_atom(*it.1) == atoms)
            {
                operand.value = self.value(part)?;
            }
            self.builder.span = tree[whole].span;
        }
        Some(operands)
    }

    fn objects(&mut self, node: NodeId) -> Reached<Vec<Operand>> {
        let operands = self.operands(node)?;
        Some(self.all_objects(&operands))
    }

    fn conditional(&mut self, parts: &[NodeId], destination: Destination) {
        let targets = [self.join(None), self.join(None)];
        self.deliver(parts[0], Destination::Branch(targets));
        let forks = targets.iter().all(|&target| self.is_reached(target));
        for (target, &arm) in targets.into_iter().zip(&parts[1..]) {
            if self.resume(target).is_some() {
                self.current_block().tail_arm |=
                    forks && matches!(destination, Destination::Return);
                self.deliver(arm, destination);
            }
        }
    }

    /// Goes one way if a value is true, and the other if not.
    pub(super) fn fork(&mut self, Typed { value, types }: Typed, [yes, no]: [JoinId; 2]) {
        match types.decides(Types::FALSE) {
            Some(true) => return self.arrive(no, []),
            Some(false) => {}
            None => {
                let value = self.object(value);
                self.go_on_if(
                    Test::new(Comparison::Equal, value, Operand::Integer(FALSE)).negate(),
                    no,
                );
            }
        }
        self.arrive(yes, []);
    }

    /// A label's body is written once some jump has reached it.
    fn labels(&mut self, parts: &[NodeId], destination: Destination) {
        self.deliver(parts[0], destination);
        let mut waiting: Vec<VariableId> =
            parts[1..].iter().map(|&it| self.tree.named_by(it)).collect();
        while let Some(index) = waiting.iter().position(|label| self.labels.contains_key(label)) {
            let label = waiting.remove(index);
            let (block, (parameters, body)) = (self.labels[&label], self.tree.definition(label));
            self.builder.switch_to(block);
            self.receive_parameters(block, &parameters);
            self.deliver(body, destination);
        }
    }

    fn jump(&mut self, node: NodeId, label: VariableId) -> Reached {
        let operands = self.operands(node)?;
        let kinds: SmallVec<[Kind; 4]> =
            self.tree.definition(label).0.iter().map(|&it| self.kind(it)).collect();
        let arguments =
            operands.iter().zip(kinds).map(|(it, kind)| self.held_as(it.value, kind)).collect();
        self.current_block().cold |= self.tree[label].role == Role::Fallback;
        let block = self.labels.get(&label).copied().unwrap_or_else(|| self.new_block());
        self.labels.insert(label, block);
        self.block(block).cold &= self.current_block().cold;
        self.builder.jump(block, arguments);
        Some(())
    }
}
