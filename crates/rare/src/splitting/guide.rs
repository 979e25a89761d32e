//! How many copies each score and depth gets at each time, as the pilots' lessons say.
//!
//! Lessons are noisy, and too few copies cost far more than too many. So they are smoothed and
//! flattened, and no share is 0.

use std::hash::Hash;

use super::lesson::Lesson;
use super::scores::Score;

/// What a cell passes on to the next depth, and to the next stride.
const DEPTH_SPREAD: f64 = 0.6;
const TIME_SPREAD: f64 = 0.75;
/// Shares are raised to this power.
const FLATTENING: f64 = 0.8;
/// A score with less of all needs than this is dropped.
const LEAST_SHARE: f64 = 0.0005;
const MAX_SCORES: usize = 64;
/// The depths kept beyond the deepest need.
const MARGIN: usize = 16;
const LEAST_EFFORT: f64 = 1.0 / 16.0;
/// The most entries of the table, which keeps it under 64 MB. Past that, strides share a row.
const MAX_ENTRIES: usize = 1 << 23;

#[derive(Clone)]
pub(super) struct Guide<S> {
    scores: Vec<Score<S>>,
    depths: usize,
    strides_per_row: usize,
    /// By row, score and depth.
    shares: Vec<f64>,
    /// By row, the copies as a share of those at the busiest times.
    efforts: Vec<f64>,
}

/// The shares of one score at one time, by depth.
#[derive(Clone, Copy)]
pub(super) struct Shares<'a>(&'a [f64]);

impl Shares<'_> {
    pub fn at(self, depth: usize) -> f64 {
        self.0[depth.min(self.0.len() - 1)]
    }
}

impl<S: Clone + Eq + Hash> Guide<S> {
    /// `None` if the lessons have no needs. `typical` is about what a good pilot finds.
    pub fn new(lessons: &[Lesson<S>], typical: f64) -> Option<Self> {
        let needs = || {
            lessons.iter().filter(|lesson| lesson.estimate > 0.0).flat_map(|lesson| {
                // One that found more rests on a few lucky copies, so it gets no more say.
                let scale = lesson.estimate.max(typical).recip();
                let needs = lesson.needs.iter().filter(|need| need.amount > 0.0);
                needs.map(move |need| {
                    let score = &lesson.scores[need.cell.score as usize];
                    (need.stride, score, need.cell.depth as usize, need.amount * scale)
                })
            })
        };
        let scores = useful_scores(needs().map(|(_, score, _, amount)| (score, amount)));
        let strides = needs().map(|(stride, ..)| stride).max()? + 1;
        let depths = needs().map(|(_, _, depth, _)| depth).max()? + MARGIN;
        let width = scores.len() * depths;
        let strides_per_row = (strides * width).div_ceil(MAX_ENTRIES);
        let rows = strides.div_ceil(strides_per_row);

        let mut shares = vec![0.0; rows * width];
        for (stride, score, depth, amount) in needs() {
            if let Some(place) = scores.iter().position(|kept| kept == score) {
                shares[stride / strides_per_row * width + place * depths + depth] += amount;
            }
        }
        shares.chunks_mut(depths).for_each(|line| smooth(line, 1, DEPTH_SPREAD));
        smooth(&mut shares, width, TIME_SPREAD);
        let largest = shares.iter().copied().fold(0.0, f64::max);
        shares.iter_mut().for_each(|share| *share = (*share / largest + 1e-30).powf(FLATTENING));

        let sums: Vec<f64> = shares.chunks(width).map(|row| row.iter().sum()).collect();
        let busy = sums.iter().map(|sum| sum * sum).sum::<f64>() / sums.iter().sum::<f64>();
        let efforts = sums.iter().map(|sum| (sum / busy).max(LEAST_EFFORT)).collect();
        Some(Self { scores, depths, strides_per_row, shares, efforts })
    }

    pub fn scores(&self) -> Vec<Score<S>> {
        self.scores.clone()
    }

    /// For the score at this place among [`scores`](Self::scores).
    pub fn shares(&self, stride: usize, place: usize) -> Shares<'_> {
        let start = (self.row(stride) * self.scores.len() + place) * self.depths;
        Shares(&self.shares[start..start + self.depths])
    }

    pub fn effort(&self, stride: usize) -> f64 {
        self.efforts[self.row(stride)]
    }

    fn row(&self, stride: usize) -> usize {
        (stride / self.strides_per_row).min(self.efforts.len() - 1)
    }
}

/// The constant score, and then the neediest others. Those with a gate come last, as in the pilots.
fn useful_scores<'a, S: Clone + Eq + Hash + 'a>(
    needs: impl Iterator<Item = (&'a Score<S>, f64)>,
) -> Vec<Score<S>> {
    let (mut places, mut sums) = (hashbrown::HashMap::new(), Vec::new());
    for (score, amount) in needs {
        let place = *places.entry(score).or_insert(sums.len());
        if place == sums.len() {
            sums.push((score, 0.0));
        }
        sums[place].1 += amount;
    }
    let total: f64 = sums.iter().map(|(_, sum)| sum).sum();
    sums.retain(|(score, sum)| **score != Score::CONSTANT && *sum >= LEAST_SHARE * total);
    sums.sort_by(|a, b| b.1.total_cmp(&a.1));
    sums.truncate(MAX_SCORES);
    sums.sort_by_key(|(score, _)| score.gate.is_some());
    let useful = sums.into_iter().map(|(score, _)| score.clone());
    std::iter::once(Score::CONSTANT).chain(useful).collect()
}

/// Spreads each value both ways over the places `gap` apart, fading by `factor` with each.
fn smooth(values: &mut [f64], gap: usize, factor: f64) {
    for i in gap..values.len() {
        values[i] += factor * values[i - gap];
    }
    for i in (gap..values.len()).rev() {
        values[i - gap] += factor * values[i];
    }
}
