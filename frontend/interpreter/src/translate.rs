//! From the core language to the interpreter's instructions.

use std::rc::Rc;

use framewright_expander::Constants;
use framewright_expander::ast::{
    Clause, ConstantId, ExpressionId, Form, Lambda, Program, Statement, TOP_LEVEL, VariableId,
};
use framewright_expander::fault::Arity;
use framewright_expander::primitive::{Primitive, Selection};
use framewright_ir::{Sources, Span};
use framewright_reader::deeper;
use framewright_runtime::services::Heap;
use rustc_hash::FxHashMap;

use super::address::Address;
use super::code::{
    Code, DirectOperand, Entry, Instruction, Literal, Place, Procedure, ProcedureId, Site, Transfer,
};
use super::store::Store;

#[derive(Clone, Copy, PartialEq)]
enum Storage {
    Global,
    /// Assigned, or visible before it has a value.
    Cell,
    Plain,
}

#[derive(Clone, Copy, PartialEq)]
enum Position {
    Tail,
    /// The value is left on the stack.
    Operand,
}

/// What is known inside the procedures of one `Close`.
#[derive(Default)]
struct Scope {
    places: FxHashMap<VariableId, Place>,
    captured: Vec<VariableId>,
    /// How many slots are in use.
    height: u32,
}

/// One of the procedures that a `Close` makes.
#[derive(Clone, Copy)]
struct Member<'a> {
    variable: Option<VariableId>,
    lambda: &'a Lambda,
    span: Span,
}

struct Translator<'a> {
    program: &'a Program,
    sources: &'a Sources,
    constants: Constants<Store>,
    store: &'a mut Store,
    code: &'a mut Code,
    /// How each local variable is kept.
    locals: FxHashMap<VariableId, Storage>,
    /// The last cell that is defined before each procedure of a `letrec*`. The procedure is made
    /// early, and counts as defined once that cell is.
    predecessors: FxHashMap<VariableId, VariableId>,
    scope: Scope,
    /// The name that a backtrace gives the present procedure.
    procedure_name: &'a str,
    site: Option<Rc<Site>>,
}

/// Adds a procedure that runs the program's top level and returns its last value.
pub fn translate(
    program: &Program,
    sources: &Sources,
    constants: Constants<Store>,
    store: &mut Store,
    code: &mut Code,
) -> ProcedureId {
    let mut translator = Translator {
        program,
        sources,
        constants,
        store,
        code,
        locals: FxHashMap::default(),
        predecessors: FxHashMap::default(),
        scope: Scope::default(),
        procedure_name: TOP_LEVEL,
        site: None,
    };
    let arity = Arity { required: 0, has_rest: false };
    let entries = vec![Entry { arity, address: translator.next_address() }];
    translator.top_level();
    code.procedures.push(Procedure { name: None, span: Span::NONE, is_consumer: false, entries })
}

impl<'a> Translator<'a> {
    fn top_level(&mut self) {
        let (statements, result) = match self.program.top_level.split_last() {
            Some((&Statement { variable: None, value }, others)) => (others, Some(value)),
            _ => (&self.program.top_level[..], None),
        };
        for &statement in statements {
            self.statement(statement);
        }
        match result {
            // The user's last form is not a tail call, so that backtraces show the top level.
            Some(value) if self.sources.is_users(self.program.expressions[value].span) => {
                self.expression(value, Position::Operand);
            }
            Some(value) => return self.expression(value, Position::Tail),
            None => {
                self.emit(Instruction::Unspecified, 0, 1);
            }
        }
        self.return_if_tail(Position::Tail);
    }

    fn storage(&self, variable: VariableId) -> Storage {
        self.locals.get(&variable).copied().unwrap_or(Storage::Global)
    }

    fn literal(&mut self, constant: ConstantId) -> Literal {
        self.code.literals.push(self.constants.value(self.store, self.program, constant))
    }

    fn name(&mut self, name: &str) -> Literal {
        self.code.literals.push(self.store.symbol(name))
    }

    /// Adds an instruction that pops and then pushes so many values.
    fn emit(&mut self, instruction: Instruction, pops: u32, pushes: u32) -> Address {
        self.code.heights.push(self.scope.height);
        self.scope.height = self.scope.height - pops + pushes;
        self.code.sites.push(self.site.clone());
        self.code.instructions.push(instruction)
    }

    fn next_address(&self) -> Address {
        Address(self.code.instructions.len() as u32)
    }

    /// Holds the place of an instruction whose target is not known yet.
    fn reserve(&mut self, pops: u32, pushes: u32) -> Address {
        self.emit(Instruction::Unspecified, pops, pushes)
    }

    /// Fills a reserved place with an instruction whose target is the next address.
    fn patch(&mut self, reserved: Address, instruction: fn(Address) -> Instruction) {
        self.code.instructions[reserved] = instruction(self.next_address());
    }

    fn expression(&mut self, expression: ExpressionId, position: Position) {
        let span = self.program.expressions[expression].span;
        let site = self.site_of(span);
        let outer = std::mem::replace(&mut self.site, site);
        deeper(|| self.form(expression, position));
        self.site = outer;
    }

    fn site_of(&self, span: Span) -> Option<Rc<Site>> {
        let file = self.sources.get(span.file).filter(|file| !file.library)?;
        let line = file.position(span.start).line;
        let is_same = |site: &Rc<Site>| {
            site.line == line && site.procedure == self.procedure_name && site.file == file.name
        };
        let new = || {
            Rc::new(Site { file: file.name.clone(), line, procedure: self.procedure_name.into() })
        };
        Some(self.site.clone().filter(is_same).unwrap_or_else(new))
    }

    /// Pushes the values of operands, and gives their number.
    fn operands(&mut self, operands: &[ExpressionId]) -> u32 {
        for &operand in operands {
            self.expression(operand, Position::Operand);
        }
        operands.len() as u32
    }

    fn form(&mut self, expression: ExpressionId, position: Position) {
        match &self.program.expressions[expression].form {
            Form::Constant(constant) => {
                let literal = self.literal(*constant);
                self.emit(Instruction::Constant(literal), 0, 1);
            }
            Form::Variable(variable) => self.variable(*variable),
            Form::Unbound(name) => {
                let name = self.name(name);
                self.emit(Instruction::Unbound(name), 0, 1);
            }
            Form::Assign(variable, value) => {
                self.check_defined(*variable);
                self.store(*variable, *value);
                self.emit(Instruction::Unspecified, 0, 1);
            }
            Form::Lambda(lambda) => {
                let span = self.program.expressions[expression].span;
                self.close(&[Member { variable: None, lambda, span }]);
            }
            Form::Service(service, operands) => {
                let count = self.operands(operands);
                self.emit(Instruction::Service(*service), count, 1);
            }
            &Form::If(test, consequent, alternative) => {
                return self.choice(test, consequent, alternative, position);
            }
            Form::Sequence(steps) => {
                let (effects, last) = steps.split_at(steps.len() - 1);
                for &value in effects {
                    self.statement(Statement { variable: None, value });
                }
                return self.expression(last[0], position);
            }
            Form::Let(bindings, body) => {
                for &(variable, value) in bindings {
                    self.expression(value, Position::Operand);
                    self.bind(variable, self.scope.height - 1);
                }
                return self.body(bindings.len(), *body, position);
            }
            Form::Letrec(statements, body) => return self.letrec(statements, *body, position),
            Form::Call(operator, operands) => return self.call(*operator, operands, position),
            Form::Primitive(primitive, operands) => {
                let blame = self.program.blame.get(&expression).map(|&who| self.literal(who));
                return self.primitive(*primitive, blame, None, operands, position);
            }
        }
        self.return_if_tail(position);
    }

    fn return_if_tail(&mut self, position: Position) {
        if position == Position::Tail {
            self.emit(Instruction::Return, 0, 0);
        }
    }

    fn choice(
        &mut self,
        test: ExpressionId,
        yes: ExpressionId,
        no: ExpressionId,
        position: Position,
    ) {
        self.expression(test, Position::Operand);
        let branch = self.reserve(1, 0);
        let height = self.scope.height;
        self.expression(yes, position);
        let jump = self.reserve(0, 0);
        self.patch(branch, Instruction::JumpIfFalse);
        self.scope.height = height;
        self.expression(no, position);
        self.patch(jump, Instruction::Jump);
    }

    /// Pushes a variable's value, or its cell if it has one.
    fn load(&mut self, variable: VariableId) {
        let Scope { places, captured, .. } = &mut self.scope;
        let place = match places.get(&variable) {
            Some(&place) => place,
            None => {
                let place = Place::Captured(captured.len() as u32);
                captured.push(variable);
                places.insert(variable, place);
                place
            }
        };
        let instruction = match place {
            Place::Slot(slot) => Instruction::Local(slot),
            _ => Instruction::Load(place),
        };
        self.emit(instruction, 0, 1);
    }

    fn check_defined(&mut self, variable: VariableId) {
        self.variable(variable);
        self.emit(Instruction::Pop, 1, 0);
    }

    fn variable(&mut self, variable: VariableId) {
        if let Some(&earlier) = self.predecessors.get(&variable) {
            self.load(earlier);
            self.read_cell(variable);
            self.emit(Instruction::Pop, 1, 0);
        }
        match self.storage(variable) {
            Storage::Global => {
                self.emit(Instruction::Global(variable), 0, 1);
            }
            Storage::Plain => self.load(variable),
            Storage::Cell => {
                self.load(variable);
                self.read_cell(variable);
            }
        }
    }

    fn read_cell(&mut self, variable: VariableId) {
        let name = self.name(&self.program.variables[variable].name);
        self.emit(Instruction::ReadCell(name), 1, 1);
    }

    fn store(&mut self, variable: VariableId, value: ExpressionId) {
        self.expression(value, Position::Operand);
        if self.storage(variable) == Storage::Global {
            self.emit(Instruction::SetGlobal(variable), 1, 0);
        } else {
            self.load(variable);
            self.emit(Instruction::SetCell, 2, 0);
        }
    }

    fn statement(&mut self, Statement { variable, value }: Statement) {
        if let Some(variable) = variable {
            self.store(variable, value);
        } else {
            self.expression(value, Position::Operand);
            self.emit(Instruction::Pop, 1, 0);
        }
    }

    /// Binds a variable to the slot that holds its first value.
    fn bind(&mut self, variable: VariableId, slot: u32) {
        self.scope.places.insert(variable, Place::Slot(slot));
        if self.program.variables[variable].assigned {
            self.locals.insert(variable, Storage::Cell);
            self.emit(Instruction::MakeCell(slot), 0, 0);
        } else {
            self.locals.insert(variable, Storage::Plain);
        }
    }

    /// An expression in the scope of the last `bound` slots.
    fn body(&mut self, bound: usize, body: ExpressionId, position: Position) {
        self.expression(body, position);
        if position == Position::Operand {
            self.emit(Instruction::Slide(bound as u32), bound as u32, 0);
        }
    }

    /// Procedures are made first, together. The other variables get cells.
    fn letrec(&mut self, statements: &[Statement], body: ExpressionId, position: Position) {
        let height = self.scope.height;
        let mut procedures = Vec::new();
        let mut others = Vec::new();
        let mut last_cell = None;
        for &statement in statements {
            match (statement.variable, &self.program.expressions[statement.value].form) {
                (Some(variable), Form::Lambda(lambda))
                    if !self.program.variables[variable].assigned =>
                {
                    self.locals.insert(variable, Storage::Plain);
                    let span = self.program.expressions[statement.value].span;
                    procedures.push(Member { variable: Some(variable), lambda, span });
                    if let Some(cell) = last_cell {
                        self.predecessors.insert(variable, cell);
                    }
                }
                (variable, _) => {
                    last_cell = variable.or(last_cell);
                    others.push(statement);
                }
            }
        }
        for variable in others.iter().filter_map(|statement| statement.variable) {
            self.locals.insert(variable, Storage::Cell);
            self.scope.places.insert(variable, Place::Slot(self.scope.height));
            self.emit(Instruction::EmptyCell, 0, 1);
        }
        self.close(&procedures);
        for statement in others {
            self.statement(statement);
        }
        self.body((self.scope.height - height) as usize, body, position);
    }

    /// Pushes procedures that may refer to each other, and binds those that have a variable.
    fn close(&mut self, members: &[Member<'a>]) {
        // Their code stands here, and is jumped over.
        let jump = self.reserve(0, 0);
        let outer = std::mem::take(&mut self.scope);
        let first = ProcedureId(self.code.procedures.len() as u32);
        for &Member { variable, lambda, span } in members {
            let procedure = self.code.procedures.push(Procedure {
                name: lambda.name.clone(),
                span,
                is_consumer: lambda.is_consumer,
                entries: Vec::new(),
            });
            if let Some(variable) = variable {
                self.scope.places.insert(variable, Place::Sibling(procedure));
            }
        }
        for (procedure, member) in (first.0..).map(ProcedureId).zip(members) {
            self.code.procedures[procedure].entries = self.clauses(member.lambda);
        }
        self.patch(jump, Instruction::Jump);
        let inner = std::mem::replace(&mut self.scope, outer);

        let first_slot = self.scope.height;
        for &variable in &inner.captured {
            self.load(variable);
        }
        let count = members.len() as u32;
        let captured = inner.captured.len() as u32;
        self.emit(Instruction::Close { first, count, captured }, captured, count);
        for (slot, member) in (first_slot..).zip(members) {
            if let Some(variable) = member.variable {
                self.bind(variable, slot);
            }
        }
    }

    fn clauses(&mut self, lambda: &'a Lambda) -> Vec<Entry> {
        let outer_name = self.procedure_name;
        self.procedure_name = lambda.backtrace_name().unwrap_or(outer_name);
        let entries = lambda.clauses.iter().map(|clause| self.clause(clause)).collect();
        self.procedure_name = outer_name;
        entries
    }

    fn clause(&mut self, clause: &Clause) -> Entry {
        let address = self.next_address();
        self.scope.height = 0;
        for &parameter in clause.parameters.iter().chain(&clause.rest) {
            self.bind(parameter, self.scope.height);
            self.scope.height += 1;
        }
        self.expression(clause.body, Position::Tail);
        Entry { arity: clause.arity(), address }
    }

    /// Makes a transfer with the values that `fill` pushes and counts.
    fn transfer(
        &mut self,
        kind: Transfer,
        position: Position,
        fill: impl FnOnce(&mut Self) -> u32,
    ) {
        if position == Position::Tail {
            let count = fill(self);
            self.emit(Instruction::TailEnter(kind, count), count, 1);
        } else {
            let frame = self.reserve(0, 1);
            let count = fill(self);
            self.emit(Instruction::Enter(kind, count), count + 1, 1);
            self.code.instructions[frame] = match self.code.instructions[Address(frame.0 + 1)] {
                Instruction::Global(variable) => {
                    Instruction::FrameFor(self.next_address(), variable)
                }
                _ => Instruction::Frame(self.next_address()),
            };
        }
    }

    /// The primitive behind a procedure of the library, as in compiled code.
    fn primitive_behind(&self, variable: VariableId) -> Option<Primitive> {
        let name = &self.program.variables[variable].name;
        if self.program.library.get(name) != Some(&variable) {
            return None;
        }
        Primitive::named(&format!("%{name}"))
    }

    fn call(&mut self, operator: ExpressionId, operands: &[ExpressionId], position: Position) {
        if let Form::Variable(variable) = self.program.expressions[operator].form {
            let original = self.program.aliases.get(&variable).copied();
            let alias = original.and(Some(variable));
            if let Some(primitive) = self.primitive_behind(original.unwrap_or(variable))
                && primitive.accepts(operands.len())
                && (alias.is_none() || primitive.row().selection != Selection::Control)
            {
                return self.primitive(primitive, None, alias, operands, position);
            }
        }
        self.transfer(Transfer::Call, position, |this| {
            this.expression(operator, Position::Operand);
            1 + this.operands(operands)
        });
    }

    /// `alias` is the variable through which the primitive is called, if that may be redefined.
    fn primitive(
        &mut self,
        primitive: Primitive,
        blame: Option<Literal>,
        alias: Option<VariableId>,
        operands: &[ExpressionId],
        position: Position,
    ) {
        let kind = match (primitive, operands) {
            (Primitive::CallWithValues, &[producer, consumer]) => {
                return self.transfer(Transfer::Receive, position, |this| {
                    this.expression(consumer, Position::Operand);
                    this.call(producer, &[], Position::Operand);
                    2
                });
            }
            (Primitive::Apply, _) => Transfer::Apply,
            (Primitive::Capture, _) => Transfer::Capture,
            (Primitive::Resume, _) => Transfer::Resume,
            (Primitive::ResumeWithValues, _) => Transfer::ResumeWithValues,
            _ => {
                if let Some(shortcut) = self.shortcut(primitive, operands) {
                    let address = self.emit(shortcut, 0, 0);
                    self.assume(alias, address);
                }
                let count = self.operands(operands);
                let address = self.emit(Instruction::Primitive(primitive, count, blame), count, 1);
                self.assume(alias, address);
                return self.return_if_tail(position);
            }
        };
        self.transfer(kind, position, |this| this.operands(operands));
    }

    /// Notes that an instruction is right only while `alias` keeps its value.
    fn assume(&mut self, alias: Option<VariableId>, address: Address) {
        if let Some(alias) = alias {
            self.code.assumptions.entry(alias).or_default().push(address);
        }
    }

    fn shortcut(&mut self, primitive: Primitive, operands: &[ExpressionId]) -> Option<Instruction> {
        match *operands {
            [only] => Some(Instruction::UnaryShortcut(primitive, self.direct_operand(only)?)),
            [left, right] => {
                let left = self.direct_operand(left)?;
                let right = self.direct_operand(right)?;
                Some(Instruction::BinaryShortcut(primitive, left, right))
            }
            _ => None,
        }
    }

    fn direct_operand(&mut self, operand: ExpressionId) -> Option<DirectOperand> {
        match self.program.expressions[operand].form {
            Form::Constant(constant) => Some(DirectOperand::Constant(self.literal(constant))),
            Form::Variable(variable) if !self.predecessors.contains_key(&variable) => {
                match (self.storage(variable), self.scope.places.get(&variable)?) {
                    (Storage::Plain, &Place::Slot(slot)) => Some(DirectOperand::Slot(slot)),
                    _ => None,
                }
            }
            _ => None,
        }
    }
}
