//! A cache of what each unordered pair of states can become.
//!
//! A configuration does not record who was the initiator, so both orders are merged. That halves
//! the lookups, and for symmetric rules the successors too.

use std::collections::BTreeSet;

use hashbrown::HashMap;

use crate::Error;
use crate::meter::{Meter, PROTOCOL_CALL};
use crate::states::Rules;

/// The cache starts afresh at this many pairs or moves, which keeps it under 200 MB.
const CAPACITY: usize = 3 << 20;

#[derive(Clone, Copy)]
pub(crate) struct Move {
    /// The new states, the lower number first.
    pub to: (u32, u32),
    /// The probability, summed over both orders if the two old states differ.
    pub weight: f64,
    pub anomaly: bool,
}

#[derive(Default)]
pub(crate) struct Moves {
    ranges: HashMap<u64, (u32, u32)>,
    list: Vec<Move>,
    /// The cause of every anomaly among the pairs asked for.
    pub causes: BTreeSet<&'static str>,
}

impl Moves {
    /// The moves of the states `a <= b`. There are none exactly if the pair is idle.
    #[inline]
    pub fn of(
        &mut self,
        (a, b): (u32, u32),
        rules: &mut dyn Rules,
        meter: &mut Meter,
    ) -> Result<&[Move], Error> {
        let key = key(a, b);
        let (start, end) = match self.ranges.get(&key) {
            Some(&range) => range,
            None => {
                meter.tick(PROTOCOL_CALL)?;
                let range = self.compute(a, b, rules)?;
                self.ranges.insert(key, range);
                range
            }
        };
        Ok(&self.list[start as usize..end as usize])
    }

    /// Draws these pairs into the processor's cache, in short loops whose waits on memory overlap.
    pub fn prefetch(&self, pairs: &[(u32, u32)]) {
        let known = pairs.iter().filter_map(|&(a, b)| self.ranges.get(&key(a, b)));
        let starts: Vec<_> = known.map(|range| range.0 as usize).collect();
        let firsts = starts.iter().filter_map(|&start| self.list.get(start));
        std::hint::black_box(firsts.fold(0, |all, first| all ^ first.to.0));
    }

    #[cold]
    fn compute(&mut self, a: u32, b: u32, rules: &mut dyn Rules) -> Result<(u32, u32), Error> {
        if self.ranges.len().max(self.list.len()) >= CAPACITY {
            self.ranges.clear();
            self.list.clear();
        }
        let mut outcomes = rules.outcomes(a, b)?;
        if a != b {
            outcomes.extend(rules.outcomes(b, a)?);
        }
        for outcome in &mut outcomes {
            let (c, d) = outcome.to;
            outcome.to = (c.min(d), c.max(d));
            self.causes.extend(outcome.anomaly);
        }
        outcomes.sort_by_key(|outcome| (outcome.to, outcome.anomaly.is_some()));
        let start = self.list.len();
        let alike =
            outcomes.chunk_by(|x, y| x.to == y.to && x.anomaly.is_some() == y.anomaly.is_some());
        self.list.extend(alike.map(|group| Move {
            to: group[0].to,
            weight: group.iter().map(|outcome| outcome.probability).sum(),
            anomaly: group[0].anomaly.is_some(),
        }));
        Ok((start as u32, self.list.len() as u32))
    }

    pub fn bytes(&self) -> usize {
        self.ranges.allocation_size() + self.list.capacity() * size_of::<Move>()
    }
}

fn key(a: u32, b: u32) -> u64 {
    u64::from(a) << 32 | u64::from(b)
}
