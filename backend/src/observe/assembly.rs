//! A procedure's assembly, with what each line came from.

use std::collections::HashMap;

use framewright_ir::{BlockId, ProcedureId, Program, Span, Word};
use framewright_rewrites::RuleSet;

use super::{Event, Findings, Names};
use crate::code::{Final, InstructionId, Point};
use crate::emit::{Assembly, ProcedureText};
use crate::x64::{Action, Instruction, Operand};
use crate::{Compiled, CompiledProcedure};

/// The lines of a procedure that kept its findings.
pub struct AnnotatedAssembly<'a> {
    pub lines: Vec<Line>,
    procedure: &'a CompiledProcedure,
    findings: &'a Findings,
    /// The index of the first line that is not before each instruction.
    starts: HashMap<InstructionId, usize>,
}

/// A label, a directive or an instruction. A comment gives the value of a source constant.
pub struct Line {
    pub text: String,
    /// Only an instruction has one.
    pub origin: Option<Origin>,
}

#[derive(Clone, Copy)]
pub struct Origin {
    pub id: InstructionId,
    /// The block of the placed code and the number of the step that it came from.
    pub step: (BlockId, u32),
    pub span: Span,
    /// The point that the instruction carries out, or else prepares.
    pub point: Point,
    pub only_prepares: bool,
}

/// A block that is emitted.
pub struct EmittedBlock {
    pub id: BlockId,
    pub has_frame: bool,
    pub successors: Vec<BlockId>,
}

impl<'a> AnnotatedAssembly<'a> {
    pub fn new(
        id: ProcedureId,
        program: &Program,
        compiled: &'a Compiled,
        assembly: &Assembly,
    ) -> Option<Self> {
        let procedure = compiled.procedures[id].as_ref()?;
        let findings = procedure.findings.as_deref()?;
        let names = Names::new(program, compiled, findings);
        let ProcedureText { lines, origins } = assembly.procedure_text(id);
        let mut lines = Vec::from_iter(lines.into_iter().map(|text| Line { text, origin: None }));
        if compiled.titles[id] != compiled.names[id] {
            add_comment(&mut lines[0], &compiled.titles[id]);
        }

        let instructions = instructions_by_id(&procedure.code);
        for (rank, &(id, start)) in origins.iter().enumerate() {
            let end = origins.get(rank + 1).map_or(lines.len(), |&(_, next)| next);
            let instruction = instructions[&id];
            let Instruction { span, step, point, .. } = *instruction;
            let only_prepares = point.is_none();
            let step = (procedure.arrangement.placed_block(id.block), step);
            let point = point.unwrap_or_else(|| findings.visit_at(step.0, step.1).origin);
            for line in lines[start..end].iter_mut().filter(|line| is_instruction(&line.text)) {
                line.origin = Some(Origin { id, step, span, point, only_prepares });
                let mut constants = names.constants[point].iter();
                if let Some((_, value)) = constants.find(|it| mentions(instruction, it.0)) {
                    add_comment(line, value);
                }
            }
        }
        Some(Self { lines, procedure, findings, starts: origins.into_iter().collect() })
    }

    /// The emitted block of an event of the build with counters, and the index of the first line
    /// that is not before it. None for an event in a failing stub that another has replaced.
    pub fn place_of(&self, event: &Event) -> Option<(BlockId, usize)> {
        let places = self.procedure.arrangement.places_of(event.instruction);
        places.into_iter().find_map(|id| Some((id.block, *self.starts.get(&id)?)))
    }

    /// The blocks, in the order of the code.
    pub fn blocks(&self) -> Vec<EmittedBlock> {
        let CompiledProcedure { code, arrangement, .. } = self.procedure;
        let describe = |&id: &BlockId| {
            let visits =
                &self.findings.decisions.doubled[arrangement.placed_block(id)].instructions;
            let successors = code.successors(id).into_iter();
            EmittedBlock {
                id,
                has_frame: visits.iter().any(|visit| visit.framed),
                successors: successors.map(|next| arrangement.destination[next]).collect(),
            }
        };
        arrangement.order.iter().map(describe).collect()
    }

    /// The names of the peepholes that rewrote the instructions of each step.
    pub fn peepholes<'r>(&self, rules: &'r RuleSet) -> HashMap<(BlockId, u32), Vec<&'r str>> {
        let mut by_step = HashMap::<_, Vec<_>>::new();
        for window in &self.findings.rewrites.windows {
            let used = rules.explain(&window.question, &window.answer).into_iter();
            let names = used.map(|rule| rule.name.as_str());
            by_step.entry((window.block, window.step)).or_default().extend(names);
        }
        by_step
    }
}

/// The text of every procedure that kept its findings.
pub fn text(program: &Program, compiled: &Compiled, assembly: &Assembly) -> String {
    let mut procedures = Vec::new();
    for id in compiled.procedures.ids() {
        if let Some(annotated) = AnnotatedAssembly::new(id, program, compiled, assembly) {
            let lines = annotated.lines.into_iter().map(|line| line.text + "\n");
            procedures.push(lines.collect::<String>());
        }
    }
    procedures.join("\n")
}

fn instructions_by_id(code: &Final) -> HashMap<InstructionId, &Instruction> {
    let mut found = HashMap::new();
    let mut waiting = Vec::from_iter(code.ids().map(|id| (id, None, &code[id].instructions)));
    while let Some((block, stub, instructions)) = waiting.pop() {
        // A mark comes before the instruction whose id it shares, and so gives way to it.
        for (id, instruction) in InstructionId::of_each(block, stub, instructions) {
            found.insert(id, instruction);
            if let Action::Stub(stub) = &instruction.action {
                waiting.push((block, Some(stub.label), &stub.code));
            }
        }
    }
    found
}

fn is_instruction(line: &str) -> bool {
    line.starts_with(' ') && !line.trim_start().starts_with("align ")
}

fn mentions(instruction: &Instruction, word: Word) -> bool {
    let Action::Machine(_, operands) = &instruction.action else { return false };
    operands.contains(&match word {
        Word::Bits(bits) => Operand::Integer(bits as i64),
        Word::Address(symbol, offset) => Operand::Symbol(symbol, offset),
    })
}

fn add_comment(line: &mut Line, comment: &str) {
    line.text += "  ; ";
    line.text += &comment.replace(char::is_control, " ");
}
