//! A network in the form that the engines read.

use std::collections::BTreeMap;

use headcount_process::{Change, Grid, Prospect};

use crate::cost::Costs;
use crate::direct::ListTable;
use crate::{MAX_REACTANTS, Network, Reaction};

/// How far one firing moves a count, beside the index of the species or of the channel.
pub(crate) type Jump = (usize, f64);

/// A reaction that can fire and changes some count.
pub(crate) struct Channel {
    /// Its index in the network.
    pub reaction: usize,
    pub law: Law,
    /// By species.
    pub jumps: Vec<Jump>,
    pub largest_jump: f64,
}

impl Channel {
    #[inline(always)]
    pub fn fire(&self, counts: &mut [f64], times: f64) {
        for &(species, jump) in &self.jumps {
            counts[species] += jump * times;
        }
    }
}

/// A rate: a constant times three factors, each a count less an offset.
#[derive(Clone, Copy)]
pub(crate) struct Law {
    pub constant: f64,
    /// Spare factors read the extra count after the species, which is always 1.
    pub factors: [(usize, f64); MAX_REACTANTS],
}

impl Law {
    #[inline(always)]
    pub fn rate(&self, counts: &[f64]) -> f64 {
        let [a, b, c] = self.factors.map(|(species, offset)| counts[species] - offset);
        (self.constant * c) * (a * b)
    }
}

pub(crate) struct Compiled {
    pub network: Network,
    pub channels: Vec<Channel>,
    /// For each species, the channels whose rate depends on it.
    pub readers: Vec<Vec<usize>>,
    /// The species that have readers.
    pub reactants: Vec<usize>,
    /// For each species, the channels that change it.
    pub writers: Vec<Vec<Jump>>,
    /// For the direct method, if the channels are few.
    pub list: Option<ListTable>,
    pub grid: Grid,
    pub costs: Costs,
}

impl Compiled {
    pub fn new(network: Network) -> Self {
        let species = network.species.len();
        let (mut readers, mut writers) = (vec![Vec::new(); species], vec![Vec::new(); species]);
        let mut channels = Vec::new();
        for (index, reaction) in network.reactions.iter().enumerate() {
            let jumps = jumps(reaction);
            if reaction.rate == 0.0 || jumps.is_empty() {
                continue;
            }
            for &(reactant, _) in &reaction.reactants {
                readers[reactant].push(channels.len());
            }
            for &(changed, jump) in &jumps {
                writers[changed].push((channels.len(), jump));
            }
            let largest_jump = jumps.iter().map(|(_, jump)| jump.abs()).fold(0.0, f64::max);
            let law = law(reaction, &network);
            channels.push(Channel { reaction: index, law, jumps, largest_jump });
        }
        let (list, grid) = (ListTable::new(&channels), grid(&network, &channels));
        let reactants = (0..species).filter(|&index| !readers[index].is_empty()).collect();
        let costs = Costs::new(channels.len(), &readers, &writers, list.is_some());
        Self { network, channels, readers, reactants, writers, list, grid, costs }
    }

    pub fn species(&self) -> usize {
        self.readers.len()
    }

    pub fn change(&self, channel: &Channel) -> Change<usize> {
        let reaction = &self.network.reactions[channel.reaction];
        Change::new(reaction.reactants.clone(), reaction.products.clone())
    }

    /// The counts as a [`Law`] reads them: by species, and then a 1.
    pub fn spread(&self, configuration: &[(usize, u64)]) -> Vec<f64> {
        let mut counts = vec![0.0; self.species() + 1];
        counts[self.species()] = 1.0;
        configuration.iter().for_each(|&(species, count)| counts[species] = count as f64);
        counts
    }

    /// The reactions that can fire.
    pub fn prospects(&self, configuration: &[(usize, u64)]) -> Vec<Prospect<usize>> {
        let counts = self.spread(configuration);
        let prospects = self.channels.iter().filter_map(|channel| {
            let rate = Some(channel.law.rate(&counts)).filter(|rate| *rate > 0.0)?;
            Some(Prospect { change: self.change(channel), rate, stands_for: 1.0, signal: None })
        });
        prospects.collect()
    }
}

fn jumps(reaction: &Reaction) -> Vec<Jump> {
    let mut net = BTreeMap::<usize, f64>::new();
    for (side, sign) in [(&reaction.reactants, -1.0), (&reaction.products, 1.0)] {
        for &(species, molecules) in side {
            *net.entry(species).or_default() += sign * molecules as f64;
        }
    }
    net.into_iter().filter(|&(_, jump)| jump != 0.0).collect()
}

fn law(reaction: &Reaction, network: &Network) -> Law {
    let mut taken = reaction.reactants.iter().flat_map(|&(species, molecules)| {
        (0..molecules).map(move |earlier| (species, earlier as f64))
    });
    let factors = std::array::from_fn(|_| taken.next().unwrap_or((network.species.len(), 0.0)));
    Law { constant: reaction.constant(network.volume), factors }
}

/// A grid that resolves the shortest wait of a molecule to be used up or copied, at the start. It
/// is finer for a large network, whose windows are shorter anyway.
fn grid(network: &Network, channels: &[Channel]) -> Grid {
    let count = |species: usize| network.initial.get(species).map_or(1.0, |&x| x.max(1) as f64);
    let mut fastest = None;
    for Channel { law, jumps, .. } in channels {
        let rate = law.factors.iter().fold(law.constant, |rate, &(i, _)| rate * count(i));
        for &(species, _) in jumps.iter().filter(|(i, _)| law.factors.iter().any(|f| f.0 == *i)) {
            fastest = Some(f64::max(rate / count(species), fastest.unwrap_or(0.0)));
        }
    }
    let cells = (network.population() as f64).cbrt().clamp(32.0, 1024.0);
    Grid::new(-(fastest.unwrap_or(1.0) * cells).log2().ceil() as i32)
}
