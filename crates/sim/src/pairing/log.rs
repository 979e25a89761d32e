//! Finding when, within a batch, the first anomaly and the last change happened.
//!
//! A batch's interactions come in uniform order, as if each had an independent uniform time. Only
//! the order within each connected *strand* affected the states. So times can be drawn afterwards,
//! sorted within each strand, and an event's index is the number of times up to its own.

use std::ops::RangeInclusive;

use rand_distr::{Distribution, Exp1};

use crate::Anomaly;
use crate::chain::Chain;
use crate::mark::Mark;
use crate::sample::{Rng, binomial, real, unit};
use crate::tuning::Fault;

/// The marks of a strand's interactions in order, after any `None`.
pub(crate) type Strand = [Option<Mark>; 3];

/// What the interactions of one batch did.
#[derive(Default)]
pub(crate) struct Log {
    /// Strands of one to three interactions that are not all null, with how many there are.
    strands: Vec<(Strand, u64)>,
    /// The interactions that were applied one by one, in order, unless all were null.
    tangle: Vec<Mark>,
    signalled: bool,
}

impl Log {
    pub(super) fn clear(&mut self) {
        self.strands.clear();
        self.tangle.clear();
        self.signalled = false;
    }

    /// Notes what the tangle's edge with this index did. Those that go unnoted are null.
    pub fn add_tangled(&mut self, index: usize, mark: Mark) {
        self.signalled |= matches!(mark, Mark::Signal(_));
        self.tangle.resize(index, Mark::Null);
        self.tangle.push(mark);
    }

    /// Says how many edges the tangle had.
    pub fn end_tangle(&mut self, edges: usize) {
        if !self.tangle.is_empty() {
            self.tangle.resize(edges, Mark::Null);
        }
    }

    #[inline]
    pub fn add_strands(&mut self, strand: Strand, count: u64) {
        if count == 0 || strand.iter().all(|mark| matches!(mark, None | Some(Mark::Null))) {
            return;
        }
        self.signalled |= signals(&strand);
        match self.strands.iter_mut().find(|known| known.0 == strand) {
            Some(known) => known.1 += count,
            None => self.strands.push((strand, count)),
        }
    }

    /// Sets the chain's first anomaly, and its last change if that is wanted, for the batch of
    /// `length` interactions after index `start`.
    pub(super) fn time_events(
        &self,
        chain: &mut Chain,
        start: u128,
        length: u64,
        last_change: bool,
    ) {
        let first_signal = self.signalled && chain.anomaly.is_none();
        let late = chain.tuning.has(Fault::EventsAtBatchEnd);
        let index = |rank: u64| start + u128::from(if late { length } else { rank });
        if !last_change {
            if first_signal {
                let (cause, rank) = self.first_signal(&mut chain.rng, length);
                chain.anomaly = Some(Anomaly::new(cause, index(rank)));
            }
            return;
        }
        // A batch that ends in silence has few changes, so each can get a time.
        // Two passes over one stream, so that the times need no memory.
        let mut replay = chain.rng.clone();
        let (mut first, mut cause, mut last) = (f64::INFINITY, None, -1.0f64);
        self.for_each_time(&mut chain.rng, |time, mark| {
            if mark != Mark::Null {
                last = last.max(time);
            }
            if let Mark::Signal(signal) = mark
                && time < first
            {
                (first, cause) = (time, Some(signal));
            }
        });
        let first = if cause.is_some() { first } else { 0.0 };
        let (mut timed, mut up_to_first, mut up_to_last) = (0, 0, 0);
        self.for_each_time(&mut replay, |time, _| {
            timed += 1;
            up_to_first += u64::from(time <= first);
            up_to_last += u64::from(time <= last);
        });
        let before_first = binomial(&mut chain.rng, length - timed, first);
        if let Some(cause) = cause.filter(|_| first_signal) {
            chain.anomaly = Some(Anomaly::new(cause, index(up_to_first + before_first)));
        }
        if last >= 0.0 {
            let share = (last - first) / (1.0 - first);
            let between = binomial(&mut chain.rng, length - timed - before_first, share);
            chain.last_change = index(up_to_last + before_first + between);
        }
    }

    /// The cause and the rank of the first signal. Billions of strands may signal, so only the
    /// earliest of each kind gets a time, and the others are counted given that they come later.
    fn first_signal(&self, rng: &mut Rng, length: u64) -> (&'static str, u64) {
        let (mut first, mut cause, mut winner) = (f64::INFINITY, "", None);
        let mut times = Vec::new();
        visit_in_order(rng, &self.tangle, &mut times, &mut |time, mark| {
            if let Mark::Signal(signal) = mark
                && time < first
            {
                (first, cause) = (time, signal);
            }
        });
        let kinds: Vec<_> = self.strands.iter().filter_map(Signalling::of).collect();
        for (index, kind) in kinds.iter().enumerate() {
            let time = kind.earliest(rng);
            if time < first {
                (first, cause, winner) = (time, kind.cause, Some(index));
            }
        }
        let mut rank = times.partition_point(|&time| time <= first) as u64;
        let mut untimed = length - times.len() as u64;
        for (index, kind) in kinds.iter().enumerate() {
            let won = u64::from(winner == Some(index));
            rank += won * (kind.quiet as u64 + 1) + kind.before(rng, kind.count - won, first);
            untimed -= kind.count * kind.length as u64;
        }
        (cause, rank + binomial(rng, untimed, first))
    }

    /// Draws times for the tangle and the strands.
    fn for_each_time(&self, rng: &mut Rng, mut visit: impl FnMut(f64, Mark)) {
        let mut times = Vec::new();
        visit_in_order(rng, &self.tangle, &mut times, &mut visit);
        for &(strand, count) in &self.strands {
            let marks: Vec<Mark> = strand.into_iter().flatten().collect();
            for _ in 0..count {
                visit_in_order(rng, &marks, &mut times, &mut visit);
            }
        }
    }
}

/// `count` strands of `length` interactions, of which `quiet` come before the first signal.
struct Signalling {
    cause: &'static str,
    quiet: usize,
    length: usize,
    count: u64,
}

impl Signalling {
    fn of(&(strand, count): &(Strand, u64)) -> Option<Self> {
        let length = strand.iter().flatten().count();
        strand.into_iter().flatten().enumerate().find_map(|(quiet, mark)| match mark {
            Mark::Signal(cause) => Some(Self { cause, quiet, length, count }),
            _ => None,
        })
    }

    /// The chance that a strand has had this many interactions by `time`.
    fn chance(&self, done: RangeInclusive<usize>, time: f64) -> f64 {
        let exactly = |k: usize| {
            let ways = if k == 0 || k == self.length { 1.0 } else { self.length as f64 };
            ways * time.powi(k as i32) * (1.0 - time).powi((self.length - k) as i32)
        };
        done.map(exactly).sum()
    }

    /// The time of the earliest signal, by inversion.
    fn earliest(&self, rng: &mut Rng) -> f64 {
        let exponential: f64 = Exp1.sample(rng);
        let quantile = -(-exponential / real(self.count)).exp_m1();
        // Positive floats are ordered as their bits, so this keeps the precision of tiny times.
        let (mut low, mut high) = (0, 1f64.to_bits());
        while high - low > 1 {
            let middle = u64::midpoint(low, high);
            if self.chance(self.quiet + 1..=self.length, f64::from_bits(middle)) < quantile {
                low = middle;
            } else {
                high = middle;
            }
        }
        f64::from_bits(low)
    }

    /// The interactions before `time` of so many `strands` that have not signalled by then.
    fn before(&self, rng: &mut Rng, mut strands: u64, time: f64) -> u64 {
        let mut total = 0;
        for done in 1..=self.quiet {
            let onward =
                self.chance(done..=self.quiet, time) / self.chance(done - 1..=self.quiet, time);
            strands = binomial(rng, strands, onward);
            total += strands;
        }
        total
    }
}

fn visit_in_order(
    rng: &mut Rng,
    marks: &[Mark],
    times: &mut Vec<f64>,
    visit: &mut impl FnMut(f64, Mark),
) {
    times.clear();
    times.extend(marks.iter().map(|_| unit(rng)));
    times.sort_unstable_by(f64::total_cmp);
    times.iter().zip(marks).for_each(|(&time, &mark)| visit(time, mark));
}

fn signals(strand: &Strand) -> bool {
    strand.iter().any(|mark| matches!(mark, Some(Mark::Signal(_))))
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;

    use super::*;
    use crate::tests::chi_square::{SIGNIFICANCE, between, histogram};
    use crate::urn::shuffle;

    #[test]
    fn the_first_signal_falls_as_in_a_uniform_interleaving() {
        let (null, [a, b, c, d]) = (Mark::Null, ["a", "b", "c", "d"].map(Mark::Signal));
        let mut log = Log { tangle: vec![null, null, d, a], ..Log::default() };
        log.add_strands([None, None, Some(a)], 1);
        log.add_strands([None, Some(null), Some(b)], 3);
        log.add_strands([null, null, c].map(Some), 5);
        log.add_strands([null, b, a].map(Some), 2);
        let mut strands = vec![log.tangle.clone(), vec![null; 6]];
        for &(strand, count) in &log.strands {
            strands.extend((0..count).map(|_| strand.into_iter().flatten().collect()));
        }
        let mut order: Vec<_> =
            (0..strands.len()).flat_map(|i| vec![i; strands[i].len()]).collect();
        let mut rng = Rng::seed_from_u64(1);
        let drawn = histogram((0..50_000).map(|_| log.first_signal(&mut rng, order.len() as u64)));
        let shuffled = histogram((0..50_000).map(|_| {
            shuffle(&mut rng, &mut order);
            let mut marks: Vec<_> = strands.iter().map(|strand| strand.iter()).collect();
            let signal = |(&i, rank): (&usize, u64)| match marks[i].next() {
                Some(&Mark::Signal(cause)) => Some((cause, rank)),
                _ => None,
            };
            order.iter().zip(1..).find_map(signal).unwrap()
        }));
        assert!(between(&drawn, &shuffled) > SIGNIFICANCE);
    }
}
