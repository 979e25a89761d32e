//! The tube: windows of about n^(2/3) reactions, most of them drawn in bulk.

mod band;
mod fit;
mod plan;

use headcount_sample::{exponential, poisson, real, unit};

use self::band::{Band, Corridor};
use crate::compiled::Compiled;
use crate::cost::Costs;
use crate::fault::Fault;
use crate::mixture::{Instant, Mixture};
use crate::stop::Stop;

/// Thinning within bands that the rates all but never leave.
///
/// Over a short window each count keeps close to a line, so a channel's rate `a(x)` lies between
/// a line `low(t)` and `low(t) + B`. Firings at the rate `low(t)` are *sure*, and their number is
/// one Poisson draw. *Candidates* come at the rate `B`, and fire with probability
/// `(a(x) − low(t)) / B`. For `A → ∅` at rate 1 with 10^9 molecules, a window has about a million
/// sure events and a handful of candidates.
///
/// `docs/network-engines.md` has the argument. Tested by `first_order_networks_follow_their_laws`
/// and `the_tube_agrees_with_the_direct_method`.
pub(crate) struct Tube {
    costs: Costs,
    lanes: Vec<Lane>,
    // By species.
    corridors: Vec<Corridor>,
    weights: Vec<f64>,
    /// A corridor's width over what it would need if the rates stood still.
    margins: Vec<f64>,
    length: f64,
    length_near_stop: f64,
}

/// A channel within a window.
#[derive(Clone, Copy, Default)]
struct Lane {
    /// At the start of the window.
    rate: f64,
    /// Then it has no sure events, and the window ends when it fires. A count that only such
    /// channels change is *held*: its corridor has no width.
    ends_window: bool,
    band: Band,
    /// The sum of the bands' widths up to this one.
    widths_so_far: f64,
    /// Its sure events are in the counts up to this share of the window.
    settled: f64,
}

impl Tube {
    pub fn new(compiled: &Compiled, counts: &[f64]) -> Self {
        let mut tube = Self {
            costs: compiled.costs,
            lanes: vec![Lane::default(); compiled.channels.len()],
            corridors: vec![Corridor::default(); counts.len()],
            weights: vec![0.0; counts.len()],
            margins: vec![fit::FIRST_MARGIN; counts.len()],
            length: 0.0,
            length_near_stop: f64::INFINITY,
        };
        tube.read_rates(compiled, counts);
        tube
    }

    pub fn total_rate(&self) -> f64 {
        self.lanes.iter().map(|lane| lane.rate).sum()
    }

    /// Runs one window, which ends by the `horizon`, and returns its cost. It ends no later than
    /// the first reaction after which `stop` holds.
    pub fn window(
        &mut self,
        compiled: &Compiled,
        stop: Option<&Stop>,
        mixture: &mut Mixture,
        horizon: f64,
    ) -> f64 {
        let room = mixture.time.until(horizon);
        let length = self.fit(compiled, stop, &mixture.counts, room);
        let widths = self.lanes.last().map_or(0.0, |lane| lane.widths_so_far);
        let spacing = 1.0 / (widths * length);
        // Times are shares of the window.
        let (mut now, mut end, mut last_firing, mut candidates) = (0.0, 1.0, 0.0, 0.0);
        while !Fault::NoCandidates.is_on() && widths > 0.0 {
            now += exponential(&mut mixture.rng) * spacing;
            if now >= 1.0 {
                break;
            }
            candidates += 1.0;
            let position = unit(&mut mixture.rng) * widths;
            let channel = self.lanes.partition_point(|lane| lane.widths_so_far <= position);
            if self.try_candidate(compiled, mixture, channel, now, length) {
                last_firing = now;
                if self.lanes[channel].ends_window {
                    end = now;
                    break;
                }
            }
        }
        for channel in 0..self.lanes.len() {
            self.settle(compiled, mixture, channel, end, length);
        }
        self.read_rates(compiled, &mixture.counts);
        // A channel with sure events keeps a positive rate, so the last reaction was a candidate.
        mixture.silent = self.lanes.iter().all(|lane| lane.rate == 0.0);
        let passed = length * if mixture.silent { last_firing } else { end };
        mixture.time =
            if passed < room { mixture.time.after(passed) } else { Instant::at(horizon) };
        self.costs.window + self.costs.candidate * candidates
    }

    /// Returns whether it fires. Only the channels that change its reactants are brought up to it.
    #[inline(always)]
    fn try_candidate(
        &mut self,
        compiled: &Compiled,
        mixture: &mut Mixture,
        channel: usize,
        now: f64,
        length: f64,
    ) -> bool {
        let law = &compiled.channels[channel].law;
        for writers in law.factors.iter().filter_map(|&(species, _)| compiled.writers.get(species))
        {
            for &(writer, _) in writers {
                self.settle(compiled, mixture, writer, now, length);
            }
        }
        let band = self.lanes[channel].band;
        let rate = law.rate(&mixture.counts);
        let excess = rate - band.low_at(now);
        debug_assert!((-1e-12 * rate..=band.width + 1e-12 * rate).contains(&excess));
        let fires = unit(&mut mixture.rng) * band.width < excess;
        fire(compiled, mixture, channel, fires.into());
        fires
    }

    /// Adds a channel's sure events up to `now`.
    #[inline(always)]
    fn settle(
        &mut self,
        compiled: &Compiled,
        mixture: &mut Mixture,
        channel: usize,
        now: f64,
        length: f64,
    ) {
        let Lane { band, settled, .. } = &mut self.lanes[channel];
        let mean = (now - *settled) * length * band.low_at(0.5 * (*settled + now));
        *settled = now;
        if mean > 0.0 {
            let times = poisson(&mut mixture.rng, mean);
            fire(compiled, mixture, channel, times);
        }
    }

    fn read_rates(&mut self, compiled: &Compiled, counts: &[f64]) {
        for (lane, channel) in self.lanes.iter_mut().zip(&compiled.channels) {
            (lane.rate, lane.settled) = (channel.law.rate(counts), 0.0);
        }
    }
}

#[inline(always)]
fn fire(compiled: &Compiled, mixture: &mut Mixture, channel: usize, times: u64) {
    mixture.fired += u128::from(times);
    compiled.channels[channel].fire(&mut mixture.counts, real(times));
}
