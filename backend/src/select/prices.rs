//! What each form of each opcode costs, worked out from the table of opcodes.
//!
//! An instruction costs 8, and 1 for each of its bytes, and more for each cycle of waiting. The
//! sorts say how a value is had, so that the table decides which operand takes which form.

use std::sync::LazyLock;

use framewright_rewrites::{Conversion, Form, Head, Operator, Prices, Sort};

use super::tree::InputKind;
use crate::x64::{Destination, Forms, Mnemonic, Opcode};

pub const REGISTER: Sort = Sort(0);
pub const FLOAT: Sort = Sort(1);
/// The word at an address, not loaded yet.
pub const MEMORY: Sort = Sort(2);
pub const ADDRESS: Sort = Sort(3);
/// An integer of 32 bits, or a symbol's address.
const IMMEDIATE: Sort = Sort(4);
/// An integer of 32 bits.
const NUMBER: Sort = Sort(5);
pub const SYMBOL: Sort = Sort(6);
const SCALE: Sort = Sort(7);
/// The 0 that stands for no base or no index.
pub const ABSENT: Sort = Sort(8);
const FLAGS: Sort = Sort(9);
pub const CONDITION: Sort = Sort(10);
pub const STORE: Sort = Sort(11);
pub const CHECKED: Sort = Sort(12);

const INSTRUCTION: u16 = 8;
/// What a cycle of waiting costs in a loop, where each trip waits for the last.
const CYCLE_IN_LOOP: u16 = 8;
/// What it costs elsewhere, where other work hides a wait of up to [`HIDDEN_CYCLES`].
const CYCLE: u16 = 2;
const HIDDEN_CYCLES: u16 = 8;
/// What an operand in memory adds.
const ACCESS: u16 = 2;

/// What the prices favour.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Goal {
    /// Few and short instructions.
    Size,
    /// Few cycles.
    Latency,
    /// Only what the course's Paren-x64 has gets a price.
    Course,
}

impl Goal {
    pub fn prices(self) -> &'static dyn Prices {
        static SIZE: LazyLock<Table> = LazyLock::new(|| Table::new(Goal::Size));
        static LATENCY: LazyLock<Table> = LazyLock::new(|| Table::new(Goal::Latency));
        static COURSE: LazyLock<Table> = LazyLock::new(|| Table::new(Goal::Course));
        match self {
            Goal::Size => &*SIZE,
            Goal::Latency => &*LATENCY,
            Goal::Course => &*COURSE,
        }
    }

    /// The price of an opcode whose operands are registers.
    fn price(self, opcode: Opcode) -> u16 {
        let description = opcode.describe();
        let wait = u16::from(description.latency) - 1;
        let wait_matters = self == Goal::Latency || wait > HIDDEN_CYCLES;
        let cycle_price = if wait_matters { CYCLE_IN_LOOP } else { CYCLE };
        // Overwriting an operand may need a copy, unless an lea can stand in.
        let may_copy = description.destination == Destination::FirstSource && opcode != Opcode::Add;
        let waiting = wait * cycle_price;
        INSTRUCTION + u16::from(description.bytes) + waiting + u16::from(may_copy)
    }
}

struct Table {
    goal: Goal,
    /// By operator.
    forms: Vec<Vec<Form>>,
}

impl Table {
    fn new(goal: Goal) -> Self {
        Table { goal, forms: Operator::all().map(|operator| forms(operator, goal)).collect() }
    }
}

impl Prices for Table {
    fn name(&self) -> &'static str {
        match self.goal {
            Goal::Size => "size",
            Goal::Latency => "latency",
            Goal::Course => "course",
        }
    }

    fn forms(&self, head: Head) -> &[Form] {
        match head {
            Head::Apply(operator) => &self.forms[operator.index()],
            Head::Integer(value) => integer_forms(value),
            Head::Input(number) => match InputKind::of(number) {
                InputKind::Word => const { &[leaf(REGISTER, 0)] },
                InputKind::Float => const { &[leaf(FLOAT, 0)] },
                InputKind::Symbol => {
                    const { &[leaf(REGISTER, 13), leaf(IMMEDIATE, 4), leaf(SYMBOL, 4)] }
                }
            },
        }
    }

    fn conversions(&self, from: Sort) -> &[Conversion] {
        const fn to(to: Sort, bytes: u16) -> Conversion {
            Conversion { to, price: INSTRUCTION + bytes }
        }
        match from {
            MEMORY if self.goal == Goal::Course => const { &[to(REGISTER, 3)] },
            _ if self.goal == Goal::Course => &[],
            MEMORY => const { &[to(REGISTER, 3), to(FLOAT, 4)] },
            ADDRESS => const { &[to(REGISTER, 5)] },
            CONDITION => const { &[to(REGISTER, INSTRUCTION + 7)] },
            _ => &[],
        }
    }

    fn is_shared(&self, sort: Sort) -> bool {
        matches!(sort, REGISTER | FLOAT)
    }
}

const fn leaf(gives: Sort, price: u16) -> Form {
    Form::new(gives, &[], price)
}

fn integer_forms(value: i64) -> &'static [Form] {
    /// Any constant can be loaded, or read from the pool. Rules may also leave one as an address or
    /// as a test.
    macro_rules! loaded_or {
        ($load:expr $(, $form:expr)*) => {
            const {
                &[leaf(REGISTER, $load), leaf(FLOAT, 6), leaf(ADDRESS, 18), leaf(CONDITION, 1)
                  $(, $form)*]
            }
        };
    }
    match value {
        0 => loaded_or!(10, leaf(IMMEDIATE, 1), leaf(NUMBER, 0), leaf(ABSENT, 0)),
        1 => loaded_or!(13, leaf(IMMEDIATE, 1), leaf(NUMBER, 1), leaf(SCALE, 0)),
        2 | 4 | 8 => loaded_or!(13, leaf(IMMEDIATE, 1), leaf(NUMBER, 1), leaf(SCALE, 1)),
        -128..128 => loaded_or!(13, leaf(IMMEDIATE, 1), leaf(NUMBER, 1)),
        -0x8000_0000..0x8000_0000 => loaded_or!(13, leaf(IMMEDIATE, 3), leaf(NUMBER, 3)),
        _ => loaded_or!(14),
    }
}

fn forms(operator: Operator, goal: Goal) -> Vec<Form> {
    let is_native = goal != Goal::Course;
    let Some(mnemonic) = Mnemonic::of(operator) else {
        return match operator.name() {
            "not" => vec![Form::new(CONDITION, &[CONDITION], 0)],
            "load" => vec![Form::new(MEMORY, &[ADDRESS], ACCESS)],
            "mode" if is_native => mode_forms(),
            "mode" => mode_forms().into_iter().filter(|form| form.takes[1] == ABSENT).collect(),
            _ => Vec::new(),
        };
    };
    match mnemonic {
        Mnemonic::Condition(condition) if is_native || condition.is_in_course() => {
            vec![Form::new(CONDITION, &[FLAGS], 0)]
        }
        Mnemonic::Plain(opcode) if is_native || opcode.sources_in_course().is_some() => {
            plain_forms(opcode, goal.price(opcode))
        }
        _ if !is_native && mnemonic != Mnemonic::Store(Opcode::Mov) => Vec::new(),
        Mnemonic::Condition(_) | Mnemonic::Plain(_) => unreachable!("native code has them all"),
        Mnemonic::Checked(opcode) => {
            let mut forms = plain_forms(opcode, goal.price(opcode));
            forms.retain(|form| !form.takes.contains(&MEMORY));
            forms.into_iter().map(|form| Form { gives: CHECKED, ..form }).collect()
        }
        Mnemonic::Store(opcode) => {
            let constant = if opcode == Opcode::Store8 { NUMBER } else { IMMEDIATE };
            let mut values = vec![REGISTER, constant];
            if opcode == Opcode::Mov {
                values.push(FLOAT);
            }
            let price = goal.price(opcode) + ACCESS;
            values.into_iter().map(|value| Form::new(STORE, &[ADDRESS, value], price)).collect()
        }
        Mnemonic::Cmov => vec![Form::new(REGISTER, &[CONDITION, REGISTER, REGISTER], 13)],
        Mnemonic::Set => vec![Form::new(REGISTER, &[CONDITION], 2 * INSTRUCTION + 6)],
    }
}

fn mode_forms() -> Vec<Form> {
    let form = |base, index, price| Form::new(ADDRESS, &[base, index, SCALE, NUMBER], price);
    vec![
        form(REGISTER, ABSENT, 0),
        form(REGISTER, REGISTER, 1),
        form(SYMBOL, ABSENT, 0),
        form(SYMBOL, REGISTER, 1),
        // Without a base, the offset always takes four bytes.
        form(ABSENT, REGISTER, 4),
    ]
}

fn plain_forms(opcode: Opcode, price: u16) -> Vec<Form> {
    let description = opcode.describe();
    let register = |forms: Forms| if forms.float { FLOAT } else { REGISTER };
    let gives = match description.destination {
        Destination::Flags => FLAGS,
        Destination::FirstSource => register(description.sources[0]),
        Destination::Own(forms) | Destination::Merged(forms) => register(forms),
        Destination::Fixed(_) => REGISTER,
    };
    let form = |takes: &[Sort]| Form::new(gives, takes, price);
    match (opcode, description.sources) {
        (Opcode::Lea | Opcode::Lea32, _) => vec![form(&[ADDRESS])],
        (Opcode::Mov, _) => vec![form(&[FLOAT]), Form::new(FLOAT, &[REGISTER], price)],
        // Unlike the others, it has no form with an immediate of one byte.
        (Opcode::Test, _) => {
            let with_mask = |first| Form::new(gives, &[first, NUMBER], price + 3);
            vec![form(&[REGISTER, REGISTER]), with_mask(REGISTER), with_mask(MEMORY)]
        }
        (Opcode::Xorps | Opcode::Andps, _) => vec![form(&[FLOAT, FLOAT])],
        (_, &[_]) => sorts(opcode, 0).into_iter().map(|sort| form(&[sort])).collect(),
        _ => {
            let mut forms = Vec::new();
            for first in sorts(opcode, 0) {
                for second in sorts(opcode, 1) {
                    if [first, second] != [MEMORY, MEMORY] {
                        forms.push(form(&[first, second]));
                    }
                    if description.commutes && first != second {
                        forms.push(form(&[second, first]));
                    }
                }
            }
            forms
        }
    }
}

/// The sorts that one of an opcode's sources takes. One that is overwritten is never in memory.
fn sorts(opcode: Opcode, source: usize) -> Vec<Sort> {
    let description = opcode.describe();
    let forms = description.sources[source];
    let is_overwritten = source == 0 && description.destination == Destination::FirstSource;
    let mut sorts = Vec::new();
    if forms.register {
        sorts.push(if forms.float { FLOAT } else { REGISTER });
    }
    if forms.memory && !is_overwritten {
        sorts.push(MEMORY);
    }
    if forms.immediate {
        sorts.push(if forms.register { IMMEDIATE } else { NUMBER });
    }
    sorts
}
