//! The respects in which a copy can be rare. Only the order that a score gives matters.

use hashbrown::HashMap;
use headcount_condition::{Predicate, Selector};
use headcount_core::Output;
use headcount_process::Plan;

use super::Splitting;
use crate::Event;

/// At one time, at most this many states have scores of their own: those that were seen last.
const MAX_WATCHED_STATES: usize = 48;
const MAX_ROUTES: usize = 16;
/// At one time, at most this many scores have a gate: those of the rarest gates.
const MAX_GATED: usize = 1024;

/// A measure, among all copies or only those that pass a gate.
///
/// Gates find what takes two things at once, such as a timer that runs out while news is still
/// scarce. Most runs with either of the two lack the other.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Score<S> {
    pub gate: Option<Gate<S>>,
    pub measure: Measure<S>,
}

impl<S> Score<S> {
    pub const CONSTANT: Self = Self { gate: None, measure: Measure::Constant };

    /// Whether it only asks that a scarce state has agents.
    pub fn is_rung(&self) -> bool {
        matches!(
            self,
            Self { gate: Some(Gate { is_present: true, .. }), measure: Measure::Constant }
        )
    }
}

/// That a state has agents, or that it has none.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Gate<S> {
    state: S,
    is_present: bool,
}

/// A function of the configuration.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Measure<S> {
    /// The same for all, so that its tail is the weight of the runs that are still going.
    Constant,
    /// The user's.
    Given,
    /// Nearness to one of the alternatives of the event's condition.
    Nearness(usize),
    /// Agents with this output, less those with the right one.
    Lead(Output),
    /// Nearness to a tie between those two.
    Tie(Output),
    More(S),
    Fewer(S),
}

/// What is known of one state, and which copies have agents in it.
struct Column<S> {
    state: S,
    /// What a population says that is all in this state.
    output: Option<Output>,
    /// The condition's selectors that count it.
    selectors: Vec<usize>,
    /// Its coefficient in the user's score.
    coefficient: f64,
    counts: Vec<(usize, f64)>,
}

/// The configurations of all copies at one time.
pub(super) struct Census<'a, P: Plan> {
    splitting: &'a Splitting<'a, P>,
    population: u64,
    routes: Vec<Predicate>,
    /// The expected output or, without one, the first that was seen.
    right: Option<Output>,
    places: HashMap<P::State, usize>,
    columns: Vec<Column<P::State>>,
    /// The columns that have counts.
    live: Vec<usize>,
    copies: usize,
}

impl<'a, P: Plan> Census<'a, P> {
    pub fn new(splitting: &'a Splitting<'a, P>, population: u64) -> Self {
        let routes = match &splitting.event {
            Event::Meets(condition) => routes(condition.at(population)),
            _ => Vec::new(),
        };
        Self {
            splitting,
            population,
            routes,
            right: splitting.plan.expected(),
            places: HashMap::new(),
            columns: Vec::new(),
            live: Vec::new(),
            copies: 0,
        }
    }

    pub fn clear(&mut self) {
        for place in self.live.drain(..) {
            self.columns[place].counts.clear();
        }
        self.copies = 0;
    }

    /// Adds the next copy.
    pub fn add(&mut self, counts: Vec<(P::State, u64)>) {
        for (state, count) in counts {
            let place = self.places.get(&state).copied().unwrap_or_else(|| self.open(state));
            let counts = &mut self.columns[place].counts;
            if counts.is_empty() {
                self.live.push(place);
            }
            counts.push((self.copies, count as f64));
        }
        self.copies += 1;
    }

    fn open(&mut self, state: P::State) -> usize {
        let Splitting { plan, event, score, .. } = self.splitting;
        let (name, fields) = (plan.state_name(&state), plan.fields(&state));
        let counts_it = |selector: &Selector| selector.matches(&name, &fields);
        let (mut selectors, mut output) = (Vec::new(), None);
        if let Event::Meets(condition) = event {
            let all = condition.selectors();
            selectors.extend((0..all.len()).filter(|&index| counts_it(&all[index])));
        } else if *event != Event::Failure || self.right.is_some() {
            output = plan.output(&[(state.clone(), self.population.max(1))]);
            self.right = self.right.take().or_else(|| output.clone());
        }
        let coefficient = score.as_ref().map_or(0.0, |sum| {
            let terms = sum.at(self.population).0.into_iter();
            terms.filter(|(i, _)| counts_it(&sum.selectors()[*i])).map(|(_, c)| c as f64).sum()
        });
        self.places.insert(state.clone(), self.columns.len());
        self.columns.push(Column { state, output, selectors, coefficient, counts: Vec::new() });
        self.columns.len() - 1
    }

    /// The scores that are made for the event and then, if `is_broad`, all others.
    pub fn scores(&mut self, is_broad: bool, weights: &[f64]) -> Vec<Score<P::State>> {
        self.live.sort_unstable();
        let measures = self.measures(is_broad);
        let gates = if is_broad { self.rare_gates(weights) } else { Vec::new() };
        let gates = &gates[gates.len().saturating_sub(MAX_GATED / measures.len())..];
        let gates = std::iter::once(None).chain(gates.iter().map(Some));
        let scores = gates.flat_map(|gate| {
            measures.iter().cloned().map(move |measure| Score { gate: gate.cloned(), measure })
        });
        scores.collect()
    }

    fn watched(&self) -> impl Iterator<Item = &Column<P::State>> {
        let watched = &self.live[self.live.len().saturating_sub(MAX_WATCHED_STATES)..];
        watched.iter().map(|&place| &self.columns[place])
    }

    /// The gates that some copies pass, but less than half of their weight; the rarest last.
    fn rare_gates(&self, weights: &[f64]) -> Vec<Gate<P::State>> {
        let half = weights.iter().sum::<f64>() / 2.0;
        let weigh = |copies: Vec<usize>| copies.into_iter().map(|copy| weights[copy]).sum::<f64>();
        let mut gates = Vec::new();
        for Column { state, counts, .. } in self.watched() {
            if counts.len() < self.copies {
                let is_present = counts.iter().map(|(copy, _)| weights[*copy]).sum::<f64>() < half;
                let gate = Gate { state: state.clone(), is_present };
                gates.push((weigh(self.passing(Some(&gate))), gate));
            }
        }
        gates.sort_by(|a, b| b.0.total_cmp(&a.0));
        gates.into_iter().map(|(_, gate)| gate).collect()
    }

    /// The copies that pass the gate.
    pub fn passing(&self, gate: Option<&Gate<P::State>>) -> Vec<usize> {
        let Some(gate) = gate else { return (0..self.copies).collect() };
        let counts = self.places.get(&gate.state).map_or(&[][..], |&at| &self.columns[at].counts);
        let mut present = counts.iter().map(|(copy, _)| *copy).peekable();
        if gate.is_present {
            present.collect()
        } else {
            (0..self.copies).filter(|copy| present.next_if_eq(copy).is_none()).collect()
        }
    }

    fn measures(&self, is_broad: bool) -> Vec<Measure<P::State>> {
        let mut wrong = Vec::new();
        for output in self.watched().filter_map(|column| column.output.as_ref()) {
            if Some(output) != self.right.as_ref() && !wrong.contains(output) {
                wrong.push(output.clone());
            }
        }
        wrong.truncate(MAX_ROUTES);
        let mut scores = vec![Measure::Constant];
        let mut last = Vec::new();
        match self.splitting.event {
            _ if self.splitting.score.is_some() => scores.push(Measure::Given),
            Event::Failure => scores.extend(wrong.into_iter().map(Measure::Lead)),
            Event::SlowerThan(_) => last.extend(wrong.into_iter().map(Measure::Tie)),
            Event::Meets(_) => scores.extend((0..self.routes.len()).map(Measure::Nearness)),
        }
        if !is_broad {
            return scores;
        }
        for Column { state, .. } in self.watched() {
            scores.extend([Measure::More(state.clone()), Measure::Fewer(state.clone())]);
        }
        scores.append(&mut last);
        scores
    }

    /// The measure of each copy.
    pub fn values(&self, measure: &Measure<P::State>) -> Vec<f64> {
        let lead = |output: &Output| {
            self.sum(|column| match &column.output {
                Some(said) if said == output => 1.0,
                said if said.is_some() && *said == self.right => -1.0,
                _ => 0.0,
            })
        };
        match measure {
            Measure::Constant => vec![0.0; self.copies],
            Measure::Given => self.sum(|column| column.coefficient),
            Measure::Nearness(route) => self.nearness(&self.routes[*route]),
            Measure::Lead(output) => lead(output),
            Measure::Tie(output) => lead(output).into_iter().map(|gap| -gap.abs()).collect(),
            Measure::More(state) => self.sum(|column| f64::from(column.state == *state)),
            Measure::Fewer(state) => self.sum(|column| -f64::from(column.state == *state)),
        }
    }

    fn sum(&self, coefficient: impl Fn(&Column<P::State>) -> f64) -> Vec<f64> {
        let mut sums = vec![0.0; self.copies];
        for column in self.live.iter().map(|&place| &self.columns[place]) {
            let coefficient = coefficient(column);
            if coefficient != 0.0 {
                column.counts.iter().for_each(|(copy, count)| sums[*copy] += coefficient * count);
            }
        }
        sums
    }

    /// 0 where the predicate holds, and otherwise minus the agents that it lacks.
    fn nearness(&self, predicate: &Predicate) -> Vec<f64> {
        let total = |terms: &[(usize, i64)]| {
            let sums = self.sum(|column| {
                let counted = terms.iter().filter(|(index, _)| column.selectors.contains(index));
                counted.map(|(_, coefficient)| *coefficient as f64).sum()
            });
            sums.into_iter()
        };
        let fold = |parts: &[Predicate], start: f64, join: fn(f64, f64) -> f64| {
            parts.iter().fold(vec![start; self.copies], |so_far, part| {
                so_far.into_iter().zip(self.nearness(part)).map(|(a, b)| join(a, b)).collect()
            })
        };
        match predicate {
            Predicate::AtLeast { sum, bound } => {
                total(sum).map(|total| (total - *bound as f64).min(0.0)).collect()
            }
            Predicate::Congruent { sum, modulus, remainder, equal } => total(sum)
                .map(|total| total.rem_euclid(*modulus as f64) == *remainder as f64)
                .map(|is_congruent| -f64::from(is_congruent != *equal))
                .collect(),
            Predicate::All(parts) => fold(parts, 0.0, |a, b| a + b),
            Predicate::Any(parts) => fold(parts, f64::MIN, f64::max),
        }
    }
}

/// Alternatives of which one must hold. One score for all would find the nearest, not the likeliest.
fn routes(predicate: Predicate) -> Vec<Predicate> {
    let found = match &predicate {
        Predicate::Any(parts) => parts.iter().cloned().flat_map(routes).collect(),
        Predicate::All(parts) => {
            let mut ways = vec![Vec::new()];
            for choices in parts.iter().cloned().map(routes) {
                let longer = ways.iter().flat_map(|way: &Vec<_>| {
                    choices.iter().map(move |choice| [way, std::slice::from_ref(choice)].concat())
                });
                ways = longer.take(MAX_ROUTES + 1).collect();
            }
            ways.into_iter().map(Predicate::All).collect()
        }
        _ => Vec::new(),
    };
    if (2..=MAX_ROUTES).contains(&found.len()) { found } else { vec![predicate] }
}
