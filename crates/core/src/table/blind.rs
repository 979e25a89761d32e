//! Rules that read cargo, and yet do the same whichever of some cargoes they find.
//!
//! Such a rule reveals nothing about which agent owns which of them, so it can be applied to
//! stripped agents.

use crate::{Protocol, Transition};

/// The most pairs of owners that are tried for one pair of stripped states.
const MAX_OWNER_PAIRS: usize = 4096;

/// The products of a pair whose sides get the cargo of these `owners`, stripped again. `None` unless
/// the rule is certain, signals nothing, and leaves that cargo as it is.
pub(super) fn products_with<P: Protocol>(
    protocol: &P,
    pair: [&P::State; 2],
    owners: [Option<&P::State>; 2],
) -> Option<[P::State; 2]> {
    let [a, b] = [0, 1].map(|side| match owners[side] {
        Some(owner) => protocol.with_cargo(pair[side], owner),
        None => pair[side].clone(),
    });
    let (c, d) = match protocol.transition(&a, &b).simplified(&a, &b) {
        Transition::Null => (a, b),
        Transition::To(c, d) => (c, d),
        _ => return None,
    };
    let strip = |product: P::State, owner: Option<&P::State>| match owner {
        Some(owner) => {
            protocol.without_cargo(&product).filter(|s| protocol.with_cargo(s, owner) == product)
        }
        None => Some(product),
    };
    Some([strip(c, owners[0])?, strip(d, owners[1])?])
}

/// The products of a pair, if they are the same for all `owners`. A full state has none.
pub(super) fn common_products<P: Protocol>(
    protocol: &P,
    pair: [&P::State; 2],
    [first, second]: [&[P::State]; 2],
) -> Option<[P::State; 2]> {
    let agreed = |all: &mut dyn Iterator<Item = [Option<&P::State>; 2]>| {
        let mut products = all.map(|owners| products_with(protocol, pair, owners));
        let common = products.next()?;
        common.clone().filter(|_| products.all(|other| other == common))
    };
    let few = if first.len() * second.len() <= MAX_OWNER_PAIRS { first } else { &[] };
    agreed(&mut first.iter().map(|owner| [Some(owner), None]))
        .or_else(|| agreed(&mut second.iter().map(|owner| [None, Some(owner)])))
        .or_else(|| {
            agreed(&mut few.iter().flat_map(|a| second.iter().map(move |b| [Some(a), Some(b)])))
        })
}
