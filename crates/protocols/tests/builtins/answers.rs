//! The MC+ protocols give the right answer: quickly at the defaults, and else through the fallback.

use std::collections::BTreeSet;

use headcount_core::{Output, Protocol};
use headcount_sim::Simulation;

use crate::support::{build, run_right};

fn assert_fast_and_right(n: u64, line: &str) {
    assert_eq!(run_right(n, line, 0), None, "{line} at n = {n}");
}

#[test]
fn no_protocol_is_ever_wrong_on_any_input_of_a_small_population() {
    for line in [
        "parity",
        "parity wide=true",
        "congruence m=3",
        "congruence m=2 wide=true",
        "count",
        "remainder m=3",
    ] {
        let (mut fast, mut rescued) = (0, 0);
        for n in 2..=9 {
            for (x, c) in (0..=n).flat_map(|x| [(x, 2), (x, 4), (x, 8)]) {
                match run_right(n, &format!("{line} x={x} c={c}"), 100 * n + x) {
                    None => fast += 1,
                    Some(_) => rescued += 1,
                }
            }
        }
        assert!(fast >= 10 && rescued >= 10, "{line}: {fast}, {rescued}");
    }
}

#[test]
fn with_low_constants_each_kind_of_anomaly_occurs_and_the_fallback_finishes() {
    for name in ["parity", "congruence", "count", "remainder"] {
        let line = |seed| format!("{name} c=2 d=1.5 x={}", seed % 31);
        let causes = (0..400).filter_map(|seed| run_right(30, &line(seed), seed));
        let causes = BTreeSet::from_iter(causes);
        for cause in ["clock", "leaders", "majority", "weights"] {
            assert!(causes.contains(cause), "{name} never signalled {cause}");
        }
        // A wide scale runs short too rarely to count on it.
        let is_wide = matches!(name, "count" | "remainder");
        assert!(is_wide || causes.contains("too-few-weights"), "{name}");
    }
}

#[test]
fn parity_needs_no_fallback_for_an_odd_or_an_even_input() {
    for x in [0, 1, 165, 166] {
        assert_fast_and_right(1000, &format!("parity x={x}"));
    }
}

#[test]
fn congruence_needs_no_fallback_on_multiples_and_near_misses() {
    for m in [3, 7, 10] {
        for x in [3 * m - 1, 3 * m, 3 * m + 1] {
            assert_fast_and_right(200, &format!("congruence m={m} x={x}"));
        }
    }
}

#[test]
fn the_papers_weights_are_too_few_for_a_large_input_but_wide_ones_suffice() {
    let cause = run_right(100, "parity x=64", 0);
    assert_eq!(cause.as_deref(), Some("too-few-weights"));
    for x in [63, 64, 99, 100] {
        assert_fast_and_right(100, &format!("parity wide=true x={x}"));
        assert_fast_and_right(100, &format!("congruence wide=true m=9 x={x}"));
    }
}

#[test]
fn count_needs_no_fallback_around_a_power_of_two() {
    for n in [1000, 1024, 1025] {
        for x in [0, 1, n / 6, n - 1, n] {
            assert_fast_and_right(n, &format!("count x={x}"));
        }
    }
}

#[test]
fn remainder_needs_no_fallback_for_small_and_large_moduli() {
    for (m, x) in [(2, 99), (3, 0), (7, 97), (8, 100), (9, 8), (33, 98)] {
        assert_fast_and_right(100, &format!("remainder m={m} x={x}"));
    }
}

#[test]
fn when_both_further_weights_are_on_the_pan_two_agents_hold_their_bits() {
    // Six agents that fail to create W_1 make 6 as U + 2U, and the leader speaks for both.
    let protocol = build(6, "count x=6");
    let state = |name: &str| protocol.parse_state(name).unwrap();
    let before_last = protocol.rounds().unwrap() - 2;
    let leader = state(&format!("r{before_last}/L17/idle/X.U1h.u3"));
    let member = state(&format!("r{before_last}/F/idle/X.W0h.u3"));
    let free = state(&format!("r{before_last}/F/idle/X"));
    let counts = vec![(leader, 1), (member, 1), (free, 4)];
    let start = headcount_sim::Checkpoint::new(counts, 0, None, 0);
    let mut run = Simulation::new(&protocol).resume(start).unwrap();
    while run.step().unwrap() {}
    assert_eq!(run.outcome().output, Some(Output::Number(6)));
    let holds_a_bit = |(state, _): &(_, u64)| protocol.state_name(state).contains("/bit");
    assert_eq!(run.counts().into_iter().filter(holds_a_bit).count(), 2);
}

#[test]
fn majority_alone_sees_a_bias_of_one_and_a_tie_even_when_the_sets_overlap() {
    for (x, y) in [(0, 0), (1, 0), (700, 700), (700, 701), (1000, 999)] {
        assert_fast_and_right(1000, &format!("majority x={x} y={y}"));
    }
}

#[test]
fn leader_election_alone_leaves_one_leader_with_or_without_its_fallback() {
    assert_fast_and_right(1000, "leader-election");
    let cause = run_right(1000, "leader-election d=0", 0);
    assert_eq!(cause.as_deref(), Some("leaders"));
}

#[test]
fn weights_alone_have_exactly_m_times_each_power_of_two_members() {
    // Half of the agents are still free after the heaviest weight, but too few for the next.
    for (n, m, levels) in [(1000, 1, 9), (760, 3, 7), (690, 11, 5)] {
        let protocol = build(n, &format!("weights m={m}"));
        let outcome = Simulation::new(&protocol).run().unwrap();
        assert_eq!(outcome.anomaly, None);
        assert_eq!(outcome.output, Some(Output::Number(m << (levels - 1))));
        for level in 0..levels {
            let in_weight = |state| protocol.state_name(state).ends_with(&format!("W{level}"));
            let members = outcome.counts.iter().filter(|(state, _)| in_weight(state));
            assert_eq!(members.map(|(_, count)| count).sum::<u64>(), m << level);
        }
    }
}

#[test]
fn the_clock_alone_ends_after_its_rounds_or_reports_an_anomaly() {
    let run = |line| Simulation::new(build(1000, line)).run().unwrap();
    let steady = run("clock rounds=40");
    assert_eq!((&steady.anomaly, &steady.output), (&None, &Some(Output::Bool(true))));
    // The leader's 2400 interactions take time 1200 ± 25, and the last epidemic about 7.
    assert!((steady.parallel_time() - 1207.0).abs() < 100.0);

    let hasty = run("clock c=0.5");
    assert_eq!(hasty.anomaly.unwrap().cause, "clock");
    assert!(hasty.silent && hasty.output.is_none());
}
