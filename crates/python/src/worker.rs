//! Long work runs on a thread of its own, while Python's thread shows progress and hears Ctrl-C.
//!
//! Python raises `KeyboardInterrupt` only on its main thread, so Ctrl-C does not land inside a
//! user's rule, where it would be taken for that pair's result and end the run for good.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::Duration;

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

use crate::callback::{interrupt_calls, keeping_state};
use crate::lock;

const TICK: Duration = Duration::from_millis(50);

/// How long cancelled work gets to stop, before it is left to stop unwatched. A call into
/// Python that lasts all this time is taken to hang.
const GRACE: Duration = Duration::from_secs(1);

/// A stack that lets a rule recurse until Python raises `RecursionError`. Only the part in use
/// takes memory.
pub fn stack_bytes(py: Python<'_>) -> PyResult<usize> {
    const BYTES_PER_LEVEL: usize = 2 << 10;
    let levels: usize = py.import("sys")?.call_method0("getrecursionlimit")?.extract()?;
    Ok(levels.saturating_mul(BYTES_PER_LEVEL).clamp(16 << 20, 256 << 20))
}

/// What the two threads tell each other.
#[derive(Default)]
pub struct Link {
    cancelled: AtomicBool,
    progress: Mutex<(f64, String)>,
}

impl Link {
    pub fn is_cancelled(&self) -> bool {
        self.cancelled.load(Relaxed)
    }

    pub fn report(&self, done: f64, note: String) {
        *lock(&self.progress) = (done, note);
    }
}

/// Does `work` without the GIL, and passes its latest report to `show` every tick.
///
/// An exception from `show` or from a signal handler cancels the work.
pub fn watch<T: Send + 'static>(
    show: &Bound<'_, PyAny>,
    work: impl FnOnce(&Link) -> PyResult<T> + Send + 'static,
) -> PyResult<T> {
    let py = show.py();
    let link = Arc::new(Link::default());
    let (sender, receiver) = channel();
    let far_end = Arc::clone(&link);
    thread::Builder::new()
        .stack_size(stack_bytes(py)?)
        .spawn(move || drop(sender.send(keeping_state(|| work(&far_end)))))?;
    let receiver = Mutex::new(receiver);
    let wait = |time| py.detach(|| lock(&receiver).recv_timeout(time));
    loop {
        match wait(TICK) {
            Ok(result) => return result,
            Err(RecvTimeoutError::Disconnected) => {
                return Err(PyRuntimeError::new_err("headcount panicked; this is a bug in it"));
            }
            Err(RecvTimeoutError::Timeout) => {}
        }
        let progress = lock(&link.progress).clone();
        if let Err(interruption) = py.check_signals().and_then(|()| show.call1(progress)) {
            link.cancelled.store(true, Relaxed);
            if wait(GRACE).is_err() {
                interrupt_calls(py, GRACE)?;
            }
            return Err(interruption);
        }
    }
}
