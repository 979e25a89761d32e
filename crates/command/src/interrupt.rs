//! Ctrl-C, and the SIGTERM that job schedulers send, as requests to stop and print what there is.

use std::ops::ControlFlow;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

use crate::error::Result;
use crate::exit::Exit;

/// Shells report a command that a signal ends with this status plus the signal's number.
const SIGNAL_STATUS: i32 = 128;

/// Holds the exit status once a signal has come, and 0 before.
pub struct Interrupt(Arc<AtomicUsize>);

impl Interrupt {
    /// From here on the signals only make a request, which the command must look at often.
    ///
    /// A second Ctrl-C exits at once. A second SIGTERM does not: `timeout` sends two in a row.
    pub fn catch() -> Result<Self> {
        let is_pressed = Arc::new(AtomicBool::new(false));
        flag::register_conditional_shutdown(SIGINT, SIGNAL_STATUS + SIGINT, is_pressed.clone())?;
        flag::register(SIGINT, is_pressed)?;
        let status = Arc::new(AtomicUsize::new(0));
        for signal in [SIGINT, SIGTERM] {
            flag::register_usize(signal, status.clone(), (SIGNAL_STATUS + signal) as usize)?;
        }
        Ok(Self(status))
    }

    /// The status to exit with, if the command was asked to stop.
    pub fn status(&self) -> Option<Exit> {
        let status = self.0.load(Relaxed);
        (status > 0).then_some(Exit(status as u8))
    }

    /// The answer for a progress callback.
    pub fn flow(&self) -> ControlFlow<()> {
        match self.status() {
            Some(_) => ControlFlow::Break(()),
            None => ControlFlow::Continue(()),
        }
    }
}
