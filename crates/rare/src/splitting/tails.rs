//! How rare a copy is under a score, on a scale that all scores share.

/// For each copy, the weight of all that score at least as high, itself included.
///
/// The values are whole numbers.
pub(super) fn tails(values: &[f64], weights: &[f64]) -> Vec<f64> {
    let widen = |(least, most): (f64, f64), value: &f64| (least.min(*value), most.max(*value));
    let (least, most) = values.iter().fold((f64::MAX, f64::MIN), widen);
    if most - least < 4.0 * values.len() as f64 {
        // Small counts need no sorting.
        let rank = |value: &f64| (most - value) as usize;
        let mut by_rank = vec![0.0; rank(&least) + 1];
        values.iter().zip(weights).for_each(|(value, weight)| by_rank[rank(value)] += weight);
        (1..by_rank.len()).for_each(|rank| by_rank[rank] += by_rank[rank - 1]);
        return values.iter().map(|value| by_rank[rank(value)]).collect();
    }
    let mut order: Vec<(f64, usize)> = values.iter().copied().zip(0..).collect();
    order.sort_by(|a, b| b.0.total_cmp(&a.0));
    let (mut tails, mut tail) = (vec![0.0; values.len()], 0.0);
    for tied in order.chunk_by(|a, b| a.0 == b.0) {
        tail += tied.iter().map(|(_, copy)| weights[*copy]).sum::<f64>();
        tied.iter().for_each(|(_, copy)| tails[*copy] = tail);
    }
    tails
}

/// How many times 1 can be halved without falling below the tail.
pub(super) fn depth(tail: f64) -> usize {
    1022usize.saturating_sub((tail.to_bits() >> 52) as usize)
}

/// Copies that are about equally rare, and in the same respect.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Cell {
    /// The place of that score in the ensemble's list.
    pub score: u32,
    pub is_forced: bool,
    pub depth: u32,
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ties_share_their_tail() {
        for most in [5.0, 5e9] {
            let found = tails(&[1.0, most, 1.0, -2.0], &[0.25, 0.125, 0.125, 0.5]);
            assert_eq!(found, [0.5, 0.125, 0.5, 1.0]);
        }
        assert_eq!([1.0, 0.6, 0.4, 0.2].map(depth), [0, 0, 1, 2]);
    }
}
