//! The image of a program that can reach `eval`.
#![no_std]
#![no_main]

use framewright_runtime::image::Expander;

// SAFETY: the runtime declares it with this type, and nothing else has the name.
#[unsafe(no_mangle)]
static FRAMEWRIGHT_EXPANDER: Option<Expander> = Some(framewright_expander::serve_compiled);
