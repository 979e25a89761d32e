//! What a run promises besides its law.

use headcount_core::Output;
use headcount_process::{Checkpoint, Clock, Engine, Error, Moment, Process};
use headcount_sample::{Rng, below, unit};
use headcount_testing::chi_square::SIGNIFICANCE;
use headcount_testing::unimodal::Unimodal;
use rand::SeedableRng;

use super::{ENGINES, count, gene, lotka_volterra, network};
use crate::{Network, Run, Simulation};

fn run_to(run: &mut Run, time: f64) {
    while run.time() < time && run.step_to(Moment::Time(time)).unwrap() {}
    assert!(run.time() == time || run.has_ended() && run.time() < time);
}

fn finish(mut run: Run) -> (Vec<(usize, u64)>, u128, f64) {
    while run.step().unwrap() {}
    (run.counts(), run.interactions(), run.time())
}

/// Its cycles take `auto` from one engine to the other and back.
fn cycles(engine: Engine) -> Simulation {
    Simulation::new(lotka_volterra(3000)).engine(engine).seed(5).until(40.0)
}

#[test]
fn looks_on_the_grid_leave_a_run_unchanged() {
    assert_eq!(cycles(Engine::Auto).run().unwrap().engines.len(), 2);
    for simulation in ENGINES.map(cycles) {
        let mut run = simulation.start().unwrap();
        while !run.has_ended() {
            let next = run.grid().map(|grid| grid.next(Clock::Continuous, run.now()));
            let time = next.map_or(run.time() + 0.013, |next| Clock::Continuous.time_of(next));
            run_to(&mut run, time);
        }
        assert_eq!(run.outcome(), simulation.run().unwrap());
    }
}

#[test]
fn a_resumed_run_equals_an_unbroken_one() {
    for simulation in ENGINES.map(cycles) {
        let mut run = simulation.start().unwrap();
        while run.checkpoint().interactions == 0 {
            assert!(run.step().unwrap());
        }
        let checkpoint = run.checkpoint().clone();
        let end = finish(run);
        assert_eq!(finish(simulation.resume(checkpoint.clone()).unwrap()), end);
        assert_ne!(finish(simulation.seed(6).resume(checkpoint).unwrap()), end);
    }
}

/// A fork must not inherit the wait that its parent has drawn.
#[test]
fn forks_of_a_paused_run_follow_the_law_from_there() {
    for (engine, n) in [(Engine::Direct, 3), (Engine::Tube, 100_000), (Engine::Auto, 100_000)] {
        let decay = Simulation::new(network(&[("A", n)], &[("A >", 1.0)], 1.0));
        let mut parent = decay.engine(engine).until(0.3).start().unwrap();
        run_to(&mut parent, 0.01);
        let law = Unimodal::binomial(count(&parent.outcome(), 0), (-0.29f64).exp());
        let left = |seed| finish(parent.fork(seed)).0.first().map_or(0, |(_, count)| *count);
        assert!(law.p_value((0..2000).map(left)) > SIGNIFICANCE, "{engine}");
    }
}

#[test]
fn single_changes_add_up_to_the_counts() {
    for simulation in ENGINES.map(cycles) {
        let mut run = simulation.until(0.5).start().unwrap();
        run_to(&mut run, 0.1);
        let mut counts = [0, 1].map(|species| count(&run.outcome(), species));
        let mut fired = run.interactions();
        while let Some(change) = run.step_to_change(None).unwrap() {
            change.before.iter().for_each(|&(species, molecules)| counts[species] -= molecules);
            change.after.iter().for_each(|&(species, molecules)| counts[species] += molecules);
            fired += 1;
        }
        assert_eq!(finish(run), (vec![(0, counts[0]), (1, counts[1])], fired, 0.5));
    }
}

#[test]
fn a_stopped_run_goes_on_under_another_condition() {
    let mut run = Simulation::new(gene(1e12)).start().unwrap();
    for (condition, made) in [("P + Q >= 0", 0), ("P + Q >= 1e9", 1_000_000_000)] {
        run.stop_when(Some(&condition.parse().unwrap()));
        while run.step().unwrap() {}
        let outcome = run.outcome();
        assert_eq!((outcome.stopped, count(&outcome, 2) + count(&outcome, 3)), (true, made));
    }
    run.stop_when(Some(&"Z > 1".parse().unwrap()));
    assert!(run.step().unwrap_err().to_string().contains("Z, which is no species"));
}

#[test]
fn explosions_end_with_an_error() {
    for reaction in ["3*X > 4*X", "> X", "X > 1000000000000000*X"] {
        let mut run =
            Simulation::new(network(&[("X", 3)], &[(reaction, 1.0)], 1.0)).start().unwrap();
        let error = std::iter::repeat_with(|| run.step()).find_map(Result::err).unwrap();
        assert!(matches!(&error, Error::Explosion { species, .. } if species == "X"), "{error}");
        assert_eq!(run.step(), Err(error));
    }
    let sudden = [("Off > On", 1.0), ("On > On X", 1e60)];
    let sudden = Simulation::new(network(&[("Off", 1), ("On", 0), ("X", 0)], &sudden, 1.0));
    assert!(matches!(sudden.engine(Engine::Tube).run(), Err(Error::Explosion { .. })));

    let growth = Simulation::new(network(&[("X", 3)], &[("X > 2*X", 1.0)], 1.0));
    let mut late = Checkpoint::new(vec![(0, 1_000_000_000)], 999_999_997, None, 0);
    late.continuous_time = Some(20.0);
    let error = growth.engine(Engine::Direct).resume(late).unwrap().step().unwrap_err();
    assert!(error.to_string().contains("the limit of the engine direct"));
}

#[test]
fn unfit_settings_are_refused() {
    let simulation = cycles(Engine::Auto);
    assert!(simulation.clone().engine(Engine::Forest).run().is_err());
    assert!(simulation.clone().until(f64::NAN).run().is_err());
    assert!(simulation.start().unwrap().step_to(Moment::Interaction(5)).is_err());
    for counts in [vec![(2, 1)], vec![(0, 1), (0, 1)], vec![(0, u64::MAX)]] {
        let mut checkpoint = simulation.start().unwrap().checkpoint().clone();
        checkpoint.counts = counts;
        assert!(simulation.resume(checkpoint).is_err());
    }
}

#[test]
fn reactions_that_do_nothing_leave_a_network_silent() {
    let mut idle = Network::builder();
    idle.species("A", 1).unwrap().reaction(&[("A", 1)], &[("A", 1)], 1.0).unwrap();
    idle.reaction(&[("A", 1)], &[], 0.0).unwrap().reaction(&[("A", 2)], &[], 1.0).unwrap();
    idle.output(|counts| Some(Output::Number(counts[0].1))).expected(Output::Number(1));
    let end = Simulation::new(idle.build().unwrap()).until(5.0).run().unwrap();
    assert_eq!((end.silent, end.parallel_time(), end.correct), (true, 0.0, Some(true)));
}

/// In a test build, the tube also asserts at each candidate that the rate is within its band.
#[test]
fn random_networks_keep_sound_counts_and_make_progress() {
    let rng = &mut Rng::seed_from_u64(1);
    for seed in 0..600 {
        let names = ["A", "B", "C", "D"];
        let decades = [2.0, 30.0][seed as usize % 2];
        let magnitude = |rng: &mut Rng, decades: f64| 10f64.powf(decades * unit(rng));
        let initial = names.map(|name| (name, magnitude(rng, 14.0) as u64 - 1));
        let side = |rng: &mut Rng| {
            (0..below(rng, 4)).map(|_| names[below(rng, 4) as usize]).collect::<Vec<_>>().join(" ")
        };
        let texts: Vec<_> = (0..=below(rng, 6)).map(|_| side(rng) + " > " + &side(rng)).collect();
        let reactions: Vec<_> = texts.iter().map(|t| (&**t, magnitude(rng, decades))).collect();
        let network = network(&initial, &reactions, magnitude(rng, 14.0));
        let engine = [Engine::Auto, Engine::Tube, Engine::Tube][seed as usize % 3];
        let mut run = Simulation::new(network.clone()).engine(engine).seed(seed).start().unwrap();
        let steps = (0..100).take_while(|_| run.step() == Ok(true)).count();
        assert!(run.time().is_finite(), "{network:?}");
        assert!(steps < 100 || run.time() > 0.0, "{network:?}");
    }
}
