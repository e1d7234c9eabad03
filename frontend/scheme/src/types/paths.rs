//! What is known of variables along the paths out of an expression.

use smallvec::SmallVec;

use crate::tree::VariableId;
use crate::type_set::Types;

/// How many variables' types are remembered along one path.
pub(super) const MOST_NARROWINGS: usize = 16;

/// What is known of variables along some path, or `None` if there is no such path.
pub(super) type Path = Option<SmallVec<[(VariableId, Types); 2]>>;

/// What is known once an expression has turned out true, and once it has turned out false.
pub(super) struct Paths {
    pub if_true: Path,
    pub if_false: Path,
}

impl Paths {
    /// Those of an expression that never returns.
    pub const NONE: Self = Self { if_true: None, if_false: None };

    /// Those of an expression that may have either truth, and shows nothing by it.
    pub fn unknown() -> Self {
        Self { if_true: Some(SmallVec::new()), if_false: Some(SmallVec::new()) }
    }

    /// Those of an expression that always has this truth.
    pub fn always(truth: bool) -> Self {
        let path = Some(SmallVec::new());
        if truth {
            Self { if_true: path, if_false: None }
        } else {
            Self { if_true: None, if_false: path }
        }
    }

    pub fn can_return(&self) -> bool {
        self.if_true.is_some() || self.if_false.is_some()
    }
}

/// What is known along one path and then another.
pub(super) fn both(first: &Path, then: Path) -> Path {
    let mut known = then?;
    known.extend(first.as_ref()?.iter().copied());
    known.truncate(MOST_NARROWINGS);
    Some(known)
}

/// What is known where two paths meet.
pub(super) fn either(one: Path, other: Path) -> Path {
    let (Some(one), Some(other)) = (&one, &other) else { return one.or(other) };
    let common = one.iter().filter_map(|&(variable, types)| {
        let (_, more) = other.iter().find(|it| it.0 == variable)?;
        Some((variable, types | *more))
    });
    Some(common.collect())
}
