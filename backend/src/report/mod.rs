//! What the back end found, as relations.
