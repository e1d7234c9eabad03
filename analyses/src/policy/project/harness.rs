//! The library of an engine. It is no module of this crate: cargo builds it once, beside the
//! program that a user's rules become.
//!
//! The argument is the limit on memory, in bytes. Numbers travel as little-endian words of 64 bits,
//! and a text as its length and its bytes.
//!
//! A request follows its limit in milliseconds and its length in bytes. It says how many tables to
//! return, and then has for each input the count of its rows and their cells.
//!
//! Each message back is a line that starts with `MARK`, so that the rules may print. The line
//! `done`, with a length, is followed by that many bytes: for each table the count of its rows and
//! their cells, each after a byte that says whether it is a text.

#![allow(warnings)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::collections::HashSet;
use std::fmt::Debug;
use std::io::{self, Read, Write as _};
use std::sync::atomic::{AtomicIsize, Ordering::Relaxed};
use std::sync::mpsc;
use std::time::Duration;

const MARK: char = '\u{1}';
const OUT_OF_TIME: i32 = 101;
const OUT_OF_MEMORY: i32 = 102;
const PANICKED: i32 = 103;

#[macro_export]
macro_rules! identifier {
    ($name:ident) => {
        #[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub struct $name(pub u32);

        impl std::fmt::Debug for $name {
            fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                std::fmt::Debug::fmt(&self.0, formatter)
            }
        }
    };
}

pub struct Request<'a> {
    unread: &'a [u8],
    /// The texts of all requests so far, each leaked once.
    texts: &'a mut HashSet<&'static str>,
}

impl Request<'_> {
    pub fn number(&mut self) -> i64 {
        let (word, rest) = self.unread.split_first_chunk().expect("a request is whole");
        self.unread = rest;
        i64::from_le_bytes(*word)
    }

    pub fn text(&mut self) -> &'static str {
        let length = self.number() as usize;
        let (bytes, rest) = self.unread.split_at(length);
        self.unread = rest;
        let text = std::str::from_utf8(bytes).expect("a text is UTF-8");
        if let Some(known) = self.texts.get(text) {
            return known;
        }
        let copy: &'static str = text.to_owned().leak();
        self.texts.insert(copy);
        copy
    }
}

pub struct Reply(Vec<u8>);

impl Reply {
    pub fn count(&mut self, count: usize) {
        self.0.extend((count as u64).to_le_bytes());
    }

    pub fn number(&mut self, number: i64) {
        self.0.push(0);
        self.0.extend(number.to_le_bytes());
    }

    pub fn text(&mut self, text: &str) {
        self.0.push(1);
        self.count(text.len());
        self.0.extend(text.as_bytes());
    }

    /// A cell of any other type, as `Debug` writes it.
    pub fn other(&mut self, value: &dyn Debug) {
        let text = format!("{value:?}");
        match text.parse() {
            Ok(number) => self.number(number),
            Err(_) => self.text(&text),
        }
    }
}

/// The first line ending closes whatever the rules have printed.
fn send(line: &str, bytes: &[u8]) {
    let mut message = format!("\n{MARK}{line}\n").into_bytes();
    message.extend(bytes);
    let mut output = io::stdout().lock();
    output.write_all(&message);
    output.flush();
}

fn receive(input: &mut impl Read) -> io::Result<(Duration, Vec<u8>)> {
    let mut header = [[0; 8]; 2];
    input.read_exact(header.as_flattened_mut())?;
    let [limit, length] = header.map(u64::from_le_bytes);
    let mut request = vec![0; length as usize];
    input.read_exact(&mut request)?;
    Ok((Duration::from_millis(limit), request))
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
    Asked(Duration),
    Answered,
}

pub fn serve(digest: &str, answer: fn(&mut Request, &mut Reply)) {
    let bytes = std::env::args().nth(1).and_then(|it| it.parse().ok());
    ALLOWANCE.0.store(bytes.expect("the compiler gives a limit"), Relaxed);
    std::panic::set_hook(Box::new(|panic| {
        let place = panic.location().filter(|place| place.file().ends_with("rules.rs"));
        let (line, column) = place.map_or((0, 0), |place| (place.line(), place.column()));
        let message = panic.to_string().lines().skip(1).collect::<Vec<_>>().join(" ");
        send(&format!("panic\t{line}\t{column}\t{message}"), &[]);
        std::process::exit(PANICKED);
    }));

    let (ask, requests) = mpsc::channel();
    let (tell, events) = mpsc::channel();
    // This thread keeps reading while the rules run, so the engine ends when the compiler does.
    std::thread::spawn(move || {
        let mut input = io::stdin().lock();
        while let Ok(request) = receive(&mut input) {
            ask.send(request);
        }
        std::process::exit(0);
    });
    std::thread::spawn(move || {
        while let Ok(Event::Asked(limit)) = events.recv() {
            if !matches!(events.recv_timeout(limit), Ok(Event::Answered)) {
                std::process::exit(OUT_OF_TIME);
            }
        }
    });

    send(&format!("ready\t{digest}"), &[]);
    let mut texts = HashSet::new();
    for (limit, request) in requests {
        tell.send(Event::Asked(limit));
        let mut reply = Reply(Vec::new());
        answer(&mut Request { unread: &request, texts: &mut texts }, &mut reply);
        tell.send(Event::Answered);
        send(&format!("done\t{}", reply.0.len()), &reply.0);
    }
}
