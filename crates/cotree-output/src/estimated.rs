//! Results as people should read them: with their errors, and with only the digits that those support.

use cotree_maxwell::{ErrorEstimate, Results};

use crate::network::{Matrix, is_capacitive};
use crate::text::units::{quantity, rounded};

/// No value gets more digits than this. The files have all.
const MOST_DIGITS: usize = 6;
/// A digit is shown if the error is at most this many of its units. With fewer, dropping that digit could
/// move the value by more than its error.
const LAST_DIGIT_UNITS: f64 = 5.0;

/// A value with its estimated error.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Estimated {
    /// In SI units.
    pub value: f64,
    /// Relative to the value, if it is known.
    pub error: Option<f64>,
}

impl Estimated {
    /// A value with this relative error.
    pub fn new(value: f64, error: Option<f64>) -> Self {
        Self { value, error }
    }

    /// The number of significant digits that the error supports; at least one.
    pub fn digits(&self) -> usize {
        let Some(error) = self.error.filter(|error| *error > 0.0 && self.value.is_normal()) else {
            return MOST_DIGITS;
        };
        let last = (error * self.value.abs() / LAST_DIGIT_UNITS).log10().ceil();
        ((self.value.abs().log10().floor() - last + 1.0) as usize).clamp(1, MOST_DIGITS)
    }

    /// The value for the console, as in "255 µH".
    pub fn text(&self, unit: &str) -> String {
        self.padded(quantity(self.value, self.digits(), unit))
    }

    /// The same for the report, with at most this many digits.
    pub(crate) fn rounded(&self, most: usize, unit: &str) -> String {
        let text = rounded(self.value, self.digits().min(most), unit);
        if self.digits() <= most { self.padded(text) } else { text }
    }

    /// Puts back the zeros at the end of a number that its error supports, as in "13.0 nH".
    fn padded(&self, mut text: String) -> String {
        let end = text.find([' ', 'e']).unwrap_or(text.len());
        let significant =
            text[..end].chars().filter(char::is_ascii_digit).skip_while(|&digit| digit == '0');
        let missing = self.digits().saturating_sub(significant.count());
        if missing > 0 && self.digits() < MOST_DIGITS {
            let point = if text[..end].contains('.') { "" } else { "." };
            text.insert_str(end, &format!("{point}{}", "0".repeat(missing)));
        }
        text
    }

    /// The error, as in "±0.25 %". It is empty if there is none, or if the value is zero.
    pub fn margin(&self) -> String {
        match self.error.filter(|_| self.value != 0.0) {
            None => String::new(),
            Some(error) if error < 1e-6 => "<0.0001 %".to_owned(),
            Some(error) if error >= 1.0 => "≥100 %".to_owned(),
            Some(error) => format!("±{}", percent(error)),
        }
    }
}

/// A share with two digits, as in "0.25 %".
pub fn percent(share: f64) -> String {
    let rounded: f64 = format!("{:.1e}", 100.0 * share).parse().unwrap_or(f64::NAN);
    format!("{rounded} %")
}

/// The entries of one frequency's port matrices, each with its own error.
#[derive(Debug, Clone, Copy)]
pub struct Entries<'a> {
    results: &'a Results,
    errors: ErrorEstimate,
}

impl<'a> Entries<'a> {
    /// `errors` is the estimate for `results`, if there is one.
    pub fn new(results: &'a Results, errors: Option<ErrorEstimate>) -> Self {
        Self { results, errors: errors.unwrap_or_default() }
    }

    /// An entry of R.
    pub fn resistance(&self, row: usize, column: usize) -> Option<Estimated> {
        let errors = [self.errors.resistance, self.errors.resistance_on_flank];
        entry(
            &self.results.network.resistance,
            row,
            column,
            errors.into_iter().flatten().reduce(f64::max),
        )
    }

    /// An entry of L = X/ω.
    pub fn inductance(&self, row: usize, column: usize) -> Option<Estimated> {
        entry(&self.results.network.inductance, row, column, self.reactive(row, column))
    }

    /// An entry of C = B/ω.
    pub fn capacitance(&self, row: usize, column: usize) -> Option<Estimated> {
        entry(&self.results.network.capacitance, row, column, self.reactive(row, column))
    }

    /// A loss, an energy or another figure that hangs on all of R, L and C.
    pub fn other(&self, value: f64) -> Estimated {
        Estimated::new(value, self.errors.parts().into_iter().flatten().reduce(f64::max))
    }

    /// The error of the reactances of two ports, relative to themselves.
    fn reactive(&self, row: usize, column: usize) -> Option<f64> {
        let (network, total) = (&self.results.network, &self.results.total);
        let ErrorEstimate { inductance, capacitance, .. } = self.errors;
        let of_port = |port| match is_capacitive(network, port) {
            true => capacitance.or(inductance),
            false => inductance.or(capacitance),
        };
        // The estimate is relative to the sum of the two energies, but a reactance is their difference.
        // Only with one port are the energies at hand those of its own excitation.
        let (magnetic, electric) = (total.magnetic_energy, total.electric_energy);
        let is_known = network.inductance.len() == 1 && self.results.frequency > 0.0;
        let ratio = (magnetic + electric) / (magnetic - electric).abs();
        let magnification = if is_known { ratio.max(1.0) } else { 1.0 };
        Some(magnification * of_port(row)?.max(of_port(column)?))
    }
}

/// The error of a mutual entry is relative to the two ports' own entries, and may be large beside itself.
fn entry(matrix: &Matrix, row: usize, column: usize, error: Option<f64>) -> Option<Estimated> {
    let value = matrix[row][column]?;
    let own = matrix[row][row].zip(matrix[column][column]).map(|(a, b)| (a * b).abs().sqrt());
    let magnification = own.map_or(1.0, |own| (own / value.abs()).max(1.0));
    Some(Estimated::new(value, error.map(|error| (error * magnification).min(1.0))))
}

/// The warning for a fixed mesh, if an estimate is above `limit`. Each estimate comes with its frequency.
pub fn coarse_mesh_warning(
    estimates: impl IntoIterator<Item = (f64, ErrorEstimate)>,
    limit: f64,
) -> Option<String> {
    let mut worst: [Option<(f64, f64)>; 3] = [None; 3];
    for (hertz, errors) in estimates {
        for (worst, error) in worst.iter_mut().zip(errors.parts()) {
            let least = worst.map_or(limit, |(error, _)| error);
            *worst = error.filter(|error| *error > least).map(|error| (error, hertz)).or(*worst);
        }
    }
    let phrases: Vec<String> = (["R", "L", "C"].into_iter().zip(worst))
        .filter_map(|(name, worst)| {
            let (error, hertz) = worst?;
            let more = if error >= 1.0 { " or more" } else { "" };
            Some(format!("{name} by {}{more} at {}", percent(error), quantity(hertz, 4, "Hz")))
        })
        .collect();
    (!phrases.is_empty()).then(|| {
        format!(
            "the results may be off: {}; set mesh.accuracy = 0.01 to have the mesh refined",
            phrases.join(", ")
        )
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_supported_digits_are_shown() {
        let shown = |error| Estimated::new(254.9137e-6, error).text("H");
        assert_eq!(shown(None), "254.914 µH");
        assert_eq!(shown(Some(1e-9)), "254.914 µH");
        assert_eq!(shown(Some(1e-3)), "254.9 µH");
        assert_eq!(shown(Some(1e-2)), "255 µH");
        assert_eq!(shown(Some(0.05)), "250 µH");
        assert_eq!(shown(Some(1.0)), "300 µH");
        assert_eq!(Estimated::new(12.98e-9, Some(7e-3)).text("H"), "13.0 nH");
        assert_eq!(Estimated::new(48.49e-9, Some(6.5e-3)).text("H"), "48.5 nH");
        assert_eq!(Estimated::new(1.0, Some(0.002549)).margin(), "±0.25 %");
    }

    #[test]
    fn a_weak_coupling_has_a_large_relative_error() {
        let matrix = vec![vec![Some(4.0), Some(0.2)], vec![Some(0.2), Some(1.0)]];
        assert_eq!(entry(&matrix, 0, 0, Some(0.01)).unwrap().error, Some(0.01));
        assert_eq!(entry(&matrix, 0, 1, Some(0.01)).unwrap().error, Some(0.1));
    }
}
