//! The master equation, solved by uniformisation. It shares no code with the engines.

use std::collections::BTreeMap;

use statrs::distribution::{Discrete, Poisson};

use crate::{Network, Reaction};

type Counts = Vec<u64>;

/// The law at `time` of a chain that stands still once `is_final` holds.
pub fn law(
    network: &Network,
    time: f64,
    is_final: impl Fn(&[u64]) -> bool,
) -> BTreeMap<Counts, f64> {
    let mut states = vec![network.initial().to_vec()];
    let mut index_of = BTreeMap::from([(states[0].clone(), 0)]);
    let (mut moves, mut exits) = (Vec::new(), Vec::new());
    while let Some(state) = states.get(exits.len()).cloned() {
        let mut exit = 0.0;
        for reaction in network.reactions() {
            let rate = rate(reaction, &state, network.volume());
            if rate > 0.0 && !is_final(&state) {
                let mut next = state.clone();
                reaction.reactants.iter().for_each(|&(i, molecules)| next[i] -= molecules);
                reaction.products.iter().for_each(|&(i, molecules)| next[i] += molecules);
                let to = *index_of.entry(next).or_insert_with_key(|next| {
                    states.push(next.clone());
                    states.len() - 1
                });
                moves.push((exits.len(), to, rate));
                exit += rate;
            }
        }
        exits.push(exit);
    }

    let pace = exits.iter().copied().fold(0.0, f64::max);
    let ticks = Poisson::new(pace * time).unwrap();
    let (mut now, mut law) = (vec![0.0; states.len()], vec![0.0; states.len()]);
    now[0] = 1.0;
    for tick in 0..(pace * time + 10.0 * (pace * time).sqrt() + 30.0) as u64 {
        let weight = ticks.pmf(tick);
        law.iter_mut().zip(&now).for_each(|(sum, mass)| *sum += weight * mass);
        let before = now.clone();
        for &(from, to, rate) in moves.iter().filter(|(from, ..)| before[*from] > 1e-30) {
            now[from] -= before[from] * rate / pace;
            now[to] += before[from] * rate / pace;
        }
    }
    states.into_iter().zip(law).collect()
}

fn rate(reaction: &Reaction, counts: &[u64], volume: f64) -> f64 {
    let ways = |&(species, taken): &(usize, u64)| {
        let choose = |nth| counts[species].saturating_sub(nth) as f64 / (nth + 1) as f64;
        (0..taken).map(choose).product::<f64>() / volume.powi(taken as i32)
    };
    reaction.rate * volume * reaction.reactants.iter().map(ways).product::<f64>()
}

#[test]
fn it_gives_a_known_chance_of_a_rare_event() {
    let queue = super::network(&[("X", 40)], &[("> X", 1.0), ("X >", 0.025)], 1.0);
    let chance = law(&queue, 100.0, |counts| counts[0] >= 80)[&vec![80]];
    assert!((chance / 2.985_960_8e-7 - 1.0).abs() < 1e-6, "{chance}");
}
