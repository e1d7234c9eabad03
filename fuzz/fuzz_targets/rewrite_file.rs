//! Any text is read as rewrites, or refused at a place within it. The text that a rewrite keeps of
//! itself, which `why` shows, reads back.

#![no_main]

use framewright_ir::FileId;
use framewright_rewrites::{RuleSet, read};

libfuzzer_sys::fuzz_target!(|text: &str| {
    match read::rules(text, "fuzz.rules", FileId(0)) {
        Ok(rules) => {
            for rule in &rules {
                assert!(read::rules(&rule.text, "again.rules", FileId(0)).is_ok(), "{}", rule.text);
            }
            let _ = RuleSet::new(rules, &[]);
        }
        Err(error) => {
            assert!(text.get(error.span.start as usize..error.span.end as usize).is_some());
        }
    }
});
