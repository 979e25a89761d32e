//! The right output as a function of the input, both for one input and as a formula.

use std::collections::BTreeSet;

use headcount_core::Output;

use crate::endings::{end, start};
use crate::input_test::InputTest;
use crate::smt::{Formula, Sum};

/// Each kind also says how the output of a configuration follows from those of its agents.
pub(crate) enum Answer {
    /// All agents say the value of the first test that holds, or else the last value.
    Consensus(Vec<(InputTest, Output)>, Output),
    /// The agents' numbers add up to this.
    Total(u64),
    /// The agents show distinct powers of two, or 0, that add up to the count of the first input
    /// modulo this.
    Remainder(u64),
}

impl Answer {
    pub fn whether(test: InputTest) -> Self {
        Self::Consensus(vec![(test, Output::Bool(true))], Output::Bool(false))
    }

    pub fn on(&self, input: &[u64]) -> Output {
        match self {
            Self::Consensus(cases, otherwise) => {
                let case = cases.iter().find(|(test, _)| test.holds(input));
                case.map_or(otherwise, |(_, value)| value).clone()
            }
            Self::Total(total) => Output::Number(*total),
            Self::Remainder(modulus) => Output::Number(input[0] % modulus),
        }
    }

    /// That the output at the end is right for the start. `says` is the output of each state.
    pub fn is_given(&self, says: &[Option<Output>]) -> Formula {
        let agents = |test: &dyn Fn(&Option<Output>) -> bool| {
            Sum::of((0..says.len()).filter(|state| test(&says[*state])).map(end))
        };
        let number = |said: &Option<Output>| match said {
            Some(Output::Number(number)) => Some(i128::from(*number)),
            _ => None,
        };
        let all_have_numbers = || agents(&|said| number(said).is_none()).at_most(0);
        let total = || Sum::new((0..says.len()).filter_map(|s| Some((number(&says[s])?, end(s)))));
        match self {
            Self::Consensus(cases, otherwise) => {
                let all_say = |value| agents(&|said| said.as_ref() != Some(value)).at_most(0);
                cases.iter().rfold(all_say(otherwise), |later, (test, value)| {
                    Formula::any([
                        Formula::all([test.formula(), all_say(value)]),
                        Formula::all([!test.formula(), later]),
                    ])
                })
            }
            Self::Total(wanted) => {
                Formula::all([all_have_numbers(), total().equals((*wanted).into())])
            }
            Self::Remainder(modulus) => {
                let bits: BTreeSet<_> = says.iter().filter_map(number).filter(|n| *n > 0).collect();
                let once = |bit| agents(&|said| number(said) == Some(bit)).at_most(1);
                let mut lost = total();
                lost.terms.push((-1, start(0)));
                Formula::all(bits.into_iter().map(once).chain([
                    all_have_numbers(),
                    total().at_most(i128::from(*modulus) - 1),
                    Formula::Multiple(lost, (*modulus).into()),
                ]))
            }
        }
    }

    pub fn describe(&self, first_input: &str) -> String {
        match self {
            Self::Consensus(cases, otherwise) => {
                let case =
                    |(test, value): &(InputTest, _)| format!("{value} if {}, ", test.condition);
                format!("{}else {otherwise}", cases.iter().map(case).collect::<String>())
            }
            Self::Total(total) => total.to_string(),
            Self::Remainder(modulus) => format!("{first_input} mod {modulus}"),
        }
    }
}
