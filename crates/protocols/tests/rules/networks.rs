//! Rule files with rates.

use headcount_core::Output;
use headcount_protocols::rules::{RuleFile, RuleNetwork};
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::errors::assert_refused;

const PREDATORS: &str = "init R=50%, F=rest\nR -> 2R rate 1\nF -> rate 1\nR + F -> 2F rate 1\n";

fn network(text: &str, n: Option<u64>) -> Result<RuleNetwork, String> {
    let file = RuleFile::parse(text.as_bytes(), "test.rules");
    file.and_then(|file| file.network(n, None)).map_err(|error| error.to_string())
}

/// The reactions of one line, with each number of molecules written out.
fn reactions(line: &str) -> String {
    let read = network(&format!("param k = 4\nstates A\ninit A=1\n{line}"), None).unwrap();
    let species = read.network().species();
    let side = |side: &[(usize, u64)]| {
        side.iter()
            .map(|(at, count)| format!("{count}{}", species[*at]))
            .collect::<Vec<_>>()
            .join(" ")
    };
    let reactions = read.network().reactions().iter();
    reactions.map(|r| format!("{}>{}@{};", side(&r.reactants), side(&r.products), r.rate)).collect()
}

#[test]
fn each_way_to_write_a_reaction_is_read() {
    for (line, meaning) in [
        ("A -> 2A rate 1", "1A>2A@1;"),
        ("A -> rate 2.5", "1A>@2.5;"),
        ("A → ∅, RATE: 1/2.", "1A>@0.5;"),
        ("0 -> A rate = 1e-3", ">1A@0.001;"),
        ("-> A rate k^2/2", ">1A@8;"),
        ("$\\emptyset \\to A$ rate 0", ">1A@0;"),
        ("2A <-> D rate 1, k", "2A>1D@1;1D>2A@4;"),
        ("A \\rightleftharpoons 0 rate 1,5", "1A>@1;>1A@5;"),
        ("A + B + A -> 100 P + 1e3 Q + k*R + k S + 2 * T rate 1", "2A 1B>100P 1000Q 4R 4S 2T@1;"),
        ("rate + \"0\" -> 2 rate rate 3", "1rate 10>2rate@3;"),
        ("(0,T) -> Cl- + Na+ rate 1", "1(0,T)>1Cl- 1Na+@1;"),
        ("2E1 -> 1_T rate 1", "2E1>11_T@1;"),
    ] {
        assert_eq!(reactions(line), meaning, "{line}");
    }
}

#[test]
fn counts_volume_and_outputs_reach_the_network() {
    let read = network(&format!("{PREDATORS}output true: R\nexpect R < F"), Some(101)).unwrap();
    let predators = read.network();
    assert_eq!((predators.initial(), predators.volume()), (&[50, 51][..], 101.0));
    assert_eq!(
        [predators.output(&[(0, 5)]), predators.expected()],
        [const { Some(Output::Bool(true)) }; 2]
    );
    assert_eq!(predators.output(&[(0, 5), (1, 1)]), None);
    assert_eq!(read.warnings(), [""; 0]);
    assert_eq!(
        read.canonical_rules(),
        network(&format!("{PREDATORS}output true: R\nexpect R<F"), Some(8))
            .unwrap()
            .canonical_rules()
    );

    let source = network("volume 2\n∅ -> X rate 1\n2x -> X rate 1", None).unwrap();
    assert_eq!((source.network().population(), source.network().volume()), (0, 2.0));
    assert!(source.warnings()[0].contains("line 3 can never fire"));
    assert!(network("X -> rate 1", None).unwrap_err().contains("no initial counts"));
    assert!(
        network("init X=2e15\nX -> rate 1", None).unwrap_err().contains("1:8: the network starts")
    );
}

#[test]
fn a_faulty_reaction_is_refused_at_its_line() {
    for (line, column, words) in [
        ("A -> B rate -1", 13, "cannot be a rate"),
        ("A -> B rate inf", 13, "no rate"),
        ("A -> B rate 1e999", 13, "too large"),
        ("A -> B rate 1e-400", 13, "too small"),
        ("A -> B rate 1//2", 14, "division"),
        ("A -> B rate k", 13, "no parameter is called `k`"),
        ("A -> B rate", 3, "no rate, but line 1"),
        ("A + B -> 2B", 7, "no rate, but line 1"),
        ("A + B -> 2B @ 0.5", 13, "is a probability"),
        ("A + B -> 2B rate 1 @ 0.5", 20, "is a probability"),
        ("2A + 2B -> C rate 1", 1, "at most 3"),
        ("A <-> 4B rate 1, 1", 7, "at most 3"),
        ("A <-> B rate 1", 9, "two rates"),
        ("A -> B rate 0,5", 8, "one rate"),
        ("A + 0 -> B rate 1", 5, "means nothing"),
        ("A -> 0.5B rate 1", 6, "no plain number"),
        ("A -> 1e3B rate 1", 6, "no plain number"),
        ("A -> 0.5 B rate 1", 6, "whole number"),
        ("A -> 2A rate 1.0", 14, "on line 1 too"),
        ("volume 0", 8, "cannot be a volume"),
        ("volume 1,000", 8, "comma"),
        ("order asymmetric", 7, "no order"),
    ] {
        assert_refused(format!("A -> 2A rate 1\n{line}"), &format!("2:{column}: "), words);
    }
    assert_refused("A -> B\nB -> rate 1", "1:3", "no rate, but line 2");
    assert_refused("2A -> 2B\nvolume 1", "2:1", "only reactions");
    assert_refused(PREDATORS, "2:14", "reaction network");
}

#[test]
fn a_damaged_network_is_refused_by_name_or_has_a_canonical_text_that_reads_back() {
    let clean = format!(
        "{PREDATORS}param k = 2\nvolume k^3\n2F <-> 0 rate k/4, (k - 1)*3\noutput true: R\nexpect R > k"
    );
    let pieces: Vec<_> =
        "|||0|9|k|R|e| | |+|-|*|/|^|%|(|)|,|.|\"|∅|rate |->|\n|$|@".split('|').collect();
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(3);
    let mut accepted = 0;
    for _ in 0..10_000 {
        let mut parts: Vec<_> = clean.split_inclusive(|_| true).collect();
        for _ in 0..rng.random_range(1..4) {
            let at = rng.random_range(0..parts.len());
            parts.splice(at..at + rng.random_range(0..2), [*pieces.choose(&mut rng).unwrap()]);
        }
        match network(&parts.concat(), Some(100)) {
            Ok(read) => {
                let text = read.canonical_text();
                let again = network(&text, None).unwrap_or_else(|error| panic!("{error}\n{text}"));
                assert_eq!(again.network().reactions(), read.network().reactions(), "{text}");
                assert_eq!(again.network().initial(), read.network().initial(), "{text}");
                read.warnings();
                accepted += 1;
            }
            Err(error) => assert!(error.starts_with("test.rules:"), "{error}"),
        }
    }
    assert!(accepted > 500, "{accepted}");
}
