//! Any text is outlined as a frame policy, or refused at a place within it.

#![no_main]

use framewright_rules::outline::Outline;

const INTERFACE: &str = include_str!("../../rules/policies/interface.dl");

libfuzzer_sys::fuzz_target!(|text: &str| {
    let interface = Outline::read(INTERFACE).unwrap();
    if let Err(flaw) = Outline::read(text).and_then(|outline| outline.relations_under(&interface)) {
        assert!(text.get(flaw.range).is_some());
    }
});
