//! Reads the files below `rules/rewrites/`, and users' files like them, and runs them on egg.
//!
//! The optimiser, instruction selection and the peepholes each describe a little code as a
//! [`Term`], and ask a [`RuleSet`] for its cheapest form under their own [`Prices`]. Places are
//! only numbers in a term, so the same [`Question`] comes up again and again, and is solved once.
//!
//! ```
//! use framewright_ir::FileId;
//! use framewright_rewrites::{Form, Head, Prices, Question, RuleSet, Stage, read, term};
//!
//! struct Size;
//! impl Prices for Size {
//!     fn name(&self) -> &'static str {
//!         "size"
//!     }
//!     fn forms(&self, _: Head) -> &[Form] {
//!         const { &[Form::plain(1)] }
//!     }
//! }
//!
//! let mine = read::rules("cancel: (- (+ ?x ?y) ?y) => ?x", "mine.rules", FileId(0)).unwrap();
//! let rules = RuleSet::new(mine, &[]).unwrap();
//! let question = Question::new(Stage::Select, read::term("(- (+ ?a ?b) ?b)").unwrap());
//! assert!(rules.may_rewrite(&question));
//! let answer = rules.solve(&question, &Size).unwrap();
//! assert_eq!(term::show(&answer.term()), "?a");
//! assert_eq!(rules.explain(&question, &answer)[0].name, "cancel");
//! ```
//!
//! | To | Use |
//! |---|---|
//! | name an operator in Rust | `const ADD: Operator = Operator::of("+")` |
//! | add an operator | a line in a file of `rules/rewrites/meanings/` |
//! | add built-in rules | a file in `rules/rewrites/simplify/`, `select/` or `peephole/` |
//! | skip a term that no rule matches | [`RuleSet::has_rules_for`], then [`RuleSet::may_rewrite`] |
//! | evaluate a term, or expand it for a prover | [`meaning::evaluate`], [`meaning::definition`] |
//! | find a user's rule that grows without end | [`RuleSet::probe`], and later [`RuleSet::explosive`] |
//! | show what happened | [`RuleSet::explain`], [`RuleSet::picture`] |
//!
//! # Rules about values
//!
//! Every value is a word of 64 bits: a float is its bits, a test is 1 or 0, and the flags are the
//! processor's word of them. An operator is either [primitive](meaning) or defined from others. An
//! opcode is written in capitals, and is a function from its operands to its result.
//!
//! A [`Rule`]'s sides are terms whose inputs are its variables. It is true if, wherever each
//! condition is 1 and the left side has a value, the right side has the same value.
//!
//! # Rules about code
//!
//! ```text
//! code    = step | (then step step)
//! step    = nothing | (copy simple simple) | (set operand value) | (set flags value)
//!         | (depth number) | (at number)
//! simple  = (register number) | (position number) | (literal number) | ?variable
//! operand = simple | (memory address)
//! address = (mode simple simple number number)
//! value   = operand | address | flags | (OPCODE value ...)
//! ```
//!
//! A state has a word for each register, each position on the stack and each address of memory, and
//! has the flags and the depth of the stack. Two addresses are equal or a whole word apart.
//!
//! | Step | Meaning |
//! |---|---|
//! | `(copy to from)`, `(set to from)` | `to` takes the value that `from` had. `(literal n)` is n, and is never written |
//! | `(set to (OP a b))` | likewise; and if `OP.flags` is defined, the flags become `(OP.flags a b)` |
//! | `(depth d)` | the depth becomes d, and the flags are lost. No rule may rely on them afterwards |
//! | `(at d)` | no instruction: the depth is d already |
//!
//! [`Rule::variables`] says whether each variable stands for a number or for an operand. Two
//! variables may stand for the same one. A rule is true if both sides leave the same state, apart
//! from what its conditions call dead: `(dead (register ?r))`, `(dead flags)`, or some of the
//! flags, as in `(dead (flag (or carry overflow)))`.

pub mod check;
mod engine;
mod files;
pub mod meaning;
mod operator;
mod parse;
mod prices;
mod question;
pub mod read;
mod rule;
mod set;
mod stage;
pub mod term;

pub use engine::{Picture, PictureClass, PictureForm};
pub use operator::{MOST_OPERANDS, Operator, OperatorKind};
pub use prices::{Conversion, Form, Prices, Sort};
pub use question::{Answer, Choice, Dead, Question};
pub use rule::{Role, Rule, Variable};
pub use set::{Refusal, RuleSet};
pub use stage::Stage;
pub use term::{Head, Term};
