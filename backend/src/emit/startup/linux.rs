//! Linux's numbers for x86-64.

pub const WRITE: i64 = 1;
pub const OPEN: i64 = 2;
pub const CLOSE: i64 = 3;
pub const MMAP: i64 = 9;
pub const RT_SIGACTION: i64 = 13;
pub const RT_SIGRETURN: i64 = 15;
pub const MADVISE: i64 = 28;
pub const SYSINFO: i64 = 99;
pub const SIGALTSTACK: i64 = 131;
pub const EXIT_GROUP: i64 = 231;

pub const O_RDWR: i64 = 2;
pub const PROT_READ_WRITE: i64 = 3;
pub const MAP_SHARED_FIXED: i64 = 0x11;
pub const MAP_PRIVATE_ANONYMOUS_NORESERVE: i64 = 0x4022;
pub const MAP_FIXED: i64 = 0x10;
/// Before Linux 4.17 it is ignored, and the address is then a hint.
pub const MAP_FIXED_NOREPLACE: i64 = 0x10_0000;
pub const MADV_HUGEPAGE: i64 = 14;
pub const SA_SIGINFO_ONSTACK_RESTORER: i64 = 0x0c00_0004;
/// SIGILL, SIGTRAP, SIGBUS, SIGFPE and SIGSEGV.
pub const FAULTS: [i64; 5] = [4, 5, 7, 8, 11];
pub const ENOMEM: i64 = 12;
pub const EPIPE: i64 = 32;
/// The offsets of `si_addr` in `siginfo_t` and of `totalram` in `struct sysinfo`.
pub const FAULT_ADDRESS: i32 = 16;
pub const TOTAL_MEMORY: i32 = 32;
