//! The ways to fail: which one an anomaly is blamed on, and when each has to be watched.

use super::majority::Comparison;
use super::weights::Unfolding;
use super::window::Window;
use super::{Counts, Shape, Stages, count_where, election};
use crate::mc::Agent;

/// So many leaders can be followed one by one.
pub const FEW_LEADERS: u64 = 16;

/// Ties that are likelier than this are common enough for the other hazards to meet them.
const RARE_TIE: f64 = 0.01;

/// One way to fail. No run has two.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Blame {
    /// Several leaders outlast the election.
    Tie,
    /// An agent in this round meets one that is two or more behind.
    Clock(u16),
    /// An agent that enters this round finds Majority's hints at odds.
    Majority(u16),
    /// An agent that enters this round knows of a failed weight, and the leader does not.
    Weights(u16),
    /// The weight of this round fails, and those before it are too light.
    TooFewWeights(u16),
}

impl Blame {
    /// The cause that it signals.
    pub fn cause(self) -> &'static str {
        match self {
            Self::Tie => "leaders",
            Self::Clock(_) => "clock",
            Self::Majority(_) => "majority",
            Self::Weights(_) => "weights",
            Self::TooFewWeights(_) => "too-few-weights",
        }
    }
}

/// A way to fail, with a guess at its chance.
#[derive(Clone, Debug)]
pub struct Hazard {
    /// The failures that it stands for.
    pub blame: Blame,
    model: Model,
}

#[derive(Clone, Debug)]
enum Model {
    Tie,
    Sleeper(u16),
    Hints(Comparison),
    LateNews(Unfolding),
    MissingWeight(Unfolding),
}

impl Hazard {
    /// About the chance of this failure from `counts`. Exactly 1 says that steering cannot help.
    pub fn chance(&self, stages: &Stages, counts: &Counts) -> f64 {
        match &self.model {
            Model::Tie => election::tie(stages, counts),
            Model::Sleeper(round) => sleeper(stages, counts, *round),
            Model::Hints(comparison) => comparison.hints_at_odds(stages, counts),
            Model::LateNews(weight) => weight.fails_unheard(stages, counts),
            Model::MissingWeight(weight) => weight.fails(stages, counts),
        }
    }
}

/// An agent sleeps through the round before `round`, and wakes at any time while `round` spreads.
fn sleeper(stages: &Stages, counts: &Counts, round: u16) -> f64 {
    let behind = count_where(counts, |agent| agent.round < round - 1);
    let ahead = count_where(counts, |agent| agent.round >= round).max(1.0);
    let chances = behind * (1.0 + (stages.population / ahead).ln());
    Window::of(stages, counts, round - 1).outlasted_by(chances, 1.0)
}

impl Stages {
    /// The hazards whose cause begins with the latest round in `counts`, which have their cargo.
    pub fn hazards(&self, counts: &Counts) -> Vec<Hazard> {
        let (round, _) = self.front(counts);
        let mut hazards = Vec::new();
        let mut add = |blame, model| hazards.push(Hazard { blame, model });
        if count_where(counts, Agent::is_leader) <= FEW_LEADERS as f64 {
            add(Blame::Tie, Model::Tie);
        }
        if (1..self.last_round()).contains(&round) {
            add(Blame::Clock(round + 1), Model::Sleeper(round + 1));
        }
        let slot = self.clock.slot(round);
        let has_two_more = !slot.round.is_last && !self.clock.slot(round + 1).round.is_last;
        match slot.stage.profile().0 {
            Shape::Majority { levelling } if has_two_more && slot.round.index >= levelling => {
                add(Blame::Majority(round + 2), Model::Hints(Comparison::new(self, counts, round)));
            }
            Shape::Creation { chain, wide } if has_two_more => {
                let weight = Unfolding::new(self, counts, round, chain);
                if weight.is_needed(counts, wide) {
                    add(Blame::TooFewWeights(round), Model::MissingWeight(weight.clone()));
                }
                add(Blame::Weights(round + 2), Model::LateNews(weight));
            }
            _ => {}
        }
        hazards
    }

    /// What a run's first anomaly is blamed on. `counts`, with cargo, are from just after it.
    pub fn blame(&self, signal: &str, counts: &Counts) -> Option<Blame> {
        let (cause, round) = Self::read_signal(signal);
        // Whatever follows a rare tie is its doing, since no other hazard would ever see one.
        // By that round the number of leaders is final, so it does not matter when a step ends.
        let election = self.clock.election_end;
        let follows_rare_tie = round > election + 1
            && count_where(counts, Agent::is_leader) > 1.0
            && self.population * 0.5f64.powi(i32::from(election) + 1) < RARE_TIE;
        match cause {
            _ if follows_rare_tie => Some(Blame::Tie),
            "leaders" => Some(Blame::Tie),
            "clock" => Some(Blame::Clock(round)),
            "majority" => Some(Blame::Majority(round)),
            "weights" => Some(Blame::Weights(round)),
            "too-few-weights" => {
                let begins_creation = |&earlier: &u16| {
                    let slot = self.clock.slot(earlier);
                    slot.round.index == 0
                        && matches!(slot.stage.profile().0, Shape::Creation { .. })
                };
                let levels = counts.iter().filter_map(|(agent, _)| agent.cargo().ok()?.weight());
                let made = levels.max().map_or(0, |heaviest| u16::from(heaviest) + 1);
                Some(Blame::TooFewWeights((0..round).rfind(begins_creation)? + made))
            }
            _ => None,
        }
    }
}
