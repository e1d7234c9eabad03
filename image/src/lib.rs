//! The images: x86-64 Linux executables, to one of which a compiled Scheme program is appended.
//! The build script makes them from the roots in `executables/`. Other hosts have none.

/// The runtime alone.
pub const PLAIN: Option<&[u8]> = cfg_select! {
    has_images => { Some(include_bytes!(concat!(env!("OUT_DIR"), "/plain"))) }
    _ => { None }
};

/// The runtime and the expander, for a program that can reach `eval`.
pub const EVALUATING: Option<&[u8]> = cfg_select! {
    has_images => { Some(include_bytes!(concat!(env!("OUT_DIR"), "/evaluating"))) }
    _ => { None }
};
