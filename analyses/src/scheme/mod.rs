//! Analyses of Scheme programs.
