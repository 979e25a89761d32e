//! Skipping null interactions.
//!
//! Each pair of states has a *weight*: its chance to change anything, rounded up. Until something
//! changes, each interaction is an *event* with one fixed probability, the mean weight. So the wait
//! is geometric, the pair is drawn by weight, and its rule fires with its probabilities over that
//! weight. A wait that passes the limit is cut off, which is exact because it has no memory. An event
//! costs time in proportion to the number of live states, whatever n and the probabilities are.
//!
//! Tested by `jump_samples_the_chain` and `unlikely_rules_take_their_known_time`.

use std::sync::Arc;

use headcount_core::table::Slot;

use crate::Error;
use crate::chain::Chain;
use crate::sample::{geometric, real, unit};
use crate::tuning::Fault;

const NO_PLACE: u32 = u32::MAX;
const LANES: usize = 4;

/// The live states, packed into *places*. Counts are floats, and exact below 2^53.
#[derive(Clone, Default)]
pub(crate) struct Jump {
    slots: Vec<Slot>,
    place_of: Vec<u32>,
    /// Padded with zeros to a multiple of `LANES`, as are `partners` and `weights`.
    counts: Vec<f64>,
    /// For one initiator in each place, the sum of its weights with all other agents.
    partners: Vec<f64>,
    /// The range of those weights.
    spans: Vec<Span>,
    /// The places whose weights differ too much for updates of `partners` to be exact.
    wide: Vec<usize>,
    /// `counts × partners`: the pairs' weight by their initiator.
    weights: Vec<f64>,
    total: f64,
    /// The weight of each pair, at `responder * stride + initiator`.
    effective: Arc<[f32]>,
    stride: usize,
    /// The index of the next event, if a look has paused the wait for it.
    awaited: Option<u128>,
}

/// Bounds on some weights: all are multiples of `unit`, and none is above `most`.
#[derive(Clone, Copy)]
struct Span {
    unit: f32,
    most: f32,
}

impl Span {
    const EMPTY: Self = Self { unit: 1.0, most: 0.0 };

    #[inline]
    fn include(&mut self, weight: f32) {
        if weight > 0.0 && weight < 1.0 {
            self.unit = self.unit.min(weight / 16.0);
        }
        self.most = self.most.max(weight);
    }

    /// Whether a float holds every sum of this many of them.
    fn is_exact_for(self, terms: u64) -> bool {
        real(terms + 1) * f64::from(self.most) < f64::from(self.unit) * real(1 << 53)
    }
}

/// When to hand control back.
pub(crate) struct Leash {
    /// No interaction beyond this index.
    pub limit: u128,
    /// Pause at this index, if it comes before the next event.
    pub look: u128,
    /// Stop after the first event at or beyond this index.
    pub pause: u128,
    pub events: u64,
    /// Stop when the share of effective pairs passes this.
    pub share: f64,
}

impl Jump {
    pub fn fill(&mut self, chain: &mut Chain) {
        let live = chain.live();
        *self = Self::default();
        self.grow(live.len() + 1);
        for slot in live {
            let place = self.open(chain, slot);
            self.change(place, real(chain.count(slot)));
        }
        self.weigh();
    }

    /// Drops the wait that a look has paused. It has no memory, so a new one will do.
    pub fn forget_wait(&mut self) {
        self.awaited = None;
    }

    pub fn places(&self) -> usize {
        self.slots.len()
    }

    /// At least the greatest weight of a live pair.
    pub fn heaviest(&self) -> f64 {
        self.spans.iter().map(|span| span.most).fold(f32::MIN_POSITIVE, f32::max).into()
    }

    /// The share of interactions that are events.
    pub fn share(&self, chain: &Chain) -> f64 {
        self.total / (real(chain.population) * real(chain.population - 1))
    }

    /// Counts its `events`. Returns whether the leash has run out, and the run is not just paused
    /// at the look or by the watcher.
    pub fn advance(
        &mut self,
        chain: &mut Chain,
        leash: &Leash,
        events: &mut u64,
    ) -> Result<bool, Error> {
        let per_pair = 1.0 / (real(chain.population) * real(chain.population - 1));
        while self.total > 0.0 {
            let index = self.awaited.take().unwrap_or_else(|| {
                let wait = geometric(&mut chain.rng, self.total * per_pair);
                let late = u128::from(chain.tuning.has(Fault::JumpSkipsOneMore));
                (chain.interactions + 1 + late).saturating_add(wait)
            });
            if index > leash.look && leash.look < leash.limit {
                (chain.interactions, self.awaited) = (leash.look, Some(index));
                return Ok(false);
            }
            if index > leash.limit {
                chain.interactions = leash.limit;
                break;
            }
            chain.interactions = index;
            let is_wanted = self.event(chain)?;
            *events += 1;
            if *events >= leash.events
                || chain.table.wants_collection()
                || chain.interactions >= leash.pause
                || self.total * per_pair > leash.share
            {
                break;
            }
            if (is_wanted || index == leash.look) && self.total > 0.0 {
                return Ok(false);
            }
        }
        chain.silent = self.total == 0.0;
        Ok(true)
    }

    /// Says whether the watcher wants control.
    #[inline]
    fn event(&mut self, chain: &mut Chain) -> Result<bool, Error> {
        let (i, j) = self.pick_pair(chain);
        let (a, b) = (self.slots[i], self.slots[j]);
        if !chain.tuning.has(Fault::JumpForgetsWeight) {
            chain.pace = self.effective[j * self.stride + i].into();
        }
        let result = chain.interact(a, b);
        chain.pace = 1.0;
        let (c, d, mark) = result?;
        chain.note(mark, chain.interactions);
        for (place, from, to) in [(i, a, c), (j, b, d)] {
            if from != to {
                chain.counts[from as usize] -= 1;
                chain.add(to, 1);
                match self.place_of.get(to as usize) {
                    Some(&known) if known != NO_PLACE => self.shift(place, known as usize),
                    _ => {
                        self.change(place, -1.0);
                        let new = self.open(chain, to);
                        self.change(new, 1.0);
                    }
                }
            }
        }
        self.weigh();
        Ok(chain.report([a, b], [c, d]))
    }

    #[inline]
    fn pick_pair(&self, chain: &mut Chain) -> (usize, usize) {
        loop {
            let initiator = find(unit(&mut chain.rng) * self.total, self.weights.iter().copied());
            // Rounding can leave a draw just beyond the last weight.
            let Some(i) = initiator else { continue };
            if let Some(j) = find(unit(&mut chain.rng) * self.partners[i], self.responders(i)) {
                return (i, j);
            }
        }
    }

    /// The weight of each place as the responder to one initiator in place `i`.
    #[inline]
    fn responders(&self, i: usize) -> impl Iterator<Item = f64> {
        self.counts.iter().enumerate().map(move |(j, count)| {
            (count - f64::from(i == j)) * f64::from(self.effective[j * self.stride + i])
        })
    }

    /// Moves one agent between places.
    #[inline]
    fn shift(&mut self, from: usize, to: usize) {
        self.counts[from] -= 1.0;
        self.counts[to] += 1.0;
        let column = |place: usize| self.effective[place * self.stride..].as_chunks::<LANES>().0;
        let columns = column(to).iter().zip(column(from));
        for (partners, (gained, lost)) in
            self.partners.as_chunks_mut::<LANES>().0.iter_mut().zip(columns)
        {
            for lane in 0..LANES {
                partners[lane] += f64::from(gained[lane]) - f64::from(lost[lane]);
            }
        }
    }

    fn change(&mut self, place: usize, by: f64) {
        self.counts[place] += by;
        let column = &self.effective[place * self.stride..];
        for (partners, &effective) in self.partners.iter_mut().zip(column) {
            *partners += by * f64::from(effective);
        }
    }

    #[inline]
    fn weigh(&mut self) {
        for &i in &self.wide {
            self.partners[i] = self.responders(i).sum();
        }
        let mut sums = [0.0; LANES];
        let factors =
            self.counts.as_chunks::<LANES>().0.iter().zip(self.partners.as_chunks::<LANES>().0);
        for (weights, (counts, partners)) in
            self.weights.as_chunks_mut::<LANES>().0.iter_mut().zip(factors)
        {
            for lane in 0..LANES {
                weights[lane] = counts[lane] * partners[lane];
                sums[lane] += weights[lane];
            }
        }
        self.total = (sums[0] + sums[1]) + (sums[2] + sums[3]);
    }

    /// Gives a slot an empty place, that of a dead state if there is one.
    #[inline(never)]
    fn open(&mut self, chain: &mut Chain, slot: Slot) -> usize {
        let place = match self.counts[..self.slots.len()].iter().position(|&count| count == 0.0) {
            Some(place) => {
                self.place_of[std::mem::replace(&mut self.slots[place], slot) as usize] = NO_PLACE;
                place
            }
            None => {
                self.slots.push(slot);
                self.grow(self.slots.len());
                self.slots.len() - 1
            }
        };
        chain.table.expect_all_pairs(self.slots.len());
        self.place_of.resize(chain.table.len(), NO_PLACE);
        self.place_of[slot as usize] = place as u32;
        // A pair that needs cargo is picked like an effective one, and may then turn out null.
        self.spans.resize(self.slots.len(), Span::EMPTY);
        self.spans[place] = Span::EMPTY;
        let (mut partners, pairs) = (0.0, Arc::make_mut(&mut self.effective));
        for (other, &other_slot) in self.slots.iter().enumerate() {
            let initiates = chain.table.weight(slot, other_slot);
            let responds = chain.table.weight(other_slot, slot);
            pairs[other * self.stride + place] = initiates;
            pairs[place * self.stride + other] = responds;
            self.spans[place].include(initiates);
            self.spans[other].include(responds);
            partners += f64::from(initiates) * self.counts[other];
        }
        self.partners[place] = partners - f64::from(self.effective[place * self.stride + place]);
        let is_wide = |&place: &usize| !self.spans[place].is_exact_for(chain.population);
        self.wide.clear();
        self.wide.extend((0..self.slots.len()).filter(is_wide));
        place
    }

    fn grow(&mut self, places: usize) {
        let padded = self.slots.len().next_multiple_of(LANES);
        for array in [&mut self.counts, &mut self.partners, &mut self.weights] {
            array.resize(padded, 0.0);
        }
        if places > self.stride {
            let stride = (places + places / 4).next_multiple_of(LANES);
            let mut effective = vec![0.0; stride * stride];
            for (new, old) in
                effective.chunks_mut(stride).zip(self.effective.chunks(self.stride.max(1)))
            {
                new[..old.len()].copy_from_slice(old);
            }
            (self.effective, self.stride) = (effective.into(), stride);
        }
    }
}

/// The index at which the running sum of `weights` passes `target`.
#[inline(always)]
fn find(mut target: f64, mut weights: impl Iterator<Item = f64>) -> Option<usize> {
    weights.position(|weight| {
        target -= weight;
        target < 0.0
    })
}
