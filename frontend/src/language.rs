//! The languages that a file can be in.

macro_rules! languages {
    ($($language:ident $name:literal $title:literal)*) => {
        /// Scheme, or a language of the course. Those are in the order of the course's passes.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub enum Language { $(#[doc = $title] $language),* }

        impl Language {
            /// Every language, in order.
            pub const ALL: &[Language] = &[$(Language::$language),*];

            /// Its name on the command line.
            pub fn name(self) -> &'static str {
                [$($name),*][self as usize]
            }

            /// Its name in prose.
            pub fn title(self) -> &'static str {
                [$($title),*][self as usize]
            }
        }
    };
}

languages! {
    Scheme "scheme" "R7RS Scheme"
    Values "values" "Values-lang v6"
    ValuesUnique "values-unique" "Values-unique-lang v6"
    ImpMf "imp-mf" "Imp-mf-lang v6"
    ProcImpCmf "proc-imp-cmf" "Proc-imp-cmf-lang v6"
    ImpCmf "imp-cmf" "Imp-cmf-lang v6"
    AsmPred "asm-pred" "Asm-pred-lang v6"
    Locals "asm-pred/locals" "Asm-pred-lang v6/locals"
    Undead "asm-pred/undead" "Asm-pred-lang v6/undead"
    Conflicts "asm-pred/conflicts" "Asm-pred-lang v6/conflicts"
    PreFramed "asm-pred/pre-framed" "Asm-pred-lang v6/pre-framed"
    Framed "asm-pred/framed" "Asm-pred-lang v6/framed"
    Spilled "asm-pred/spilled" "Asm-pred-lang v6/spilled"
    Assignments "asm-pred/assignments" "Asm-pred-lang v6/assignments"
    NestedAsmFvars "nested-asm-fvars" "Nested-asm-lang-fvars v6"
    NestedAsm "nested-asm" "Nested-asm-lang v6"
    BlockPred "block-pred" "Block-pred-lang v6"
    BlockAsm "block-asm" "Block-asm-lang v6"
    ParaAsm "para-asm" "Para-asm-lang v6"
    ParenX64 "paren-x64" "Paren-x64 v6"
}

impl Language {
    /// The language with this name. The course's own spellings, such as `values-lang-v6`, work too,
    /// and a form of Asm-pred may go by its last word alone.
    pub fn named(name: &str) -> Option<Language> {
        let essence = |name: &str| {
            let name = name.to_lowercase().replace([' ', '/'], "-");
            name.replace("-lang", "").replace("-v6", "").replace("asm-pred-", "")
        };
        let wanted = essence(name);
        Self::ALL.iter().copied().find(|language| {
            essence(language.name()) == wanted || essence(language.title()) == wanted
        })
    }
}

#[cfg(test)]
mod tests {
    use super::Language;

    #[test]
    fn names_and_the_course_s_spellings_lead_back_to_the_language() {
        for &language in Language::ALL {
            assert_eq!(Language::named(language.name()), Some(language));
            assert_eq!(Language::named(language.title()), Some(language));
        }
        assert_eq!(Language::named("asm-pred-lang-v6/undead"), Some(Language::Undead));
        assert_eq!(Language::named("values-lang"), Some(Language::Values));
        assert_eq!(Language::named("framed"), Some(Language::Framed));
        assert_eq!(Language::named("pascal"), None);
    }
}
