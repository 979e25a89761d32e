//! A file as people save or type it means what the clean one does.

use headcount_core::Protocol;

use crate::{load, meaning};

const CLEAN: &str = "# Vote\norder symmetric\ninit α=51%, B=rest\noutput true: α\noutput false: B\n\
                     α + B -> U + U\nα + U -> α + α\nB + U -> B + B @ 0.5\n";

#[test]
fn every_unicode_encoding_gives_the_same_protocol() {
    let marked = format!("\u{FEFF}{CLEAN}");
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let utf32 = |bytes: fn(u32) -> [u8; 4]| marked.chars().map(u32::from).flat_map(bytes).collect();
    let saved: [Vec<u8>; 8] = [
        marked.clone().into(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(CLEAN, u16::to_le_bytes),
        utf16(CLEAN, u16::to_be_bytes),
        utf32(u32::to_le_bytes),
        utf32(u32::to_be_bytes),
        [b"# caf\xE9, in Latin-1\n", CLEAN.as_bytes()].concat(),
    ];
    for bytes in saved {
        assert_eq!(meaning(bytes), meaning(CLEAN));
    }
}

#[test]
fn every_way_of_typing_gives_the_same_protocol() {
    let ways: &[(&str, &[&str])] = &[
        (
            "\n",
            &[
                "\r\n",
                "\r",
                "\r\r\n",
                "\n\n \t\n",
                " ;\n",
                "  # note\n",
                "// note\n",
                "\u{2028}",
                "\n\u{FEFF}",
            ],
        ),
        (" ", &["\t", "\u{A0}", "\u{202F}", "   ", "\u{200B} "]),
        (" -> ", &["->", "-->", " → ", "→", "⟶", " => ", " –> ", "—>", " \\to ", " \\rightarrow "]),
        (" + ", &["+", ", ", " +", "+ "]),
        ("U + U", &["2U", "2 U", "2*U", "1U + 1 U", "\"U\" + “U”", "2\"U\""]),
        ("α + α", &["2α"]),
        (" @ 0.5", &["@.5", " @ 1/2", " @ 1 / 2", " @ 50%", " @ 50 %", " @ 5E-1", " @ 0,5"]),
        ("init ", &["INIT ", "Init: "]),
        ("order symmetric", &["Order: Symmetric", "", "α + B -> 2U"]),
        ("output true:", &["OUTPUT True :", "output true ="]),
        ("α=51%, B=rest", &["α = 51 %; B = Rest", "α: 51, B: 49,", "α=5.1e+1\ninit B=rest"]),
    ];
    for (old, spellings) in ways {
        for new in *spellings {
            assert_eq!(meaning(CLEAN.replace(old, new)), meaning(CLEAN), "{old:?} as {new:?}");
        }
    }
}

#[test]
fn the_names_that_papers_use_are_single_states() {
    let same = [
        "(0,T)", "x₁", "x_{1,2}", "m(1)", "0", "17", "-1", "+1", "A+", "B-", "1/2", "A'", "⊥",
        "init", "L*",
    ];
    let respelt = [
        ("(0, T)", "(0,T)"),
        ("−1", "-1"),
        ("A’", "A'"),
        ("e\u{301}", "é"),
        ("\"a \\\"#b\"", "a \"#b"),
    ];
    for (typed, name) in same.map(|name| (name, name)).into_iter().chain(respelt) {
        let text =
            format!("init {typed}=rest\noutput 1: {typed}\n{typed} + {typed} -> Z + {typed}");
        let protocol = load(&text, Some(5), None).unwrap();
        assert_eq!(protocol.state_name(&protocol.initial()[0].0), name);
        assert_eq!(protocol.canonical_text().matches("->").count(), 1, "{typed}");
        assert_eq!(meaning(&text), meaning(meaning(&text)));
    }
    assert_eq!(
        meaning("init (0,T)=rest\n2(0, T)→(1,F)+(0,T)"),
        meaning("init (0,T)=rest\n(0,T) + (0,T) -> (1,F) + (0,T)")
    );
}
