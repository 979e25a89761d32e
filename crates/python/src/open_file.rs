//! A file of results that Python holds open, and work on other threads writes to.

use std::sync::{Arc, Mutex};

use pyo3::prelude::*;

use crate::{lock, refuse};

/// Work that outlives [`close`](Self::close) keeps the file locked until it has stopped.
pub struct OpenFile<F>(Mutex<Option<Arc<Mutex<F>>>>);

impl<F> OpenFile<F> {
    pub fn new(file: F) -> Self {
        Self(Mutex::new(Some(Arc::new(Mutex::new(file)))))
    }

    pub fn shared(&self) -> PyResult<Arc<Mutex<F>>> {
        lock(&self.0).clone().ok_or_else(closed)
    }

    /// Puts what `change` makes of the file in its place.
    pub fn replace(&self, change: impl FnOnce(F) -> PyResult<F>) -> PyResult<()> {
        let file = change(self.close().ok_or_else(closed)?)?;
        *lock(&self.0) = Some(Arc::new(Mutex::new(file)));
        Ok(())
    }

    /// Returns the file, unless work still has it.
    pub fn close(&self) -> Option<F> {
        let file = lock(&self.0).take().and_then(Arc::into_inner)?;
        Some(file.into_inner().unwrap_or_else(std::sync::PoisonError::into_inner))
    }
}

fn closed() -> PyErr {
    refuse("the file is closed")
}
