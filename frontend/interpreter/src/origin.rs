//! Where the machine's code comes from: a fixed program, or an expander that keeps running.

use framewright_expander::Session;
use framewright_expander::ast::Program;
use framewright_ir::Sources;

pub enum Origin<'a> {
    /// A program that evaluates nothing.
    Fixed(&'a Program, &'a Sources),
    /// The REPL, or a program that can reach `eval`.
    Session(Box<Session>),
}

impl Origin<'_> {
    pub fn program(&self) -> &Program {
        match self {
            Origin::Fixed(program, _) => program,
            Origin::Session(session) => session.program(),
        }
    }

    pub fn sources(&self) -> &Sources {
        match self {
            Origin::Fixed(_, sources) => sources,
            Origin::Session(session) => session.sources(),
        }
    }

    pub fn session(&mut self) -> &mut Session {
        match self {
            Origin::Fixed(..) => unreachable!("a program that can reach `eval` has a session"),
            Origin::Session(session) => session,
        }
    }
}
