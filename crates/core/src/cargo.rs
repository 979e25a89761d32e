//! Checking a protocol's cargo declaration.

use crate::enumerate::HAS_CARGO;
use crate::{Error, Protocol, Transition};

/// Checks the promise of [`Protocol::without_cargo`] on every ordered pair of `states`.
///
/// Pass all of [`reachable_states`](crate::reachable_states) for a proof, or the states of
/// configurations along a run for a test.
pub fn check_cargo<P: Protocol>(protocol: &P, states: &[P::State]) -> Result<(), Error> {
    let stripped: Vec<_> = states.iter().map(|state| protocol.without_cargo(state)).collect();
    for (state, bare) in states.iter().zip(&stripped) {
        if bare.as_ref().is_some_and(|bare| protocol.with_cargo(bare, state) != *state) {
            return Err(Error::Cargo(format!(
                "with_cargo does not undo without_cargo on {}",
                protocol.state_name(state)
            )));
        }
    }
    for (a, bare_a) in states.iter().zip(&stripped) {
        for (b, bare_b) in states.iter().zip(&stripped) {
            check_pair(protocol, (a, bare_a.as_ref()), (b, bare_b.as_ref()))?;
        }
    }
    Ok(())
}

fn check_pair<P: Protocol>(
    protocol: &P,
    (a, bare_a): (&P::State, Option<&P::State>),
    (b, bare_b): (&P::State, Option<&P::State>),
) -> Result<(), Error> {
    let truth = protocol.transition(a, b).simplified(a, b);
    if truth == Transition::NeedsCargo {
        return Err(Error::rule(protocol, a, b, HAS_CARGO));
    }
    for (bare_a, bare_b) in [(bare_a, None), (None, bare_b), (bare_a, bare_b)] {
        let reload = |state: P::State, bare: Option<&P::State>, owner| match bare {
            Some(_) => protocol.with_cargo(&state, owner),
            None => state,
        };
        let both = |c, d| (reload(c, bare_a, a), reload(d, bare_b, b));
        let claimed = match protocol.transition(bare_a.unwrap_or(a), bare_b.unwrap_or(b)) {
            Transition::NeedsCargo => continue,
            Transition::To(c, d) => {
                let (c, d) = both(c, d);
                Transition::To(c, d)
            }
            Transition::Anomaly(cause, c, d) => {
                let (c, d) = both(c, d);
                Transition::Anomaly(cause, c, d)
            }
            Transition::Random(outcomes) => Transition::Random(
                outcomes
                    .into_iter()
                    .map(|(p, c, d)| {
                        let (c, d) = both(c, d);
                        (p, c, d)
                    })
                    .collect(),
            ),
            other => other,
        };
        if claimed.simplified(a, b) != truth {
            return Err(Error::Cargo(format!(
                "{} + {} has another result once cargo is stripped; return NeedsCargo there",
                protocol.state_name(a),
                protocol.state_name(b)
            )));
        }
    }
    Ok(())
}
