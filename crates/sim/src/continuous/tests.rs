//! Continuous time against exact laws, with the settings that users get.

use std::collections::BTreeMap;

use headcount_core::Transition;
use headcount_process::{Clock, Moment, Plan, Process};
use headcount_testing::unimodal::Unimodal;
use statrs::distribution::{ContinuousCDF, Gamma};

use super::Continuous;
use super::arrivals::{Arrival, Arrivals};
use crate::tests::chi_square::{SIGNIFICANCE, against_law, histogram};
use crate::tests::toys::Toy;
use crate::tests::tuned;
use crate::tuning::Tuning;
use crate::{Engine, Simulation};

const AGENTS: u64 = 8;
const RUNS: u64 = 6000;

/// The law of the number infected in the one-way epidemic, `time` after there were `first`.
///
/// It sums the chain's powers with Poisson weights.
fn infected_law(first: u64, time: f64) -> BTreeMap<u64, f64> {
    let n = AGENTS as usize;
    let (mut now, mut law) = (vec![0.0; n + 1], vec![0.0; n + 1]);
    now[first as usize] = 1.0;
    let mut weight = (-time * n as f64).exp();
    for interactions in 1..400 {
        law.iter_mut().zip(&now).for_each(|(sum, mass)| *sum += weight * mass);
        for k in (1..n).rev() {
            let moved = now[k] * (k * (n - k)) as f64 / (n * (n - 1)) as f64;
            now[k] -= moved;
            now[k + 1] += moved;
        }
        weight *= time * n as f64 / f64::from(interactions);
    }
    (0..).zip(law).filter(|(_, mass)| *mass > 0.0).collect()
}

/// The p-value of `times` being those at which `goal` agents are first infected, in half units.
fn arrival_p_value(first: u64, goal: u64, times: impl Iterator<Item = f64>) -> f64 {
    let by = |half: u32| -> f64 {
        infected_law(first, f64::from(half) / 2.0).range(goal..).map(|(_, mass)| mass).sum()
    };
    let law = (0..=24).map(|half| (half, if half < 24 { by(half + 1) } else { 1.0 } - by(half)));
    against_law(&histogram(times.map(|time| ((2.0 * time) as u32).min(24))), &law.collect())
}

fn infected(run: &impl Process<State = usize>) -> u64 {
    run.counts().iter().find(|(state, _)| *state == 1).map_or(0, |(_, count)| *count)
}

fn run_to(run: &mut impl Process, time: f64) {
    while run.time() < time && run.step_to(Moment::Time(time)).unwrap() {}
}

fn finished<R: Process>(mut run: R) -> R {
    while run.step().unwrap() {}
    run
}

/// The p-values of the count at time 2, and of the time of silence.
fn epidemic_p_values(plan: &impl Plan<State = usize>) -> [f64; 2] {
    let observe = |seed| {
        let mut run = plan.launch(seed).unwrap();
        run_to(&mut run, 2.0);
        (infected(&run), finished(run).time())
    };
    let (counts, times): (Vec<_>, Vec<_>) = (0..RUNS).map(observe).unzip();
    let of_counts = against_law(&histogram(counts), &infected_law(1, 2.0));
    [of_counts, arrival_p_value(1, AGENTS, times.into_iter())]
}

#[test]
fn silence_and_rows_have_the_laws_of_continuous_time() {
    let epidemic = Simulation::new(Toy::epidemic(AGENTS));
    for &engine in Engine::ALL {
        let p = epidemic_p_values(&Continuous::new(epidemic.clone().engine(engine)));
        assert!(p.iter().all(|p| *p > SIGNIFICANCE), "{engine}: p = {p:?}");
    }
    // The biased variant spaces the interactions evenly.
    let p = epidemic_p_values(&epidemic);
    assert!(p[1] < SIGNIFICANCE, "p = {p:?}");
}

#[test]
fn a_condition_and_an_anomaly_get_the_time_of_their_interaction() {
    let half = Simulation::new(Toy::epidemic(AGENTS)).stop_when(&"\"1\" >= 4".parse().unwrap());
    let half = Continuous::new(half);
    let times = (0..RUNS).map(|seed| finished(half.launch(seed).unwrap()).time());
    assert!(arrival_p_value(1, 4, times) > SIGNIFICANCE);

    let noisy = Toy::new(&[AGENTS - 1, 1], |a, b| match (a, b) {
        (1, 0) => Transition::Anomaly("infection", 1, 1),
        _ => Transition::Null,
    });
    let noisy = Continuous::new(Simulation::new(noisy));
    let first = |seed| finished(noisy.launch(seed).unwrap()).anomaly().unwrap().time(AGENTS);
    assert!(arrival_p_value(1, 2, (0..RUNS).map(first)) > SIGNIFICANCE);
}

/// A fork must not inherit the times that its parent has drawn.
#[test]
fn forks_follow_the_law_from_where_they_begin() {
    let mut parent = Continuous::new(Simulation::new(Toy::epidemic(AGENTS))).launch(0).unwrap();
    run_to(&mut parent, 0.3);
    let times = (0..RUNS).map(|seed| finished(parent.fork(seed)).time() - 0.3);
    assert!(arrival_p_value(infected(&parent), AGENTS, times) > SIGNIFICANCE);
}

/// Two agents count their interactions up to 60, which takes the time `Gamma(60) / 2`.
#[test]
fn forks_where_steps_happen_to_end_follow_the_law() {
    let mut initial = [0; 61];
    initial[0] = 2;
    let counter = Toy::new(&initial, |a, b| Transition::To((a + 1).min(60), (b + 1).min(60)));
    let short_steps = Tuning { restless: true, ..Tuning::default() };
    let plan = Continuous::new(tuned(counter, Engine::Agents, short_steps));
    let p_value = |forgets_what_was_foreseen: bool| {
        let tenth = |seed: u64| {
            let (mut run, mut seeds) = (plan.launch(seed << 16).unwrap(), (seed << 16) + 1..);
            while run.step_to(Moment::Time(run.time().floor() + 1.0)).unwrap() {
                if run.time().fract() > 0.0 {
                    run.foreseen.take_if(|_| forgets_what_was_foreseen);
                    run = run.fork(seeds.next().unwrap());
                }
            }
            (10.0 * Gamma::new(60.0, 2.0).unwrap().cdf(run.time())) as u8
        };
        against_law(&histogram((0..2000).map(tenth)), &(0..10).map(|k| (k, 0.1)).collect())
    };
    let [fair, biased] = [false, true].map(p_value);
    assert!(fair > SIGNIFICANCE && biased < SIGNIFICANCE, "p = {fair} and {biased}");
}

#[test]
fn any_span_has_a_poisson_number_of_interactions_whatever_was_asked_before() {
    for (rate, from, to) in [(5.0, 0.0, 1.0), (1e6, 0.7, 2.2), (1e15, 3.0, 3.0 + 2f64.powi(-30))] {
        let in_span = |seed| {
            let mut arrivals = Arrivals::new(Arrival { index: 0, time: 0.0 }, rate, seed);
            let (early, late) = (arrivals.count_at(from), arrivals.clone().count_at(to));
            assert_eq!(arrivals.count_at(to), late);
            assert!(arrivals.time_of(late) <= to && to < arrivals.time_of(late + 1));
            (late - early) as u64
        };
        let p = Unimodal::poisson(rate * (to - from)).p_value((0..3000).map(in_span));
        assert!(p > SIGNIFICANCE, "rate {rate}: p = {p}");
    }
}

#[test]
fn looks_on_the_grid_leave_a_run_unchanged() {
    let cycles = Simulation::new(Toy::rock_paper_scissors(&[50_000, 30_000, 20_000]));
    for &engine in Engine::ALL {
        let plan = Continuous::new(cycles.clone().engine(engine)).until(3.1);
        let mut run = plan.launch(1).unwrap();
        while !run.has_ended() {
            let next = run.grid().map(|grid| grid.next(Clock::Continuous, run.now()));
            let time = next.map_or(run.time() + 0.13, |next| Clock::Continuous.time_of(next));
            run_to(&mut run, time);
        }
        assert_eq!(run.time(), 3.1);
        assert_eq!(run.outcome(), finished(plan.launch(1).unwrap()).outcome(), "{engine}");
    }
}

#[test]
fn a_resumed_run_goes_on_as_the_unbroken_one() {
    let toy = Toy::deterministic(1, &[50_000_000; 20], 0.1);
    let plan = Continuous::new(Simulation::new(&toy));
    let mut run = plan.launch(5).unwrap();
    while run.checkpoint().interactions == 0 {
        assert!(run.step().unwrap());
    }
    let mut checkpoint = run.checkpoint().clone();
    let mut resumed = plan.relaunch(checkpoint.clone()).unwrap();
    let later = run.time() + 0.1;
    run_to(&mut run, later);
    run_to(&mut resumed, later);
    assert_eq!((run.interactions(), run.counts()), (resumed.interactions(), resumed.counts()));
    checkpoint.continuous_time = Some(later);
    assert!(plan.relaunch(checkpoint).is_err());
}
