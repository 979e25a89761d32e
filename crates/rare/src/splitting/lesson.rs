//! What one pilot teaches: where more copies would have cut its variance most.
//!
//! Let h be a copy's chance to meet the event. One stride of a cell with weight W and k copies adds
//! W²·Var(h)/k to the variance, so the best k is in proportion to W·sd(h) (Aristoff and Zuckerman,
//! 2020), over the root of what a copy costs there.
//!
//! h is estimated backwards from the end. Copies that were split or merged take the mean of
//! their cell, so that every copy informs it, and not only the few ancestors of those that met it.

use hashbrown::HashMap;

use super::detours::Arrival;
use super::scores::Score;
use super::tails::Cell;

/// A pilot with more legs than this teaches nothing, as they would take over 130 MB.
const MAX_LEGS: usize = 4_000_000;

/// The nanoseconds that looking at a copy, ranking it and now and then forking it take.
const OVERHEAD: f64 = 1000.0;

/// The least Var(h)/h². A copy that is sure to meet the event has none, and must still be kept
/// from merging with heavy ones.
const LEAST_SPREAD: f64 = 0.002;

/// One stride of one copy.
#[derive(Clone, Copy, Debug)]
pub(super) struct Leg {
    pub from: Cell,
    pub weight: f64,
    /// The nanoseconds that simulating it took, by the cost model.
    pub work: f32,
    pub end: End,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum End {
    Met,
    Missed,
    /// It was left alone, and has this place in the next stride.
    WentOn(u32),
    /// It was split or merged in this cell.
    Joined(Cell),
}

/// The legs of a pilot, by stride.
#[derive(Default)]
pub(super) struct Logbook {
    strides: Vec<Vec<Leg>>,
    legs: usize,
    pub cost: f64,
}

/// W·sd(h)/√cost in one cell, for the copies that leave one resampling.
pub(super) struct Need {
    /// The stride that the resampling follows.
    pub stride: usize,
    pub cell: Cell,
    pub amount: f64,
}

pub(super) struct Lesson<S> {
    /// The scores that the cells refer to.
    pub scores: Vec<Score<S>>,
    pub needs: Vec<Need>,
    pub estimate: f64,
    /// Its forced copies that met the event, if it had a scout.
    pub arrivals: Option<Vec<Arrival<S>>>,
    /// Whether it wanted more copies than there was room for.
    pub was_crowded: bool,
    pub room: f64,
    /// About how many nanoseconds it took, by the cost model.
    pub cost: f64,
}

impl Logbook {
    pub fn add(&mut self, legs: Vec<Leg>) {
        self.legs += legs.len();
        self.cost += legs.iter().map(|leg| OVERHEAD + f64::from(leg.work)).sum::<f64>();
        if self.legs <= MAX_LEGS {
            self.strides.push(legs);
        } else {
            self.strides.clear();
        }
    }

    pub fn needs(self) -> Vec<Need> {
        let mut needs = Vec::new();
        let (mut later, mut means) = (Vec::new(), HashMap::new());
        for (stride, legs) in self.strides.into_iter().enumerate().skip(1).rev() {
            let chances: Vec<f64> = (legs.iter())
                .map(|leg| match leg.end {
                    End::Met => 1.0,
                    End::Missed => 0.0,
                    End::WentOn(place) => later[place as usize],
                    End::Joined(cell) => means.get(&cell).copied().unwrap_or(0.0),
                })
                .collect();
            means.clear();
            // Resampling leaves the copies of a cell side by side.
            let mut start = 0;
            for cell in legs.chunk_by(|a, b| a.from == b.from) {
                let pairs = || cell.iter().map(|leg| leg.weight).zip(&chances[start..]);
                let weight: f64 = pairs().map(|(weight, _)| weight).sum();
                let mean = pairs().map(|(w, chance)| w / weight * chance).sum::<f64>();
                if mean > 0.0 {
                    let spread = pairs().map(|(w, h)| w / weight * (h / mean - 1.0).powi(2));
                    let work = cell.iter().map(|leg| f64::from(leg.work)).sum::<f64>();
                    let cost = OVERHEAD + work / cell.len() as f64;
                    let amount =
                        weight * mean * ((spread.sum::<f64>() + LEAST_SPREAD) / cost).sqrt();
                    needs.push(Need { stride: stride - 1, cell: cell[0].from, amount });
                    means.insert(cell[0].from, mean);
                }
                start += cell.len();
            }
            later = chances;
        }
        needs
    }
}
