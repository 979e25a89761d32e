//! Finding the states that a protocol can reach.

use hashbrown::HashMap;

use crate::{Error, Protocol, Transition, population};

/// The initial states and all that rules can make of them, in order of discovery.
///
/// Any two known states are assumed able to meet, so the list can hold states that no run of this
/// size reaches. It takes a rule call for each ordered pair, and gives up past `limit` states.
pub fn reachable_states<P: Protocol>(protocol: &P, limit: usize) -> Result<Vec<P::State>, Error> {
    let initial = protocol.initial();
    population(&initial)?;
    let mut states = Vec::new();
    let mut seen = HashMap::new();
    let mut discover = |states: &mut Vec<P::State>, state: P::State| {
        seen.entry(state).or_insert_with_key(|state| states.push(state.clone()));
        if states.len() > limit { Err(Error::TooManyStates(limit)) } else { Ok(()) }
    };
    for (state, _) in initial.into_iter().filter(|(_, count)| *count > 0) {
        discover(&mut states, state)?;
    }
    let mut newest = 0;
    while newest < states.len() {
        let both_orders = (0..newest).flat_map(|older| [(older, newest), (newest, older)]);
        for (i, j) in both_orders.chain([(newest, newest)]) {
            let (a, b) = (&states[i], &states[j]);
            match protocol.transition(a, b).simplified(a, b) {
                Transition::Null => {}
                Transition::To(c, d) | Transition::Anomaly(_, c, d) => {
                    discover(&mut states, c)?;
                    discover(&mut states, d)?;
                }
                Transition::Random(outcomes) => {
                    for (_, c, d) in outcomes {
                        discover(&mut states, c)?;
                        discover(&mut states, d)?;
                    }
                }
                Transition::NeedsCargo => return Err(Error::rule(protocol, a, b, HAS_CARGO)),
                Transition::Fail(message) => return Err(Error::rule(protocol, a, b, message)),
            }
        }
        newest += 1;
    }
    Ok(states)
}

pub(crate) const HAS_CARGO: &str =
    "it asked for cargo that both agents have; return NeedsCargo only for stripped states";
