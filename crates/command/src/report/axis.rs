//! An axis that is linear or logarithmic, as chosen at run time, with ticks at round values.

use std::ops::Range;

use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged, ValueFormatter};
use plotters::coord::types::RangedCoordf64;

const MOST_TICKS: usize = 9;

#[derive(Clone)]
pub struct Axis {
    is_log: bool,
    /// The ends, as logarithms if the axis is logarithmic.
    span: Range<f64>,
    ceiling: f64,
}

impl Axis {
    /// An axis with a margin around `values`. A logarithmic one leaves out those that are 0.
    pub fn around(values: impl Iterator<Item = f64>, is_log: bool) -> Self {
        let places = values.map(|value| if is_log { value.log10() } else { value });
        let (low, high) = (places.filter(|place| place.is_finite()))
            .map(|place| (place, place))
            .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
            .unwrap_or((0.0, 0.0));
        let margin = if high > low { 0.07 * (high - low) } else { 0.5 };
        Self { is_log, span: low - margin..high + margin, ceiling: f64::INFINITY }
    }

    /// Without ticks above a value that cannot be passed.
    pub fn capped(self, ceiling: f64) -> Self {
        Self { ceiling, ..self }
    }

    /// The value that lies this share of the axis's length beside `value`.
    pub fn beside(&self, value: f64, share: f64) -> f64 {
        let step = share * (self.span.end - self.span.start);
        if self.is_log { value * 10f64.powf(step) } else { value + step }
    }

    fn ticks(&self) -> Vec<f64> {
        let Range { start, end } = self.span;
        let within = |mantissas: &[f64]| -> Vec<f64> {
            (start.floor() as i32..=end.ceil() as i32)
                .flat_map(|power| mantissas.iter().map(move |m| m * 10f64.powi(power)))
                .filter(|tick| self.span.contains(&tick.log10()))
                .collect()
        };
        if self.is_log {
            let decades = within(&[1.0]);
            if decades.len() >= 3 {
                let step = decades.len().div_ceil(MOST_TICKS);
                return decades.into_iter().step_by(step).collect();
            }
            let finer = within(&[1.0, 2.0, 5.0]);
            if finer.len() >= 3 {
                return finer;
            }
        }
        RangedCoordf64::from(self.range()).key_points(MOST_TICKS)
    }
}

impl Ranged for Axis {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (from, to): (i32, i32)) -> i32 {
        let place = if self.is_log { value.log10() } else { *value };
        let share = (place - self.span.start) / (self.span.end - self.span.start);
        from + (share.clamp(0.0, 1.0) * f64::from(to - from)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, _: Hint) -> Vec<f64> {
        let mut ticks = self.ticks();
        ticks.retain(|tick| *tick <= self.ceiling);
        ticks
    }

    fn range(&self) -> Range<f64> {
        let value = |place| {
            if self.is_log { 10f64.powf(place) } else { place }
        };
        value(self.span.start)..value(self.span.end)
    }
}

impl ValueFormatter<f64> for Axis {
    fn format(value: &f64) -> String {
        // Rounding turns 0.30000000000000004 into 0.3.
        let value: f64 = format!("{value:.9e}").parse().unwrap_or(*value);
        if value == 0.0 || (1e-3..1e5).contains(&value.abs()) {
            value.to_string()
        } else {
            format!("{value:e}")
        }
    }
}
