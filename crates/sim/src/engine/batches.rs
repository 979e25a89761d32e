//! The batching engines together, with the choice of batch length and of the sieve.

use super::batch::Batch;
use super::forest::Forest;
use super::sieve::Sieve;
use crate::Error;
use crate::chain::Chain;
use crate::cost::{self, ForestBatch};
use crate::pairing::Pairing;
use crate::sample::real;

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
        (self.pairing.views.share(chain), plan.sieved.unwrap_or(plan.whole).per_interaction)
    }

    /// Runs one batch, of the classic kind or not, with at most `room` interactions. Returns its
    /// cost.
    pub fn advance(&mut self, chain: &mut Chain, classic: bool, room: u64) -> Result<f64, Error> {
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
