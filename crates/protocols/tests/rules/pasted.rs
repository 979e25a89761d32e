//! Rules as they come out of a paper, and names that only look as if they did.

use crate::errors::assert_refused;
use crate::{MAJORITY, load, meaning};

#[test]
fn a_pasted_rule_means_what_the_clean_one_does() {
    let ways = [
        "A + B -> U + U.",
        "A + B -> 2U. # cancel",
        "A + B -> U + U .",
        "A + B -> U + U @ 1.",
        "$A + B \\to U + U$",
        "$$A+B\\to U+U.$$",
        "$A + B$ → $U + U$,",
        "$A$ + $B$ -> $U$ + $U$.",
        "A + B -> $U$ + `U`",
        "\\[ A + B \\;\\to\\; U + U \\]",
        "\\(A + B \\rightarrow U + U\\)",
        "A + B \\to U + U\\\\",
        "A + B \\to U + U, \\\\[2pt]",
        "A + B &\\to U + U \\nonumber \\\\",
        "A + B&\\to&U + U",
        "& A &+ B &-> U + U",
        "\\begin{align*}\nA + B &\\mapsto U + U.\n\\end{align*}",
        "`A + B -> U + U`",
        "```text\nA + B -> U + U\n```",
        "A + B −→ U + U",
        "A+B−→U+U",
        "A + B 7→ U + U",
        "A+B7→U+U",
        "A + B 7−→ U + U",
        "A + B =⇒ U + U",
        "A + B \\mapsto U + U",
        "A + B \\longmapsto U + U",
        "A + B ⟼ U + U",
        "𝐴 + 𝐵 → 𝑈 + 𝑈",
        "𝐴 + 𝐵 7→ 2𝑈.",
        "\\mathrm{A} + \\text{B} \\to U + U",
        "(A,B) -> (U,U)",
        "(A, B) ↦ (U, U).",
        "⟨A, B⟩ → (2U)",
        "(A + B) -> U + U",
    ];
    for way in ways {
        let pasted = MAJORITY.replace("A + B -> U + U", way);
        assert_eq!(meaning(&pasted), meaning(MAJORITY), "{way}");
        assert_eq!(load(&pasted, Some(100), None).unwrap().warnings(), [""; 0], "{way}");
    }
}

#[test]
fn a_whole_file_may_be_pasted() {
    let every_line = |dress: fn(&str) -> String| {
        let lines = MAJORITY.lines().skip(1).filter(|line| !line.is_empty());
        lines.map(|line| dress(line) + "\n").collect::<String>()
    };
    for text in [
        every_line(|line| format!("{line}.")),
        every_line(|line| format!("`{line}`")),
        every_line(|line| format!("${}$ \\\\", line.replace("->", "&\\to"))),
        every_line(|line| line.replace(" -> ", "7→")),
        every_line(|line| match line.contains("->") {
            true => line.replace('A', "𝐴").replace('B', "𝐵"),
            false => line.to_owned(),
        })
        .replace("A + U", "𝐴 + U"),
    ] {
        assert_eq!(meaning(&text), meaning(MAJORITY), "{text}");
    }
}

#[test]
fn a_subscript_is_the_same_with_and_without_braces() {
    let clean = "init x_1=rest\nx_1 + x_1 -> x_2 + x_1";
    assert_eq!(meaning("init x_{1}=rest\nx_{1} + x_1 -> x_2 + 𝑥_{1}"), meaning(clean));
    assert_eq!(
        meaning("init (0,T)=rest\n((0,T), (0,T)) -> ((1,F), \"a b\")"),
        meaning("init (0,T)=rest\n2(0,T) -> (1,F) + \"a b\"")
    );
}

#[test]
fn a_name_that_the_file_vouches_for_keeps_its_marks() {
    for name in ["B.", "$B", "B$", "B&", "a&b", "B7", "B-", "7", "x_{1}", "𝐴", "𝐁", "`C`", "\\\\"]
    {
        let text =
            format!("init {name}=rest\n{name} + {name}→B + {name}\nB + {name}→{name} + {name}");
        let quoted = format!("\"{}\"", name.replace('\\', "\\\\"));
        assert_eq!(meaning(&text), meaning(text.replace(name, &quoted)), "{name}");
    }
}

#[test]
fn an_arrow_that_may_start_with_a_state_is_refused() {
    assert_refused("1 + 7 -> 1 + 1\n1 + 1 7→ 7 + 7", "2:7", "arrow from a PDF");
}

#[test]
fn a_state_may_have_the_name_of_a_keyword() {
    for name in ["rate", "param", "volume", "inputs", "expect", "mod", "and", "not", "n", "if"] {
        let text = format!(
            "init {name}=60, 0=40\noutput true: {name}\nexpect {name} + 01 > \"0\"\n\
             {name} +0 -> {name} + {name}\n0 + 0 -> 2 {name} @ 0.5\n2 {name} -> 0, {name}"
        );
        let text = if name == "expect" { text.replace("+0", "+ 0") } else { text };
        assert_eq!(meaning(&text).replace(&format!(" {name}"), " z").matches("->").count(), 4);
        assert!(meaning(&text).contains("expect true"), "{name}");
    }
}
