//! What the views say about the current counts: the cost of a batch, and which states are idle.

use headcount_core::table::Slot;

use super::{Deal, Views};
use crate::chain::Chain;
use crate::sample::real;
use crate::tuning::Fault;

const MAX_IDLE: usize = 128;
const RARE: u64 = 100;

impl Views {
    /// About how many hypergeometric draws it takes to sample the members, and to apply a meeting.
    /// A state that a batch will hardly hit counts as a fraction, since its draws end early.
    pub fn draws(&self, chain: &Chain) -> (f64, f64) {
        let weight = |count: u64| if count < RARE { 0.3 } else { 1.0 };
        let weigh =
            |members: &[Slot]| members.iter().map(|&slot| weight(chain.count(slot))).sum::<f64>();
        let mut by_view = vec![0; self.view_count];
        for &slot in &self.members {
            by_view[self.place_of[slot as usize].1 as usize] += chain.count(slot);
        }
        let views = by_view.into_iter().map(weight).sum::<f64>().max(1.0);
        let dealing = |deal: &Deal| {
            (weigh(&self.members[deal.members.clone()]) - 1.0).max(0.0)
                * (deal.bins.len() as f64 - 1.0).min(views)
        };
        (weigh(&self.members), (views - 1.0).powi(2) + self.deals.iter().map(dealing).sum::<f64>())
    }

    /// The share of ordered pairs of agents that are effective. All live states must be members.
    pub fn share(&self, chain: &Chain) -> f64 {
        let counts: Vec<f64> = self.members.iter().map(|&slot| real(chain.count(slot))).collect();
        let rows = self.effective.chunks(counts.len()).zip(&counts).enumerate();
        let pairs = rows.map(|(i, (row, count))| {
            let partners: f64 =
                row.iter().zip(&counts).map(|(&e, count)| f64::from(e) * count).sum();
            count * (partners - f64::from(row[i]))
        });
        pairs.sum::<f64>() / (real(chain.population) * real(chain.population - 1))
    }

    /// The share of agents that are not idle.
    pub fn busy_share(&self, chain: &Chain) -> f64 {
        let busy = self.members.iter().filter(|&&slot| !self.is_idle(slot));
        real(busy.map(|&slot| chain.count(slot)).sum()) / real(chain.population)
    }

    /// Picks the idle states greedily, the most populous first.
    pub fn choose_idle(&mut self, chain: &Chain) {
        let q = self.members.len();
        let mut order: Vec<usize> = (0..q).collect();
        order.sort_by_key(|&member| std::cmp::Reverse(chain.count(self.members[member])));
        order.truncate(MAX_IDLE);
        let mut chosen = Vec::new();
        self.idle.clear();
        self.idle.resize(self.place_of.len(), false);
        let unchecked = chain.tuning.has(Fault::IdleStatesMayReact);
        for member in order {
            let reacts = |&other: &usize| {
                self.effective[member * q + other] || self.effective[other * q + member]
            };
            if !reacts(&member) && (unchecked || !chosen.iter().any(reacts)) {
                chosen.push(member);
                self.idle[self.members[member] as usize] = true;
            }
        }
    }
}
