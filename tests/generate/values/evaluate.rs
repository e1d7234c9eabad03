//! A second opinion on a well-typed program's value, which gives up on a long run.

use super::sexp::Sexp;

const MOST_STEPS: u32 = 30_000;
const DEEPEST: u32 = 400;

pub fn evaluate(module: &Sexp) -> Option<i64> {
    let (body, definitions) = module.form().1.split_last()?;
    Evaluator { definitions, steps: 0 }.value(body, &mut Vec::new(), 0)
}

struct Evaluator<'a> {
    definitions: &'a [Sexp],
    steps: u32,
}

type Scope<'a> = Vec<(&'a str, i64)>;

impl<'a> Evaluator<'a> {
    /// A truth is 0 or 1, and a procedure is its place among the definitions.
    fn value(&mut self, expression: &'a Sexp, scope: &mut Scope<'a>, depth: u32) -> Option<i64> {
        self.steps += 1;
        if self.steps > MOST_STEPS || depth > DEEPEST {
            return None;
        }
        let (definitions, depth) = (self.definitions, depth + 1);
        let mut inner = |part| self.value(part, scope, depth);
        Some(match (expression, expression.form()) {
            (Sexp::Integer(integer), _) => *integer,
            (Sexp::Name(name), _) => match scope.iter().rfind(|(bound, _)| bound == name) {
                Some(&(_, value)) => value,
                None => definitions.iter().position(|each| each.items()[1] == *expression)? as i64,
            },
            (_, (truth @ ("true" | "false"), [])) => (truth == "true").into(),
            (_, ("not", [predicate])) => 1 - inner(predicate)?,
            (_, ("if", [test, yes, no])) => {
                let arm = if inner(test)? == 1 { yes } else { no };
                inner(arm)?
            }
            (_, ("let", [bindings, body])) => {
                let bound = bindings.items().iter().map(Sexp::form);
                let bound = bound.map(|(name, value)| Some((name, inner(&value[0])?)));
                let (bound, outer) = (bound.collect::<Option<Scope>>()?, scope.len());
                scope.extend(bound);
                let value = self.value(body, scope, depth);
                scope.truncate(outer);
                value?
            }
            (_, ("call", [callee, arguments @ ..])) => {
                let lambda = definitions[inner(callee)? as usize].items()[2].items();
                let bound = lambda[1].items().iter().zip(arguments);
                let bound = bound.map(|(name, argument)| Some((name.name(), inner(argument)?)));
                let mut bound = bound.collect::<Option<Scope>>()?;
                self.value(&lambda[2], &mut bound, depth)?
            }
            (_, (operator, [left, right])) => apply(operator, inner(left)?, inner(right)?),
            _ => panic!("not Values-lang: {expression}"),
        })
    }
}

fn apply(operator: &str, left: i64, right: i64) -> i64 {
    let (left, right) = (i128::from(left), i128::from(right));
    match operator {
        "+" => (left + right) as i64,
        "-" => (left - right) as i64,
        "*" => (left * right) as i64,
        "=" => (left == right).into(),
        "!=" => (left != right).into(),
        "<" | "<=" => (left < right || (operator == "<=" && left == right)).into(),
        _ => (left > right || (operator == ">=" && left == right)).into(),
    }
}
