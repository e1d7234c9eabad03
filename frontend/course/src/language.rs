//! The languages that a file can be in.

use std::sync::LazyLock;

use crate::grammar::{Grammar, Milestone, Stage};

macro_rules! languages {
    ($($language:ident $name:literal)*) => {
        /// Scheme, or a language of the course. Those of v6 are in the order of the course's
        /// passes.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub enum Language {
            /// R7RS Scheme.
            Scheme,
            $(#[doc = concat!("`", $name, "`, in v6.")] $language,)*
            /// Any other language of the course. [`Language::named`] finds one.
            Other(Grammar),
        }

        impl Language {
            /// Those that have a short name, each with that name.
            const SHORT: &[(Language, &str)] =
                &[(Language::Scheme, "scheme"), $((Language::$language, $name)),*];

            pub(crate) const fn of(grammar: Grammar) -> Language {
                match (grammar.stage, grammar.milestone) {
                    $((Stage::$language, Milestone::V6) => Language::$language,)*
                    _ => Language::Other(grammar),
                }
            }

            /// None for Scheme.
            pub(crate) fn grammar(self) -> Option<Grammar> {
                match self {
                    Language::Scheme => None,
                    $(Language::$language => Some(Grammar::in_v6(Stage::$language)),)*
                    Language::Other(grammar) => Some(grammar),
                }
            }
        }
    };
}

languages! {
    Values "values"
    ValuesUnique "values-unique"
    ImpMf "imp-mf"
    ProcImpCmf "proc-imp-cmf"
    ImpCmf "imp-cmf"
    AsmPred "asm-pred"
    Locals "asm-pred/locals"
    Undead "asm-pred/undead"
    Conflicts "asm-pred/conflicts"
    PreFramed "asm-pred/pre-framed"
    Framed "asm-pred/framed"
    Spilled "asm-pred/spilled"
    Assignments "asm-pred/assignments"
    NestedAsmFvars "nested-asm-fvars"
    NestedAsm "nested-asm"
    BlockPred "block-pred"
    BlockAsm "block-asm"
    ParaAsm "para-asm"
    ParenX64 "paren-x64"
}

/// Each language's name and title, in the order of [`Language::ALL`].
static NAMES: LazyLock<Vec<(String, String)>> = LazyLock::new(|| {
    let names = |language: &Language| {
        let title = language.grammar().map_or("R7RS Scheme".into(), Grammar::title);
        match Language::SHORT.iter().find(|(short, _)| short == language) {
            Some(&(_, name)) => (name.into(), title),
            None => (title.to_lowercase().replace(' ', "-"), title),
        }
    };
    Language::ALL.iter().map(names).collect()
});

impl Language {
    /// Every language: Scheme, those of v6 in order, and then the others.
    pub const ALL: &[Language] = &{
        let mut all = [Language::Scheme; Grammar::COUNT + 1];
        let mut count = 0;
        while count < Self::SHORT.len() {
            all[count] = Self::SHORT[count].0;
            count += 1;
        }
        let mut grammars = Grammar::ALL.as_slice();
        while let [grammar, rest @ ..] = grammars {
            if let other @ Language::Other(_) = Language::of(*grammar) {
                all[count] = other;
                count += 1;
            }
            grammars = rest;
        }
        all
    };

    /// Its name on the command line.
    pub fn name(self) -> &'static str {
        &self.names().0
    }

    /// Its name in prose.
    pub fn title(self) -> &'static str {
        &self.names().1
    }

    /// The language with this name. The course's own spellings, such as `values-lang-v6`, work too,
    /// and a form of Asm-pred may go by its last word alone. A name without a milestone is that of
    /// v6, or else that of the last milestone that has it.
    pub fn named(name: &str) -> Option<Language> {
        let milestone = |language: &Language| Some(language.grammar()?.milestone);
        let versions = Self::versions(name);
        if let Some(wanted) = Spelling::of(name).milestone {
            return versions
                .into_iter()
                .find(|version| milestone(version).map(Milestone::name) == Some(&wanted));
        }
        let in_v6 = versions.iter().find(|version| milestone(version) == Some(Milestone::V6));
        in_v6.or(versions.last()).copied()
    }

    /// The languages that have this name in some milestone, the earliest first.
    pub fn versions(name: &str) -> Vec<Language> {
        let wanted = Spelling::of(name).stem;
        let has_stem = |language: &Language| Spelling::of(language.title()).stem == wanted;
        let mut versions = Vec::from_iter(Self::ALL.iter().copied().filter(has_stem));
        versions.sort_by_key(|language| language.grammar());
        versions
    }

    fn names(self) -> &'static (String, String) {
        let index = Self::ALL.iter().position(|&each| each == self);
        &NAMES[index.expect("every language is listed")]
    }
}

/// What the spellings of one name have in common.
struct Spelling {
    stem: String,
    milestone: Option<String>,
}

impl Spelling {
    fn of(name: &str) -> Self {
        let name = name.to_lowercase();
        let mut words = Vec::new();
        let mut milestone = None;
        for word in name.split([' ', '/', '-']) {
            match word.as_bytes() {
                [b'v', b'0'..=b'9', ..] => milestone = Some(word.to_owned()),
                b"lang" | b"r7rs" | b"surface" => {}
                _ => words.push(word),
            }
        }
        Self { stem: words.join("-").replace("asm-pred-", ""), milestone }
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

    #[test]
    fn a_name_without_a_milestone_means_v6_or_else_the_last() {
        let title = |name| Language::named(name).map(Language::title);
        assert_eq!(title("paren-x64"), Some("Paren-x64 v6"));
        assert_eq!(title("exprs-lang"), Some("Exprs-lang v9"));
        assert_eq!(title("racketish-surface"), Some("Racketish-surface v11"));
        assert_eq!(title("racketish-unique"), Some("Racketish-unique v11"));
        assert_eq!(title("exprs-unique-lang-v6.5/context"), Some("Exprs-unique-lang v6.5/context"));
        assert_eq!(title("values-lang-v7"), None);
    }
}
