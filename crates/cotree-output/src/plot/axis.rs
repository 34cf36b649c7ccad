//! An axis: its range, its ticks and their labels.

use std::ops::Range;

use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged, ValueFormatter};

use crate::text::units::rounded;

/// How a [`Plot`](super::Plot) shows one coordinate.
#[derive(Debug, Clone)]
pub struct Axis {
    pub(super) label: String,
    logarithmic: bool,
    unit: String,
}

impl Axis {
    /// A linear axis.
    pub fn linear(label: impl Into<String>) -> Self {
        Self { label: label.into(), logarithmic: false, unit: String::new() }
    }

    /// A logarithmic axis. As the x axis, it gives 0 a place of its own at the left.
    pub fn log(label: impl Into<String>) -> Self {
        Self { logarithmic: true, ..Self::linear(label) }
    }

    /// Labels the ticks with this unit, under SI prefixes.
    #[must_use]
    pub fn unit(self, unit: impl Into<String>) -> Self {
        Self { unit: unit.into(), ..self }
    }

    pub(crate) fn labelled(self, label: &str) -> Self {
        Self { label: label.to_owned(), ..self }
    }

    /// An axis that suits `values`. It is logarithmic if they span a factor of more than 30 and
    /// none is negative, and linear otherwise.
    pub(crate) fn fitting(values: impl Iterator<Item = f64> + Clone) -> Self {
        let spread = extent(values.clone().filter(|&value| value > 0.0));
        let negative = values.into_iter().any(|value| value < 0.0);
        let logarithmic = !negative && spread.is_some_and(|(low, high)| high > 30.0 * low);
        Self { logarithmic, ..Self::linear("") }
    }

    /// Lays the axis out for `values`; `with_zero` keeps a place for 0 on a logarithmic one.
    pub(super) fn scale(&self, values: &[f64], with_zero: bool) -> Scale {
        let logarithms = values.iter().filter(|&&value| value > 0.0).map(|value| value.log10());
        let mut scale =
            Scale { logarithmic: false, zero: None, range: 0.0..1.0, ticks: Vec::new() };
        match extent(logarithms).filter(|_| self.logarithmic) {
            Some((low, high)) => {
                scale.logarithmic = true;
                self.log_ticks(&mut scale, low, high);
                if with_zero && values.contains(&0.0) {
                    scale.range.start -= 0.12 * (scale.range.end - scale.range.start);
                    scale.zero = Some(scale.range.start);
                    scale.ticks.push((scale.range.start, rounded(0.0, 1, &self.unit)));
                }
            }
            None => {
                let (low, high) = extent(values.iter().copied()).unwrap_or((0.0, 1.0));
                (scale.range, scale.ticks) = self.linear_ticks(low, high);
            }
        }
        let margin = 0.03 * (scale.range.end - scale.range.start);
        scale.range = scale.range.start - margin..scale.range.end + margin;
        scale
    }

    fn linear_ticks(&self, low: f64, high: f64) -> (Range<f64>, Vec<(f64, String)>) {
        // The axis spans at least a thousandth of the values' size, so that a flat curve is not
        // stretched until its rounding errors show.
        let size = low.abs().max(high.abs());
        let least = if size > 1e-290 { 1e-3 * size } else { 1.0 };
        let padding = (least - (high - low)).max(0.0) / 2.0;
        let (low, high) = (low - padding, high + padding);
        let rough = high / 6.0 - low / 6.0;
        let power = 10_f64.powf(rough.log10().floor());
        let spacing =
            power * [1.0, 2.0, 5.0].into_iter().find(|m| m * power >= rough).unwrap_or(10.0);
        let ticks = ((low / spacing - 1e-9).ceil() as i64..=(high / spacing + 1e-9).floor() as i64)
            .map(|count| (count as f64 * spacing, rounded(count as f64 * spacing, 6, &self.unit)));
        (low..high, ticks.collect())
    }

    fn log_ticks(&self, scale: &mut Scale, low: f64, high: f64) {
        let (low, high) = if high - low < 1e-3 { (low - 0.5, high + 0.5) } else { (low, high) };
        scale.range = low..high;
        if high - low < 0.8 {
            let (_, ticks) = self.linear_ticks(10_f64.powf(low), 10_f64.powf(high));
            scale.ticks = ticks.into_iter().map(|(value, text)| (value.log10(), text)).collect();
            return;
        }
        let multiples: &[f64] = if high - low < 2.3 { &[1.0, 2.0, 5.0] } else { &[1.0] };
        let stride = ((high - low) / 7.0).ceil() as i32;
        for decade in
            (low.floor() as i32..=high.ceil() as i32).filter(|decade| decade % stride == 0)
        {
            for multiple in multiples {
                let place = f64::from(decade) + multiple.log10();
                if (low - 1e-9..=high + 1e-9).contains(&place) {
                    scale.ticks.push((place, rounded(10_f64.powf(place), 2, &self.unit)));
                }
            }
        }
    }
}

fn extent(values: impl Iterator<Item = f64>) -> Option<(f64, f64)> {
    let finite = values.filter(|value| value.is_finite()).map(|value| (value, value));
    finite.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
}

/// An axis with its range and ticks chosen. A position on it is called a *place*: the value itself
/// on a linear axis, and its logarithm on a logarithmic one.
#[derive(Clone)]
pub(super) struct Scale {
    logarithmic: bool,
    zero: Option<f64>,
    range: Range<f64>,
    ticks: Vec<(f64, String)>,
}

impl Scale {
    pub(super) fn place(&self, value: f64) -> Option<f64> {
        let place = if self.logarithmic { value.log10() } else { value };
        if place.is_finite() { Some(place) } else { self.zero.filter(|_| value == 0.0) }
    }

    /// Whether `value` is the zero that a logarithmic axis shows apart from the rest. No line may
    /// lead to it.
    pub(super) fn is_apart(&self, value: f64) -> bool {
        self.zero.is_some() && value == 0.0
    }

    pub(super) fn longest_label(&self) -> usize {
        self.ticks.iter().map(|(_, text)| text.chars().count()).max().unwrap_or(0)
    }
}

impl Ranged for Scale {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, place: &f64, (first, last): (i32, i32)) -> i32 {
        let share = (place - self.range.start) / (self.range.end - self.range.start);
        first + (share * f64::from(last - first)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        let bold = !hint.weight().allow_light_points();
        self.ticks.iter().filter(|_| bold).map(|tick| tick.0).collect()
    }

    fn range(&self) -> Range<f64> {
        self.range.clone()
    }
}

impl ValueFormatter<f64> for Scale {
    fn format_ext(&self, place: &f64) -> String {
        self.ticks
            .iter()
            .find(|tick| tick.0 == *place)
            .map(|tick| tick.1.clone())
            .unwrap_or_default()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(axis: &Axis, values: &[f64]) -> Vec<String> {
        axis.scale(values, true).ticks.into_iter().map(|tick| tick.1).collect()
    }

    #[test]
    fn ticks_are_round_numbers() {
        let hertz = Axis::log("").unit("Hz");
        assert_eq!(
            labels(&hertz, &[0.0, 8.0, 2e4]),
            ["10 Hz", "100 Hz", "1 kHz", "10 kHz", "0 Hz"]
        );
        assert_eq!(labels(&hertz, &[1.0, 10.0]), ["1 Hz", "2 Hz", "5 Hz", "10 Hz"]);
        assert_eq!(labels(&Axis::linear(""), &[-0.1, 0.31]), ["−0.1", "0", "0.1", "0.2", "0.3"]);
    }

    #[test]
    fn any_data_gets_a_few_distinct_ticks() {
        let cases: [&[f64]; 7] = [
            &[],
            &[0.0],
            &[f64::NAN, f64::INFINITY],
            &[3e-7],
            &[1.0, 1.0 + 1e-15],
            &[1e-300, 1e300],
            &[-5.0, -4.0],
        ];
        for axis in [Axis::linear(""), Axis::log("")] {
            for values in cases {
                let mut labels = labels(&axis, values);
                let count = labels.len();
                labels.dedup();
                assert!(
                    (2..=9).contains(&count) && labels.len() == count,
                    "{values:?}: {labels:?}"
                );
            }
        }
    }
}
