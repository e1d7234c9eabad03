//! Graph-to-graph optimisations.
