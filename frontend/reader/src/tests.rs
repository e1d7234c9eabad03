use alloc::string::{String, ToString};
use alloc::vec::Vec;

use framewright_source::FileId;

use super::*;

fn reprint(text: &str) -> String {
    let data = read(FileId(0), text).unwrap();
    data.iter().map(Datum::to_string).collect::<Vec<_>>().join(" ")
}

/// The text that the error marks, and its message.
fn refusal(text: &str) -> (&str, String) {
    let error = read(FileId(0), text).unwrap_err();
    (&text[error.span.start as usize..error.span.end as usize], error.message)
}

#[test]
fn reads_the_lexical_syntax_of_the_report() {
    for (text, expected) in [
        ("[a (b . c) . (d . (e))]", "(a (b . c) d e)"),
        ("(a . (b . c)) (a . 'b)", "(a b . c) (a quote b)"),
        ("'a `(,b ,@c)", "(quote a) (quasiquote ((unquote b) (unquote-splicing c)))"),
        ("a ; b\r c #| d #| e |# |# #;#;f g (h . #;i j #;k)", "a c (h . j)"),
        ("#t #false #(1 +2) #u8(0 255) - ...", "#t #f #(1 2) #u8(0 255) - ..."),
        (r"#\a #\( #\x41 #\x #\λ", r"#\a #\( #\A #\x #\λ"),
        ("\"a\\x41;\\t\\ \r\n  b\r\n\" |a\\|b|", "\"aA\\tb\\n\" a|b"),
        ("A #!fold-case B |C| #\\D #!no-fold-case E", "A b C #\\D E"),
        ("#7=(a . #7#)", "#0=(a . #0#)"),
        ("#!/usr/bin/env framewright run\n; note\n#lang racket/base\n1", "1"),
        ("#!/bin/sh\r\nexec guile -s \"$0\" (\r\n!#\r\n1", "1"),
        ("#! /usr/bin/guile -s !#\n1", "1"),
        ("#!/usr/bin/env framewright run\n\"a !# b\"", "\"a !# b\""),
    ] {
        assert_eq!(reprint(text), expected);
    }
}

#[test]
fn errors_mark_their_place() {
    for (text, place, cause) in [
        ("(a [b (c)", "[", "never closed"),
        ("(a]", "]", "expected `)`"),
        ("a)", ")", "closes nothing"),
        ("(a . b c)", "c", "only one datum"),
        ("(. a)", ".", "dot"),
        ("(a ')", "'", "expected a datum"),
        ("a \"b", "\"b", "never closed"),
        ("#u8(256)", "256", "0 to 255"),
        ("#\\wrong", "#\\wrong", "unknown character"),
        ("\x1b[1m(a)", "\x1b", "colour"),
        ("(a) \x1a", "\x1a", "U+001A"),
        ("#xg", "#xg", "not a number"),
        ("#0=a #0#", "#0#", "not defined"),
        ("#0=#0#", "#0#", "itself"),
    ] {
        let (marked, message) = refusal(text);
        assert!(marked == place && message.contains(cause), "{text}: {marked}: {message}");
    }
}

#[test]
fn nesting_is_read_up_to_the_limit() {
    let nested = |depth| "(".repeat(depth) + &")".repeat(depth);
    assert!(reprint(&nested(MAX_NESTING)) == nested(MAX_NESTING));
    assert!(refusal(&nested(MAX_NESTING + 1)).1.contains("limit"));
}

#[test]
fn encodings_give_the_same_text() {
    let text = "(café)";
    let units =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    for bytes in [
        format!("\u{feff}{text}").into_bytes(),
        units(&format!("\u{feff}{text}"), u16::to_le_bytes),
        units(text, u16::to_be_bytes),
        b"(caf\xe9)".to_vec(),
    ] {
        assert_eq!(decode(bytes).unwrap(), text);
    }
    assert!(decode(b"\xc3\xa9\n\xe9".to_vec()).unwrap_err().contains("line 2"));
}
