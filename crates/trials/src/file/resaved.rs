//! Recognising a journal that another program has saved in another form.

/// What `bytes` are and how to undo that, if they start as packed or wide text does.
pub(super) fn encoding(bytes: &[u8]) -> Option<String> {
    let packed = |name, tool| format!("compressed with {name}; unpack it with `{tool}`");
    let wide = |name| {
        format!("{name} text; save it as UTF-8, for instance with `iconv -f {name} -t UTF-8`")
    };
    Some(match bytes {
        [0x1F, 0x8B, ..] => packed("gzip", "gunzip"),
        [0x28, 0xB5, 0x2F, 0xFD, ..] => packed("zstd", "unzstd"),
        [0xFD, b'7', b'z', b'X', b'Z', ..] => packed("xz", "unxz"),
        [b'B', b'Z', b'h', ..] => packed("bzip2", "bunzip2"),
        [b'P', b'K', 3, 4, ..] => packed("zip", "unzip"),
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => wide("UTF-32"),
        [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..] => wide("UTF-16"),
        [b'{', 0, b'"', 0, ..] => wide("UTF-16LE"),
        [0, b'{', 0, b'"', ..] => wide("UTF-16BE"),
        _ => return None,
    })
}

/// Why the first `line` is no header and how to undo that, if it or the `following` bytes name the
/// `format`.
pub(super) fn layout(line: &[u8], following: &[u8], format: &str) -> Option<&'static str> {
    let holds = |bytes: &[u8], part: &[u8]| bytes.windows(part.len()).any(|window| window == part);
    let name = format!("\"{format}\"");
    if !holds(line, name.as_bytes()) && !holds(following, name.as_bytes()) {
        return None;
    }
    Some(match line {
        [b'[', ..] => "it has become one JSON array; restore its lines with `jq -c '.[]'`",
        _ if holds(line, b"}\r") => {
            "its lines end in a bare carriage return; convert them with `tr '\\r' '\\n'`"
        }
        [b'{', .., b'}'] if holds(following, name.as_bytes()) => {
            "its header is not the first line; restore the order of the lines"
        }
        [b'{', ..] => "its header is not one line of JSON; if it was reformatted, run `jq -c .`",
        _ => "it has text above its header; delete that",
    })
}
