//! Forks and resumed runs.

use headcount_sim::{Checkpoint, Engine, Moment, Process, Simulation};
use headcount_testing::chi_square::{SIGNIFICANCE, against_law, histogram};

use crate::protocols::{count, leaders_law, slow_leader};

/// The run is paused within a step, where its engine has drawn ahead. Copies must not share that.
#[test]
fn forks_of_a_paused_run_are_independent_runs_of_the_chain() {
    for &engine in Engine::ALL {
        let simulation = Simulation::new(slow_leader(30)).engine(engine).until_interactions(103);
        let [mut run, mut never_forked] = [(); 2].map(|()| {
            let mut run = simulation.start().unwrap();
            while run.interactions() < 83 {
                run.step_to(Moment::Interaction(83)).unwrap();
            }
            run
        });
        let law = leaders_law(30, count(&run.counts(), 'L'), 20);
        let p_value = |seed_of: fn(u64) -> u64| {
            let ends = (0..2000).map(|copy| {
                let mut fork = run.fork(seed_of(copy));
                while fork.step().unwrap() {}
                count(&fork.counts(), 'L')
            });
            against_law(&histogram(ends), &law)
        };
        assert!(p_value(|copy| copy) > SIGNIFICANCE, "{engine}");
        assert!(p_value(|copy| copy % 10) < SIGNIFICANCE, "{engine}");
        while run.step().unwrap() {}
        while never_forked.step().unwrap() {}
        assert_eq!(run.outcome(), never_forked.outcome());
    }
}

#[test]
fn another_seed_resumes_another_way() {
    let simulation = Simulation::new(slow_leader(1000));
    let point = simulation.clone().seed(1).start().unwrap().checkpoint().clone();
    let rebuilt = Checkpoint::new(point.counts.clone(), 0, None, point.seed);
    let end = |simulation: Simulation<_>, point: &Checkpoint<char>| {
        let mut run = simulation.resume(point.clone()).unwrap();
        while run.step().unwrap() {}
        run.interactions()
    };
    let unbroken = simulation.clone().seed(1).run().unwrap().interactions;
    assert_eq!(end(simulation.clone(), &point), unbroken);
    for point in [&point, &rebuilt] {
        assert_eq!(end(simulation.clone().seed(1), point), unbroken);
        assert_ne!(end(simulation.clone().seed(2), point), unbroken);
    }
}
