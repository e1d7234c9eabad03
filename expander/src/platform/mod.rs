//! What the expander needs of the system: files, stack, and a comparison of names.

#[cfg(not(image))]
mod hosted;
#[cfg(image)]
mod image;

#[cfg(not(image))]
pub use hosted::{deeper, edit_distance, is_file, read_text};
#[cfg(image)]
pub use image::{deeper, edit_distance, is_file, read_text};
