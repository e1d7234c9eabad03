//! From core Scheme to the graph.

pub mod primitive;
