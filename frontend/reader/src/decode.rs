//! From the bytes that an editor saved to text.

use alloc::string::String;
use alloc::vec::Vec;

/// The size of the largest file that is read.
pub const MAX_FILE_BYTES: usize = 64 << 20;

/// Reads a file or a stream and decodes it. The error is the cause, without the file's name.
#[cfg(not(image))]
pub fn load(input: impl std::io::Read) -> Result<String, String> {
    use alloc::string::ToString;
    use std::io::Read;

    let mut bytes = Vec::new();
    let mut bounded = input.take(MAX_FILE_BYTES as u64 + 1);
    bounded.read_to_end(&mut bytes).map_err(|error| error.to_string())?;
    decode(bytes)
}

/// Decodes UTF-8, UTF-16 or, failing those, Latin-1, and drops a byte-order mark.
pub fn decode(bytes: Vec<u8>) -> Result<String, String> {
    if bytes.len() > MAX_FILE_BYTES {
        return Err(format!("the file is larger than the limit of {} MiB", MAX_FILE_BYTES >> 20));
    }
    let text = match bytes[..] {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => {
            return Err("the file is in UTF-32; save it as UTF-8".into());
        }
        // Programs start with an ASCII character, so a zero byte beside it means UTF-16.
        [0xff, 0xfe, ..] | [1..=0x7e, 0, ..] => utf16(&bytes, u16::from_le_bytes)?,
        [0xfe, 0xff, ..] | [0, 1..=0x7e, ..] => utf16(&bytes, u16::from_be_bytes)?,
        _ => String::from_utf8(bytes).or_else(|error| latin1(error.as_bytes()))?,
    };
    Ok(if let Some(rest) = text.strip_prefix('\u{feff}') { rest.into() } else { text })
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, String> {
    let (pairs, odd) = bytes.as_chunks();
    let text: Result<String, _> = char::decode_utf16(pairs.iter().copied().map(unit)).collect();
    match text {
        Ok(text) if odd.is_empty() => Ok(text),
        _ => Err("the file starts as UTF-16 but is not valid UTF-16; save it as UTF-8".into()),
    }
}

fn latin1(bytes: &[u8]) -> Result<String, String> {
    if bytes.contains(&0) {
        return Err("the file holds binary data, not text in UTF-8, UTF-16 or Latin-1".into());
    }
    // Taking damaged UTF-8 for Latin-1 would silently change its valid characters too.
    if bytes.utf8_chunks().any(|chunk| !chunk.valid().is_ascii()) {
        let valid_start = bytes.utf8_chunks().next().map_or("", |chunk| chunk.valid());
        let line = valid_start.matches('\n').count() + 1;
        return Err(format!(
            "the file mixes UTF-8 with another encoding, such as Latin-1, on line {line}"
        ));
    }
    Ok(bytes.iter().copied().map(char::from).collect())
}
