//! The spread of one count over many trials, in bounded memory.

/// Up to this many distinct counts are kept as they are.
const MAX_BINS: usize = 256;

/// The statistics of one count at one time, over the trials.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Band {
    /// The mean.
    pub mean: f64,
    /// The sample standard deviation; 0 for one trial.
    pub sd: f64,
    /// The 5% quantile.
    pub q05: f64,
    /// The median.
    pub q50: f64,
    /// The 95% quantile.
    pub q95: f64,
}

#[derive(Clone, Copy)]
struct Bin {
    least: u64,
    most: u64,
    trials: u64,
}

/// The counts that are not zero. Their moments are exact, and so are their quantiles while there
/// are at most `MAX_BINS` distinct ones. Beyond that, counts that agree but for their last `bits`
/// share a bin, and a quantile is off by less than a bin: under 1/128 of the counts' range.
#[derive(Clone, Default)]
pub(crate) struct Spread {
    trials: u64,
    pub sum: u128,
    /// The sum of squared distances from the mean, by Welford's update.
    squares: f64,
    bits: u32,
    bins: Vec<Bin>,
}

impl Spread {
    pub fn add(&mut self, count: u64) {
        if self.trials > 0 {
            let distance = (i128::from(count) * i128::from(self.trials) - self.sum as i128) as f64;
            self.squares += distance.powi(2) / (self.trials as f64 * (self.trials + 1) as f64);
        }
        self.trials += 1;
        self.sum += u128::from(count);
        let new = Bin { least: count, most: count, trials: 1 };
        match self.bins.binary_search_by_key(&(count >> self.bits), |bin| bin.least >> self.bits) {
            Ok(known) => self.bins[known].absorb(new),
            Err(place) => self.bins.insert(place, new),
        }
        while self.bins.len() > MAX_BINS {
            self.bits += 1;
            self.bins.dedup_by(|later, kept| {
                let is_same = later.least >> self.bits == kept.least >> self.bits;
                if is_same {
                    kept.absorb(*later);
                }
                is_same
            });
        }
    }

    /// The statistics over `all` trials, of which the others had a count of zero.
    pub fn band(&self, all: u64) -> Band {
        let (some, zeros) = (self.trials as f64, all - self.trials);
        let between = (self.sum as f64).powi(2) * zeros as f64 / (some.max(1.0) * all as f64);
        let at_rank =
            |rank: f64| (rank as u64).checked_sub(zeros).map_or(0.0, |rank| self.at_rank(rank));
        // Quantiles interpolate between ranks, as NumPy's do.
        let quantile = |share: f64| {
            let rank = share * (all - 1) as f64;
            let below = at_rank(rank.floor());
            below + rank.fract() * (at_rank(rank.ceil()) - below)
        };
        Band {
            mean: self.sum as f64 / all as f64,
            sd: ((self.squares + between) / (all - 1).max(1) as f64).sqrt(),
            q05: quantile(0.05),
            q50: quantile(0.5),
            q95: quantile(0.95),
        }
    }

    fn at_rank(&self, mut rank: u64) -> f64 {
        for Bin { least, most, trials } in &self.bins {
            if rank < *trials {
                let share = rank as f64 / (trials - 1).max(1) as f64;
                return *least as f64 + share * (most - least) as f64;
            }
            rank -= trials;
        }
        unreachable!("a rank is below the number of trials")
    }
}

impl Bin {
    fn absorb(&mut self, other: Self) {
        self.least = self.least.min(other.least);
        self.most = self.most.max(other.most);
        self.trials += other.trials;
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn a_band_matches_the_sorted_counts() {
        let mut rng = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1);
        for (base, range, zeros) in [(1, 200, 900), (1, 1 << 30, 0), (1 << 49, 1 << 20, 0)] {
            let mut counts: Vec<u64> =
                (0..5001).map(|_| base + rng.random_range(0..range)).collect();
            let mut spread = Spread::default();
            counts.iter().for_each(|&count| spread.add(count));
            counts.resize(5001 + zeros, 0);
            counts.sort_unstable();
            let (band, last) = (spread.band(counts.len() as u64), counts.len() - 1);
            assert!(spread.bins.len() <= MAX_BINS);
            let slack = if range <= MAX_BINS as u64 { 0.0 } else { range as f64 / 128.0 };
            for (quantile, percent) in [(band.q05, 5), (band.q50, 50), (band.q95, 95)] {
                assert!((quantile - counts[last * percent / 100] as f64).abs() <= slack);
            }
            let above: Vec<f64> = counts.iter().map(|count| (count - counts[0]) as f64).collect();
            let mean = above.iter().sum::<f64>() / above.len() as f64;
            let variance = above.iter().map(|x| (x - mean).powi(2)).sum::<f64>() / last as f64;
            assert!((band.mean / (counts[0] as f64 + mean) - 1.0).abs() < 1e-12);
            assert!((band.sd / variance.sqrt() - 1.0).abs() < 1e-9);
        }
    }
}
