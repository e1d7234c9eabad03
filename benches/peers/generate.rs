//! Generates a Values-lang program of any size, with its twin in C.
//!
//! Each procedure binds a run of arithmetic, conditionals and calls, and returns a hash that depends
//! on all of them. Its first parameter is fuel, which every call lessens.

use fastrand::Rng;

#[derive(Clone, Copy)]
pub struct Shape {
    pub procedures: usize,
    /// How many values each procedure binds.
    pub bindings: usize,
}

/// The same thing in both languages.
#[derive(Default)]
pub struct Text {
    pub values: String,
    pub c: String,
}

/// How many of the latest variables an expression draws on.
const RECENT: usize = 8;

struct Generator {
    random: Rng,
    arities: Vec<usize>,
    scope: Vec<String>,
}

pub fn generate(shape: Shape) -> Text {
    let mut random = Rng::with_seed(1);
    let arities = (0..shape.procedures).map(|_| random.usize(1..10)).collect();
    let mut generator = Generator { random, arities, scope: Vec::new() };
    let mut text =
        Text { values: "(module\n".into(), c: "int printf(const char *, ...);\n".into() };
    for (index, &arity) in generator.arities.iter().enumerate() {
        text.c += &format!("long f{index}(long{});\n", ", long".repeat(arity));
    }
    for index in 0..shape.procedures {
        let procedure = generator.procedure(index, shape.bindings);
        text.values += &procedure.values;
        text.c += &procedure.c;
    }
    let arity = generator.arities[0];
    text.values += &format!("(call f0 2{}))\n", " 1".repeat(arity));
    text.c += &format!("int main(void) {{ printf(\"%ld\\n\", f0(2{})); }}\n", ", 1".repeat(arity));
    text
}

impl Generator {
    fn procedure(&mut self, index: usize, bindings: usize) -> Text {
        self.scope = (0..self.arities[index]).map(|number| format!("p{number}")).collect();
        let (listed, declared) = (self.scope.join(" "), self.scope.join(", long "));
        let mut values = format!("(define f{index} (lambda (fuel {listed}) (if (<= fuel 0) p0\n");
        let mut c =
            format!("long f{index}(long fuel, long {declared}) {{ if (fuel <= 0) return p0;\n");
        values += "(let ([less (- fuel 1)] [sum p0])\n";
        c += "long less = fuel - 1, sum = p0;\n";
        for number in 0..bindings {
            // Each procedure calls the next, so that all of them are reached.
            let value = if number == 0 {
                self.call((index + 1) % self.arities.len())
            } else {
                self.value(2)
            };
            values += &format!(
                "(let ([v{number} {}] [sum (* sum 31)]) (let ([sum (+ sum v{number})])\n",
                value.values
            );
            c += &format!("long v{number} = {}; sum = sum * 31 + v{number};\n", value.c);
            self.scope.push(format!("v{number}"));
        }
        Text {
            values: format!("{values}sum{}\n", ")".repeat(2 * bindings + 4)),
            c: c + "return sum; }\n",
        }
    }

    fn variable(&mut self) -> String {
        self.scope[self.random.usize(self.scope.len().saturating_sub(RECENT)..self.scope.len())]
            .clone()
    }

    fn operand(&mut self) -> String {
        if self.random.u8(..4) == 0 {
            self.random.i32(-50..50).to_string()
        } else {
            self.variable()
        }
    }

    fn call(&mut self, callee: usize) -> Text {
        let arguments: Vec<String> = (0..self.arities[callee]).map(|_| self.operand()).collect();
        let values = format!("(call f{callee} less {})", arguments.join(" "));
        Text { values, c: format!("f{callee}(less, {})", arguments.join(", ")) }
    }

    fn value(&mut self, depth: u32) -> Text {
        let (left, right) = (self.variable(), self.operand());
        match self.random.u8(..4) {
            0 if depth > 0 => {
                let relation = ["<", "<=", ">", ">=", "!="][self.random.usize(..5)];
                let (yes, no) = (self.value(depth - 1), self.value(depth - 1));
                let values =
                    format!("(if ({relation} {left} {right}) {} {})", yes.values, no.values);
                Text { values, c: format!("({left} {relation} {right} ? {} : {})", yes.c, no.c) }
            }
            1 => {
                let callee = self.random.usize(..self.arities.len());
                self.call(callee)
            }
            _ => {
                let operator = ["+", "-", "*"][self.random.usize(..3)];
                Text {
                    values: format!("({operator} {left} {right})"),
                    c: format!("({left} {operator} {right})"),
                }
            }
        }
    }
}
