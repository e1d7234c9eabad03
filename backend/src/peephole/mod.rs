//! Peephole optimisation of final code.

use crate::code::Final;
use crate::context::Context;
use crate::x64::RegisterSet;

/// `written` has the registers that the procedure changes already.
pub(crate) fn peephole(_code: &mut Final, _written: RegisterSet, _context: &Context) {}
