//! A smooth curve through the rows of a data sheet's table.
//!
//! Each part of the value is a monotone cubic (Fritsch and Butland) over the logarithm of the
//! frequency. It never leaves the range of its two neighbouring rows, so it adds no gain. A part that is
//! positive throughout is interpolated as a logarithm too, so a power law stays one.

use cotree_linalg::C64;

/// The value at `hertz`. Outside the rows, whose frequencies ascend, it is that of the nearest row.
pub(crate) fn interpolate(rows: &[(f64, C64)], hertz: f64) -> C64 {
    if rows.is_empty() {
        return f64::NAN.into();
    }
    let above = rows.partition_point(|row| row.0 <= hertz);
    if above == 0 || above == rows.len() || rows[above - 1].0 == hertz {
        return rows[above.saturating_sub(1)].1;
    }
    // A row at 0 Hz has no logarithm, so all frequencies are then shifted by that of the next row.
    let shift = if rows[0].0 == 0.0 { rows[1].0 } else { 0.0 };
    let place = |hertz: f64| libm::log(hertz + shift);
    let part = |of: &dyn Fn(usize) -> f64| {
        let is_logarithmic = (0..rows.len()).all(|row| of(row) > 0.0);
        let height = |row: usize| if is_logarithmic { libm::log(of(row)) } else { of(row) };
        if of(above - 1) == of(above) {
            return of(above);
        }
        let knot = |row: usize| [place(rows[row].0), height(row)];
        let value = cubic(knot, rows.len(), above - 1, place(hertz));
        if is_logarithmic { libm::exp(value) } else { value }
    };
    C64::new(part(&|row| rows[row].1.re), -part(&|row| -rows[row].1.im))
}

/// The curve through `count` knots, at an `x` between knot `left` and the next.
fn cubic(knot: impl Fn(usize) -> [f64; 2], count: usize, left: usize, x: f64) -> f64 {
    let chord = |k: usize| {
        let ([x0, y0], [x1, y1]) = (knot(k), knot(k + 1));
        (x1 - x0, (y1 - y0) / (x1 - x0))
    };
    let slope = |k: usize| {
        if k == 0 || k == count - 1 {
            return chord(k.min(count - 2)).1;
        }
        let ((before, falling), (after, rising)) = (chord(k - 1), chord(k));
        if falling * rising <= 0.0 {
            return 0.0;
        }
        3.0 * (before + after)
            / ((2.0 * after + before) / falling + (after + 2.0 * before) / rising)
    };
    let ([x0, y0], (length, mean)) = (knot(left), chord(left));
    let t = (x - x0) / length;
    let bend = (1.0 - t) * (slope(left) - mean) - t * (slope(left + 1) - mean);
    y0 + length * t * (mean + (1.0 - t) * bend)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_power_law_stays_one() {
        let law = |hertz: f64| C64::new(5.0 * hertz.powf(-0.3), -1e-4 * hertz);
        let rows = [1e3, 2e4, 1e5, 1e7].map(|hertz| (hertz, law(hertz)));
        for hertz in [1.5e3, 7e4, 3e6] {
            assert!((interpolate(&rows, hertz) / law(hertz) - 1.0).norm() < 1e-12);
        }
    }

    #[test]
    fn a_step_has_no_overshoot_and_no_kink() {
        let rows =
            [(0.0, 9.0, 0.0), (1.0, 9.0, 0.0), (2.0, 8.0, 5.0), (3.0, -1.0, 6.0), (90.0, 1.0, 0.0)]
                .map(|(hertz, re, loss)| (hertz, C64::new(re, -loss)));
        for step in 0..1000 {
            let value = interpolate(&rows, 0.1 * f64::from(step));
            assert!((-1.0..=9.0).contains(&value.re) && (-6.0..=0.0).contains(&value.im));
        }
        for &(hertz, value) in &rows[1..4] {
            let [below, above] =
                [-1e-6, 1e-6].map(|by| (interpolate(&rows, hertz + by) - value) / by);
            assert!(interpolate(&rows, hertz) == value && (below - above).norm() < 1e-3);
        }
    }
}
