//! The bytes of a text file as any editor saves them.

use super::ProfileError;

/// Reads UTF-8 or UTF-16, with or without a byte-order mark, and gives every line a plain line feed.
pub fn decode_text(bytes: &[u8]) -> Result<String, ProfileError> {
    let text = match bytes {
        [0xFF, 0xFE, ..] | [1..=0x7F, 0, ..] => from_utf16(bytes, u16::from_le_bytes)?,
        [0xFE, 0xFF, ..] | [0, 1..=0x7F, ..] => from_utf16(bytes, u16::from_be_bytes)?,
        _ => String::from_utf8(bytes.to_vec()).map_err(|error| ProfileError {
            line: Some(bytes[..error.utf8_error().valid_up_to()].iter().filter(|&&byte| byte == b'\n').count() + 1),
            message: "the text is neither UTF-8 nor UTF-16: save the file as UTF-8".to_owned(),
        })?,
    };
    Ok(text.trim_start_matches('\u{FEFF}').replace("\r\n", "\n").replace('\r', "\n"))
}

/// For a line with an error. Text pasted from a document or a web page can look like TOML and not be.
pub(super) fn lookalike_hint(line: &str) -> Option<&'static str> {
    line.chars().find_map(|c| match c {
        '\u{A0}' | '\u{202F}' => Some("; the line has a no-break space, which is not a space in TOML"),
        '“' | '”' | '„' => Some("; the line has curly quotes, which are not quotes in TOML"),
        _ => None,
    })
}

fn from_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, ProfileError> {
    let (pairs, rest) = bytes.as_chunks();
    let units: Vec<u16> = pairs.iter().copied().map(unit).collect();
    String::from_utf16(&units).ok().filter(|_| rest.is_empty()).ok_or_else(|| ProfileError {
        line: None,
        message: "the file starts as UTF-16 but is damaged: save it again as UTF-8".to_owned(),
    })
}
