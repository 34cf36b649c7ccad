//! Plots and tables over frequency, which several sections of the report share.

use maud::{Markup, PreEscaped, html};

use super::markup::{folded, table};
use crate::solution::Record;
use crate::text::units::rounded;
use crate::{Axis, Plot, Series};

/// A plot shows at most this many curves, because there are no more colours that can be told apart.
pub(crate) const MOST_CURVES: usize = 8;

pub(super) fn hertz(record: &Record) -> String {
    rounded(record.results.frequency, 5, "Hz")
}

/// A curve of one figure over frequency.
pub(super) fn curve(
    name: &str,
    records: &[&Record],
    figure: impl Fn(&Record) -> Option<f64>,
) -> Series {
    Series::new(
        name,
        records.iter().map(|at| (at.results.frequency, figure(at).unwrap_or(f64::NAN))),
    )
}

/// Plots curves over frequency. Curves that are zero throughout are dropped, and there is no plot
/// if none is left or there is only one frequency.
pub(crate) fn sweep_plot(title: &str, unit: &str, mut curves: Vec<Series>) -> Markup {
    // Values that are only rounding noise are set to zero, because they would squeeze everything
    // else into the top of a logarithmic axis.
    let sizes = curves.iter().flat_map(|curve| &curve.points).map(|point| point.1.abs());
    let noise = 1e-24 * sizes.filter(|size| size.is_finite()).fold(0.0, f64::max);
    for (_, value) in curves.iter_mut().flat_map(|curve| &mut curve.points) {
        *value = if value.abs() < noise { 0.0 } else { *value };
    }
    curves.retain(|curve| curve.points.iter().any(|point| point.1.is_finite() && point.1 != 0.0));
    let points = curves.iter().flat_map(|curve| &curve.points);
    if curves.first().is_none_or(|curve| curve.points.len() < 2) {
        return Markup::default();
    }
    let x = Axis::fitting(points.clone().map(|point| point.0)).unit("Hz");
    let y = Axis::fitting(points.map(|point| point.1)).unit(unit);
    inline(&curves.into_iter().fold(Plot::new(title, x, y), Plot::with))
}

/// A plot as part of the page. `plotters` has escaped the text in it already.
pub(crate) fn inline(plot: &Plot) -> Markup {
    PreEscaped(plot.svg())
}

/// A table, folded away where plots show the same, and cut short where only `file` can hold it all.
pub(super) fn values(
    records: &[&Record],
    file: &str,
    header: &[&str],
    names: usize,
    mut rows: impl Iterator<Item = Vec<String>>,
) -> Markup {
    const MOST_ROWS: usize = 1000;
    let content = html! {
        (table(header, names, rows.by_ref().take(MOST_ROWS)))
        @if rows.next().is_some() {
            p { "These are the first " (MOST_ROWS) " rows; " (file) " has all." }
        }
    };
    if records.len() == 1 { content } else { folded("Values", records.len() <= 4, content) }
}
