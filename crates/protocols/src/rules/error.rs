//! Faults in rule files, and where they are.

use std::fmt::{self, Display};

/// A fault in a rule file or in initial counts. It prints as `file:line:column: cause; fix`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RuleError {
    origin: String,
    fault: Fault,
}

impl Display for RuleError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Fault { place, message } = &self.fault;
        match place {
            Some(Place { line, column }) => write!(f, "{}:{line}:{column}: {message}", self.origin),
            None => write!(f, "{}: {message}", self.origin),
        }
    }
}

impl std::error::Error for RuleError {}

/// A line and a column, both from 1. Columns count characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Place {
    pub line: usize,
    pub column: usize,
}

impl Place {
    /// The place that `text` leads to from here.
    pub fn past(self, text: &str) -> Self {
        Self { column: self.column + text.chars().count(), ..self }
    }

    pub fn fault(self, message: impl Into<String>) -> Fault {
        Fault { place: Some(self), message: message.into() }
    }
}

/// A [`RuleError`] that does not know its file yet.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Fault {
    place: Option<Place>,
    message: String,
}

impl Fault {
    pub fn unplaced(message: impl Into<String>) -> Self {
        Self { place: None, message: message.into() }
    }

    pub fn within(self, origin: &str) -> RuleError {
        RuleError { origin: origin.to_owned(), fault: self }
    }

    pub fn without_place(self) -> Self {
        Self::unplaced(self.message)
    }
}

/// The start of a user's text, short enough for a message.
pub(super) fn excerpt(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((end, _)) => format!("`{}…`", &text[..end]),
        None => format!("`{text}`"),
    }
}
