//! Stack watermarks, also known as return barriers.
//!
//! A minor collection leaves them in a deep stack. A watermark replaces a return address, and says
//! that the frames beyond it have not run since they were last scanned, so they point at nothing
//! young. Returning through one removes it.

use core::arch::naked_asm;

use crate::image::program::registers::WATERMARKS_END;
use crate::image::system::address::Address;

/// What a watermark puts in the place of a return address.
pub fn watermark_address() -> Address {
    Address::of(watermark as *const ())
}

/// Returns to the address that the youngest watermark replaced. Results may be anywhere, so it
/// changes only a scratch register.
// SAFETY: only a return from compiled code enters it.
#[unsafe(naked)]
unsafe extern "C" fn watermark() {
    naked_asm!(
        "mov r11, [rip + {end}]",
        "sub r11, 8",
        "mov [rip + {end}], r11",
        "jmp [r11]",
        end = sym WATERMARKS_END,
    )
}
