//! Values-lang and the course's other languages.
