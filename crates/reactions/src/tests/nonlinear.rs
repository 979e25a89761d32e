//! Networks without a closed form: against the master equation, and against the direct method.

use headcount_condition::Condition;
use headcount_process::{Engine, Outcome};
use headcount_testing::chi_square::{SIGNIFICANCE, against_law, between, histogram};

use super::{ENGINES, count, lotka_volterra, master, network, outcomes};
use crate::fault::Fault;
use crate::{Network, Simulation};

/// The p-value of the whole configuration at `time`, or where `stop` first holds.
fn against_master(
    network: &Network,
    stop: Option<&str>,
    time: f64,
    engine: Engine,
    runs: u64,
) -> f64 {
    let condition: Option<Condition> = stop.map(|text| text.parse().unwrap());
    let holds = |counts: &[u64]| {
        condition.as_ref().is_some_and(|condition| {
            let totals = condition.selectors().iter().map(|selector| {
                counts[network.species().iter().position(|s| selector.matches(s, &[])).unwrap()]
            });
            condition.holds(network.population(), &totals.collect::<Vec<_>>())
        })
    };
    let mut simulation = Simulation::new(network.clone()).until(time);
    if let Some(condition) = &condition {
        simulation = simulation.stop_when(condition).unwrap();
    }
    let seen = outcomes(&simulation, engine, runs).into_iter().map(|outcome| {
        let counts: Vec<_> = (0..network.species().len()).map(|i| count(&outcome, i)).collect();
        assert_eq!(outcome.stopped, holds(&counts));
        counts
    });
    against_law(&histogram(seen), &master::law(network, time, holds))
}

fn dimer(n: u64) -> Network {
    network(&[("M", n), ("D", 0)], &[("2*M > D", 2.0), ("D > 2*M", 1.0)], n as f64)
}

fn small_networks() -> Vec<(&'static str, Network)> {
    let repressed =
        [("On P > Off", 0.5), ("Off > On P", 2.0), ("On F > On P", 1.0), ("P > F", 1.0)];
    let threes =
        [("2*A B > 3*A", 30.0), ("3*A > B C A", 40.0), ("A B C > 3*B", 9.0), ("C > A", 1.0)];
    let bursts = [("G > 100*X", 1.0), ("X >", 1.0), ("2*X >", 0.01)];
    // More channels than the direct method keeps in a list.
    let names = ["A", "B", "C", "D", "E"];
    let pairs = names.iter().flat_map(|a| names.map(|b| format!("{a} {b} > {b} {b}")));
    let contests: Vec<_> = pairs.collect();
    let contests: Vec<_> = contests.iter().zip(1..).map(|(text, k)| (&**text, k.into())).collect();
    vec![
        ("2A with one A left", network(&[("A", 7)], &[("2*A >", 1.0)], 1.0)),
        ("one molecule", network(&[("A", 1), ("B", 0)], &[("A > B", 2.0), ("B > A", 1.0)], 1.0)),
        ("dimer", dimer(21)),
        ("gene", network(&[("On", 1), ("Off", 0), ("P", 0), ("F", 20)], &repressed, 1.0)),
        ("three reactants", network(&[("A", 6), ("B", 6), ("C", 0)], &threes, 12.0)),
        ("bursts", network(&[("G", 2), ("X", 0)], &bursts, 1.0)),
        ("contests", network(&names.map(|name| (name, 1)), &contests, 60.0)),
    ]
}

#[test]
fn small_networks_follow_their_master_equation() {
    for (name, network) in small_networks() {
        for engine in ENGINES {
            let p = against_master(&network, None, 0.8, engine, 5000);
            assert!(p > SIGNIFICANCE, "{name} by {engine}: p = {p}");
        }
    }
    let biased = || against_master(&dimer(21), None, 0.8, Engine::Direct, 5000);
    assert!(Fault::WaitsAreMeans.during(biased) < SIGNIFICANCE);
}

/// Here sure events and candidates both matter.
#[test]
fn middling_networks_follow_their_master_equation() {
    let repressed =
        [("On P > Off P", 0.003), ("Off > On", 3.0), ("On F > On P", 2.0), ("P > F", 1.0)];
    let gene = network(&[("On", 1), ("Off", 0), ("P", 1000), ("F", 1000)], &repressed, 1.0);
    let threes = network(&[("A", 1500), ("B", 500)], &[("3*A > 2*A B", 9.0), ("B > A", 1.0)], 2e3);
    for (name, network) in [("dimer", dimer(2001)), ("gene", gene), ("three reactants", threes)] {
        let p = against_master(&network, None, 0.4, Engine::Tube, 10_000);
        assert!(p > SIGNIFICANCE, "{name}: p = {p}");
    }
}

#[test]
fn runs_stop_at_the_first_reaction_that_meets_the_condition() {
    let gene = &small_networks()[3].1;
    for (network, stop) in [
        (&dimer(2001), "D >= 415"),
        (&dimer(2001), "M - 3*D <= 0 or M + 2*D < n"),
        (&dimer(2001), "D = 400 and M > 0 or D mod 500 = 430"),
        (gene, "Off = 1 and P >= 4"),
    ] {
        for engine in ENGINES {
            let p = against_master(network, Some(stop), 0.45, engine, 1500);
            assert!(p > SIGNIFICANCE, "{stop} by {engine}: p = {p}");
        }
    }
    let blind = || against_master(&dimer(2001), Some("D >= 415"), 0.45, Engine::Tube, 1500);
    assert!(Fault::BlindToStop.during(blind) < SIGNIFICANCE);
}

/// The least p-value over the counts and the number of reactions, in bins of half a deviation.
fn agreement(first: &[Outcome<usize>], second: &[Outcome<usize>]) -> f64 {
    let features: [fn(&Outcome<usize>) -> f64; 3] =
        [|end| count(end, 0) as f64, |end| count(end, 1) as f64, |end| end.interactions as f64];
    let p_value = |feature: fn(&Outcome<usize>) -> f64| {
        let pooled = first.iter().chain(second).map(feature);
        let width = (0.5 * statrs::statistics::Statistics::std_dev(pooled)).ceil();
        let bins =
            |ends: &[Outcome<usize>]| histogram(ends.iter().map(|e| (feature(e) / width) as u64));
        between(&bins(first), &bins(second))
    };
    features.into_iter().map(p_value).fold(1.0, f64::min)
}

fn tube_against_direct(n: u64, time: f64, runs: u64) {
    let brusselator = [("> X", 1.0), ("2*X Y > 3*X", 2.0), ("X > Y", 2.5), ("X >", 1.0)];
    let brusselator = network(&[("X", n / 2), ("Y", n / 2)], &brusselator, n as f64 / 2.0);
    for (network, time) in [(lotka_volterra(n), time), (brusselator, time / 2.0)] {
        let simulation = Simulation::new(network).until(time);
        let [direct, tube] = [Engine::Direct, Engine::Tube].map(|e| outcomes(&simulation, e, runs));
        let p = agreement(&direct, &tube);
        assert!(p > SIGNIFICANCE, "p = {p}");

        let sure = Fault::NoCandidates.during(|| outcomes(&simulation, Engine::Tube, runs));
        assert!(agreement(&direct, &sure) < SIGNIFICANCE);
        let fired =
            |ends: &[Outcome<usize>]| ends.iter().map(|e| e.interactions as f64).sum::<f64>();
        assert!(fired(&sure) > 0.95 * fired(&direct), "sure events must dominate");
    }
}

#[test]
fn the_tube_agrees_with_the_direct_method() {
    tube_against_direct(50_000, 0.2, 1500);
}

#[test]
#[ignore = "takes about a minute"]
fn the_tube_agrees_with_the_direct_method_for_long() {
    tube_against_direct(50_000, 2.0, 10_000);
}
