//! The two calling conventions.

/// How procedures call each other.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Convention {
    /// `call` and `ret` on rsp.
    #[default]
    Native,
    /// That of CPSC 411: the return address in r15 and the frame base in rbp.
    Course,
}
