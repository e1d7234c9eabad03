//! The routines that compiled code calls: the services, and those that
//! [`entry`](crate::layout::entry) names.

pub mod capture;
pub mod expander;
pub mod routines;
mod services;
pub mod switch;
mod values;
