//! Every language of the course, as data: the milestones that have it, and its features.
//!
//! A language has the features of its row in [`LANGUAGES`], and those that [`ADDITIONS`] gives its
//! milestone. The parsers ask for features, and never for a milestone.

use framewright_ir::course::Printing;

use Feature::*;
use Milestone::*;
use Stage::*;

/// The languages, in the order of the course's passes. A stage whose grammar changes by more than
/// its milestones' additions has a row for each form.
#[rustfmt::skip]
const LANGUAGES: &[Row] = &[
    row(Racketish,       "Racketish-surface",         &[V11],                    &[Safe, AnyNames, Define, Lambda, Macros]),
    row(RacketishUnique, "Racketish-unique",          &[V11],                    &[Safe, Define, Lambda, Macros]),
    row(RacketishCore,   "Racketish-core",            &[V10],                    &[Safe, AnyNames, Define, Lambda, Letrec, RecursiveData]),
    row(RacketishUnique, "Racketish-unique",          &[V10],                    &[Safe, Define, Lambda, Letrec, RecursiveData]),
    row(ExprsSafe,       "Exprs-safe-lang",           &[V10],                    &[Safe, Define, Lambda, Letrec, RecursiveData]),
    row(Assigned,        "Assigned-lang",             &[V10],                    &[Safe, Lambda, Letrec, RecursiveData, Set]),
    row(Exprs,           "Exprs-lang",                &[V6_5],                   &[AnyNames, Let, NestedOperands]),
    row(Exprs,           "Exprs-lang",                &[V7, V8],                 &[Safe, AnyNames, Define]),
    row(Exprs,           "Exprs-lang",                &[V9],                     &[Safe, AnyNames, Define, Lambda]),
    row(ExprsUnique,     "Exprs-unique-lang",         &[V6_5],                   &[Let, NestedOperands]),
    row(ExprsUnique,     "Exprs-unique-lang",         &[V7, V8],                 &[Safe, Define, Labels]),
    row(ExprsUnique,     "Exprs-unique-lang",         &[V9],                     &[Safe, Define, Lambda]),
    row(ExprsContext,    "Exprs-unique-lang/context", &[V6_5],                   &[Let, NestedOperands]),
    row(ExprsUnsafeData, "Exprs-unsafe-data-lang",    &[V7, V8],                 &[Unsafe, Define, Labels]),
    row(ExprsUnsafeData, "Exprs-unsafe-data-lang",    &[V9],                     &[Unsafe, Define, Lambda]),
    row(ExprsUnsafe,     "Exprs-unsafe-lang",         &[V9],                     &[Unsafe, UnsafeCalls, Define, Lambda]),
    row(JustExprs,       "Just-exprs-lang",           &[V9],                     &[Unsafe, UnsafeCalls, Letrec, Lambda]),
    row(LamOpticon,      "Lam-opticon-lang",          &[V9],                     &[Unsafe, UnsafeCalls, Letrec]),
    row(LamFree,         "Lam-free-lang",             &[V9],                     &[Unsafe, UnsafeCalls, Letrec, FreeVariables]),
    row(Closure,         "Closure-lang",              &[V9],                     &[Unsafe, Letrec, Labels, Closed, Cletrec]),
    row(Hoisted,         "Hoisted-lang",              &[V9],                     &[Unsafe, Define, Labels, Closed, Cletrec]),
    row(ProcExposed,     "Proc-exposed-lang",         &[V9],                     &[Unsafe, Define, Labels, Closed, MakeProcedure]),

    row(ExprsBits,       "Exprs-bits-lang",           &[V7, V8],                 &[Let, NestedOperands, NestedTests]),
    row(BitsContexts,    "Exprs-bits-lang/contexts",  &[V7, V8],                 &[Let, NestedOperands, NestedTests]),
    row(Values,          "Values-lang",               &[V3, V4, V5, V6],         &[AnyNames, Let]),
    row(ValuesUnique,    "Values-unique-lang",        &[V3, V4, V5, V6],         &[Let]),
    row(ValuesBits,      "Values-bits-lang",          &[V7, V8],                 &[Let]),
    row(ImpMf,           "Imp-mf-lang",               &[V3, V4, V5, V6, V7, V8], &[Set]),
    row(ProcImpCmf,      "Proc-imp-cmf-lang",         &[V5, V6, V7, V8],         &[Set, FlatValues]),
    row(ImpCmf,          "Imp-cmf-lang",              &[V3, V4],                 &[Set, FlatValues]),

    row(ImpCmf,          "Imp-cmf-lang",              &[V5],                     &[TailValues]),
    row(ImpCmf,          "Imp-cmf-lang",              &[V6, V7, V8],             &[Info]),
    row(AsmAlloc,        "Asm-alloc-lang",            &[V8],                     &[Info]),
    row(AsmPred,         "Asm-lang",                  &[V2],                     &[Info]),
    row(Locals,          "Asm-lang/locals",           &[V2],                     &[Info]),
    row(Undead,          "Asm-lang/undead",           &[V2],                     &[Info]),
    row(Conflicts,       "Asm-lang/conflicts",        &[V2],                     &[Info]),
    row(Assignments,     "Asm-lang/assignments",      &[V2],                     &[Info]),
    row(AsmPred,         "Asm-pred-lang",             &[V4, V5, V6, V7, V8],     &[Info]),
    row(Locals,          "Asm-pred-lang/locals",      &[V4, V5, V6, V7, V8],     &[Info]),
    row(Undead,          "Asm-pred-lang/undead",      &[V4, V5, V6, V7, V8],     &[Info]),
    row(Conflicts,       "Asm-pred-lang/conflicts",   &[V4, V5, V6, V7, V8],     &[Info]),
    row(PreFramed,       "Asm-pred-lang/pre-framed",  &[V6, V7, V8],             &[Info]),
    row(Framed,          "Asm-pred-lang/framed",      &[V6, V7, V8],             &[Info]),
    row(Spilled,         "Asm-pred-lang/spilled",     &[V6, V7, V8],             &[Info]),
    row(Assignments,     "Asm-pred-lang/assignments", &[V4, V5, V6, V7, V8],     &[Info]),
    row(NestedAsmFvars,  "Nested-asm-lang-fvars",     &[V6, V7, V8],             &[]),
    row(NestedAsm,       "Nested-asm-lang",           &[V2],                     &[BareTail]),
    row(NestedAsm,       "Nested-asm-lang",           &[V4, V5],                 &[]),
    row(NestedAsm,       "Nested-asm-lang",           &[V6, V7, V8],             &[Addresses]),
    row(BlockPred,       "Block-pred-lang",           &[V4, V5],                 &[Labels]),
    row(BlockPred,       "Block-pred-lang",           &[V6, V7, V8],             &[Labels, Addresses]),
    row(BlockAsm,        "Block-asm-lang",            &[V4, V5],                 &[Labels]),
    row(BlockAsm,        "Block-asm-lang",            &[V6, V7, V8],             &[Labels, Addresses]),
    row(ParaAsm,         "Para-asm-lang",             &[V2],                     &[]),
    row(ParaAsm,         "Para-asm-lang",             &[V4, V5],                 &[Labels]),
    row(ParaAsm,         "Para-asm-lang",             &[V6, V7, V8],             &[Labels, Addresses]),
    row(ParenX64Fvars,   "Paren-x64-fvars",           &[V2],                     &[]),
    row(ParenX64Fvars,   "Paren-x64-fvars",           &[V4, V5],                 &[Labels]),
    row(ParenX64Mops,    "Paren-x64-mops",            &[V8],                     &[Labels, Addresses]),
    row(ParenX64,        "Paren-x64",                 &[V1, V2],                 &[Addresses]),
    row(ParenX64,        "Paren-x64",                 &[V4, V5, V6, V7, V8],     &[Labels, Addresses]),
    row(ParenX64Rt,      "Paren-x64-rt",              &[V4, V6, V7],             &[Addresses]),
];

/// What the milestones add: each feature, the first and the last milestone that have it, and the
/// words that come with it.
#[rustfmt::skip]
const ADDITIONS: &[(Feature, Milestone, Milestone, &[&str])] = &[
    (Frames,       V2, V11, &[]),
    (Halt,         V2, V5,  &["halt"]),
    (Conditionals, V4, V11, &["if", "true", "false", "not", "<", "<=", "=", ">=", ">", "!=",
                              "compare", "jump-if", "jump", "with-label"]),
    (Procedures,   V5, V11, &["define", "call"]),
    (Returns,      V6, V11, &["return-point"]),
    (Subtraction,  V6, V11, &["-"]),
    (Tags,         V7, V11, &["bitwise-and", "bitwise-ior", "bitwise-xor", "arithmetic-shift-right"]),
    (Heap,         V8, V11, &["alloc", "mref", "mset!", "pair?", "vector?", "cons", "car", "cdr",
                              "make-vector", "vector-length", "vector-set!", "vector-ref",
                              "unsafe-car", "unsafe-cdr", "unsafe-make-vector",
                              "unsafe-vector-length", "unsafe-vector-set!", "unsafe-vector-ref"]),
    (Closures,     V9, V11, &["lambda", "procedure?", "procedure-arity", "unsafe-procedure-arity"]),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Feature {
    /// There is a stack. Before it, a program ends in an exit code.
    Frames,
    Halt,
    Conditionals,
    /// Procedures, and calls in tail position.
    Procedures,
    /// Calls in any position.
    Returns,
    Subtraction,
    /// The result is a tagged word, and words have bitwise operators.
    Tags,
    Heap,
    /// Procedures are values, so a wrong call is found only when it is made.
    Closures,

    /// Any symbol is a name. Otherwise a variable is an abstract location.
    AnyNames,
    /// Tagged data, with primitives that are procedures and check their arguments.
    Safe,
    /// Tagged data, with primitives that are forms and check nothing.
    Unsafe,
    /// `unsafe-procedure-call` takes the place of `call`.
    UnsafeCalls,
    /// A module of tagged data may start with definitions.
    Define,
    /// Labels name its procedures, or places in its code.
    Labels,
    /// `lambda` is a value.
    Lambda,
    Letrec,
    /// `define` and `letrec` bind any value, and the empty list is written `()`.
    RecursiveData,
    /// `and`, `or`, `begin`, `vector`, quotation, and calls without `call`.
    Macros,
    /// Each `lambda` lists its free variables.
    FreeVariables,
    /// No procedure has a free variable, and a label is the address of its code.
    Closed,
    /// `cletrec`, `closure-ref` and `closure-call`.
    Cletrec,
    /// `make-procedure`, and the primitives that take its result apart.
    MakeProcedure,

    /// Words, named by `let`.
    Let,
    /// Variables are changed by `set!`.
    Set,
    /// The right side of a `set!` holds no effect and no `if`.
    FlatValues,
    /// Operands and arguments are any values.
    NestedOperands,
    /// So are the operands of a comparison, and what a call calls.
    NestedTests,

    /// A value in tail position ends the program.
    TailValues,
    /// Each procedure starts with a list of fields.
    Info,
    /// A program is a tail, without `module`.
    BareTail,
    /// Words of the frame are `(rbp - bytes)`, and not `fv0`, `fv1` and so on.
    Addresses,
}

/// A version of the course's languages.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[rustfmt::skip]
pub(crate) enum Milestone { V1, V2, V3, V4, V5, V6, V6_5, V7, V8, V9, V10, V11 }

impl Milestone {
    pub fn name(self) -> &'static str {
        ["v1", "v2", "v3", "v4", "v5", "v6", "v6.5", "v7", "v8", "v9", "v10", "v11"][self as usize]
    }
}

/// The output of a pass, in whatever milestone.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[rustfmt::skip]
pub(crate) enum Stage {
    Racketish, RacketishCore, RacketishUnique, ExprsSafe, Assigned, Exprs, ExprsUnique, ExprsContext,
    ExprsUnsafeData, ExprsUnsafe, JustExprs, LamOpticon, LamFree, Closure, Hoisted, ProcExposed,
    ExprsBits, BitsContexts, Values, ValuesUnique, ValuesBits, ImpMf, ProcImpCmf, ImpCmf,
    AsmAlloc, AsmPred, Locals, Undead, Conflicts, PreFramed, Framed, Spilled, Assignments,
    NestedAsmFvars, NestedAsm, BlockPred, BlockAsm,
    ParaAsm, ParenX64Fvars, ParenX64Mops, ParenX64, ParenX64Rt,
}

/// The languages that one parser takes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Family {
    Tagged,
    Structured,
    Assembly,
}

struct Row {
    stage: Stage,
    /// The milestone goes before the slash, or last.
    title: &'static str,
    milestones: &'static [Milestone],
    features: &'static [Feature],
}

const fn row(
    stage: Stage,
    title: &'static str,
    milestones: &'static [Milestone],
    features: &'static [Feature],
) -> Row {
    Row { stage, title, milestones, features }
}

/// One language of one milestone.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Grammar {
    pub(crate) stage: Stage,
    pub(crate) milestone: Milestone,
    row: u8,
}

impl Grammar {
    pub(crate) const COUNT: usize = {
        let mut count = 0;
        let mut row = 0;
        while row < LANGUAGES.len() {
            count += LANGUAGES[row].milestones.len();
            row += 1;
        }
        count
    };

    /// Every language, row by row.
    pub(crate) const ALL: [Grammar; Self::COUNT] = {
        let mut all = [Grammar { stage: Values, milestone: V6, row: 0 }; Self::COUNT];
        let mut count = 0;
        let mut row = 0;
        while row < LANGUAGES.len() {
            let Row { stage, mut milestones, .. } = LANGUAGES[row];
            while let [milestone, later @ ..] = milestones {
                all[count] = Grammar { stage, milestone: *milestone, row: row as u8 };
                count += 1;
                milestones = later;
            }
            row += 1;
        }
        all
    };

    /// The languages of a stage, the earliest first.
    pub(crate) fn of_stage(stage: Stage) -> Vec<Grammar> {
        let mut found = Vec::from_iter(Self::ALL.into_iter().filter(|each| each.stage == stage));
        found.sort();
        found
    }

    /// The language of a stage that v6 has.
    pub(crate) fn in_v6(stage: Stage) -> Grammar {
        let found = Self::ALL.into_iter().find(|each| each.stage == stage && each.milestone == V6);
        found.expect("v6 has this stage")
    }

    /// Its name in prose, such as "Asm-pred-lang v7/locals".
    pub(crate) fn title(self) -> String {
        let title = LANGUAGES[usize::from(self.row)].title;
        let (stem, form) = title.split_at(title.find('/').unwrap_or(title.len()));
        format!("{stem} {}{form}", self.milestone.name())
    }

    pub(super) fn has(self, feature: Feature) -> bool {
        let is_added = |&(added, first, last, _): &(Feature, Milestone, Milestone, _)| {
            added == feature && (first..=last).contains(&self.milestone)
        };
        LANGUAGES[usize::from(self.row)].features.contains(&feature)
            || ADDITIONS.iter().any(is_added)
    }

    /// Whether its milestone has a word. Its stage may still lack it.
    pub(super) fn knows(self, word: &str) -> bool {
        self.why_unknown(word).is_none()
    }

    /// Those of the words that its milestone has.
    pub(super) fn known(self, words: &[&'static str]) -> Vec<&'static str> {
        words.iter().copied().filter(|word| self.knows(word)).collect()
    }

    /// Which milestones have a word, in prose, if its own does not.
    pub(super) fn why_unknown(self, word: &str) -> Option<String> {
        let &(_, first, last, _) = ADDITIONS.iter().find(|(.., words)| words.contains(&word))?;
        let own = self.milestone.name();
        if self.milestone < first {
            Some(format!("{own} has no `{word}`, which comes with {}", first.name()))
        } else if self.milestone > last {
            Some(format!("{own} has no `{word}`, which ends with {}", last.name()))
        } else {
            None
        }
    }

    pub(super) fn family(self) -> Family {
        if self.has(Safe) || self.has(Unsafe) {
            Family::Tagged
        } else if self.has(Let) || self.has(Set) {
            Family::Structured
        } else {
            Family::Assembly
        }
    }

    pub(super) fn printing(self) -> Printing {
        if self.has(Tags) {
            Printing::Tagged
        } else if self.has(Frames) {
            Printing::Decimal
        } else {
            Printing::Byte
        }
    }
}
