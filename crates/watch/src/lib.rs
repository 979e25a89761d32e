//! Watching runs without bias.
//!
//! An engine ends its steps where the states make that cheap, so what is seen there is no fair
//! sample. These observers look only at moments that are fixed in advance.
//!
//! ```
//! # use headcount_core::{Protocol, Transition};
//! # struct Epidemic;
//! # impl Protocol for Epidemic {
//! #     type State = char;
//! #     fn initial(&self) -> Vec<(char, u64)> { vec![('I', 1), ('S', 999_999)] }
//! #     fn transition(&self, a: &char, b: &char) -> Transition<char> { Transition::To(*a, *a.min(b)) }
//! # }
//! use headcount_sim::Simulation;
//! use headcount_watch::{Grouping, History, Rows};
//!
//! let simulation = Simulation::new(Epidemic).until_interactions(5_000_000);
//! let mut run = simulation.start()?;
//! let mut history = History::new(vec![Grouping::by_state()]);
//! history.follow(&simulation, &mut run, Rows::every("0.5".parse()?)?)?;
//!
//! let table = history.table(0, usize::MAX);
//! assert_eq!(history.rows()[3].interactions, 1_500_000);
//! assert_eq!(table.row(3).iter().sum::<u64>(), 1_000_000);
//! # Ok::<(), headcount_sim::Error>(())
//! ```

mod ensemble;
mod grouping;
mod groups;
mod history;
mod rows;
mod spread;
mod table;
mod trace;

pub use ensemble::{Ensemble, Path, Tracker};
pub use grouping::Grouping;
pub use history::{History, Row};
pub use rows::{Pace, Rows, Ticks};
pub use spread::Band;
pub use table::{Columns, Table};
pub use trace::{Trace, Traced};
