//! What the parts of a term of code cost: 8 for an instruction, and about 1 for each byte.

use std::sync::LazyLock;

use framewright_rewrites::{Form, Head, Operator, OperatorKind, Prices};

use super::window::{COPY, DEPTH, LITERAL, MEMORY, MODE, POSITION, SET};
use crate::Convention;
use crate::x64::Mnemonic;

const INSTRUCTION: u16 = 8;

pub fn prices(convention: Convention) -> &'static dyn Prices {
    static NATIVE: LazyLock<Table> = LazyLock::new(|| Table::new("code", Convention::Native));
    static COURSE: LazyLock<Table> = LazyLock::new(|| Table::new("course", Convention::Course));
    match convention {
        Convention::Native => &*NATIVE,
        Convention::Course => &*COURSE,
    }
}

struct Table {
    name: &'static str,
    /// By operator.
    forms: Vec<Option<Form>>,
}

impl Table {
    fn new(name: &'static str, convention: Convention) -> Self {
        let forms = Operator::all().map(|it| price(it, convention).map(Form::plain)).collect();
        Table { name, forms }
    }
}

impl Prices for Table {
    fn name(&self) -> &'static str {
        self.name
    }

    fn forms(&self, head: Head) -> &[Form] {
        match head {
            Head::Apply(operator) => self.forms[operator.index()].as_slice(),
            Head::Integer(-128..128) => const { &[Form::plain(0)] },
            Head::Integer(_) | Head::Input(_) => const { &[Form::plain(2)] },
        }
    }
}

fn price(operator: Operator, convention: Convention) -> Option<u16> {
    if let Some(Mnemonic::Plain(opcode)) = Mnemonic::of(operator) {
        let description = opcode.describe();
        let exists = convention == Convention::Native || opcode.sources_in_course().is_some();
        return exists.then_some((description.bytes + 2 * (description.latency - 1)).into());
    }
    match operator {
        // A copy costs a little more than its bytes, as another rule may then take it away.
        COPY => Some(INSTRUCTION + 4),
        SET => Some(INSTRUCTION),
        DEPTH => Some(INSTRUCTION + 4),
        POSITION => Some(4),
        MEMORY => Some(6),
        LITERAL => Some(1),
        MODE => Some(0),
        _ => (operator.kind() == OperatorKind::Code).then_some(0),
    }
}
