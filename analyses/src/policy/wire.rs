//! The bytes of a request to an engine, and of its reply. `project/harness.rs` describes them.

use framewright_rules::outline::{Declaration, Role};
use framewright_rules::{Cell, Supply};

use super::source::EngineSource;

/// A request for the first `tables` derived relations.
pub(super) fn request(
    source: &EngineSource,
    supply: Supply<'_>,
    texts: &[String],
    tables: usize,
) -> Vec<u8> {
    let word = |count: usize| (count as u64).to_le_bytes();
    let mut bytes = Vec::from(word(tables));
    for input in source.relations(Role::Input) {
        let numbers = supply(&input.name);
        let is_text: Vec<bool> =
            (0..input.types.len()).map(|column| input.is_text(column)).collect();
        bytes.extend(word(numbers.len() / is_text.len().max(1)));
        for (&number, &is_text) in numbers.iter().zip(is_text.iter().cycle()) {
            if is_text {
                let text = &texts[number as usize];
                bytes.extend(word(text.len()));
                bytes.extend(text.as_bytes());
            } else {
                bytes.extend(number.to_le_bytes());
            }
        }
    }
    bytes
}

/// The part of a reply that has not been read.
pub(super) struct Reply<'a>(pub &'a [u8]);

impl Reply<'_> {
    /// The rows of the next table; none if the reply is damaged.
    pub fn rows(&mut self, relation: &Declaration) -> Option<Vec<Vec<Cell>>> {
        let mut rows = Vec::new();
        for _ in 0..self.word()? {
            let mut row = Vec::with_capacity(relation.types.len());
            for _ in &relation.types {
                row.push(self.cell()?);
            }
            rows.push(row);
        }
        Some(rows)
    }

    fn cell(&mut self) -> Option<Cell> {
        let is_text = *self.0.split_off_first()? == 1;
        let word = self.word()?;
        if !is_text {
            return Some(Cell::Number(word));
        }
        let bytes = self.0.split_off(..word as usize)?;
        Some(str::from_utf8(bytes).ok()?.into())
    }

    fn word(&mut self) -> Option<i64> {
        let bytes = self.0.split_off(..8)?;
        Some(i64::from_le_bytes(bytes.try_into().ok()?))
    }
}
