//! Faults in a condition's text.

/// Why a text is no condition. It prints as `column 7: cause; fix`.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("column {column}: {message}")]
pub struct ConditionError {
    column: usize,
    message: String,
}

impl ConditionError {
    /// A fault at the byte `offset` of `text`.
    pub(crate) fn new(text: &str, offset: usize, message: impl Into<String>) -> Self {
        Self { column: text[..offset].chars().count() + 1, message: message.into() }
    }

    /// Where the fault is, in characters from 1.
    pub fn column(&self) -> usize {
        self.column
    }

    /// The cause and the fix.
    pub fn message(&self) -> &str {
        &self.message
    }
}
