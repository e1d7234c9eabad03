//! What the kernel leaves on the stack of a new process: the command line and the environment.

use alloc::borrow::Cow;
use alloc::string::String;
use alloc::vec::Vec;
use core::ffi::CStr;

use super::address::Address;

/// The initial stack: the number of arguments, and then two lists of C strings that end in null.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Invocation(Address);

/// The C strings in an array that ends in null.
fn strings(list: Address) -> impl Iterator<Item = &'static [u8]> {
    let starts = (0..).map(move |index| list.word(index).read::<Address>());
    // SAFETY: each is a C string that lasts as long as the process.
    let string = |start: Address| unsafe { CStr::from_ptr(start.pointer()) }.to_bytes();
    starts.take_while(|start| *start != Address::NULL).map(string)
}

impl Invocation {
    pub fn arguments(self) -> Vec<String> {
        strings(self.0.word(1)).map(|argument| String::from_utf8_lossy(argument).into()).collect()
    }

    fn environment(self) -> Address {
        let argument_count: usize = self.0.read();
        // Skip the count, the arguments and their null.
        self.0.word(1 + argument_count + 1)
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

    /// Gives rustix the auxiliary vector, where it finds the vDSO's clocks. It would otherwise look
    /// in `/proc`.
    pub fn initialise_rustix(self) {
        // SAFETY: the auxiliary vector follows the environment, and nothing has used rustix yet.
        #[cfg(image)]
        unsafe {
            rustix::param::init(self.environment().pointer());
        }
    }
}
