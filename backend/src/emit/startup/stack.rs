//! The stack of a program that has no host. It has a fixed range of addresses, and the handler of
//! faults maps each huge page of it when the program first touches that.
//!
//! ```text
//! | guard | mapped on demand | ready | small pages |
//!         limit                      DEEP_END
//! ```

use iced_x86::Code::{Cmova_r64_rm64, Retnq, Rol_rm64_imm8, Shr_rm64_imm8, Xchg_rm64_r64};

use super::{STACK_LIMIT, STRUCTURE, Startup, linux, workspace, workspace_address};
use crate::emit::PAGE;
use crate::emit::value::{LinkTarget, Location, Value};
use crate::x64::Condition::{AboveOrEqual, Below, Equal, NotEqual};
use crate::x64::Opcode::{Add, And, Cmp, Sub};
use crate::x64::Register::{R12, Rax, Rbx, Rdi, Rdx, Rsi};

/// How many of the program's largest frames the stack holds, memory permitting.
const DEPTH: u64 = 12_000_000;
const LEAST_BYTES: u64 = 1 << 30;
const HUGE_PAGE: i64 = 1 << 21;
/// Where the huge pages end. The kernel maps nothing unasked so far from the executable and from
/// the process's own stack.
const DEEP_END: i64 = 1 << 42;
const MOST_BYTES: u64 = DEEP_END as u64 / 2;
/// This much of them is mapped from the start, so that a debugger sees no fault in most programs.
const READY_BYTES: i64 = 4 * HUGE_PAGE;
/// The old end of the stack keeps small pages, so that a shallow program clears no huge one.
const SMALL_PAGES: i64 = 1 << 18;
/// A low-level program may reach a little beyond its first frame variable, or skip a few words.
const MARGIN: i64 = 1 << 16;
/// Where the program's first frame starts.
pub(super) const BASE: i64 = DEEP_END + SMALL_PAGES - MARGIN;

/// Valgrind's request that answers whether it is running the program.
const RUNNING_ON_VALGRIND: i64 = 0x1001;

impl Startup {
    /// Sets the stack's limit, and maps its first part.
    pub(super) fn create_stack(&mut self, largest_frame_bytes: u64) {
        let size = Value::from(R12);
        self.choose_size(largest_frame_bytes.saturating_mul(DEPTH).clamp(LEAST_BYTES, MOST_BYTES));
        self.copy(Rbx, DEEP_END);
        self.map_stack(SMALL_PAGES.into(), linux::MAP_FIXED);
        self.fail_if(Rax, NotEqual, Rbx.into(), "no memory for the stack");
        self.arithmetic(Sub, Rax.into(), size);
        self.copy(workspace(STACK_LIMIT), Rax);

        // Valgrind cannot go on after a fault, so there the stack must never need to grow.
        let sized = self.routine.label(None);
        self.ask_for_valgrind();
        self.jump_if(Rdx, NotEqual, 0.into(), LinkTarget::Label(sized));
        self.copy(R12, READY_BYTES);
        self.routine.bind(sized);
        // If this much is refused, the program may well need less.
        self.arithmetic(Sub, Rbx.into(), size);
        self.map_stack(size, linux::MAP_FIXED);
        self.prefer_huge_pages(size);
    }

    /// The body of the handler. It returns if the fault was the first touch of a page of the stack.
    pub(super) fn handle_fault(&mut self, largest_frame_bytes: u64) {
        let guard = largest_frame_bytes.next_multiple_of(PAGE) as i64 + MARGIN;
        let overflow = self.failure("stack overflow");
        let wild = self.failure("the program used an address that is not its own");
        self.copy(Rbx, Location::at(Rsi, linux::FAULT_ADDRESS));
        self.copy(Rax, DEEP_END);
        self.jump_if(Rbx, AboveOrEqual, Rax.into(), wild);
        self.copy(Rax, guard);
        self.arithmetic(Add, Rax.into(), Rbx.into());
        self.jump_if(Rax, Below, workspace(STACK_LIMIT), wild);
        self.jump_if(Rbx, Below, workspace(STACK_LIMIT), overflow);

        self.arithmetic(And, Rbx.into(), (-HUGE_PAGE).into());
        self.map_stack(HUGE_PAGE.into(), linux::MAP_FIXED_NOREPLACE);
        self.jump_if(Rax, Equal, (-linux::ENOMEM).into(), overflow);
        // The page was there already if the program has jumped into its stack.
        self.jump_if(Rax, NotEqual, Rbx.into(), wild);
        self.prefer_huge_pages(HUGE_PAGE.into());
        self.routine.instruction(Retnq, &[]);
    }

    /// Leaves in r12 the wanted size or half the machine's memory, whichever is less, in whole
    /// huge pages.
    fn choose_size(&mut self, wanted: u64) {
        self.system_call(linux::SYSINFO, &[workspace_address(STRUCTURE)]);
        self.copy(Rax, workspace(STRUCTURE + linux::TOTAL_MEMORY));
        self.routine.two(Shr_rm64_imm8, Rax.into(), 1.into());
        self.copy(R12, wanted as i64);
        // Should the call have failed, 0 less 1 is no limit.
        self.arithmetic(Sub, Rax.into(), 1.into());
        self.arithmetic(Cmp, R12.into(), Rax.into());
        self.routine.two(Cmova_r64_rm64, R12.into(), Rax.into());
        self.arithmetic(And, R12.into(), (-HUGE_PAGE).into());
    }

    /// Leaves 0 in rdx unless Valgrind runs the program. On a processor, the rotations add up to
    /// two whole ones and do nothing.
    fn ask_for_valgrind(&mut self) {
        self.fill_structure(&[RUNNING_ON_VALGRIND.into()]);
        self.copy(Rax, workspace_address(STRUCTURE));
        self.copy(Rdx, 0);
        for bits in [3, 13, 61, 51] {
            self.routine.two(Rol_rm64_imm8, Rdi.into(), bits.into());
        }
        self.routine.two(Xchg_rm64_r64, Rbx.into(), Rbx.into());
    }

    /// Maps memory at the address in rbx.
    fn map_stack(&mut self, bytes: Value, placement: i64) {
        let flags = linux::MAP_PRIVATE_ANONYMOUS_NORESERVE | placement;
        self.map(Rbx.into(), bytes, flags, (-1).into());
    }

    fn prefer_huge_pages(&mut self, bytes: Value) {
        self.system_call(linux::MADVISE, &[Rbx.into(), bytes, linux::MADV_HUGEPAGE.into()]);
    }
}
