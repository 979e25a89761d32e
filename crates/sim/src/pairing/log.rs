//! Finding when, within a batch, the first anomaly and the last change happened.
//!
//! A batch's interactions come in uniform order, as if each had an independent uniform time. Only
//! the order within each connected *strand* affected the states. So times can be drawn afterwards,
//! sorted within each strand, and an event's index is the number of times up to its own.

use crate::Anomaly;
use crate::chain::{Chain, Mark};
use crate::sample::{Rng, binomial, unit};
use crate::tuning::Fault;

/// The marks of a strand's interactions in order, after any `None`.
pub(crate) type Strand = [Option<Mark>; 3];

/// What the interactions of one batch did.
#[derive(Default)]
pub(crate) struct Log {
    /// Strands of one to three interactions that are not all null, with how many there are.
    strands: Vec<(Strand, u64)>,
    /// The interactions that were applied one by one, in order.
    pub tangle: Vec<Mark>,
    pub signalled: bool,
}

impl Log {
    pub(super) fn clear(&mut self) {
        self.strands.clear();
        self.tangle.clear();
        self.signalled = false;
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
        if !first_signal && !last_change {
            return;
        }
        // Two passes over one stream, so that the times need no memory.
        let mut replay = chain.rng.clone();
        let (mut first, mut cause, mut last) = (f64::INFINITY, None, -1.0f64);
        self.for_each_time(&mut chain.rng, last_change, |time, mark| {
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
        self.for_each_time(&mut replay, last_change, |time, _| {
            timed += 1;
            up_to_first += u64::from(time <= first);
            up_to_last += u64::from(time <= last);
        });
        let before_first = binomial(&mut chain.rng, length - timed, first);
        let late = chain.tuning.has(Fault::EventsAtBatchEnd);
        let index = |rank: u64| start + u128::from(if late { length } else { rank });
        if let Some(cause) = cause.filter(|_| first_signal) {
            chain.anomaly = Some(Anomaly::new(cause, index(up_to_first + before_first)));
        }
        if last_change && last >= 0.0 {
            let share = (last - first) / (1.0 - first);
            let between = binomial(&mut chain.rng, length - timed - before_first, share);
            chain.last_change = index(up_to_last + before_first + between);
        }
    }

    /// Draws times for the tangle, and for the strands with a signal or, if wanted, any change.
    fn for_each_time(&self, rng: &mut Rng, changes: bool, mut visit: impl FnMut(f64, Mark)) {
        let mut times = Vec::new();
        visit_in_order(rng, &self.tangle, &mut times, &mut visit);
        for &(strand, count) in &self.strands {
            if !changes && !signals(&strand) {
                continue;
            }
            let marks: Vec<Mark> = strand.into_iter().flatten().collect();
            for _ in 0..count {
                visit_in_order(rng, &marks, &mut times, &mut visit);
            }
        }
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
