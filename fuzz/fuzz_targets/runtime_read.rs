//! The runtime's `read` gives data or a read error for any bytes, and reads back what `write`
//! makes of those data.

#![no_main]

use std::io::{self, Cursor};
use std::sync::LazyLock;

use framewright_ir::{SourceFile, Sources};
use framewright_reader as reader;
use framewright_runtime::services::Host;

const TEXT: &str = "
(define (written datum)
  (let ((port (open-output-string)))
    (write-shared datum port)
    (get-output-string port)))
(guard (error ((read-error? error) #f))
  (do ((datum (read) (read))) ((eof-object? datum))
    (let* ((text (written datum))
           (again (guard (error (#t (exit 2))) (read (open-input-string text)))))
      (unless (string=? text (written again)) (exit 3)))))";

static PROGRAM: LazyLock<(framewright_expander::ast::Program, Sources)> = LazyLock::new(|| {
    let mut sources = Sources::default();
    let data = reader::read(sources.add(SourceFile::new("read.scm", TEXT)), TEXT).unwrap();
    (
        framewright_expander::expand(&data, &mut sources, &Default::default()).unwrap().program,
        sources,
    )
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let input = Box::new(Cursor::new(bytes.to_vec()));
    let mut host = Host::new(Vec::new(), input, Box::new(io::sink()), Box::new(io::stderr()));
    assert_eq!(framewright_interpreter::interpret(&PROGRAM.0, &PROGRAM.1, &mut host), 0);
});
