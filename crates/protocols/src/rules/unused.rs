//! The net under all slips in names: rules that can never fire, and states that lead nowhere.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::alike::{is_typo, outline};
use super::error::excerpt;

/// More warnings than this are only counted.
const MAX_WARNINGS: usize = 20;
/// One warning names at most this many rules.
const MAX_LABELS: usize = 10;
/// Among more states than this, typing errors are not searched for, as that takes all pairs.
const MAX_SEARCHED: usize = 2000;

/// One outcome of a rule. Each side lists states by index, with their numbers of agents.
pub struct Step<S> {
    /// What it needs.
    pub takes: S,
    /// What it leaves.
    pub gives: S,
    /// What [`Survey::label`] knows it by.
    pub number: usize,
}

/// What is known of a list of rules, besides the rules.
pub struct Survey<'a> {
    /// The states' names.
    pub names: &'a [String],
    /// The initial counts.
    pub initial: Vec<(usize, u64)>,
    /// The states that the user also named elsewhere, and so has meant.
    pub listed: HashSet<usize>,
    /// A step's number in words, such as `line 7`.
    pub label: &'a dyn Fn(usize) -> String,
}

fn agents(side: &[(usize, u64)], state: usize) -> u64 {
    side.iter().filter(|(held, _)| *held == state).map(|(_, count)| count).sum()
}

impl Survey<'_> {
    /// One warning for each state that holds rules up, and for each that looks like a slip.
    pub fn warnings<S: AsRef<[(usize, u64)]>>(&self, steps: &[Step<S>]) -> Vec<String> {
        let (most, waiting) = self.reach(steps);
        let near = Neighbours::new(self.names);
        // A state that only dead rules make is a consequence, so the causes come first.
        let made: HashSet<_> = (waiting.values().flatten())
            .flat_map(|step| {
                step.gives
                    .as_ref()
                    .iter()
                    .filter(|(state, _)| agents(step.takes.as_ref(), *state) == 0)
            })
            .map(|(state, _)| *state)
            .collect();
        let mut blockers: Vec<_> = waiting.iter().collect();
        blockers.sort_by_key(|(state, _)| made.contains(*state));
        let dead = blockers.into_iter().map(|(&state, steps)| {
            let name = excerpt(&self.names[state]);
            let cause = match most[state] {
                0 => format!("nothing starts as {name}, and no rule that can fire makes it"),
                few => format!("there can be only {few} of {name}"),
            };
            let is_present = |other: usize| most[state] == 0 && most[other] > 0;
            let guess = near.find(state, is_present).map_or(String::new(), |other| {
                format!("; is it meant to be the same as {}?", excerpt(&self.names[other]))
            });
            format!("{} can never fire: {cause}{guess}", self.labels(steps))
        });
        let strays = self.strays(steps, &most, &near);
        let total = dead.len() + strays.len();
        let mut warnings: Vec<_> = dead.chain(strays).take(MAX_WARNINGS).collect();
        if total > MAX_WARNINGS {
            warnings.push(format!("{} more states have warnings like these", total - MAX_WARNINGS));
        }
        warnings
    }

    /// A bound on each state's count, and the steps that never fire, by the state that they lack.
    fn reach<'s, S: AsRef<[(usize, u64)]>>(
        &self,
        steps: &'s [Step<S>],
    ) -> (Vec<u64>, BTreeMap<usize, Vec<&'s Step<S>>>) {
        let mut most = vec![0u64; self.names.len()];
        for &(state, count) in &self.initial {
            most[state] = most[state].saturating_add(count);
        }
        let mut waiting = BTreeMap::<_, Vec<_>>::new();
        let mut untried: Vec<_> = steps.iter().collect();
        while let Some(step) = untried.pop() {
            let (takes, gives) = (step.takes.as_ref(), step.gives.as_ref());
            if let Some((state, _)) =
                takes.iter().find(|(state, _)| most[*state] < agents(takes, *state))
            {
                waiting.entry(*state).or_default().push(step);
                continue;
            }
            for &(state, _) in gives {
                if most[state] < u64::MAX && agents(gives, state) > agents(takes, state) {
                    most[state] = u64::MAX;
                    untried.extend(waiting.remove(&state).unwrap_or_default());
                }
            }
        }
        (most, waiting)
    }

    /// States that hold agents and that no rule takes, if no rule makes them or they look misspelt.
    fn strays<S: AsRef<[(usize, u64)]>>(
        &self,
        steps: &[Step<S>],
        most: &[u64],
        near: &Neighbours,
    ) -> Vec<String> {
        let mut is_taken = vec![false; most.len()];
        let mut makers = vec![Vec::new(); most.len()];
        for step in steps {
            step.takes.as_ref().iter().for_each(|(state, _)| is_taken[*state] = true);
            for (state, _) in step.gives.as_ref() {
                if makers[*state].len() < 2 && !makers[*state].contains(&step.number) {
                    makers[*state].push(step.number);
                }
            }
        }
        let is_suspect = |state: usize| {
            most[state] > 0
                && !is_taken[state]
                && makers[state].len() < 2
                && !self.listed.contains(&state)
        };
        let warning = |state: usize| {
            let name = excerpt(&self.names[state]);
            let guess = |other: usize| format!("; did you mean {}?", excerpt(&self.names[other]));
            let Some(&number) = makers[state].first() else {
                let guess = near.find(state, |_| true).map_or(String::new(), guess);
                return Some(format!("the initial state {name} is in no rule{guess}"));
            };
            // A near miss that is missing has been named already, with the rules that lack it.
            let is_meant = |other: usize| most[other] > 0 && (other < state || !is_suspect(other));
            Some(format!(
                "{} makes {name}, which is named nowhere else{} If not, give it an initial count of 0",
                (self.label)(number),
                guess(near.find(state, is_meant)?)
            ))
        };
        (0..most.len()).filter(|state| is_suspect(*state)).filter_map(warning).collect()
    }

    fn labels<S>(&self, steps: &[&Step<S>]) -> String {
        let mut numbers: Vec<_> = steps.iter().map(|step| step.number).collect();
        numbers.sort_unstable();
        numbers.dedup();
        let mut labels: Vec<_> =
            numbers.iter().take(MAX_LABELS).map(|n| (self.label)(*n)).collect();
        if numbers.len() > MAX_LABELS {
            labels.push(format!("{} more", numbers.len() - MAX_LABELS));
        }
        match labels.split_last() {
            Some((last, others @ [_, ..])) => format!("{} and {last}", others.join(", ")),
            _ => labels.concat(),
        }
    }
}

/// Finds the names that are nearly a given one.
struct Neighbours {
    outlines: Vec<String>,
    by_outline: HashMap<String, Vec<usize>>,
}

impl Neighbours {
    fn new(names: &[String]) -> Self {
        let outlines: Vec<_> = names.iter().map(|name| outline(name)).collect();
        let mut by_outline = HashMap::<_, Vec<_>>::new();
        for (state, outline) in outlines.iter().enumerate() {
            by_outline.entry(outline.clone()).or_default().push(state);
        }
        Self { outlines, by_outline }
    }

    fn find(&self, state: usize, is_wanted: impl Fn(usize) -> bool) -> Option<usize> {
        let outline = &self.outlines[state];
        let searched = if self.outlines.len() <= MAX_SEARCHED { self.outlines.len() } else { 0 };
        let typos = (0..searched).filter(|other| is_typo(outline, &self.outlines[*other]));
        let same = self.by_outline[outline].iter().copied().take(MAX_SEARCHED);
        same.chain(typos).find(|other| *other != state && is_wanted(*other))
    }
}
