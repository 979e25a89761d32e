//! The batching engines together, with the choice of batch length and of the sieve.

use super::batch::Batch;
use super::forest::Forest;
use super::holdout;
use super::sieve::Sieve;
use crate::Error;
use crate::chain::Chain;
use crate::cost::{self, ForestBatch};
use crate::pairing::Pairing;
use crate::sample::real;
use crate::tripwire::Reach;

#[derive(Default)]
pub(crate) struct Batches {
    pairing: Pairing,
    classic: Batch,
    forest: Forest,
    sieve: Sieve,
    plan: Option<Plan>,
}

/// How the forest is to run until the next review.
#[derive(Clone, Copy)]
struct Plan {
    careful: bool,
    whole: ForestBatch,
    sieved: Option<ForestBatch>,
}

impl Batches {
    /// The same plan and views, without the working space.
    pub fn fork(&self) -> Self {
        Self { pairing: self.pairing.fork(), plan: self.plan, ..Self::default() }
    }

    /// Makes the next batch work out its length afresh.
    pub fn forget_plan(&mut self) {
        self.plan = None;
    }

    /// The share of effective pairs, and the forest's cost for each interaction.
    pub fn quote(&mut self, chain: &mut Chain) -> (f64, f64) {
        self.pairing.prepare(chain);
        self.pairing.views.cover_live(chain);
        let plan = self.make_plan(chain);
        let share = self.pairing.views.share(chain);
        let mut price = plan.sieved.unwrap_or(plan.whole).per_interaction;
        if let Some(reach) = self.reach(chain) {
            price += plan.whole.fixed / reach.span(chain.population) as f64;
        }
        (share, price)
    }

    /// Runs batches, of the classic kind or not, with at most `room` interactions, and not past the
    /// first at which the stop condition holds. Returns their cost.
    pub fn advance(&mut self, chain: &mut Chain, classic: bool, room: u64) -> Result<f64, Error> {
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
        let degree = self.plan.map_or(0.01, |plan| plan.whole.degree);
        (4.0 * degree * real(chain.population)).max(64.0) as u64
    }

    fn batch(&mut self, chain: &mut Chain, classic: bool, room: u64) -> Result<f64, Error> {
        let builds = self.pairing.views.builds();
        self.pairing.prepare(chain);
        let plan = match self.plan {
            Some(plan) if plan.careful == self.pairing.is_careful() => plan,
            _ => self.make_plan(chain),
        };
        let degree = |batch: ForestBatch| chain.tuning.degree.unwrap_or(batch.degree);
        let work = if classic {
            self.classic.advance(chain, &mut self.pairing, room)?;
            plan.whole.fixed / 2.0
        } else if let Some(batch) = plan.sieved
            && self.sieve.split(chain, &self.pairing).is_some()
        {
            let degree = degree(batch);
            self.sieve.advance(chain, &mut self.pairing, &mut self.forest, degree, room)?;
            batch.total
        } else {
            let degree = degree(plan.whole);
            self.forest.advance(chain, &mut self.pairing, degree, room)?;
            plan.whole.total
        };
        // Only the tests' tuning lets a batch that can end in silence go untimed.
        if chain.tuning.always_views && !chain.silent && chain.check_silence().is_none() {
            chain.last_change = chain.interactions;
        }
        let views = &self.pairing.views;
        Ok(work + real(views.builds() - builds) * cost::views_build(views.members().len()))
    }

    fn make_plan(&mut self, chain: &Chain) -> Plan {
        let n = chain.population;
        let plan = if self.pairing.is_careful() {
            let q = chain.live_states() as f64;
            Plan {
                careful: true,
                whole: ForestBatch::new(n, q, 1.5 * q * q, false, 1.0),
                sieved: None,
            }
        } else {
            self.pairing.views.choose_idle(chain);
            let views = &self.pairing.views;
            let (states, draws) = views.draws(chain);
            let batch =
                |agents, busy| ForestBatch::new(agents, states, draws, views.is_mirrored(), busy);
            let whole = batch(n, views.busy_share(chain));
            let split = self.sieve.split(chain, &self.pairing);
            let sieved = split.map(|(rare, core)| batch(core.max(2), 1.0).sieved(n, rare, core));
            let pays = |sieved: &ForestBatch| {
                sieved.per_interaction < whole.per_interaction || chain.tuning.always_sieve
            };
            Plan { careful: false, whole, sieved: sieved.filter(pays) }
        };
        *self.plan.insert(plan)
    }
}
