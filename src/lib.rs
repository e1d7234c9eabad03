//! Framewright compiles Values-lang v6 and R7RS Scheme to x86-64.

mod commands;
mod course;
mod driver;
mod explain;
mod failure;
mod launch;
mod messages;
mod output;
mod scheme;
mod settings;

pub use commands::command_line;
