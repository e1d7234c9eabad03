//! Text to data.
