//! Choosing an order of elimination by approximate minimum degree, which also predicts its cost.

use std::sync::mpsc::{RecvTimeoutError, channel};
use std::thread;
use std::time::Duration;

use crate::Error;
use crate::meter::Meter;

/// The most states in one system.
pub(crate) const MAX_COMPONENT: usize = 1_000_000;

/// The most edges in one system. With [`MAX_COMPONENT`] it bounds the time of the ordering itself.
const MAX_EDGES: usize = 4_000_000;

/// The most multiply-adds that one system may be predicted to take.
const MAX_OPERATIONS: f64 = 5e10;

/// Systems with fewer states are solved in the order given.
const WORTH_ORDERING: usize = 32;

/// Systems with more edges are ordered on another thread, so that this one can report and cancel.
const WORTH_A_THREAD: usize = 20_000;

/// An order that keeps the factors sparse, if they are affordable beside the `held` bytes.
///
/// `targets` lists a state's neighbours in ascending order.
pub(crate) fn elimination_order<I: Iterator<Item = usize>>(
    size: usize,
    targets: impl Fn(usize) -> I,
    held: usize,
    meter: &mut Meter,
) -> Result<Vec<usize>, Error> {
    if size < WORTH_ORDERING {
        return Ok((0..size).collect());
    }
    let (mut starts, mut columns) = (vec![0], Vec::new());
    for state in 0..size {
        columns.extend(targets(state).filter(|&target| target < state));
        // `amd` ignores the diagonal, but assumes at least as many entries as rows.
        columns.push(state);
        columns.extend(targets(state).filter(|&target| target > state));
        starts.push(columns.len());
    }
    let edges = columns.len() - size;
    let too_large = Error::ComponentTooLarge(size as u64);
    if edges > MAX_EDGES {
        return Err(too_large);
    }
    let work = move || amd::order(size, &starts, &columns, &amd::Control::default());
    let result = if edges < WORTH_A_THREAD { work() } else { in_background(work, meter)? };
    let (order, _, cost) = result.expect("the rows are sorted and within the matrix");
    if cost.n_mult_subs_lu as f64 > MAX_OPERATIONS {
        return Err(too_large);
    }
    meter.afford(held + 2 * cost.lnz * (size_of::<u32>() + size_of::<f64>()))?;
    Ok(order)
}

/// Reports while `work` runs. After a cancellation it runs to its end unobserved.
fn in_background<T: Send + 'static>(
    work: impl FnOnce() -> T + Send + 'static,
    meter: &mut Meter,
) -> Result<T, Error> {
    let (sender, receiver) = channel();
    thread::spawn(move || sender.send(work()).is_ok());
    loop {
        match receiver.recv_timeout(Duration::from_millis(20)) {
            Ok(result) => return Ok(result),
            Err(RecvTimeoutError::Timeout) => meter.report()?,
            Err(RecvTimeoutError::Disconnected) => panic!("the ordering thread panicked"),
        }
    }
}
