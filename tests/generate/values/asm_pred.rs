//! Takes a Values-lang program to Asm-pred, as a student's first five passes would.

use super::sexp::{Sexp, list};

const ARGUMENTS: [&str; 6] = ["rdi", "rsi", "rdx", "rcx", "r8", "r9"];

/// The first `registers` arguments of a call travel in registers.
pub fn to_asm_pred(module: &Sexp, registers: usize) -> Sexp {
    let (body, definitions) = module.form().1.split_last().unwrap();
    let mut passes = Passes { registers, names: 0, scope: Vec::new(), frames: Vec::new() };
    let definitions = Vec::from_iter(definitions.iter().map(|definition| {
        let (name, lambda) = (&definition.items()[1], definition.items()[2].items());
        let (info, body) = passes.procedure(lambda[1].items(), &lambda[2]);
        list!["define", label(name), info, body]
    }));
    let (info, body) = passes.procedure(&[], body);
    list!["module", info].with(definitions).with([body])
}

fn label(name: &Sexp) -> Sexp {
    Sexp::Name(format!("L.{name}.1"))
}

fn set(to: impl Into<Sexp>, from: impl Into<Sexp>) -> Sexp {
    list!["set!", to.into(), from.into()]
}

fn begin(effects: Vec<Sexp>, last: Sexp) -> Sexp {
    list!["begin"].with(effects).with([last])
}

/// Where an expression's result goes.
#[derive(Clone, Copy)]
enum Goal<'a> {
    Return,
    Set(&'a Sexp),
    Test,
}

struct Passes {
    registers: usize,
    names: u32,
    scope: Vec<(Sexp, Sexp)>,
    frames: Vec<Sexp>,
}

impl Passes {
    fn procedure(&mut self, parameters: &[Sexp], body: &Sexp) -> (Sexp, Sexp) {
        self.scope =
            parameters.iter().map(|name| (name.clone(), self.fresh(name.name()))).collect();
        let mut effects = vec![set("ra.0", "r15")];
        for (index, (_, aloc)) in self.scope.iter().enumerate() {
            effects.push(set(aloc, self.parameter(index)));
        }
        let body = begin(effects, self.expression(body, Goal::Return));
        (list![list!["new-frames", std::mem::take(&mut self.frames)]], body)
    }

    fn expression(&mut self, expression: &Sexp, goal: Goal) -> Sexp {
        match expression.form() {
            ("true" | "false", _) => expression.clone(),
            ("not", [predicate]) => list!["not", self.expression(predicate, goal)],
            ("if", [test, yes, no]) => {
                let test = self.expression(test, Goal::Test);
                list!["if", test, self.expression(yes, goal), self.expression(no, goal)]
            }
            ("let", [bindings, body]) => {
                let (outer, mut bound, mut effects) = (self.scope.len(), Vec::new(), Vec::new());
                for (name, value) in bindings.items().iter().map(Sexp::form) {
                    let aloc = self.fresh(name);
                    effects.push(self.expression(&value[0], Goal::Set(&aloc)));
                    bound.push((name.into(), aloc));
                }
                self.scope.extend(bound);
                let body = self.expression(body, goal);
                self.scope.truncate(outer);
                begin(effects, body)
            }
            ("call", [callee, arguments @ ..]) => self.call(callee, arguments, goal),
            (operator, [left, right]) => {
                let temporary = self.fresh("tmp");
                let load = set(&temporary, self.atom(left));
                let operation = list![operator, &temporary, self.atom(right)];
                match goal {
                    Goal::Test => begin(vec![load], operation),
                    _ => begin(vec![load, set(&temporary, operation)], deliver(temporary, goal)),
                }
            }
            _ => deliver(self.atom(expression), goal),
        }
    }

    fn call(&mut self, callee: &Sexp, arguments: &[Sexp], goal: Goal) -> Sexp {
        let mut places = Vec::from_iter((0..arguments.len()).map(|index| self.parameter(index)));
        let mut link = Sexp::from("ra.0");
        if let Goal::Set(_) = goal {
            let frame = &mut places[self.registers.min(arguments.len())..];
            frame.iter_mut().for_each(|place| *place = self.fresh("nfv"));
            self.frames.push(frame.to_vec().into());
            link = self.fresh("L.rp");
        }
        let moves = places.iter().zip(arguments).rev().map(|(to, from)| set(to, self.atom(from)));
        let effects = moves.chain([set("r15", &link)]).collect();
        let tail = begin(effects, list!["jump", self.atom(callee), "rbp", "r15"].with(places));
        match goal {
            Goal::Set(to) => begin(vec![list!["return-point", link, tail]], set(to, "rax")),
            _ => tail,
        }
    }

    fn parameter(&self, index: usize) -> Sexp {
        match index.checked_sub(self.registers) {
            Some(word) => Sexp::Name(format!("fv{word}")),
            None => ARGUMENTS[index].into(),
        }
    }

    fn atom(&self, atom: &Sexp) -> Sexp {
        match (atom, self.scope.iter().rfind(|(name, _)| name == atom)) {
            (Sexp::Integer(_), _) => atom.clone(),
            (_, Some((_, aloc))) => aloc.clone(),
            (_, None) => label(atom),
        }
    }

    fn fresh(&mut self, stem: &str) -> Sexp {
        self.names += 1;
        Sexp::Name(format!("{stem}.{}", self.names))
    }
}

fn deliver(value: Sexp, goal: Goal) -> Sexp {
    match goal {
        Goal::Set(to) => set(to, value),
        _ => begin(vec![set("rax", value)], list!["jump", "ra.0", "rbp", "rax"]),
    }
}
