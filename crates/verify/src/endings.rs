//! Reading stability and silence off the bottom components.

use fixedbitset::FixedBitSet;
use headcount_core::Output;

use crate::components::Components;
use crate::meter::Meter;
use crate::space::Space;
use crate::{Ending, Error, Fault};

/// What the output does once a run is among `members`, a bottom component.
pub(crate) fn ending(space: &Space, members: &[u32], meter: &mut Meter) -> Result<Ending, Error> {
    let first = space.output(members[0], meter)?;
    for &member in &members[1..] {
        if space.output(member, meter)? != first {
            return Ok(Ending::Unsettled);
        }
    }
    Ok(first.map_or(Ending::NoOutput, Ending::Output))
}

pub(crate) struct Judgement {
    pub stable: bool,
    pub silent: bool,
    /// The output of the nearest bottom configuration.
    pub output: Option<Output>,
    /// The gravest fault, and the nearest configuration that shows it.
    pub fault: Option<(Fault, u32)>,
}

pub(crate) fn judge(
    space: &Space,
    components: &Components,
    silent: &FixedBitSet,
    expected: Option<&Output>,
    meter: &mut Meter,
) -> Result<Judgement, Error> {
    let component_of = |node: u32| components.of[node as usize] as usize;
    let in_bottom = |&node: &u32| components.bottom.contains(component_of(node));
    let bottom = || (0..components.of.len() as u32).filter(in_bottom);
    let nearest = bottom().next().expect("a finite graph has a bottom");
    let output = space.output(nearest, meter)?;
    let wanted = expected.or(output.as_ref());

    let mut unstable = None;
    for node in bottom() {
        if space.output(node, meter)?.as_ref() != wanted {
            let members = components.members(component_of(node));
            let fault = match ending(space, members, meter)? {
                Ending::Unsettled => Fault::Unsettled,
                _ if expected.is_some() => Fault::Wrong,
                _ => Fault::Ambiguous,
            };
            unstable = Some((fault, node));
            break;
        }
    }
    let restless = bottom().find(|&node| !silent.contains(node as usize));
    Ok(Judgement {
        stable: unstable.is_none(),
        silent: restless.is_none(),
        output,
        fault: unstable.or(restless.map(|node| (Fault::NeverSilent, node))),
    })
}
