//! Turns a long chain of tests of one value against constants, as `case` leaves, into a binary
//! search.
//!
//! ```text
//! x = 1 → A;  x = 2 → B;  x = 3 → C;  x = 4 → D;  else E
//!
//! x < 3 → (x = 1 → A;  x = 2 → B;  else E);  else (x = 3 → C;  x = 4 → D;  else E)
//! ```

use std::collections::BTreeMap;

use framewright_ir::{BlockId, Comparison, Operand, Operation, Procedure, Span, Test, Variable};

use crate::graph::{BlockParts, block_of, end_with_jump, normalise_edges};

/// A shorter chain is as quick as it stands.
const SHORTEST_CHAIN: usize = 8;
/// The search ends in chains of at most this many tests.
const LONGEST_LEAF: usize = 3;

/// A branch on whether a variable is a constant.
struct CaseTest {
    subject: Variable,
    constant: i64,
    equal: BlockId,
    unequal: BlockId,
}

fn case_test(procedure: &Procedure, id: BlockId) -> Option<CaseTest> {
    let Operation::Branch { test, guard: None } = *procedure.graph[id].terminator() else {
        return None;
    };
    let Test { comparison: Comparison::Equal, negated, left, right } = test else { return None };
    let (Operand::Place(subject), Operand::Integer(constant)) = (left, right) else { return None };
    let arms = procedure.graph.successors(id);
    let (equal, unequal) = if negated { (arms[1], arms[0]) } else { (arms[0], arms[1]) };
    Some(CaseTest { subject, constant, equal, unequal })
}

pub fn make_binary_searches(procedure: &mut Procedure) {
    let mut is_in_chain = procedure.graph.table(false);
    let mut has_changed = false;
    for head in procedure.graph.reverse_postorder() {
        if is_in_chain[head] {
            continue;
        }
        let Some(first) = case_test(procedure, head) else { continue };
        let mut cases = BTreeMap::from([(first.constant, first.equal)]);
        let mut otherwise = first.unequal;
        while procedure.graph[otherwise].body().is_empty()
            && let Some(next) = case_test(procedure, otherwise)
            && next.subject == first.subject
        {
            is_in_chain[otherwise] = true;
            cases.entry(next.constant).or_insert(next.equal);
            otherwise = next.unequal;
        }
        if cases.len() >= SHORTEST_CHAIN && !procedure.graph[head].cold {
            let span = procedure.graph[head].terminator_span();
            let mut search = Search { procedure, subject: first.subject, otherwise, span };
            let root = search.among(&Vec::from_iter(cases));
            end_with_jump(procedure, head, root, Vec::new());
            has_changed = true;
        }
    }
    if has_changed {
        normalise_edges(procedure);
    }
}

struct Search<'a> {
    procedure: &'a mut Procedure,
    subject: Variable,
    otherwise: BlockId,
    span: Span,
}

impl Search<'_> {
    /// A block that goes to the right one of some cases, which are sorted by their constants.
    fn among(&mut self, cases: &[(i64, BlockId)]) -> BlockId {
        if cases.len() > LONGEST_LEAF {
            let (lower, upper) = cases.split_at(cases.len() / 2);
            let arms = [self.among(lower), self.among(upper)];
            return self.branch(Comparison::Less, upper[0].0, arms);
        }
        let Some((&(constant, target), rest)) = cases.split_first() else { return self.otherwise };
        let arms = [target, self.among(rest)];
        self.branch(Comparison::Equal, constant, arms)
    }

    fn branch(&mut self, comparison: Comparison, constant: i64, arms: [BlockId; 2]) -> BlockId {
        let test = Test::new(comparison, self.subject.into(), Operand::Integer(constant));
        let id =
            self.procedure.graph.add(block_of(Operation::Branch { test, guard: None }, self.span));
        self.procedure.graph.set_successors(id, &arms);
        id
    }
}
