//! A routine for each service.

use super::switch::{heap, routine};
use crate::image::exit::{self, HOST};
use crate::image::program::object::Value;
use crate::services::Service;

/// Runs a service, and then any collection that its allocations have made due.
#[inline(always)]
fn serve(service: Service, arguments: [Value; 6]) -> Value {
    let heap = heap();
    // SAFETY: the host is set before the program starts, and the last borrower has returned.
    let host = unsafe { HOST.borrow() };
    match service.call(heap, host, &arguments[..service.arity()]) {
        Ok(result) => {
            let mut roots = [result];
            heap.collect_if_due(&mut roots);
            roots[0]
        }
        Err(status) => exit::leave(status),
    }
}

/// Every routine takes all six argument registers. Those past the service's arity are ignored.
macro_rules! service_routine {
    ($variant:ident) => {
        const _: () = {
            extern "C" fn run(a: Value, b: Value, c: Value, d: Value, e: Value, f: Value) -> Value {
                serve(Service::$variant, [a, b, c, d, e, f])
            }
            routine!(concat!("framewright_service_", stringify!($variant)), routine, run);
        };
    };
}

for_each_service!(service_routine);
