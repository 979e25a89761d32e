//! Reading the values that a solver prints.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::Zero;

use super::{Values, Var};

/// `(- (/ 1.0 3.0))` is as deep as a value gets.
const MAX_DEPTH: u8 = 3;

/// Reads `((x0 3) (y1 (/ 1.0 2.0)) (d2 true))`, which must list exactly `unknowns`, in order.
pub(super) fn values(text: &str, unknowns: impl Iterator<Item = Var>) -> Option<Values> {
    let spaced = text.replace('(', " ( ").replace(')', " ) ");
    let mut words = Words(spaced.split_whitespace());
    let mut values = Values::default();
    words.expect("(")?;
    for var in unknowns {
        words.expect("(")?;
        words.expect(&var.to_string())?;
        values.0.insert(var, words.value(MAX_DEPTH)?);
        words.expect(")")?;
    }
    words.expect(")")?;
    words.0.next().is_none().then_some(values)
}

struct Words<'a>(std::str::SplitWhitespace<'a>);

impl Words<'_> {
    fn expect(&mut self, word: &str) -> Option<()> {
        (self.0.next()? == word).then_some(())
    }

    fn value(&mut self, depth: u8) -> Option<BigRational> {
        let digits = match self.0.next()? {
            "(" => return self.operation(depth.checked_sub(1)?),
            "true" => "1",
            "false" => "0",
            word => word.strip_suffix(".0").unwrap_or(word),
        };
        Some(digits.parse::<BigInt>().ok()?.into())
    }

    fn operation(&mut self, depth: u8) -> Option<BigRational> {
        let result = match self.0.next()? {
            "-" => -self.value(depth)?,
            "/" => self.value(depth)? / self.value(depth).filter(|divisor| !divisor.is_zero())?,
            _ => return None,
        };
        self.expect(")")?;
        Some(result)
    }
}

#[cfg(test)]
mod tests {
    use rand::seq::IndexedRandom;
    use rand::{RngExt, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::*;

    const UNKNOWNS: [Var; 2] = [Var('d', 0), Var('y', 1)];

    #[test]
    fn reads_flags_and_fractions() {
        let read = values("((d0 true)\n (y1 (- (/ 2.0 6.0))))\n", UNKNOWNS.into_iter()).unwrap();
        assert!(read.is_positive(UNKNOWNS[0]));
        assert_eq!(read.of(UNKNOWNS[1]), BigRational::new((-1).into(), 3.into()));
    }

    #[test]
    fn a_changed_word_is_refused_or_read_as_written() {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
        let good: Vec<_> = "( ( d0 true ) ( y1 ( / 1 3 ) ) )".split(' ').collect();
        let others = ["(", ")", "/", "0", "7", "1.5", "d0", "y1", "error", "", "é"];
        for _ in 0..2000 {
            let mut words = good.clone();
            let place = rng.random_range(0..words.len());
            words[place] = others.choose(&mut rng).unwrap();
            let is_value = matches!((place, words[place]), (3 | 9, "0") | (3 | 9 | 10, "7"));
            let read = values(&words.join(" "), UNKNOWNS.into_iter());
            assert_eq!(read.is_some(), is_value || words == good, "{words:?}");
        }
    }
}
