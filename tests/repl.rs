//! `framewright repl`, on a pipe and on a pseudo-terminal.

pub mod support;

use std::fs::{self, File};
use std::io::{Read, Write};
use std::process::{Child, Command};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use nix::pty::{Winsize, openpty};
use support::{Outcome, command, finish};
use tempfile::TempDir;

fn converse(input: &str) -> Outcome {
    finish(command(["repl"]).env("FRAMEWRIGHT_STACK_LIMIT", "1"), input)
}

#[test]
fn each_value_is_printed() {
    let input = "(define (f x)\n  (* x ; )\n 2))\n(f 4) \"a\nb\" '\n(#\\( |)|) #|\n|# #;1\n\
        (values 1 2) (values) (display \"said\") 'x (if #f #f) #!fold-case 'A\n'B";
    let outcome = converse(input);
    assert_eq!(outcome.stderr, "");
    assert_eq!(outcome.success(), "8\n\"a\\nb\"\n(#\\( |)|)\n1\n2\nsaid\nx\na\nb\n");
}

#[test]
fn it_goes_on_after_every_kind_of_error() {
    let input = "(define kept 1)\n(car kept)\n  (if)\n)\n(lenght '())\n\"\\q\"\n\
        (define (deep) (+ 1 (deep))) (deep)\n(import (no such))\n(raise 'up)\n\
        (parameterize ((current-output-port (open-output-string))) (error \"inside\"))\n\
        (display kept)\n(unfinished";
    let outcome = converse(input);
    for said in [
        "<stdin>:2: error: car: not a pair: 1",
        "<stdin>:3:3",
        "closes nothing",
        "<stdin>:5: error: unbound variable: lenght",
        "did you mean `length`",
        "unknown escape",
        "stack overflow",
        "cannot find the library (no such)",
        "uncaught exception: up",
        "error: inside",
        "never closed",
    ] {
        assert!(outcome.stderr.contains(said), "{said}\n{}", outcome.stderr);
    }
    assert_eq!(outcome.success(), "1");
}

#[test]
fn a_redefinition_reaches_earlier_code() {
    let input = "(define (f x) (list (g x) (car x)))
        (define (g x) 'first) (f '(1))
        (define (g x) 'second) (define (car x) 'mine) (f '(1))
        (define-syntax m (syntax-rules () ((_) 1))) (define m 2) m
        (define-library (l) (export g) (import (scheme base)) (begin (define (g x) 'third)))
        (import (l) (scheme base)) (f '(1))
        (define k #f) (+ 1 (call/cc (lambda (here) (set! k here) 1))) (k 10)";
    assert_eq!(converse(input).success(), "(first 1)\n(second mine)\n2\n(third 1)\n2\n11\n");
}

#[test]
fn it_loads_files_shares_its_input_and_exits() {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("a.scm"), "(define a 1)").unwrap();
    fs::write(folder.path().join("b.scm"), "(define b (+ a 1))").unwrap();
    let input = "(load \"b.scm\") (list a b (read))\n(read me)\n(exit 3)\n'unseen";
    let outcome = finish(command(["repl", "a.scm"]).current_dir(&folder), input);
    assert_eq!((outcome.status, outcome.stdout.as_str()), (Some(3), "(1 2 (read me))\n"));
}

/// A REPL whose controlling terminal is in the test's hands.
struct Terminal {
    child: Child,
    keyboard: File,
    screen: Receiver<Vec<u8>>,
    unread: String,
}

impl Terminal {
    fn start(state: &TempDir) -> Self {
        let size = Winsize { ws_row: 24, ws_col: 200, ws_xpixel: 0, ws_ypixel: 0 };
        let pty = openpty(&size, None).unwrap();
        let end = || pty.slave.try_clone().unwrap();
        let child = Command::new("setsid")
            .args(["--ctty", "--wait", env!("CARGO_BIN_EXE_framewright"), "repl"])
            .env("TERM", "xterm")
            .env("XDG_STATE_HOME", state.path())
            .stdin(end())
            .stdout(end())
            .stderr(end())
            .spawn()
            .unwrap();
        let mut display = File::from(pty.master.try_clone().unwrap());
        let (sender, screen) = channel();
        std::thread::spawn(move || {
            let mut buffer = [0; 4096];
            while let Ok(count @ 1..) = display.read(&mut buffer) {
                let _ = sender.send(buffer[..count].to_vec());
            }
        });
        let mut terminal =
            Self { child, keyboard: pty.master.into(), screen, unread: String::new() };
        terminal.expect("> ");
        terminal
    }

    fn expect(&mut self, text: &str) {
        while !self.unread.contains(text) {
            let Ok(bytes) = self.screen.recv_timeout(Duration::from_secs(60)) else {
                panic!("expected {text:?} in {:?}", self.unread);
            };
            self.unread += &String::from_utf8_lossy(&bytes);
        }
        self.unread.drain(..self.unread.find(text).unwrap() + text.len());
    }

    fn press(&mut self, keys: &str) {
        self.keyboard.write_all(keys.as_bytes()).unwrap();
    }

    /// Presses keys, and waits for an answer and the next prompt.
    fn ask(&mut self, keys: &str, answer: &str) {
        self.press(keys);
        self.expect(answer);
        self.expect("> ");
    }

    fn leave(mut self) {
        self.press("\x04");
        assert!(self.child.wait().unwrap().success());
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

#[test]
fn a_terminal_has_editing_completion_history_and_interrupts() {
    const UP: &str = "\x1b[A";
    const LEFT: &str = "\x1b[D";
    let state = TempDir::new().unwrap();
    let mut terminal = Terminal::start(&state);
    terminal.ask("(begin (define (multiplied n)\r(* n 101)) (multiplied 2))\r", "202\r\n");
    terminal.ask("(multipl\t 3)\r", "303\r\n");
    terminal.ask(&format!("{UP}{LEFT}\x7f4\r"), "404\r\n");
    terminal.ask("(car (multiplied 5))\r", "car: not a pair: 505");
    terminal.ask("(abandoned\x03", "\n");

    terminal.press("(begin (display (multiplied 6)) (let loop () (loop)))\r");
    terminal.expect("606");
    terminal.ask("\x03", "interrupted");
    // Lines that are typed ahead are not lost.
    terminal.ask("(multiplied 7)\r(* 8 101)\r", "707\r\n");
    terminal.ask("", "808\r\n");
    terminal.leave();

    let mut terminal = Terminal::start(&state);
    terminal.ask(&format!("{UP}\r"), "808\r\n");
    terminal.leave();
}
