//! Telling the user of `--until` when a rule file runs on and on.

use std::time::{Duration, Instant};

const PATIENCE: Duration = Duration::from_secs(10);

/// Whether rules ever fall silent cannot be known in advance, so the work goes on regardless.
pub struct Reminder(Option<Instant>);

impl Reminder {
    pub const TEXT: &str = "not silent yet; if these rules never fall silent, give --until T";

    pub fn new(may_never_end: bool, start: Instant) -> Self {
        Self(may_never_end.then(|| start + PATIENCE))
    }

    /// True at most once.
    pub fn is_due(&mut self, now: Instant) -> bool {
        self.0.take_if(|at| now >= *at).is_some()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_work_that_may_never_end_gets_one_late_reminder() {
        let start = Instant::now();
        for may_never_end in [false, true] {
            let mut reminder = Reminder::new(may_never_end, start);
            let due = [0, 1, 2].map(|spans| reminder.is_due(start + spans * PATIENCE));
            assert_eq!(due, [false, may_never_end, false]);
        }
    }
}
