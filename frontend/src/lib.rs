//! From source text to the graph.

pub mod course;
pub mod reader;
pub mod scheme;
