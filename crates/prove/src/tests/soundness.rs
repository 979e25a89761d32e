//! The prover against the explorer, on protocols that nobody designed.

use std::ops::Range;

use super::SKIPS_LAYERS;
use super::cases::case;
use super::table::inputs_up_to;
use crate::{Finding, Solver};

#[derive(Debug, Default)]
struct Tally {
    proved: u32,
    /// Those proved that have both answers, as constant claims are easy.
    proved_with_both_answers: u32,
    refuted: u32,
    unknown: u32,
    /// The seeds of protocols that were proved, and fail on an input of up to 8 agents.
    unsound: Vec<u64>,
}

fn tally(seeds: Range<u64>) -> Tally {
    let solver = &mut Solver::default();
    let mut tally = Tally::default();
    for seed in seeds {
        let table = case(seed);
        match table.finding(solver) {
            Finding::Proved(_) => {
                tally.proved += 1;
                let has = |answer| {
                    inputs_up_to(8).any(|[x, y]| table.expect.holds(x as i64, y as i64) == answer)
                };
                tally.proved_with_both_answers += u32::from(has(true) && has(false));
                if !inputs_up_to(8).all(|input| table.on(input).is_right()) {
                    tally.unsound.push(seed);
                }
            }
            Finding::Refuted(refutation) => {
                tally.refuted += 1;
                let mut input = [0; 2];
                refutation.input.iter().for_each(|(state, count)| input[*state] = *count);
                assert!(!table.on(input).is_right(), "seed {seed}");
            }
            Finding::Unknown(_) => tally.unknown += 1,
        }
    }
    println!("{tally:?}");
    tally
}

#[test]
fn what_is_proved_passes_the_explorer() {
    let tally = tally(0..200);
    assert!(tally.unsound.is_empty() && tally.proved_with_both_answers >= 10, "{tally:?}");
}

#[test]
#[ignore = "about three minutes"]
fn what_is_proved_passes_the_explorer_in_thousands_of_cases() {
    let tally = tally(0..6000);
    assert!(tally.unsound.is_empty() && tally.proved_with_both_answers >= 100, "{tally:?}");
}

#[test]
fn the_layers_are_needed() {
    SKIPS_LAYERS.set(true);
    let tally = tally(0..60);
    SKIPS_LAYERS.set(false);
    assert!(!tally.unsound.is_empty(), "{tally:?}");
}
