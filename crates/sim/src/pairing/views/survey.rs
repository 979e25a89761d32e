//! What the views say about the current counts: the cost of a batch, and which states are idle.

use headcount_core::table::Slot;

use super::{Deal, Views};
use crate::chain::Chain;
use crate::cost;
use crate::sample::real;
use crate::tuning::Fault;

const MAX_IDLE: usize = 128;
const SELDOM_HIT: u64 = 100;

impl Views {
    /// About how many hypergeometric draws it takes to sample the members, and to apply a meeting.
    /// A state that a batch will hardly hit counts as a fraction, since its draws end early.
    pub fn draws(&self, chain: &Chain) -> (f64, f64) {
        let weight = |count: u64| match count {
            0 => 0.05,
            1..SELDOM_HIT => 0.3,
            _ => 1.0,
        };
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
        let dealt: f64 = self.deals.iter().map(dealing).sum();
        (weigh(&self.members), (views - 1.0).powi(2) + dealt + self.gambles.len() as f64)
    }

    /// The mean weight of the ordered pairs of agents, or as much of it as rules `jump` out. All
    /// live states must be members.
    pub fn share(&self, chain: &mut Chain) -> f64 {
        let live = self.members.iter().filter(|&&slot| chain.count(slot) > 0);
        let live: Vec<(Slot, f64)> = live.map(|&slot| (slot, real(chain.count(slot)))).collect();
        let (mut pairs, all) = (0.0, real(chain.population) * real(chain.population - 1));
        let enough = all * cost::SLOWEST_INTERACTION / cost::jump_event(live.len());
        for &(a, initiators) in &live {
            let weigh = |&(b, responders): &(Slot, f64)| {
                f64::from(chain.table.weight(a, b)) * (responders - f64::from(a == b))
            };
            pairs += initiators * live.iter().map(weigh).sum::<f64>();
            if pairs > enough {
                break;
            }
        }
        pairs / all
    }

    /// The share of agents that are not idle.
    pub fn busy_share(&self, chain: &Chain) -> f64 {
        let busy = self.members.iter().filter(|&&slot| !self.is_idle(slot));
        real(busy.map(|&slot| chain.count(slot)).sum()) / real(chain.population)
    }

    /// Picks the idle states greedily, the most populous first.
    pub fn choose_idle(&mut self, chain: &mut Chain) {
        let mut order = self.members.clone();
        order.sort_by_key(|&slot| std::cmp::Reverse(chain.count(slot)));
        order.truncate(MAX_IDLE);
        let mut chosen = Vec::new();
        self.idle.clear();
        self.idle.resize(self.place_of.len(), false);
        let unchecked = chain.tuning.has(Fault::IdleStatesMayReact);
        for a in order {
            let mut reacts = |&b: &Slot| chain.table.weight(a, b) + chain.table.weight(b, a) > 0.0;
            if !reacts(&a) && (unchecked || !chosen.iter().any(reacts)) {
                chosen.push(a);
                self.idle[a as usize] = true;
            }
        }
    }
}
