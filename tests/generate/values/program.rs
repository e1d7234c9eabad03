//! Makes well-typed Values-lang programs that end.
//!
//! Procedures come in groups. A call goes to a later group, or stays within a recursive one and
//! passes less fuel, which is the first parameter there.

use fastrand::Rng;

use super::evaluate::evaluate;
use super::sexp::{Sexp, list};

/// Few, so that they shadow each other, keywords and a procedure.
const NAMES: [&str; 12] = ["a", "b", "c", "d", "e", "x", "y", "z", "w", "if", "rax", "f1"];
const BOUNDARIES: [i64; 6] = [1 << 7, 1 << 15, 1 << 31, 1 << 32, 1 << 62, i64::MIN];

/// A program that ends soon, and its value.
pub fn program(seed: u64) -> (Sexp, i64) {
    let mut generator =
        Generator { random: Rng::with_seed(seed), procedures: vec![], scope: vec![], home: None };
    loop {
        let module = generator.module();
        if let Some(value) = evaluate(&module) {
            return (module, value);
        }
    }
}

#[derive(Clone)]
struct Procedure {
    name: String,
    arity: usize,
    group: usize,
    recursive: bool,
}

struct Generator {
    random: Rng,
    procedures: Vec<Procedure>,
    /// The integer variables, the newest last. `less` is among them where recursion is allowed.
    scope: Vec<String>,
    /// The procedure being written; none for the module's body.
    home: Option<Procedure>,
}

impl Generator {
    fn module(&mut self) -> Sexp {
        self.procedures.clear();
        for group in 0..self.random.usize(1..=4) {
            let recursive = self.chance(60);
            for _ in 0..if recursive { self.random.usize(1..=3) } else { 1 } {
                let most = if self.chance(35) { 14 } else { 4 };
                let arity = self.random.usize(usize::from(recursive)..=most);
                let name = format!("f{}", self.procedures.len());
                self.procedures.push(Procedure { name, arity, group, recursive });
            }
        }
        let definitions = self.procedures.clone().into_iter().map(|each| self.definition(each));
        let module = list!["module"].with(Vec::from_iter(definitions));
        (self.home, self.scope) = (None, Vec::new());
        // Several calls, so that no optimiser can take a procedure's arguments for constants.
        let calls = self.random.usize(1..=4);
        let results = (0..calls).map(|index| (format!("r{index}"), self.call())).collect();
        module.with([self.bind(results, |this| {
            let last = this.value(2);
            this.bind(vec![("last".into(), last)], |this| this.mix(calls + 1))
        })])
    }

    fn definition(&mut self, procedure: Procedure) -> Sexp {
        self.scope = (0..procedure.arity).map(|index| format!("p{index}")).collect();
        let parameters = Vec::from_iter(self.scope.iter().map(|name| Sexp::from(name.as_str())));
        self.home = Some(procedure.clone());
        let depth = self.random.u32(1..=4);
        let body = if procedure.recursive {
            let base = if self.chance(60) { self.mix(procedure.arity) } else { self.value(1) };
            let less = vec![("less".into(), list!["-", "p0", self.random.i64(1..=2)])];
            let step = self.bind(less, |this| this.recursion(depth));
            match self.random.u32(..3) {
                0 => list!["if", list!["<=", "p0", 0], base, step],
                1 => list!["if", list![">", "p0", 0], step, base],
                _ => list!["if", list!["not", list![">", 1, "p0"]], step, base],
            }
        } else {
            self.value(depth)
        };
        list!["define", procedure.name.as_str(), list!["lambda", parameters, body]]
    }

    /// A loop, a recursion whose result is combined with something, or anything.
    fn recursion(&mut self, depth: u32) -> Sexp {
        match self.random.u32(..5) {
            0 | 1 => self.let_form(depth, |this| this.call()),
            2 => {
                let calls = self.random.usize(1..=2);
                let results = (0..calls).map(|index| (format!("r{index}"), self.call())).collect();
                self.bind(results, |this| {
                    let other = if calls == 2 { "r1".into() } else { this.atom() };
                    list![this.pick(&["+", "-", "*"]), "r0", other]
                })
            }
            _ => self.value(depth),
        }
    }

    fn value(&mut self, depth: u32) -> Sexp {
        let inner = depth.saturating_sub(1);
        match self.random.u32(..if depth == 0 { 9 } else { 28 }) {
            0 => self.atom(),
            1..=6 => list![self.pick(&["+", "-", "*"]), self.atom(), self.atom()],
            7..=10 => self.call(),
            11..=16 => list!["if", self.predicate(inner), self.value(inner), self.value(inner)],
            17..=22 => self.let_form(inner, |this| this.value(inner)),
            23 => self.pressure(inner),
            24 => self.optional_calls(3),
            _ => {
                let value = self.value(inner);
                self.bind(vec![("v".into(), value)], |this| this.mix(4))
            }
        }
    }

    fn predicate(&mut self, depth: u32) -> Sexp {
        let inner = depth.saturating_sub(1);
        match self.random.u32(..if depth == 0 { 13 } else { 22 }) {
            0 => list![self.pick(&["true", "false"])],
            1..=12 => {
                list![self.pick(&["<", "<=", "=", ">=", ">", "!="]), self.atom(), self.atom()]
            }
            13..=14 => list!["not", self.predicate(inner)],
            15..=18 => {
                list!["if", self.predicate(inner), self.predicate(inner), self.predicate(inner)]
            }
            _ => self.let_form(inner, |this| this.predicate(inner)),
        }
    }

    fn let_form(&mut self, depth: u32, body: impl FnOnce(&mut Self) -> Sexp) -> Sexp {
        let mut names = NAMES;
        self.random.shuffle(&mut names);
        let names = &names[..self.random.usize(..=3)];
        let bindings = names.iter().map(|&name| (name.into(), self.value(depth / 2))).collect();
        self.bind(bindings, body)
    }

    /// More values than there are registers, all live across whatever comes next.
    fn pressure(&mut self, depth: u32) -> Sexp {
        let count = self.random.usize(6..=22);
        let mut bindings = Vec::new();
        for index in 0..count {
            bindings.push((format!("k{index}"), list!["+", self.atom(), index as i64]));
        }
        self.bind(bindings, |this| {
            let middle = if this.chance(50) { this.call() } else { this.value(depth) };
            this.bind(vec![("v".into(), middle)], |this| this.mix(count + 1))
        })
    }

    /// Calls that each may be skipped, one after the other.
    fn optional_calls(&mut self, count: u32) -> Sexp {
        if count == 0 {
            return self.mix(3);
        }
        let value = list!["if", self.predicate(0), self.call(), self.atom()];
        self.bind(vec![(format!("o{count}"), value)], |this| this.optional_calls(count - 1))
    }

    /// A value that depends on each of the newest variables.
    fn mix(&mut self, count: usize) -> Sexp {
        let newest = self.scope.iter().rev().take(count);
        let body = newest.fold(Sexp::from("sum"), |rest, name| {
            let add = list![list!["sum", list!["+", "sum", name.as_str()]]];
            list!["let", list![list!["sum", list!["*", "sum", 31]]], list!["let", add, rest]]
        });
        list!["let", list![list!["sum", self.atom()]], body]
    }

    /// A call, perhaps through another name. A plain value if nothing may be called here.
    fn call(&mut self) -> Sexp {
        let group = self.home.as_ref().map(|home| home.group);
        let may_recur = self.is_bound("less") && self.chance(80);
        let may_call = |callee: &&Procedure| {
            let allowed =
                if may_recur { Some(callee.group) == group } else { Some(callee.group) > group };
            allowed && !self.is_bound(&callee.name)
        };
        let callees: Vec<Procedure> = self.procedures.iter().filter(may_call).cloned().collect();
        let Some(callee) = self.random.choice(&callees) else { return self.mix(2) };
        let mut arguments = Vec::new();
        for index in 0..callee.arity {
            let parameter = format!("p{index}");
            arguments.push(match index {
                0 if may_recur => "less".into(),
                0 if callee.recursive => self.random.i64(..).rem_euclid(9).into(),
                _ if self.is_bound(&parameter) && self.chance(30) => parameter.as_str().into(),
                _ => self.atom(),
            });
        }
        if self.chance(85) {
            return list!["call", callee.name.as_str()].with(arguments);
        }
        let fits = |it: &&Procedure| (it.arity, it.recursive) == (callee.arity, callee.recursive);
        let other = self.random.choice(Vec::from_iter(callees.iter().filter(fits))).unwrap();
        let alias = match self.chance(70) {
            true => list!["if", self.predicate(1), callee.name.as_str(), other.name.as_str()],
            false => callee.name.as_str().into(),
        };
        list!["let", list![list!["g", alias]], list!["call", "g"].with(arguments)]
    }

    fn bind(
        &mut self,
        bindings: Vec<(String, Sexp)>,
        body: impl FnOnce(&mut Self) -> Sexp,
    ) -> Sexp {
        let outer = self.scope.len();
        self.scope.extend(bindings.iter().map(|(name, _)| name.clone()));
        let body = body(self);
        self.scope.truncate(outer);
        let bindings = bindings.into_iter().map(|(name, value)| list![name.as_str(), value]);
        list!["let", Vec::from_iter(bindings), body]
    }

    fn atom(&mut self) -> Sexp {
        if !self.scope.is_empty() && self.chance(72) {
            let reach = if self.chance(40) { 3 } else { usize::MAX };
            let oldest = self.scope.len().saturating_sub(reach);
            return self.scope[self.random.usize(oldest..self.scope.len())].as_str().into();
        }
        Sexp::Integer(match self.random.u32(..10) {
            0..=5 => self.random.i64(-3..=10),
            6 => self.random.i64(..) >> self.random.u32(..64),
            7 => 1 << self.random.u32(..64),
            _ => {
                let boundary = self.pick(&BOUNDARIES).wrapping_mul(self.pick(&[1, -1]));
                boundary.wrapping_add(self.random.i64(-1..=1))
            }
        })
    }

    fn is_bound(&self, name: &str) -> bool {
        self.scope.iter().any(|each| each == name)
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.random.usize(..choices.len())]
    }

    fn chance(&mut self, percent: u32) -> bool {
        self.random.u32(..100) < percent
    }
}
