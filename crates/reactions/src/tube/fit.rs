//! Fitting corridors and bands to a window, and proving that the counts keep to them.

use super::Tube;
use super::band::{Band, Corridor, half_width, larger};
use super::plan::ENDINGS;
use crate::MAX_COUNT;
use crate::compiled::{Compiled, Jump};
use crate::fault::Fault;
use crate::stop::{Atom, Stop};

/// Corridors are tried at this much more than the last ones needed.
const SLACK: f64 = 1.03;
/// With nothing to go by, they are tried at this much more than constant rates would need.
pub(super) const FIRST_MARGIN: f64 = 1.25;

/// How a count or a sum moves at the present rates, for a unit of time.
#[derive(Default)]
pub(super) struct Motion {
    pub drift: f64,
    pub variance: f64,
    /// The size of its largest jump.
    pub jump: f64,
}

impl Tube {
    /// Sets the bands for a window of at most `room`, and returns its length. Within it, `stop`
    /// can come to hold only through a channel that ends it.
    pub(super) fn fit(
        &mut self,
        compiled: &Compiled,
        stop: Option<&Stop>,
        counts: &[f64],
        room: f64,
    ) -> f64 {
        self.length_near_stop *= 1.25;
        let mut length = room.min(self.length).min(self.length_near_stop);
        let mut is_second_try = false;
        loop {
            length = length.min(ENDINGS / self.ending_rate());
            let is_modest = self.set_bands(compiled, counts, length);
            if !(is_modest && self.corridors_hold(compiled, length)) {
                // Wider corridors may do. If not, a short enough window always does.
                if is_second_try || !is_modest {
                    length *= 0.5;
                    self.length = length;
                    self.margins.fill(FIRST_MARGIN);
                }
                is_second_try = is_modest && !is_second_try;
            } else if let Some(stop) = stop
                && stop.is_within(counts, |atom| self.greatest_rise(atom, length))
                && !Fault::BlindToStop.is_on()
            {
                if !self.hold_slow_sums(stop, length) {
                    length *= 0.5;
                    self.length_near_stop = length;
                }
            } else {
                return length;
            }
        }
    }

    /// Returns whether the window's work is bounded, and its counts stay exact even if one passes
    /// the limit.
    fn set_bands(&mut self, compiled: &Compiled, counts: &[f64], length: f64) -> bool {
        for &species in &compiled.reactants {
            let motion = self.motion(&compiled.writers[species]);
            let width = half_width(motion.variance * length, motion.jump) * self.margins[species];
            self.corridors[species] = Corridor { shift: motion.drift * length, width };
        }
        let (mut widths, mut flow) = (0.0, 0.0);
        for (lane, channel) in self.lanes.iter_mut().zip(&compiled.channels) {
            lane.band = Band::new(&channel.law, counts, &self.corridors, !lane.ends_window);
            widths += lane.band.width;
            flow += lane.band.mean_high() * channel.largest_jump;
            lane.widths_so_far = widths;
        }
        let most_candidates = 32.0 + 16.0 * self.costs.window / self.costs.candidate;
        widths * length <= most_candidates && flow * length <= MAX_COUNT as f64
    }

    /// Whether each corridor is wide enough for the bands. It learns the margins for the next try.
    fn corridors_hold(&mut self, compiled: &Compiled, length: f64) -> bool {
        let mut all_hold = true;
        for &species in &compiled.reactants {
            let needed = self.needed_width(&compiled.writers[species], length);
            let width = self.corridors[species].width;
            all_hold &= needed <= width;
            if width > 0.0 {
                self.margins[species] *= SLACK * needed / width;
            }
        }
        all_hold
    }

    /// How far a count or a sum can stray from its line while all rates are in their bands.
    #[inline(always)]
    fn needed_width(&self, writers: &[Jump], length: f64) -> f64 {
        let (mut variance, mut stray, mut largest) = (0.0, 0.0, 0.0);
        for &(channel, jump) in writers {
            let lane = &self.lanes[channel];
            if !lane.ends_window {
                variance += jump * jump * lane.band.mean_high();
                stray += jump.abs() * lane.band.mean_stray(lane.rate);
                largest = larger(largest, jump.abs());
            }
        }
        half_width(variance * length, largest) + stray * length
    }

    fn greatest_rise(&self, atom: &Atom, length: f64) -> Option<f64> {
        let motion = self.motion(&atom.writers);
        (motion.jump > 0.0)
            .then(|| larger(motion.drift * length, 0.0) + self.needed_width(&atom.writers, length))
    }

    /// Lets each change of a sum that seldom changes end the window. Returns whether that is new.
    fn hold_slow_sums(&mut self, stop: &Stop, length: f64) -> bool {
        let mut is_new = false;
        for atom in &stop.atoms {
            if self.traffic(&atom.writers) * length <= ENDINGS {
                for &(channel, _) in &atom.writers {
                    is_new |= !std::mem::replace(&mut self.lanes[channel].ends_window, true);
                }
            }
        }
        is_new
    }

    /// Leaves out the channels that end the window, since they do nothing within it.
    #[inline(always)]
    pub(super) fn motion(&self, writers: &[Jump]) -> Motion {
        let mut motion = Motion::default();
        for &(channel, jump) in writers {
            let lane = &self.lanes[channel];
            if !lane.ends_window {
                motion.drift += jump * lane.rate;
                motion.variance += jump * jump * lane.rate;
                motion.jump = larger(motion.jump, jump.abs());
            }
        }
        motion
    }

    /// The rate at which a count or a sum changes.
    pub(super) fn traffic(&self, writers: &[Jump]) -> f64 {
        writers.iter().map(|&(channel, _)| self.lanes[channel].rate).sum()
    }

    pub(super) fn ending_rate(&self) -> f64 {
        self.lanes.iter().filter(|lane| lane.ends_window).fold(0.0, |sum, lane| sum + lane.rate)
    }
}
