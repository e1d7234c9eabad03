//! The table of services: what the Scheme library may call, and the function behind each name.

use super::failure::{Exit, finish};
use super::{Context, Heap, Host, process};

/// Declares [`Service`], and [`for_each_service`](crate::for_each_service) beside it.
macro_rules! services {
    ($($variant:ident $name:literal $function:path [$($argument:ident)*];)*) => {
        /// A procedure of the Scheme library that is written in Rust.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub enum Service {
            $(#[doc = concat!("`", $name, "`")] $variant,)*
        }

        /// Invokes a macro once for each service, with the name of its [`Service`] variant.
        #[macro_export]
        macro_rules! for_each_service {
            ($callback:ident) => { $($callback!($variant);)* };
        }

        impl Service {
            /// Every service, in the order of their discriminants.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// The name by which the Scheme library calls it.
            pub const fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }

            /// The name of its entry point in a compiled program.
            pub const fn symbol(self) -> &'static str {
                match self {
                    $(Self::$variant => concat!("framewright_service_", stringify!($variant)),)*
                }
            }

            /// How many arguments it takes: six at most.
            pub const fn arity(self) -> usize {
                match self { $(Self::$variant => <[&str]>::len(&[$(stringify!($argument)),*]),)* }
            }

            /// Runs the service on the first [`arity`](Self::arity) arguments.
            ///
            /// A failure is an ordinary result: an error object, which the library raises.
            /// `Err` means that the program is over and its output is flushed.
            // Always inlined, so that an entry point keeps only the arm of its own service.
            #[inline(always)]
            pub fn call<H: Heap>(
                self,
                heap: &mut H,
                host: &mut Host,
                arguments: &[H::Value],
            ) -> Result<H::Value, Exit> {
                let context = &mut Context { heap, host };
                let outcome = match (self, arguments) {
                    $((Self::$variant, [$($argument,)* ..]) => $function(context, $($argument),*),)*
                    #[allow(unreachable_patterns)]
                    _ => unreachable!("the front end checks the arity of a service"),
                };
                outcome.or_else(|failure| finish(context, self.name(), failure))
            }
        }
    };
}

services! {
    Exit "%exit" process::exit [status];
}
