//! Progress on standard error. It is drawn only on a terminal, and wiped when dropped.

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

/// A bar with an ETA, for work of a known `length`. Its message follows the ETA.
pub fn bar(length: u64) -> ProgressBar {
    let template = "{elapsed_precise} [{bar:24}] {percent:>3}% ETA {eta:>3}  {wide_msg}";
    styled(ProgressBar::new(length), template)
}

/// A spinner with a message, for work of unknown length.
pub fn spinner() -> ProgressBar {
    let template = "{elapsed_precise} {spinner} {wide_msg}";
    styled(ProgressBar::new_spinner(), template)
}

fn styled(bar: ProgressBar, template: &str) -> ProgressBar {
    let style = ProgressStyle::with_template(template).expect("the template is valid");
    bar.with_style(style.progress_chars("=> ")).with_finish(ProgressFinish::AndClear)
}
