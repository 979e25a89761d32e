//! From the bytes that an editor saved to lines of text.

use std::borrow::Cow;
use std::char::REPLACEMENT_CHARACTER;

use super::MAX_FILE_BYTES;
use super::error::Fault;

/// Undecodable bytes become U+FFFD, which is refused outside comments. So a comment in a legacy
/// code page does no harm, and a state's name is never guessed.
pub(super) fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, Fault> {
    if bytes.len() > MAX_FILE_BYTES {
        return Err(Fault::unplaced(format!(
            "the file is larger than {} MiB; write so large a protocol as a function, in Python or Rust",
            MAX_FILE_BYTES >> 20
        )));
    }
    Ok(match bytes {
        [0xEF, 0xBB, 0xBF, rest @ ..] => String::from_utf8_lossy(rest),
        [0xFF, 0xFE, 0, 0, rest @ ..] => utf32(rest, u32::from_le_bytes).into(),
        [0, 0, 0xFE, 0xFF, rest @ ..] => utf32(rest, u32::from_be_bytes).into(),
        [0xFF, 0xFE, rest @ ..] => utf16(rest, u16::from_le_bytes).into(),
        [0xFE, 0xFF, rest @ ..] => utf16(rest, u16::from_be_bytes).into(),
        [b'P', b'K', 3, 4, ..] | [b'%', b'P', b'D', b'F', ..] | [b'{', b'\\', b'r', b't', ..] => {
            return Err(Fault::unplaced(
                "this is a document or an archive; save the rules as plain text",
            ));
        }
        // UTF-8 text has no zero bytes, and UTF-16 has one in every ASCII character.
        _ => match bytes.iter().take(64).position(|byte| *byte == 0) {
            Some(index) if index % 2 == 1 => utf16(bytes, u16::from_le_bytes).into(),
            Some(_) => utf16(bytes, u16::from_be_bytes).into(),
            None => {
                str::from_utf8(bytes).map_or_else(|_| String::from_utf8_lossy(bytes), Cow::from)
            }
        },
    })
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    let (units, stray) = bytes.as_chunks();
    char::decode_utf16(units.iter().copied().map(unit))
        .map(|decoded| decoded.unwrap_or(REPLACEMENT_CHARACTER))
        .chain(stray.first().map(|_| REPLACEMENT_CHARACTER))
        .collect()
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> String {
    let (units, stray) = bytes.as_chunks();
    units
        .iter()
        .map(|bytes| char::from_u32(unit(*bytes)).unwrap_or(REPLACEMENT_CHARACTER))
        .chain(stray.first().map(|_| REPLACEMENT_CHARACTER))
        .collect()
}

/// The lines of `text`, whichever system's line ends it has.
pub(super) fn lines(text: &str) -> impl Iterator<Item = &str> {
    const OTHER_ENDS: [char; 4] = ['\r', '\u{85}', '\u{2028}', '\u{2029}'];
    text.lines().flat_map(|line| {
        // With one part at most, nothing is searched character by character.
        let is_plain = line.is_ascii() && !line.as_bytes().contains(&b'\r');
        line.splitn(if is_plain { 1 } else { usize::MAX }, OTHER_ENDS)
    })
}
