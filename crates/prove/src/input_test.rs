//! A condition on the counts of the input states.

use headcount_condition::{Condition, Predicate, Selector};

use crate::Error;
use crate::endings::start;
use crate::smt::{Formula, Sum};

/// How a condition refers to an input state: its name and its fields.
pub(crate) type Label = (String, Vec<(&'static str, String)>);

pub(crate) struct InputTest {
    pub condition: Condition,
    /// The inputs that each selector counts, and then all of them, for n.
    members: Vec<Vec<usize>>,
}

impl InputTest {
    /// `members` are the inputs that each selector counts, out of this many.
    pub fn new(
        condition: Condition,
        members: impl IntoIterator<Item = Vec<usize>>,
        inputs: usize,
    ) -> Self {
        Self { condition, members: members.into_iter().chain([(0..inputs).collect()]).collect() }
    }

    /// Refuses names that are not among the inputs.
    pub fn parse(text: &str, inputs: &[Label]) -> Result<Self, Error> {
        let is_input = |name: &str| inputs.iter().any(|(input, _)| input == name);
        let condition = Condition::parse_among(text, &is_input)
            .map_err(|error| Error::Claim(format!("in the condition {text:?}, {error}")))?;
        let members = condition.selectors().iter().map(|selector| members(selector, inputs));
        let members: Vec<_> = members.collect::<Result<_, _>>()?;
        Ok(Self::new(condition, members, inputs.len()))
    }

    pub fn holds(&self, input: &[u64]) -> bool {
        let total = |members: &Vec<usize>| members.iter().map(|state| input[*state]).sum();
        let totals: Vec<u64> = self.members.iter().map(total).collect();
        let (n, totals) = totals.split_last().expect("n is last");
        self.condition.holds(*n, totals)
    }

    /// The same for every input at once. Shares are exact, so n is just the sum of the counts.
    pub fn formula(&self) -> Formula {
        self.translate(&self.condition.symbolic())
    }

    fn translate(&self, predicate: &Predicate) -> Formula {
        let expand = |sum: &[(usize, i64)]| {
            Sum::new(sum.iter().flat_map(|&(selector, factor)| {
                self.members[selector].iter().map(move |state| (factor.into(), start(*state)))
            }))
        };
        match predicate {
            Predicate::AtLeast { sum, bound } => expand(sum).at_least(*bound),
            Predicate::Congruent { sum, modulus, remainder, equal } => {
                let difference = Sum { constant: -i128::from(*remainder), ..expand(sum) };
                let congruent = Formula::Multiple(difference, (*modulus).into());
                if *equal { congruent } else { !congruent }
            }
            Predicate::All(parts) => Formula::all(parts.iter().map(|part| self.translate(part))),
            Predicate::Any(parts) => Formula::any(parts.iter().map(|part| self.translate(part))),
        }
    }
}

fn members(selector: &Selector, inputs: &[Label]) -> Result<Vec<usize>, Error> {
    let is_member = |(name, fields): &Label| selector.matches(name, fields);
    let members: Vec<_> = (0..inputs.len()).filter(|input| is_member(&inputs[*input])).collect();
    if members.is_empty() {
        let names = inputs.iter().map(|(name, _)| Selector::State(name.clone()).to_string());
        return Err(Error::Claim(format!(
            "the condition counts {selector}, which is no input state; choose from {}",
            names.collect::<Vec<_>>().join(", ")
        )));
    }
    Ok(members)
}
