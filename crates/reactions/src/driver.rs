//! Running the engines in turns, and choosing between them.

use headcount_process::{Clock, Engine, Moment};

use crate::compiled::Compiled;
use crate::direct::Direct;
use crate::mixture::Mixture;
use crate::stop::Stop;
use crate::tube::Tube;

/// The tube plans anew after this many windows.
const WINDOWS_PER_TURN: u32 = 8;
/// With fewer molecules of every species, the tube is not worth a thought.
const FEW_MOLECULES: f64 = 256.0;
/// The tube may lose this many windows' cost against the direct method before `auto` drops it.
const CREDIT: f64 = 24.0;
/// Each time that `auto` drops it, the direct method's turns get twice as long, this often at most.
const MAX_SETBACKS: u32 = 5;

/// A turn ends after a fixed number of reactions or windows, wherever steps are cut. So a look
/// cannot change which engine runs next.
#[derive(Default)]
pub(crate) struct Driver {
    direct: Direct,
    /// There while it is the tube's turn.
    tube: Option<Box<Tube>>,
    left_in_turn: u32,
    next_on_grid: f64,
    credit: f64,
    setbacks: u32,
    /// The cost of the turns so far.
    pub work: f64,
}

impl Driver {
    pub fn engine(&self) -> Engine {
        if self.tube.is_some() { Engine::Tube } else { Engine::Direct }
    }

    pub fn is_between_turns(&self) -> bool {
        self.left_in_turn == 0
    }

    pub fn begin_turn(&mut self, engine: Engine, compiled: &Compiled, counts: &[f64]) {
        if self.tube_is_next(engine, compiled, counts) {
            self.direct = Direct::default();
            self.left_in_turn = WINDOWS_PER_TURN;
        } else {
            let size = compiled.channels.len() + compiled.species();
            self.tube = None;
            self.left_in_turn = (1024 + 4 * size.min(1 << 20) as u32) << self.setbacks;
            self.work += f64::from(self.left_in_turn) * compiled.costs.reaction;
        }
    }

    /// If so, the tube is ready with its plan.
    fn tube_is_next(&mut self, engine: Engine, compiled: &Compiled, counts: &[f64]) -> bool {
        let is_auto = engine == Engine::Auto;
        if let Some(tube) = &mut self.tube {
            if is_auto && self.credit < 0.0 {
                self.setbacks = (self.setbacks + 1).min(MAX_SETBACKS);
                return false;
            }
            tube.plan(compiled, counts);
            return true;
        }
        if engine == Engine::Direct || is_auto && counts.iter().all(|&x| x < FEW_MOLECULES) {
            return false;
        }
        let tube = self.tube.insert(Box::new(Tube::new(compiled, counts)));
        let cost = tube.plan(compiled, counts);
        self.credit = 0.25 * CREDIT * compiled.costs.window;
        !is_auto || cost < tube.total_rate() * compiled.costs.reaction
    }

    /// Goes on to the end of the turn, the `horizon`, silence or the first reaction after which
    /// `stop` holds. Returns whether it holds.
    pub fn run(
        &mut self,
        compiled: &Compiled,
        stop: Option<&Stop>,
        mixture: &mut Mixture,
        horizon: f64,
    ) -> bool {
        loop {
            let safe = stop.map_or(u32::MAX, |stop| stop.reactions_needed(&mixture.counts));
            let has_arrived = mixture.time.rounded >= horizon;
            if safe == 0 || self.left_in_turn == 0 || mixture.silent || has_arrived {
                return safe == 0;
            }
            let Some(tube) = &mut self.tube else {
                let most = safe.min(self.left_in_turn);
                self.left_in_turn -= self.direct.run(compiled, mixture, horizon, most);
                continue;
            };
            if self.next_on_grid <= mixture.time.rounded {
                let now = Moment::Time(mixture.time.rounded);
                let next = compiled.grid.next(Clock::Continuous, now);
                self.next_on_grid = Clock::Continuous.time_of(next).min(f64::MAX);
            }
            let before = mixture.fired;
            let cost = tube.window(compiled, stop, mixture, horizon.min(self.next_on_grid));
            let saving = (mixture.fired - before) as u64 as f64 * compiled.costs.reaction - cost;
            self.credit += saving;
            if self.credit >= CREDIT * compiled.costs.window {
                (self.credit, self.setbacks) = (CREDIT * compiled.costs.window, 0);
            }
            self.work += cost;
            self.left_in_turn -= 1;
            if mixture.overfull().is_some() {
                self.left_in_turn = 0;
            }
        }
    }

    /// Fires the next reaction if it comes by the `horizon`, and returns its channel.
    pub fn run_one(
        &mut self,
        compiled: &Compiled,
        mixture: &mut Mixture,
        horizon: f64,
    ) -> Option<usize> {
        if self.tube.take().is_some() {
            self.left_in_turn = 1;
            self.work += compiled.costs.window;
        }
        let fired = self.direct.run(compiled, mixture, horizon, 1);
        self.left_in_turn -= fired;
        (fired == 1).then_some(self.direct.last)
    }
}
