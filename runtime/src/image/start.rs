//! The image's first instruction, and what the kernel leaves on the stack for it: the command line
//! and the environment.

use alloc::borrow::Cow;
use alloc::string::String;
use alloc::vec::Vec;
use core::arch::naked_asm;
use core::ffi::CStr;

use super::memory::Address;

/// The initial stack: the number of arguments, and then two lists of C strings that end in null.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Invocation(Address);

// SAFETY: only the start of the process enters it, with the stack as the kernel made it.
#[unsafe(naked)]
#[unsafe(no_mangle)]
unsafe extern "C" fn framewright_start() -> ! {
    naked_asm!(
        ".cfi_startproc",
        ".cfi_undefined rip",
        "mov rdi, rsp",
        "call {main}",
        "ud2",
        ".cfi_endproc",
        main = sym super::main,
    )
}

fn strings(list: Address) -> impl Iterator<Item = &'static [u8]> {
    let starts = (0..).map(move |index| list.word(index).read::<Address>());
    // SAFETY: each is a C string that lasts as long as the process.
    let string = |start: Address| unsafe { CStr::from_ptr(start.pointer()) }.to_bytes();
    starts.take_while(|start| start.0 != 0).map(string)
}

impl Invocation {
    pub fn arguments(self) -> Vec<String> {
        strings(self.0.word(1)).map(|argument| String::from_utf8_lossy(argument).into()).collect()
    }

    fn environment(self) -> Address {
        self.0.word(self.0.read::<usize>() + 2)
    }

    /// The name and value of every environment variable.
    pub fn variables(self) -> impl Iterator<Item = (Cow<'static, str>, Cow<'static, str>)> {
        strings(self.environment()).filter_map(|entry| {
            let equals = entry.iter().position(|&byte| byte == b'=')?;
            let (name, value) = (&entry[..equals], &entry[equals + 1..]);
            Some((String::from_utf8_lossy(name), String::from_utf8_lossy(value)))
        })
    }

    pub fn variable(self, wanted: &str) -> Option<Cow<'static, str>> {
        self.variables().find(|(name, _)| name == wanted).map(|(_, value)| value)
    }

    /// Shows rustix where the kernel's quick clocks are. It would otherwise look in `/proc`.
    pub fn introduce(self) {
        // SAFETY: the auxiliary vector follows the environment, and nothing has used rustix yet.
        #[cfg(image)]
        unsafe {
            rustix::param::init(self.environment().pointer());
        }
    }
}
