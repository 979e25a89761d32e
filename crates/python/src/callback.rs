//! Calls from working threads into Python, and a way to end those that never return.

use std::cell::{Cell, OnceCell};
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread;
use std::time::{Duration, Instant};

use pyo3::exceptions::{PyKeyboardInterrupt, PyRuntimeError};
use pyo3::ffi::{PyGILState_Ensure, PyGILState_Release, PyGILState_STATE};
use pyo3::prelude::*;

use crate::lock;

/// The calls under way: each one's thread, as Python numbers it, and its start.
static CALLS: Mutex<Vec<(u64, Instant)>> = Mutex::new(Vec::new());
static CLOSING: AtomicBool = AtomicBool::new(false);

thread_local! {
    static IDENT: OnceCell<u64> = const { OnceCell::new() };
    /// A working thread serves one piece of work, so once interrupted it makes no more calls.
    static INTERRUPTED: Cell<bool> = const { Cell::new(false) };
    /// Whether to keep Python's state for this thread between calls, and the hold on it.
    static KEEPS_STATE: Cell<bool> = const { Cell::new(false) };
    static HOLD: Cell<Option<PyGILState_STATE>> = const { Cell::new(None) };
}

/// Does `work` with one Python thread state for all its calls. Making one for each call would take
/// longer than most rules do.
#[expect(unsafe_code, reason = "PyO3 cannot keep a thread state without the GIL at its end")]
pub fn keeping_state<T>(work: impl FnOnce() -> T) -> T {
    KEEPS_STATE.set(true);
    let result = work();
    KEEPS_STATE.set(false);
    if let Some(hold) = HOLD.take().filter(|_| !CLOSING.load(Relaxed)) {
        // SAFETY: this thread took the hold, and has the GIL again as it had then.
        Python::try_attach(|_| unsafe { PyGILState_Release(hold) });
    }
    result
}

#[expect(unsafe_code, reason = "as in `keeping_state`")]
fn hold_state(_attached: Python<'_>) {
    if KEEPS_STATE.get() && HOLD.get().is_none() {
        // SAFETY: the thread has the GIL, so this only counts one more user of its state.
        HOLD.set(Some(unsafe { PyGILState_Ensure() }));
    }
}

/// Whether this thread's calls fail for a reason that is not the user's function.
pub fn is_cut_off() -> bool {
    INTERRUPTED.get() || CLOSING.load(Relaxed)
}

/// Runs `call` with the GIL.
pub fn call_python<T>(call: impl FnOnce(Python<'_>) -> PyResult<T>) -> PyResult<T> {
    let tracked = |py: Python<'_>| {
        hold_state(py);
        let ident = match IDENT.with(|ident| ident.get().copied()) {
            Some(known) => known,
            None => py.import("threading")?.call_method0("get_ident")?.extract()?,
        };
        IDENT.with(|known| known.set(ident).ok());
        lock(&CALLS).push((ident, Instant::now()));
        let result = call(py);
        lock(&CALLS).retain(|(other, _)| *other != ident);
        let is_interrupt = |error: &PyErr| error.is_instance_of::<PyKeyboardInterrupt>(py);
        if result.as_ref().is_err_and(is_interrupt) {
            INTERRUPTED.set(true);
        }
        result
    };
    let result = if is_cut_off() { None } else { Python::try_attach(tracked) };
    result
        .unwrap_or_else(|| Err(PyRuntimeError::new_err("the work was interrupted; start it anew")))
}

/// Raises `KeyboardInterrupt` in each call that has taken at least `age`.
pub fn interrupt_calls(py: Python<'_>, age: Duration) -> PyResult<()> {
    let ctypes = py.import("ctypes")?;
    let raise_in = ctypes.getattr("pythonapi")?.getattr("PyThreadState_SetAsyncExc")?;
    let exception = ctypes.call_method1("py_object", (py.get_type::<PyKeyboardInterrupt>(),))?;
    let calls = lock(&CALLS).clone();
    for (ident, _) in calls.into_iter().filter(|(_, start)| start.elapsed() >= age) {
        raise_in.call1((ctypes.call_method1("c_ulong", (ident,))?, &exception))?;
    }
    Ok(())
}

/// Gets working threads out of Python before it exits, which would abort the process under them.
#[pyfunction]
pub fn close(py: Python<'_>) -> PyResult<()> {
    CLOSING.store(true, Relaxed);
    for _ in 0..100 {
        if lock(&CALLS).is_empty() {
            break;
        }
        interrupt_calls(py, Duration::ZERO)?;
        py.detach(|| thread::sleep(Duration::from_millis(10)));
    }
    Ok(())
}
