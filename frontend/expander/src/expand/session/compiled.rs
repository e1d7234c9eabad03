//! The expander as a compiled program calls it.

use alloc::boxed::Box;
use alloc::string::String;
use core::cell::Cell;

use framewright_runtime::services::{Compound, Heap, Host};

use super::encode::encode;
use super::{Answer, Session};
use crate::expand::Engine;

/// The field of the expander's state that holds the program's recording, as a bytevector.
const RECORDING: usize = 2;

/// Answers the service `$expand`. The first request starts the session.
pub fn serve_compiled<H: Heap>(heap: &mut H, host: &mut Host, request: [&H::Value; 4]) -> H::Value {
    let [.., state] = request;
    let session = host.expander.get_or_insert_with(|| {
        let recording = H::field(state, RECORDING);
        let bytes = H::as_bytevector(&recording).expect("the evaluator has been started");
        let text = String::from_utf8(bytes.iter().map(Cell::get).collect());
        Box::new(Session::replay(&text.expect("a recording is text"), Engine::Compiler))
    });
    let session: &mut Session = session.downcast_mut().expect("the host holds the session");
    match session.serve(heap, request) {
        Answer::Value(value) => value,
        Answer::Code { environment, constants } => {
            let code = encode(&mut session.expander, heap, constants, state);
            heap.compound(Compound::Pair, &[H::fixnum(environment as i64), code])
        }
    }
}
