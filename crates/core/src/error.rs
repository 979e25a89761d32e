//! The ways a protocol can be unusable.

/// A fault in a protocol, or a limit that it passes.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The initial counts add up to this number, which is out of range.
    #[error("the population is {0}; use between 2 and 10^15 agents")]
    Population(u128),
    /// There are more states than this limit.
    #[error("the protocol has more than {0} states; raise the limit or use smaller parameters")]
    TooManyStates(usize),
    /// A rule failed, or gave an invalid result.
    #[error("the rule for {initiator} + {responder} failed: {message}")]
    #[non_exhaustive]
    Rule {
        /// The name of the initiator's state.
        initiator: String,
        /// The name of the responder's state.
        responder: String,
        /// What went wrong.
        message: String,
    },
    /// The protocol's cargo declaration is false.
    #[error("the cargo declaration is false: {0}")]
    Cargo(String),
}

impl Error {
    /// An [`Error::Rule`] for this ordered pair of states.
    pub fn rule<P: crate::Protocol>(
        protocol: &P,
        initiator: &P::State,
        responder: &P::State,
        message: impl Into<String>,
    ) -> Self {
        Self::Rule {
            initiator: protocol.state_name(initiator),
            responder: protocol.state_name(responder),
            message: message.into(),
        }
    }
}
