//! Three degrees to which names are alike: the same, easily confused, and near.

use std::borrow::Cow;

use unicode_normalization::UnicodeNormalization;

/// Greek and Cyrillic letters that pass for the letter at the same place in [`LOOKED_FOR`].
const LOOK_ALIKES: &str = "ΑΒΕΖΗΙΚΜΝΟΡΤΥΧοАВЕКМНОРСТХаеорсухµ₀₁₂₃₄₅₆₇₈₉";
const LOOKED_FOR: &str = "ABEZHIKMNOPTYXoABEKMHOPCTXaeopcyxμ0123456789";

/// LaTeX's ways to set a name in another face, and the marks round inline mathematics or code.
const WRAPPINGS: [(&str, char); 9] = [
    ("\\mathrm{", '}'),
    ("\\mathit{", '}'),
    ("\\mathsf{", '}'),
    ("\\mathtt{", '}'),
    ("\\text{", '}'),
    ("\\texttt{", '}'),
    ("\\textsc{", '}'),
    ("$", '$'),
    ("`", '`'),
];

/// The name without its typesetting: `x_1` for `𝑥_{1}`. Names that agree in this are one state.
pub(super) fn plain(name: &str) -> Cow<'_, str> {
    if name.is_ascii() && !name.contains(['{', '$', '`']) {
        return name.into();
    }
    let unwrap = |(start, end): &(&str, char)| name.strip_prefix(start)?.strip_suffix(*end);
    let name = WRAPPINGS.iter().find_map(unwrap).filter(|inner| !inner.is_empty()).unwrap_or(name);
    let mut text = String::new();
    for (index, part) in name.split('{').enumerate() {
        match part.split_once('}') {
            _ if index == 0 => text.push_str(part),
            Some((script, rest))
                if text.ends_with(['_', '^'])
                    && script.chars().all(char::is_alphanumeric)
                    && !rest.starts_with(char::is_alphanumeric) =>
            {
                text.extend([script, rest]);
            }
            _ => text.extend(["{", part]),
        }
    }
    // Bold, script and double-struck letters stay, since papers tell symbols apart by them.
    let upright = |c: char| match c {
        '𝐴'..='𝑧' | 'ℎ' | '𝛢'..='𝜔' | '！'..='～' => c.nfkc().next().unwrap_or(c),
        _ => c,
    };
    text.chars().map(upright).collect()
}

/// The name with each character replaced by the common one that it passes for.
pub(super) fn look(name: &str) -> String {
    let plain = |c: char| {
        let mut pairs = LOOK_ALIKES.chars().zip(LOOKED_FOR.chars());
        pairs.find(|(alike, _)| *alike == c).map_or(c, |(_, plain)| plain)
    };
    name.chars().map(|c| if c.is_ascii() { c } else { plain(c) }).collect()
}

/// What is left of a name without its case, font and stray marks.
pub(super) fn outline(name: &str) -> String {
    let folded = look(&plain(name).nfkc().collect::<String>()).to_lowercase();
    let kept: String = folded.chars().filter(|c| !"_{}()[]$`\"&\\~.; ".contains(*c)).collect();
    // Python shows the string "1" as '1'.
    let unquoted = kept.strip_prefix('\'').and_then(|rest| rest.strip_suffix('\''));
    let outline = unquoted.unwrap_or(&kept);
    if outline.is_empty() { folded } else { outline.to_owned() }
}

/// Whether one slip of the hand leads from one outline to the other.
///
/// Short names, and names that differ in a digit or a sign, are that close on purpose.
pub(super) fn is_typo(a: &str, b: &str) -> bool {
    let marks = |name| str::chars(name).filter(|c| !c.is_alphabetic());
    a.len().abs_diff(b.len()) <= 4
        && [a, b].iter().all(|name| (3..=40).contains(&name.chars().count()))
        && marks(a).eq(marks(b))
        && strsim::osa_distance(a, b) == 1
}
