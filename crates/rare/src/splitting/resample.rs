//! Splitting and merging, which keep the total weight, and each copy's expected weight.

use rand::RngExt;
use rand_xoshiro::Xoshiro256PlusPlus as Rng;

/// A copy is left alone while its weight is between these multiples of its target.
const LIGHT: f64 = 0.5;
const HEAVY: f64 = 2.0;
/// Forced copies are dropped where they have less than this times the weight of the others.
const ORDINARY: f64 = 0.1;

/// A copy before resampling.
#[derive(Clone, Copy, Debug)]
pub(super) struct Candidate {
    pub index: usize,
    pub weight: f64,
    /// The weight that it should have.
    pub target: f64,
    /// The score under which it is rarest, and its tail there. Only neighbours in these merge.
    pub score: u32,
    pub tail: f64,
    /// Whether a step was forced on it. Such copies merge only with each other.
    pub is_forced: bool,
}

impl Candidate {
    fn kind(&self) -> (u32, bool) {
        (self.score, self.is_forced)
    }
}

/// Drops each forced copy that is among far more weight which got there by itself.
pub(super) fn drop_ordinary_detours(candidates: &mut Vec<Candidate>) {
    if !candidates.iter().any(|candidate| candidate.is_forced) {
        return;
    }
    candidates.sort_by(|a, b| a.score.cmp(&b.score).then(a.tail.total_cmp(&b.tail)));
    let mut is_kept = Vec::with_capacity(candidates.len());
    for alike in candidates.chunk_by(|a, b| a.score == b.score) {
        // The unforced and the forced weight of those that are about as rare, or rarer.
        let (mut sums, mut onward) = ([0.0; 2], alike.iter().peekable());
        for candidate in alike {
            while let Some(near) = onward.next_if(|near| near.tail <= 2.0 * candidate.tail) {
                sums[usize::from(near.is_forced)] += near.weight;
            }
            is_kept.push(!candidate.is_forced || sums[1] > ORDINARY * sums[0]);
        }
    }
    let mut is_kept = is_kept.into_iter();
    candidates.retain(|_| is_kept.next() == Some(true));
}

/// A copy that goes on.
#[derive(Clone, Copy, Debug)]
pub(super) struct Survivor {
    pub index: usize,
    pub copies: usize,
    /// That of each of them.
    pub weight: f64,
}

/// `takes_over(weight, total)` draws whether a newcomer to a merge becomes its survivor.
pub(super) fn resample(
    candidates: &mut [Candidate],
    mut takes_over: impl FnMut(f64, f64) -> bool,
) -> Vec<Survivor> {
    candidates.sort_by(|a, b| a.kind().cmp(&b.kind()).then(a.tail.total_cmp(&b.tail)));
    let mut survivors = Vec::with_capacity(candidates.len());
    let mut rest = candidates.iter().peekable();
    while let Some(first) = rest.next() {
        let Candidate { mut index, mut weight, mut target, .. } = *first;
        while weight < LIGHT * target
            && let Some(next) = rest.next_if(|next| {
                next.kind() == first.kind()
                    && weight + next.weight < HEAVY * target.min(next.target)
            })
        {
            (weight, target) = (weight + next.weight, target.min(next.target));
            if takes_over(next.weight, weight) {
                index = next.index;
            }
        }
        let copies = if weight < HEAVY * target { 1.0 } else { (weight / target).round() };
        survivors.push(Survivor { index, copies: copies as usize, weight: weight / copies });
    }
    survivors
}

/// The one right way to draw a survivor: in proportion to weight.
pub(super) fn by_weight(rng: &mut Rng, weight: f64, total: f64) -> bool {
    rng.random::<f64>() * total < weight
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;

    use super::*;

    #[test]
    fn each_copy_keeps_its_weight_on_average_and_all_together_always() {
        let weights = [0.001, 0.01, 0.02, 0.1, 0.019, 0.85];
        let (mut rng, mut sums, rounds) = (Rng::seed_from_u64(1), [0.0; 6], 100_000);
        for _ in 0..rounds {
            let candidate = |(weight, index)| Candidate {
                index,
                weight,
                target: 0.1,
                score: 0,
                is_forced: false,
                tail: index as f64,
            };
            let mut candidates: Vec<_> = weights.into_iter().zip(0..).map(candidate).collect();
            let survivors = resample(&mut candidates, |w, total| by_weight(&mut rng, w, total));
            assert_eq!(survivors.iter().map(|s| s.copies).collect::<Vec<_>>(), [1, 1, 9]);
            survivors.iter().for_each(|s| sums[s.index] += s.weight * s.copies as f64);
        }
        assert!((sums.iter().sum::<f64>() / f64::from(rounds) - 1.0).abs() < 1e-9);
        for (sum, weight) in sums.into_iter().zip(weights) {
            let error = (weight * 0.131 / f64::from(rounds)).sqrt();
            assert!((sum / f64::from(rounds) - weight).abs() < 4.0 * error, "{weight}");
        }
    }
}
