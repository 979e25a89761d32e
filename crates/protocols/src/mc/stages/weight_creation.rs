//! Algorithm 6, m-WeightCreation. Algorithm 4, WeightCreation, is its case m = 1.

use crate::chain::Chain;
use crate::mc::agent::Local::{self, Lambda, LambdaR, M1, M2, Phi, Share, W};
use crate::mc::cargo::Place;
use crate::mc::risk::{Profile, Shape};
use crate::mc::{Agent, Halt, Program, Rival, Round, Stage};
use crate::state::either_order;

impl Program {
    /// Appends the creation of disjoint weights W_ℓ of m·2^ℓ agents, as many as fit, and the check
    /// that together they outweigh X. `m` is from 1 to 10⁹.
    ///
    /// A second creation replaces the weights, but what the first left on the pan stays there.
    pub fn weight_creation(self, m: u64) -> Self {
        self.create_weights(m, false)
    }

    /// With `holders`, one agent of each weight is marked to output that weight's bit.
    pub(crate) fn create_weights(self, m: u64, holders: bool) -> Self {
        let chain = match Chain::new(m, 1) {
            Ok(chain) => chain,
            Err(mistake) => return self.refuse(mistake),
        };
        let wide = self.settings.wide;
        self.release_earlier_weights()
            .then(WeightCreation { chain, holders, wide })
            .add_all_weights()
            .majority(Rival::Pan)
            .demand_enough_weights()
    }
}

struct WeightCreation {
    chain: Chain,
    holders: bool,
    wide: bool,
}

impl WeightCreation {
    fn leader_enters(&self, round: u8, leader: &mut Agent) -> Result<Local, Halt> {
        Ok(match leader.local {
            Lambda => LambdaR,
            LambdaR => M1,
            M1 => {
                // W_{r-2} is the first that failed. If that is W_0, then U is empty and has no bit.
                if self.holders && round > 2 {
                    leader.cargo_mut()?.place = Place::HolderOfU(round - 2);
                }
                M2
            }
            unchanged => unchanged,
        })
    }

    fn follower_enters(round: u8, follower: &mut Agent, trigger: Local) -> Result<Local, Halt> {
        Ok(match follower.local {
            _ if trigger == M2 => M2,
            Share { r, i: 0, holder } if r.saturating_add(2) == round => {
                let place = if holder { Place::Holder } else { Place::Member };
                follower.cargo_mut()?.place = place(r);
                W
            }
            Share { i: 1.., .. } => M1,
            M1 => return Err(Halt::Anomaly("weights")),
            unchanged => unchanged,
        })
    }

    fn same_round(&self, round: u8, a: Local, b: Local) -> Option<(Local, Local)> {
        let share = |r, i, holder| Share { r, i, holder };
        match (a, b) {
            // λ_r + φ → λ + w_r(k+r)
            (LambdaR, Phi) => Some((Lambda, share(round, self.chain.k() + round, self.holders))),
            // w_r(i) + φ → w_r(i-1) + w_r(i-1) if m_i = 2m_{i-1}, else w_r(i-1) + w_r(0)
            (Share { r, i, holder }, Phi) if i > 0 => {
                let rest = if self.chain.doubles(i - 1) { i - 1 } else { 0 };
                Some((share(r, i - 1, holder), share(r, rest, false)))
            }
            (M1, _) => Some((M1, M1)),
            _ => None,
        }
    }
}

impl Stage for WeightCreation {
    fn name(&self) -> &'static str {
        "weight-creation"
    }

    fn rounds(&self, log: u16) -> u16 {
        log + 3
    }

    fn enter(&self, round: Round, agent: &mut Agent, trigger: Option<&Agent>) -> Result<(), Halt> {
        agent.local = match (round.index as u8, trigger) {
            (0, None) => LambdaR,
            (0, Some(_)) => Phi,
            (round, None) => self.leader_enters(round, agent)?,
            (round, Some(trigger)) => Self::follower_enters(round, agent, trigger.local)?,
        };
        Ok(())
    }

    fn profile(&self) -> Profile {
        Profile(Shape::Creation { chain: self.chain.clone(), wide: self.wide })
    }

    fn interact(&self, round: Round, a: &mut Agent, b: &mut Agent) -> Result<(), Halt> {
        let rule = |a, b| self.same_round(round.index as u8, a, b);
        if let Some(locals) = either_order(a.local, b.local, rule) {
            (a.local, b.local) = locals;
        }
        Ok(())
    }
}
