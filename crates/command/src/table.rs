//! Text in aligned columns.

use std::fmt::{self, Display};

use console::{Alignment, measure_text_width, pad_str};

use crate::format::printable;

/// Columns of numbers are aligned right, all others left. Print it with `output::line`.
#[derive(Default)]
pub struct Table {
    header: Option<Vec<String>>,
    rows: Vec<Vec<String>>,
}

impl Table {
    /// A table with these column names. `Table::default()` has none, and aligns everything left.
    pub fn new(header: impl IntoIterator<Item = impl Display>) -> Self {
        Self { header: Some(cells(header)), rows: Vec::new() }
    }

    pub fn row(&mut self, row: impl IntoIterator<Item = impl Display>) {
        self.rows.push(cells(row));
    }

    /// Adds a row of two cells.
    pub fn fact(&mut self, name: &str, value: impl Display) {
        self.row([name, &value.to_string()]);
    }

    fn lines(&self) -> impl Iterator<Item = &Vec<String>> {
        self.header.iter().chain(&self.rows)
    }

    fn layout(&self, column: usize) -> (usize, Alignment) {
        let width = self
            .lines()
            .filter_map(|row| row.get(column))
            .map(|cell| measure_text_width(cell))
            .max();
        let is_number = |cell: &String| {
            let rest = cell.trim_start_matches(['-', '<', '≤', ' ']);
            rest.chars().next().is_none_or(|c| c.is_ascii_digit())
        };
        let mut body = self.rows.iter().filter_map(|row| row.get(column));
        let alignment = if self.header.is_some() && body.all(is_number) {
            Alignment::Right
        } else {
            Alignment::Left
        };
        (width.unwrap_or(0), alignment)
    }
}

fn cells(row: impl IntoIterator<Item = impl Display>) -> Vec<String> {
    row.into_iter().map(|cell| printable(&cell.to_string())).collect()
}

impl Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let columns = self.lines().map(Vec::len).max().unwrap_or(0);
        let layout: Vec<_> = (0..columns).map(|column| self.layout(column)).collect();
        for (index, row) in self.lines().enumerate() {
            let padded: Vec<_> = row
                .iter()
                .zip(&layout)
                .map(|(cell, &(width, alignment))| pad_str(cell, width, alignment, None))
                .collect();
            let separator = if index == 0 { "" } else { "\n" };
            write!(f, "{separator}{}", padded.join("  ").trim_end())?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_align_right_and_control_characters_are_replaced() {
        let mut table = Table::new(["state", "agents"]);
        table.row(["α", "1,000"]);
        table.row(["\u{1b}B", "7"]);
        assert_eq!(table.to_string(), "state  agents\nα       1,000\n\u{fffd}B          7");
    }
}
