//! The Datalog rules and the rewrites.
