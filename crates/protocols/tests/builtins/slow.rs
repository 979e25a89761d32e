//! The slow protocols, proved on every input of small populations.

use headcount_core::reachable_states;

use crate::support::{build, prove, run_right};

fn prove_for_every_x(largest_n: u64, line: &str) {
    for n in 2..=largest_n {
        for x in 0..=n {
            prove(n, &format!("{line} x={x}"));
        }
    }
}

#[test]
fn slow_parity_and_slow_count_are_stable_and_silent() {
    prove_for_every_x(17, "slow-parity");
    prove_for_every_x(17, "slow-count");
}

#[test]
fn slow_congruence_is_stable_and_silent_for_m_to_15_and_n_to_13() {
    for m in 2..=15 {
        prove_for_every_x(13, &format!("slow-congruence m={m}"));
    }
}

#[test]
fn slow_remainder_is_stable_and_silent_even_with_no_agent_to_spare() {
    for m in 2..=15 {
        prove_for_every_x(13, &format!("slow-remainder m={m}"));
        // Two prefixes of m can only meet when x is nearly 2m.
        prove(2 * m + 1, &format!("slow-remainder m={m} x=100%"));
    }
}

#[test]
fn slow_majority_is_stable_and_silent_with_ties_and_overlaps() {
    let n = 7;
    for (x, y) in (0..=n).flat_map(|x| (0..=n).map(move |y| (x, y))) {
        for overlap in u64::saturating_sub(x + y, n)..=x.min(y) {
            prove(n, &format!("slow-majority x={x} y={y} overlap={overlap}"));
        }
    }
}

#[test]
fn four_state_majority_is_stable_and_silent_without_a_tie() {
    for x in 0..=9 {
        prove(9, &format!("four-state-majority x={x}"));
    }
}

#[test]
fn slow_protocols_are_right_for_moduli_with_long_chains() {
    for name in ["slow-congruence", "slow-remainder"] {
        for m in [63, 100, 171, 999_999_999] {
            for x in [3 * 171 - 1, 3 * 171, 500, 504] {
                run_right(520, &format!("{name} m={m} x={x}"), x);
            }
        }
    }
}

#[test]
fn slow_congruence_has_logarithmically_many_states() {
    for m in [2u64, 1000, (1 << 29) - 1, 1_000_000_000] {
        let protocol = build(100, &format!("slow-congruence m={m}"));
        let limit = 3 * m.ilog2() as usize + 3;
        assert!(reachable_states(&protocol, limit).is_ok(), "m = {m}");
    }
}
