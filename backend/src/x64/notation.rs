//! The opcodes and conditions as the rewrite files name them: in capitals.

use std::sync::LazyLock;

use framewright_rewrites::Operator;

use super::{Condition, Opcode};

/// What an operator of the rewrite files is to the machine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mnemonic {
    /// An opcode that computes a value, or the flags.
    Plain(Opcode),
    /// An opcode, and then a jump on overflow.
    Checked(Opcode),
    /// An opcode whose destination is at the address that is its first operand.
    Store(Opcode),
    Condition(Condition),
    Cmov,
    Set,
}

/// By operator.
static MNEMONICS: LazyLock<Vec<Option<Mnemonic>>> = LazyLock::new(|| {
    let mut mnemonics = vec![None; Operator::COUNT];
    let mut add = |name: &str, suffix: &str, mnemonic| {
        if let Some(operator) = Operator::named(&(name.to_ascii_uppercase() + suffix)) {
            mnemonics[operator.index()] = Some(mnemonic);
        }
    };
    for &opcode in Opcode::PLAIN {
        let name = opcode.describe().name;
        let only_stores = matches!(opcode, Opcode::Store8 | Opcode::Store32);
        add(name, "", if only_stores { Mnemonic::Store(opcode) } else { Mnemonic::Plain(opcode) });
        add(name, ".checked", Mnemonic::Checked(opcode));
        add(name, ".store", Mnemonic::Store(opcode));
    }
    for condition in Condition::ALL {
        add(condition.suffix(), "", Mnemonic::Condition(condition));
    }
    add("cmov", "", Mnemonic::Cmov);
    add("set", "", Mnemonic::Set);
    mnemonics
});

impl Mnemonic {
    /// None for a general operator.
    pub fn of(operator: Operator) -> Option<Mnemonic> {
        MNEMONICS[operator.index()]
    }
}

impl Opcode {
    /// The operator for the value that it computes from its sources, if that is all that it does.
    pub fn operator(self) -> Option<Operator> {
        static OPERATORS: LazyLock<rustc_hash::FxHashMap<Opcode, Operator>> = LazyLock::new(|| {
            let plain = |operator| match Mnemonic::of(operator)? {
                Mnemonic::Plain(opcode) => Some((opcode, operator)),
                _ => None,
            };
            Operator::all().filter_map(plain).collect()
        });
        OPERATORS.get(&self).copied()
    }
}
