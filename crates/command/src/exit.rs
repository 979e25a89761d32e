//! Exit statuses. Unlike `ExitCode` they can be read, which Python needs to exit with them.

pub struct Exit(pub u8);

impl Exit {
    pub const SUCCESS: Self = Self(0);
    /// `verify` found a counterexample.
    pub const COUNTEREXAMPLE: Self = Self(1);
    /// Every [`Error`](crate::error::Error), and a wrong argument.
    pub const BAD_INPUT: Self = Self(2);
    /// `verify --all-n` found neither a proof nor a counterexample.
    pub const UNKNOWN: Self = Self(3);
}
