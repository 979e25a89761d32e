//! The batching engines together, with the choice of batch length and of the sieve.

use super::classic::Classic;
use super::forest::Forest;
use super::sieve::Sieve;
use super::{holdout, loners, thinning};
use crate::Error;
use crate::chain::Chain;
use crate::cost::{self, ForestBatch, Length, Load};
use crate::pairing::Pairing;
use crate::sample::real;
use crate::tripwire::Reach;
use crate::urn::Urn;

/// The most interactions that batches are asked for at once.
pub(crate) const MAX_ROOM: u64 = 1 << 60;

/// Loners are held for at most about this many batches at a time.
const LONE_BATCHES: u64 = 16;
const PACE_REVIEWS: u8 = 8;

#[derive(Default)]
pub(crate) struct Batches {
    pairing: Pairing,
    classic: Classic,
    forest: Forest,
    sieve: Sieve,
    others: Urn,
    plan: Option<Plan>,
    /// The mean degree in the latest plan.
    degree: Option<f64>,
    /// For [`thinning`], until the next review.
    pace: Option<f64>,
    /// The reviews since it was worked out.
    pace_age: u8,
}

/// How the forest is to run until the next review.
#[derive(Clone, Copy)]
struct Plan {
    careful: bool,
    whole: ForestBatch,
    sieved: Option<ForestBatch>,
}

impl Plan {
    fn best(self) -> ForestBatch {
        self.sieved.unwrap_or(self.whole)
    }
}

impl Batches {
    /// The same plan and views, without the working space.
    pub fn fork(&self) -> Self {
        Self {
            pairing: self.pairing.fork(),
            plan: self.plan,
            degree: self.degree,
            pace: self.pace,
            ..Self::default()
        }
    }

    /// Makes the next batch work out its length afresh.
    pub fn forget_plan(&mut self) {
        self.plan = None;
        self.pace_age += 1;
        // A pace of 1 is always right, and the walk that would lower it takes all pairs.
        if self.pace != Some(1.0) || self.pace_age == PACE_REVIEWS {
            (self.pace, self.pace_age) = (None, 0);
        }
    }

    /// The share of interactions that are events for `jump`, and the forest's cost for each.
    pub fn quote(&mut self, chain: &mut Chain) -> (f64, f64) {
        let lone_share = 2.0 * real(self.loners(chain)) / real(chain.population);
        if lone_share > 0.0 {
            loners::hold(chain);
        }
        self.pairing.prepare(chain);
        self.pairing.views.cover_live(chain);
        let plan = self.make_plan(chain);
        let share = self.pairing.views.share(chain);
        loners::release(chain);
        let share = share + lone_share * self.pace(chain);
        let mut price = plan.best().per_interaction + lone_share * plan.whole.fixed;
        chain.pace = self.pace(chain);
        if let Some(reach) = self.reach(chain) {
            price += plan.whole.fixed / reach.span(chain.population) as f64;
        }
        (share, price * std::mem::replace(&mut chain.pace, 1.0) + plan.whole.fixed / real(MAX_ROOM))
    }

    /// Runs batches, of the classic kind or not, with at most `room` interactions, and not past the
    /// first at which the stop condition holds. Returns their cost.
    pub fn advance(&mut self, chain: &mut Chain, classic: bool, room: u64) -> Result<f64, Error> {
        chain.pace = self.pace(chain);
        if chain.pace == 1.0 {
            return self.advance_in_reach(chain, classic, room);
        }
        let span = self.reach(chain).map_or(u64::MAX, |reach| reach.span(chain.population));
        let stretch = if classic { 64 * chain.population.isqrt() } else { 4 * self.stretch(chain) };
        let length = room.min((real(stretch.min(span)) / chain.pace) as u64);
        let batch = |chain: &mut Chain, room| self.advance_in_reach(chain, classic, room);
        let work = thinning::advance(chain, length, batch);
        chain.pace = 1.0;
        Ok(work? + cost::review(0))
    }

    /// The share of interactions that batches would run.
    pub fn pace(&mut self, chain: &mut Chain) -> f64 {
        *self.pace.get_or_insert_with(|| thinning::pace(chain))
    }

    fn advance_in_reach(
        &mut self,
        chain: &mut Chain,
        classic: bool,
        room: u64,
    ) -> Result<f64, Error> {
        let Some(reach) = self.reach(chain) else {
            return self.batch(chain, classic, room);
        };
        let room = room.min(reach.length);
        let work = if reach.held.is_empty() {
            self.batch(chain, classic, room)?
        } else if chain.manifest.is_empty() {
            let room = room.min(self.stretch(chain));
            let batch = |chain: &mut Chain, room| self.batch(chain, classic, room);
            cost::review(reach.held.len()) + holdout::advance(chain, &reach, room, batch)?
        } else {
            chain.with_tripwire(|tripwire, _| tripwire.keeps_cargo = true);
            chain.load_all();
            0.0
        };
        chain.test_condition();
        Ok(work)
    }

    fn reach(&self, chain: &mut Chain) -> Option<Reach> {
        chain.with_tripwire(|tripwire, chain| {
            let enough = self.stretch(chain) / 8;
            tripwire.reach(chain, enough)
        })
    }

    /// The interactions of a few batches.
    fn stretch(&self, chain: &Chain) -> u64 {
        (4.0 * self.degree.unwrap_or(0.01) * real(chain.population)).max(64.0) as u64
    }

    /// How many loners batches would hold out. Each cuts two batches short in a unit of time.
    pub fn loners(&mut self, chain: &mut Chain) -> u64 {
        let count = loners::count(chain);
        let most = (0.2 / self.degree.unwrap_or(0.1)).max(1.0) as u64;
        let is_worthwhile = match chain.tuning.always_hold {
            true => count + 2 <= chain.population,
            false => (1..=most).contains(&count) && self.pairing.has_witness(chain),
        };
        if is_worthwhile { count } else { 0 }
    }

    fn batch(&mut self, chain: &mut Chain, classic: bool, room: u64) -> Result<f64, Error> {
        if classic || self.loners(chain) == 0 {
            return self.batch_of_all(chain, classic, room);
        }
        loners::hold(chain);
        if !self.pairing.has_witness(chain) {
            chain.check_silence();
        }
        let usual = |plan: Plan| (plan.best().total / plan.best().per_interaction) as u64;
        let room = room.min(LONE_BATCHES * self.plan.map_or(self.stretch(chain) / 8, usual).max(1));
        let mut others = std::mem::take(&mut self.others);
        let batch = |chain: &mut Chain, room| self.batch_of_all(chain, false, room);
        let work = loners::advance(chain, room, &mut others, batch)?;
        self.others = others;
        if !self.pairing.has_witness(chain) {
            chain.check_silence();
        }
        Ok(work + cost::review(0))
    }

    fn batch_of_all(&mut self, chain: &mut Chain, classic: bool, room: u64) -> Result<f64, Error> {
        self.pairing.prepare(chain);
        let plan = match self.plan {
            Some(plan) if plan.careful == self.pairing.is_careful() => plan,
            _ => self.make_plan(chain),
        };
        let tuning = chain.tuning;
        let length = |batch: ForestBatch| Length {
            degree: tuning.degree.unwrap_or(batch.length.degree),
            pooled: batch.length.pooled || tuning.always_pool,
        };
        let work = if classic {
            self.classic.advance(chain, &mut self.pairing, room)?;
            plan.whole.fixed / 2.0
        } else if let Some(batch) = plan.sieved
            && self.sieve.split(chain, &self.pairing).is_some()
        {
            self.sieve.advance(chain, &mut self.pairing, &mut self.forest, length(batch), room)?;
            batch.total
        } else {
            self.forest.advance(chain, &mut self.pairing, length(plan.whole), room)?;
            plan.whole.total
        };
        // Only the tests' tuning lets a batch that can end in silence go untimed.
        if chain.tuning.always_views && !chain.silent && chain.check_silence().is_none() {
            chain.last_change = chain.interactions;
        }
        Ok(work + self.pairing.views.take_work())
    }

    fn make_plan(&mut self, chain: &mut Chain) -> Plan {
        let n = chain.population;
        let plan = if self.pairing.is_careful() {
            let states = chain.live_states() as f64;
            let draws = 2.0 * states * states;
            let load = Load { states, draws, is_ordered: true, busy: 1.0, may_pool: false };
            Plan { careful: true, whole: ForestBatch::new(n, load), sieved: None }
        } else {
            self.pairing.views.choose_idle(chain);
            let (states, draws) = self.pairing.views.draws(chain);
            let busy = self.pairing.views.busy_share(chain);
            let load =
                Load { states, draws, is_ordered: self.pairing.is_ordered(), busy, may_pool: true };
            let split = self.sieve.split(chain, &self.pairing);
            let mut batch = |agents, load| match ForestBatch::new(agents, load) {
                batch if !batch.length.pooled || self.pairing.is_timeless(chain) => batch,
                _ => ForestBatch::new(agents, Load { may_pool: false, ..load }),
            };
            let whole = batch(n, load);
            let sieved = split.map(|(scarce, core)| {
                batch(core.max(2), Load { busy: 1.0, ..load }).sieved(n, scarce, core)
            });
            let pays = |sieved: &ForestBatch| {
                sieved.per_interaction < whole.per_interaction || chain.tuning.always_sieve
            };
            Plan { careful: false, whole, sieved: sieved.filter(pays) }
        };
        self.degree = Some(plan.whole.length.degree);
        *self.plan.insert(plan)
    }
}
