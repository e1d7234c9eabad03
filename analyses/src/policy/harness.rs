//! The library of an engine. It is no module of this crate: cargo builds it once, beside the
//! program that a user's rules become.
//!
//! A request is one line of standard input: how many tables to return, then each input's numbers,
//! with `;` between them. Each line of the reply starts with `MARK`, so that the rules may print.
//! The arguments are the limits: seconds for one request, and bytes.

#![allow(warnings)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::fmt::{Debug, Write as _};
use std::io::Write as _;
use std::sync::atomic::{AtomicIsize, Ordering::Relaxed};
use std::sync::mpsc;
use std::time::Duration;

const MARK: char = '\u{1}';
const OUT_OF_TIME: i32 = 101;
const OUT_OF_MEMORY: i32 = 102;
const PANICKED: i32 = 103;

pub trait Numeric {
    fn from_number(number: i64) -> Self;
}

macro_rules! integers {
    ($($integer:ty),*) => {$(
        impl Numeric for $integer {
            fn from_number(number: i64) -> Self {
                number as Self
            }
        }
    )*};
}
integers!(u8, u16, u32, u64, usize, i32, i64);

impl Numeric for bool {
    fn from_number(number: i64) -> Self {
        number != 0
    }
}

#[macro_export]
macro_rules! identifier {
    ($name:ident) => {
        #[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub struct $name(pub u32);

        impl $crate::Numeric for $name {
            fn from_number(number: i64) -> Self {
                Self(number as u32)
            }
        }

        impl std::fmt::Debug for $name {
            fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                std::fmt::Debug::fmt(&self.0, formatter)
            }
        }
    };
}

pub struct Request {
    pub tables: usize,
    pub inputs: Vec<Vec<i64>>,
}

impl Request {
    fn parse(line: &str) -> Self {
        let numbers = |part: &str| part.split(' ').flat_map(str::parse).collect::<Vec<i64>>();
        let mut parts = line.split(';').map(numbers);
        Self { tables: parts.next().unwrap()[0] as usize, inputs: parts.collect() }
    }
}

pub struct Reply(String);

impl Reply {
    pub fn row(&mut self, table: usize, cells: &[&dyn Debug]) {
        write!(self.0, "{MARK}row\t{table}");
        for cell in cells {
            write!(self.0, "\t{cell:?}");
        }
        self.0.push('\n');
    }
}

/// The first line ending closes whatever the rules have printed.
fn send(rows: &str, last: &str) {
    let mut output = std::io::stdout().lock();
    write!(output, "\n{rows}{MARK}{last}\n");
    output.flush();
}

/// The system's allocator, with an allowance.
struct Metered(AtomicIsize);

#[global_allocator]
static ALLOWANCE: Metered = Metered(AtomicIsize::new(isize::MAX));

// SAFETY: both methods pass their arguments to the system's allocator unchanged.
unsafe impl GlobalAlloc for Metered {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let size = layout.size() as isize;
        let allowed = self.0.fetch_sub(size, Relaxed) >= size;
        let memory = if allowed { unsafe { System.alloc(layout) } } else { std::ptr::null_mut() };
        if memory.is_null() {
            self.0.store(isize::MAX / 2, Relaxed);
            std::process::exit(OUT_OF_MEMORY);
        }
        memory
    }

    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        self.0.fetch_add(layout.size() as isize, Relaxed);
        unsafe { System.dealloc(memory, layout) }
    }
}

enum Event {
    Asked,
    Answered,
}

pub fn serve(digest: &str, answer: fn(&Request, &mut Reply)) {
    let limits: Vec<u64> = std::env::args().skip(1).flat_map(|it| it.parse()).collect();
    let time = Duration::from_secs(limits[0]);
    ALLOWANCE.0.store(limits[1] as isize, Relaxed);
    std::panic::set_hook(Box::new(|panic| {
        let place = panic.location().filter(|place| place.file().ends_with("rules.rs"));
        let (line, column) = place.map_or((0, 0), |place| (place.line(), place.column()));
        let message = panic.to_string().lines().skip(1).collect::<Vec<_>>().join(" ");
        send("", &format!("panic\t{line}\t{column}\t{message}"));
        std::process::exit(PANICKED);
    }));

    let (ask, requests) = mpsc::channel::<String>();
    let (tell, events) = mpsc::channel();
    // This thread keeps reading while the rules run, so the engine ends when the compiler does.
    std::thread::spawn(move || {
        for line in std::io::stdin().lines().map_while(Result::ok) {
            ask.send(line);
        }
        std::process::exit(0);
    });
    std::thread::spawn(move || {
        while let Ok(Event::Asked) = events.recv() {
            if !matches!(events.recv_timeout(time), Ok(Event::Answered)) {
                std::process::exit(OUT_OF_TIME);
            }
        }
    });

    send("", &format!("ready\t{digest}"));
    for line in requests {
        tell.send(Event::Asked);
        let mut reply = Reply(String::new());
        answer(&Request::parse(&line), &mut reply);
        tell.send(Event::Answered);
        send(&reply.0, "done");
    }
}
