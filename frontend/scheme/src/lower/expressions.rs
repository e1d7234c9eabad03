//! Expressions: bindings, conditionals, labels, and the way to each operation.

use framewright_expander::primitive::{Primitive, Selection, Sort};
use framewright_ir::{BlockId, Operand};
use framewright_reader::deeper;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::jobs::Helper;
use super::primitives::{self, control, predicates};
use super::value::{NOTHING, Reached, Shape, Typed, Value, Values};
use super::variables::{Variables, parameter_kind};
use super::writer::{Destination, Writer};
use super::{applications, calls, checks, results};
use crate::tree::{Form, NodeId, Role, Tree, VariableId};
use crate::type_set::Types;

type Operands = SmallVec<[Typed; 4]>;

/// Writes the expressions of one procedure.
pub struct Body<'u, 'a> {
    pub code: Writer<'u, 'a>,
    pub variables: &'u mut Variables,
    tree: &'a Tree,
    /// The block of each label that some jump has reached.
    labels: FxHashMap<VariableId, BlockId>,
}

impl<'u, 'a> Body<'u, 'a> {
    pub fn new(code: Writer<'u, 'a>, variables: &'u mut Variables) -> Self {
        Self { tree: code.tree, code, variables, labels: FxHashMap::default() }
    }

    /// Writes an expression and sends its value on, which ends the present block.
    pub fn deliver(&mut self, node: NodeId, destination: Destination) {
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
                calls::call_runtime(
                    &mut self.code,
                    service.symbol(),
                    arguments,
                    self.tree[node].types,
                    destination,
                );
            }
            Form::Fail(fault) => {
                let arguments = self.objects(node)?;
                checks::fail(&mut self.code, fault, arguments);
            }
            Form::Primitive(primitive) if primitive.row().selection == Selection::Control => {
                let operands = self.operands(node)?;
                control::control(&mut self.code, node, primitive, &operands, destination)?;
            }
            Form::Primitive(primitive) if primitive.row().result == Sort::Boolean => {
                let operands = self.operands(node)?;
                predicates::deliver(&mut self.code, node, primitive, &operands, destination);
            }
            _ => {
                let value = self.value(node)?;
                results::give(
                    &mut self.code,
                    Typed { value, types: self.tree[node].types },
                    destination,
                );
            }
        }
        Some(())
    }

    /// Writes the bindings and effects that an expression starts with, and returns what follows.
    fn bindings(&mut self, mut node: NodeId) -> Reached<NodeId> {
        loop {
            let parts = &self.tree[node].parts;
            self.code.builder.span = self.tree[node].span;
            node = match self.tree[node].form {
                Form::Let(variable) => {
                    let value = self.value(parts[0])?;
                    self.variables.bind(&mut self.code, variable, value);
                    parts[1]
                }
                Form::Sequence => {
                    self.gather(parts[0], None)?;
                    parts[1]
                }
                Form::Receive => {
                    let parameters = &self.tree.formals(parts[1]).required;
                    let values = self.gather(parts[0], Some(Shape::Several(parameters.len())))?;
                    for (&parameter, value) in parameters.iter().zip(values) {
                        self.variables.bind(&mut self.code, parameter, value);
                    }
                    self.tree[parts[1]].parts[0]
                }
                Form::Fix => {
                    self.variables.make_closures(&mut self.code, &parts[1..]);
                    parts[0]
                }
                _ => return Some(node),
            };
        }
    }

    /// Writes an expression, and goes on after it with what it delivered.
    fn gather(&mut self, node: NodeId, shape: Option<Shape>) -> Reached<Values> {
        let join = self.code.join(shape);
        self.deliver(node, Destination::Join(join));
        self.code.resume(join)
    }

    fn value(&mut self, node: NodeId) -> Reached<Value> {
        deeper(|| match self.tree[node].form {
            Form::Constant(constant) => Some(Value::Constant(constant)),
            Form::Reference(variable) => Some(self.variables.value(&mut self.code, variable)),
            Form::Read(variable) => Some(self.variables.read(&mut self.code, variable)),
            Form::Write(variable) => {
                let value = self.operands(node)?[0];
                self.variables.assign(&mut self.code, variable, value);
                Some(NOTHING)
            }
            Form::Export(_) => Some(NOTHING),
            Form::Primitive(Primitive::Bit) => {
                self.bit(self.tree[node].parts[0]).map(Value::Object)
            }
            Form::ValuesToList => {
                let values = self.objects(node)?;
                Some(Value::Object(self.code.slow_call(Helper::ValuesToList, values)))
            }
            Form::Primitive(primitive)
                if primitive.row().selection != Selection::Control
                    && primitive.row().result != Sort::Boolean =>
            {
                let operands = self.operands(node)?;
                primitives::operation(&mut self.code, node, primitive, &operands)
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

    fn operands(&mut self, node: NodeId) -> Reached<Operands> {
        self.evaluate(&self.tree[node].parts, node)
    }

    /// The values of some parts of a node. Atoms come last, so that no load waits across a call.
    fn evaluate(&mut self, parts: &[NodeId], whole: NodeId) -> Reached<Operands> {
        let tree = self.tree;
        let mut operands: Operands =
            parts.iter().map(|&it| Typed { value: NOTHING, types: tree[it].types }).collect();
        for takes_atoms in [false, true] {
            for (operand, &part) in operands.iter_mut().zip(parts) {
                if tree.is_atom(part) == takes_atoms {
                    operand.value = self.value(part)?;
                }
            }
            self.code.builder.span = tree[whole].span;
        }
        Some(operands)
    }

    fn objects(&mut self, node: NodeId) -> Reached<Vec<Operand>> {
        let operands = self.operands(node)?;
        Some(self.code.all_objects(&operands))
    }

    fn conditional(&mut self, parts: &[NodeId], destination: Destination) {
        let targets = [self.code.join(None), self.code.join(None)];
        self.deliver(parts[0], Destination::Branch(targets));
        let forks = targets.iter().all(|&target| self.code.is_reached(target));
        for (target, &arm) in targets.into_iter().zip(&parts[1..]) {
            if self.code.resume(target).is_some() {
                self.code.current_block().tail_arm |=
                    forks && matches!(destination, Destination::Return);
                self.deliver(arm, destination);
            }
        }
    }

    /// A label's body is written once some jump has reached it.
    fn labels(&mut self, parts: &[NodeId], destination: Destination) {
        self.deliver(parts[0], destination);
        let mut waiting: Vec<VariableId> =
            parts[1..].iter().map(|&it| self.tree.named_by(it)).collect();
        while let Some(index) = waiting.iter().position(|label| self.labels.contains_key(label)) {
            let label = waiting.remove(index);
            let block = self.labels[&label];
            let (parameters, body) = self.tree.definition(label);
            self.code.builder.switch_to(block);
            self.variables.receive_parameters(&mut self.code, block, &parameters);
            self.deliver(body, destination);
        }
    }

    fn jump(&mut self, node: NodeId, label: VariableId) -> Reached {
        let operands = self.operands(node)?;
        let (parameters, _) = self.tree.definition(label);
        let mut arguments = Vec::new();
        for (operand, &parameter) in operands.iter().zip(parameters.iter()) {
            arguments.push(self.code.held_as(operand.value, parameter_kind(self.tree, parameter)));
        }
        self.code.current_block().cold |= self.tree[label].role == Role::Fallback;
        let block = *self.labels.entry(label).or_insert_with(|| self.code.new_block());
        self.code.block(block).cold &= self.code.current_block().cold;
        self.code.builder.jump(block, arguments);
        Some(())
    }

    fn call(&mut self, node: NodeId, destination: Destination) -> Reached {
        let Some(callee) = self.tree.known_callee(node) else {
            let operands = self.operands(node)?;
            return applications::call_unknown(&mut self.code, node, &operands, destination);
        };
        let operands = self.evaluate(&self.tree[node].parts[1..], node)?;
        let layout = &self.code.unit.closures.layouts[&callee];
        let mut given = vec![None; layout.parameters.len()];
        for (operand, &position) in operands.iter().zip(&layout.positions) {
            given[position] = Some(operand.value);
        }
        // The other parameters are those that lifting has added.
        let mut arguments = Vec::new();
        for (value, &parameter) in given.into_iter().zip(&layout.parameters) {
            let value = match value {
                Some(value) => value,
                None => self.variables.value(&mut self.code, parameter),
            };
            arguments.push(self.code.held_as(value, parameter_kind(self.tree, parameter)));
        }
        applications::call_known(&mut self.code, node, callee, arguments, destination);
        Some(())
    }

    /// The fixnum 1 if an expression is true, and else 0.
    fn bit(&mut self, node: NodeId) -> Reached<Operand> {
        use Primitive::{Greater, GreaterOrEqual, Less, LessOrEqual};
        let node = self.bindings(node)?;
        let done = self.code.join(Some(Shape::Object));
        let targets = [self.code.join(None), self.code.join(None)];
        match self.tree[node].form {
            Form::Primitive(primitive @ (Less | LessOrEqual | Greater | GreaterOrEqual)) => {
                let operands = self.operands(node)?;
                let pair = [operands[0], operands[1]];
                predicates::compare_for_bit(&mut self.code, node, primitive, pair, done, targets);
            }
            _ => self.deliver(node, Destination::Branch(targets)),
        }
        for (target, bit) in targets.into_iter().zip(predicates::BITS) {
            if self.code.resume(target).is_some() {
                self.code.arrive(done, [Value::Object(bit)]);
            }
        }
        let bit = self.code.resume(done)?[0];
        Some(self.code.object(bit))
    }
}
