//! A second thread for one run.
//!
//! A job owns its data and its random stream, so it does the same on either thread. Jobs take a
//! fraction of a millisecond, about as long as waking a thread, so the helper polls between them.

use std::sync::mpsc::{Receiver, Sender, TryRecvError, channel};
use std::sync::{Arc, Mutex, TryLockError};
use std::thread;

/// The helper yields this often, for some milliseconds in all, before it sleeps.
const POLLS: u32 = 10_000;

pub(crate) trait Job: Send + 'static {
    fn run(&mut self);
}

/// Starts its thread with the first job. That thread ends when this is dropped.
#[derive(Default)]
pub(crate) struct Helper(Option<Sender<Arc<dyn Offer>>>);

trait Offer: Send + Sync {
    fn take_up(&self);
}

/// A job, until its owner takes it back, and whether it is done.
impl<J: Job> Offer for Mutex<Option<(J, bool)>> {
    fn take_up(&self) {
        if let Ok(Some((job, is_done))) = self.try_lock().as_deref_mut() {
            job.run();
            *is_done = true;
        }
    }
}

impl Helper {
    /// Runs both the `job` and `own`, side by side if `shared` and a core is free.
    pub fn join<J: Job>(&mut self, shared: bool, mut job: J, own: impl FnOnce()) -> J {
        if !shared {
            own();
            job.run();
            return job;
        }
        let offer = Arc::new(Mutex::new(Some((job, false))));
        // If no thread could be started, the job comes back undone.
        _ = self.0.get_or_insert_with(start).send(offer.clone());
        own();
        loop {
            match offer.try_lock() {
                Ok(mut offer) => {
                    let (mut job, is_done) = offer.take().expect("only its owner takes a job");
                    if !is_done {
                        job.run();
                    }
                    return job;
                }
                Err(TryLockError::WouldBlock) => thread::yield_now(),
                Err(TryLockError::Poisoned(_)) => panic!("a job panicked on the second thread"),
            }
        }
    }
}

fn start() -> Sender<Arc<dyn Offer>> {
    let (sender, offers) = channel();
    _ = thread::Builder::new().name("headcount-helper".into()).spawn(move || {
        while let Some(offer) = next(&offers) {
            offer.take_up();
        }
    });
    sender
}

fn next(offers: &Receiver<Arc<dyn Offer>>) -> Option<Arc<dyn Offer>> {
    for _ in 0..POLLS {
        match offers.try_recv() {
            Err(TryRecvError::Empty) => thread::yield_now(),
            result => return result.ok(),
        }
    }
    offers.recv().ok()
}
