//! What the expander needs of the system: files, and a comparison of names.

#[cfg(not(image))]
mod hosted;
#[cfg(image)]
mod image;

#[cfg(not(image))]
pub use hosted::{edit_distance, is_file, read_text};
#[cfg(image)]
pub use image::{edit_distance, is_file, read_text};
