//! Parity (Algorithm 1) and m-Congruence (Algorithm 5), which differ only in their weights.

use crate::Error;
use crate::mc::{McPlus, Program, Rival, Settings};
use crate::slow::{SlowCongruence, SlowParity};

/// Whether `x` of `n` agents are an even number. Unless it is wide, it is efficient for x ≤ n/6.
pub fn parity(n: u64, x: u64, settings: Settings) -> Result<McPlus<SlowParity>, Error> {
    balances_x(settings, 1, 1).or_else(SlowParity::new(n, x)?)
}

/// Whether `m` divides `x`. Unless it is wide, it is efficient for x ≤ n/6.
pub fn congruence(
    n: u64,
    x: u64,
    m: u64,
    settings: Settings,
) -> Result<McPlus<SlowCongruence>, Error> {
    balances_x(settings, m, 0).or_else(SlowCongruence::new(n, x, m)?)
}

/// Whether some of the weights m·2^ℓ, for ℓ ≥ `lowest`, add up to |X|.
fn balances_x(settings: Settings, m: u64, lowest: u8) -> Program {
    Program::leader_election(settings)
        .weight_creation(m)
        .balance(settings.weights_down_to(lowest))
        // The loop's last verdict may be about a weight that it then removed.
        .majority(Rival::Pan)
        .answer(|[verdict]| verdict.is_eq())
}
