//! Random Scheme programs that end, and whose output does not depend on the order in which
//! operands are evaluated.
//!
//! An expression is *pure* if it cannot fail and neither reads nor changes anything mutable. Of the
//! operands of one call, at most one is not pure. Loops have constant bounds, and a running estimate
//! of cost keeps calls and loops from multiplying too far.

#[path = "scheme/counters.rs"]
mod counters;
#[path = "scheme/grammar.rs"]
mod grammar;
#[path = "scheme/marked.rs"]
mod marked;

use fastrand::Rng;
use grammar::{PRELUDE, PRODUCTIONS, Type};
pub use marked::Program;
use marked::mark;

/// The most steps that one top-level form may take, and one procedure that is used as a value.
const FORM_COST: usize = 3000;
const CLOSURE_COST: usize = 30;

/// Past this many expressions, a top-level form is finished with variables and literals.
const FORM_SIZE: usize = 100;

/// One program in this many uses `eval`, which takes ten times as long to build.
const EVALUATING: u64 = 40;

/// The program that this seed stands for.
pub fn program(seed: u64) -> Program {
    let mut generator = Generator {
        rng: Rng::with_seed(seed),
        evaluates: seed.is_multiple_of(EVALUATING),
        scope: Vec::new(),
        names: 0,
        cost: 0,
        size: 0,
    };
    let forms: Vec<_> = (0..generator.rng.usize(5..14)).map(|_| generator.top_level()).collect();
    let counter = mark("", &counters::counter(&mut generator.rng));
    Program::new(PRELUDE.to_owned() + &counter + &forms.concat())
}

/// A form that shows an expression's value, or else what it raises.
fn guarded(expression: &str) -> String {
    format!("\n(show (guard (e (#t (describe e))) {expression}))")
}

#[derive(Clone)]
enum Meaning {
    Constant(Type),
    Mutable(Type),
    Procedure(Signature),
    /// Takes an integer.
    Continuation,
}

#[derive(Clone)]
struct Signature {
    parameters: Vec<Type>,
    /// Whether it takes any number of integers more.
    rest: bool,
    result: Type,
    pure: bool,
    cost: usize,
    /// Whether its first parameter counts down its recursion.
    recursive: bool,
}

/// What is asked of an expression, apart from its type.
#[derive(Clone, Copy)]
struct Context {
    depth: usize,
    pure: bool,
    /// How often it is evaluated.
    weight: usize,
    cost_limit: usize,
    /// Continuations before this place in the scope may have returned, and must not be called.
    horizon: usize,
}

struct Generator {
    rng: Rng,
    /// Whether some top-level forms go through `eval`.
    evaluates: bool,
    scope: Vec<(String, Meaning)>,
    names: usize,
    cost: usize,
    /// How many expressions the present top-level form has.
    size: usize,
}

impl Generator {
    fn fresh(&mut self, stem: &str) -> String {
        self.names += 1;
        format!("{stem}{}", self.names)
    }

    fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.rng.usize(..items.len())].clone()
    }

    fn any_type(&mut self) -> Type {
        self.pick(Type::BINDABLE)
    }

    /// Brings a new variable into scope. Only what is pure to call may be stored in one that changes.
    fn bind(&mut self, kind: Type) -> String {
        let (name, mutable) = (self.fresh("v"), kind != Type::Action && self.rng.u8(..4) == 0);
        let meaning = if mutable { Meaning::Mutable(kind) } else { Meaning::Constant(kind) };
        self.scope.push((name.clone(), meaning));
        name
    }

    fn top_level(&mut self) -> String {
        let depth = self.rng.usize(2..6);
        let context = Context { depth, pure: false, weight: 1, cost_limit: FORM_COST, horizon: 0 };
        (self.cost, self.size) = (0, 0);
        let form = match self.rng.u8(..40) {
            0..16 => {
                let definitions = self.procedures(context);
                self.size = FORM_SIZE - 10;
                let calls = (0..2).filter_map(|_| self.call(None, context));
                definitions + &calls.map(|call| mark("", &guarded(&call))).collect::<String>()
            }
            16..24 => {
                let kind = self.any_type();
                let value = self.expression(kind, Context { pure: true, ..context });
                format!("(define {} {value})", self.bind(kind))
            }
            24 => format!("(show {})", self.expression(Type::Any, context)),
            25..34 if self.evaluates => {
                let expression = self.expression(Type::Any, context);
                guarded(&format!("(eval (quote {expression}) (interaction-environment))"))
            }
            _ => guarded(&self.expression(Type::Any, context)),
        };
        mark("", &(form + "\n"))
    }

    fn expression(&mut self, kind: Type, context: Context) -> String {
        let scope = self.scope.len();
        let inner = Context { depth: context.depth.saturating_sub(1), ..context };
        self.size += 1;
        let attempts = if context.depth > 0 && self.size < FORM_SIZE { 4 } else { 0 };
        let compound = (0..attempts).find_map(|_| match self.rng.u8(..24) {
            0 => Some(self.leaf(kind, context)),
            1..7 => self.call(Some(kind), inner),
            7..9 => Some(self.local_variables(kind, inner)),
            9 => Some(format!("(let () {} {})", self.procedures(inner), self.user(kind, inner))),
            10..13 if !context.pure => self.effect(inner).map(|effect| {
                format!("(begin {} {})", mark("0", &effect), self.expression(kind, inner))
            }),
            _ => self.production(kind, inner),
        });
        self.scope.truncate(scope);
        mark(kind.literals()[0], &compound.unwrap_or_else(|| self.leaf(kind, context)))
    }

    /// An expression that is likely to call the procedures just defined.
    fn user(&mut self, kind: Type, context: Context) -> String {
        let Some(call) = self.call(None, context) else { return self.expression(kind, context) };
        let (name, digest) = (self.fresh("v"), mark("0", &format!("(digest {call})")));
        self.scope.push((name.clone(), Meaning::Constant(Type::Integer)));
        format!("(let (({name} {digest})) {})", self.expression(kind, context))
    }

    /// Something in scope that `select` accepts, recent ones more often.
    fn in_scope<T>(
        &mut self,
        select: impl Fn(usize, &Meaning) -> Option<T>,
    ) -> Option<(String, T)> {
        let entries = self.scope.iter().enumerate();
        let mut found: Vec<_> = entries
            .filter_map(|(at, (name, meaning))| Some((name.clone(), select(at, meaning)?)))
            .collect();
        let count = (!found.is_empty()).then_some(found.len())?;
        Some(found.swap_remove(self.rng.usize(..count).max(self.rng.usize(..count))))
    }

    fn leaf(&mut self, kind: Type, context: Context) -> String {
        let variable = self.in_scope(|_, meaning| match *meaning {
            Meaning::Constant(found) => found.is_a(kind).then_some(()),
            Meaning::Mutable(found) => (found.is_a(kind) && !context.pure).then_some(()),
            _ => None,
        });
        match variable {
            Some((name, ())) if self.rng.u8(..5) > 0 => name,
            _ => self.pick(kind.literals()).into(),
        }
    }

    /// An assignment, or a jump to a continuation.
    fn effect(&mut self, context: Context) -> Option<String> {
        let (name, assigned) = self.in_scope(|at, meaning| match *meaning {
            Meaning::Mutable(kind) => Some(Some(kind)),
            Meaning::Continuation if at >= context.horizon => Some(None),
            _ => None,
        })?;
        let value = self.expression(assigned.unwrap_or(Type::Integer), context);
        Some(match assigned {
            Some(_) => format!("(set! {name} {value})"),
            None => format!("(if {} ({name} {value}))", self.expression(Type::Boolean, context)),
        })
    }

    /// Expressions that may be evaluated in any order.
    fn operands(&mut self, kinds: &[Type], context: Context) -> Vec<String> {
        let free = self.rng.usize(..kinds.len().max(1));
        let depth = if kinds.len() > 3 { context.depth.min(1) } else { context.depth };
        let operand = |(at, &kind): (usize, &Type)| {
            self.expression(kind, Context { depth, pure: context.pure || at != free, ..context })
        };
        kinds.iter().enumerate().map(operand).collect()
    }

    /// Some types; now and then more than there are registers.
    fn some_types(&mut self) -> Vec<Type> {
        let count = if self.rng.u8(..5) == 0 { self.rng.usize(5..16) } else { self.rng.usize(..4) };
        (0..count).map(|_| self.any_type()).collect()
    }

    fn local_variables(&mut self, kind: Type, context: Context) -> String {
        let kinds = self.some_types();
        let values = self.operands(&kinds, context);
        let names: Vec<_> = kinds.iter().map(|&kind| self.bind(kind)).collect();
        let body = self.consumer(kind, context);
        if self.rng.u8(..4) == 0 {
            let (names, values) = (names.join(" "), values.join(" "));
            return format!("(let-values ((({names}) (several {values}))) {body})");
        }
        let pairs: Vec<_> =
            names.iter().zip(values).map(|(n, value)| format!("({n} {value})")).collect();
        format!("(let ({}) {body})", pairs.join(" "))
    }

    /// An expression that often ends by using many variables, so that all are live or captured.
    fn consumer(&mut self, kind: Type, context: Context) -> String {
        let body = self.expression(kind, context);
        if kind != Type::Integer || self.rng.bool() {
            return body;
        }
        let usable = self.scope.iter().rev().filter(|entry| match entry.1 {
            Meaning::Constant(_) => true,
            Meaning::Mutable(_) => !context.pure,
            _ => false,
        });
        let terms =
            usable.take(self.rng.usize(2..18)).map(|it| mark("", &format!(" (digest {})", it.0)));
        format!("(let ((first {body})) (+ first{}))", terms.collect::<String>())
    }

    fn afford(&mut self, cost: usize, context: Context) -> Option<()> {
        let total = self.cost + cost * context.weight;
        (total <= context.cost_limit).then(|| self.cost = total)
    }

    fn call(&mut self, kind: Option<Type>, context: Context) -> Option<String> {
        let (name, signature) = self.in_scope(|_, meaning| match meaning {
            Meaning::Procedure(it) if it.pure || !context.pure => {
                kind.is_none_or(|kind| it.result.is_a(kind)).then(|| it.clone())
            }
            _ => None,
        })?;
        self.afford(signature.cost, context)?;
        let count = self.rng.usize(1..5).to_string();
        Some(self.call_of(&name, &signature, &count, context))
    }

    fn call_of(
        &mut self,
        name: &str,
        signature: &Signature,
        count: &str,
        context: Context,
    ) -> String {
        let mut kinds = signature.parameters.clone();
        kinds.extend(vec![Type::Integer; if signature.rest { self.rng.usize(..9) } else { 0 }]);
        let mut operands = self.operands(&kinds, context);
        operands.splice(..0, signature.recursive.then(|| count.to_owned()));
        let (first, last) = operands.split_at(self.rng.usize(..=operands.len()));
        let (first, last) = (first.join(" "), last.join(" "));
        match self.rng.u8(..10) {
            0 => format!("(apply {name} {first} (list {last}))"),
            1 => format!("((hide {name}) {first} {last})"),
            2 => format!("(call-with-values (lambda () (values {first} {last})) {name})"),
            _ => format!("({name} {first} {last})"),
        }
    }

    /// Definitions of one procedure, or of a group that calls each other while a count lasts.
    fn procedures(&mut self, context: Context) -> String {
        let (recursive, pure, result) =
            (self.rng.bool(), context.pure || self.rng.bool(), self.any_type());
        let mut group = Vec::new();
        for _ in 0..if recursive { self.rng.usize(1..4) } else { 1 } {
            let (parameters, rest) = (self.some_types(), self.rng.u8(..6) == 0);
            group.push((
                self.fresh("f"),
                Signature { parameters, rest, result, pure, cost: 0, recursive },
            ));
        }
        let outer_cost = std::mem::take(&mut self.cost);
        let weight = if recursive { 5 } else { 1 };
        let context = Context { pure, weight, cost_limit: context.cost_limit / 4, ..context };
        let definitions: Vec<_> =
            group.iter().map(|it| self.procedure(it, &group, context)).collect();
        let cost = weight + std::mem::replace(&mut self.cost, outer_cost);
        let meanings = group
            .into_iter()
            .map(|(name, it)| (name, Meaning::Procedure(Signature { cost, ..it })));
        self.scope.extend(meanings);
        definitions.join("\n")
    }

    fn procedure(
        &mut self,
        (name, signature): &(String, Signature),
        group: &[(String, Signature)],
        context: Context,
    ) -> String {
        let scope = self.scope.len();
        let context = Context { horizon: scope, ..context };
        let mut formals: Vec<_> =
            signature.parameters.iter().map(|&kind| self.bind(kind)).collect();
        if signature.rest {
            formals.extend([".".into(), self.bind(Type::List)]);
        }
        let mut body = self.consumer(signature.result, context);
        if signature.recursive {
            let count = self.fresh("n");
            self.scope.push((count.clone(), Meaning::Constant(Type::Integer)));
            let (callee, shallow) =
                (self.pick(group), Context { depth: context.depth.min(2), ..context });
            let mut again = self.call_of(&callee.0, &callee.1, &format!("(- {count} 1)"), shallow);
            if self.rng.bool() {
                let result = self.bind(signature.result);
                again = format!(
                    "(let (({result} {again})) {})",
                    self.consumer(signature.result, shallow)
                );
            }
            body = format!("(if (< {count} 1) {body} {again})");
            formals.insert(0, count);
        }
        self.scope.truncate(scope);
        format!("(define ({name} {}) {body})", formals.join(" "))
    }

    /// Fills in a production of the grammar, whose notation [`PRODUCTIONS`] describes.
    fn production(&mut self, wanted: Type, mut context: Context) -> Option<String> {
        let is_specific = self.rng.u8(..3) > 0;
        let fitting = PRODUCTIONS.iter().filter(|group| match group.result {
            Some(result) => is_specific && result.is_a(wanted),
            None => !is_specific,
        });
        let allowed =
            fitting.flat_map(|it| it.pure.iter().chain(it.impure.iter().filter(|_| !context.pure)));
        let template = *self.rng.choice(allowed.collect::<Vec<_>>())?;
        self.afford(template.matches('&').count() * (CLOSURE_COST - 1) + 1, context)?;
        let (prefix, other) = (self.fresh("t"), self.any_type());
        let kind = |letter| match letter {
            'T' => wanted,
            'U' => other,
            _ => Type::lettered(letter),
        };
        let (mut free, mut outer_cost) =
            (self.rng.usize(..template.matches('$').count().max(1)), None);
        let (mut text, mut characters) = (String::new(), template.chars());
        while let Some(character) = characters.next() {
            let mut next = || characters.next().unwrap();
            match character {
                '%' => text += &format!("{prefix}{}", next()),
                '@' => text += &self.expression(kind(next()), context),
                '$' => {
                    text += &self.expression(
                        kind(next()),
                        Context { pure: context.pure || free != 0, ..context },
                    );
                    free = free.wrapping_sub(1);
                }
                '{' => {
                    let (name, letter, _) = (format!("{prefix}{}", next()), next(), next());
                    let is_jump = letter == 'k';
                    let meaning = if is_jump {
                        Meaning::Continuation
                    } else {
                        Meaning::Constant(kind(letter))
                    };
                    self.scope.push((name, meaning));
                }
                '^' => context.weight *= 5,
                '~' => {
                    outer_cost = Some(std::mem::take(&mut self.cost));
                    let (pure, horizon) = (next() == 'p', self.scope.len());
                    context =
                        Context { pure, weight: 1, cost_limit: CLOSURE_COST, horizon, ..context };
                }
                '&' => {}
                _ => text.push(character),
            }
        }
        self.cost = outer_cost.unwrap_or(self.cost);
        Some(text)
    }
}
