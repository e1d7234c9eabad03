//! Core Scheme to the graph.
