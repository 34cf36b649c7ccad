//! Scattering parameters in Touchstone 1.1, or in 2.0 if the ports' reference impedances differ.
//!
//! The file holds S, because S exists even where Z or Y does not, as for an open or a shorted port.
//! All 17 digits are written, so that a micro-ohm against a reference of 50 Ω can still be
//! recovered to eight digits.

use cotree_maxwell::{C64, Network};
use nalgebra::DMatrix;

use crate::network::{admittance, impedance};
use crate::text::units::exact;

pub(crate) fn file_name(ports: usize) -> String {
    format!("network.s{ports}p")
}

/// The file for `networks`, each with its frequency in Hz, against each port's `ohms`.
pub(crate) fn text(ports: &[&str], ohms: &[f64], mut networks: Vec<(f64, &Network)>) -> String {
    let mut lines = vec![format!("! cotree {}", env!("CARGO_PKG_VERSION"))];
    for (port, name) in ports.iter().enumerate() {
        // The format is ASCII, and a line break would end the comment.
        let plain = |c: char| match c {
            ' '..='~' => c.to_string(),
            _ => c.escape_default().to_string(),
        };
        lines.push(format!(
            "! Port[{}] = {}",
            port + 1,
            name.chars().map(plain).collect::<String>()
        ));
    }
    let (mut data, mut count) = (Vec::new(), 0);
    // The frequencies are sorted and repeats dropped, because in a two-port file a frequency that
    // does not rise marks the start of noise data.
    networks.sort_by(|a, b| a.0.total_cmp(&b.0));
    networks.dedup_by_key(|entry| entry.0);
    for (hertz, network) in networks {
        let Some(s) = scattering(network, ohms) else {
            data.push(format!("! no scattering matrix exists at {hertz} Hz"));
            continue;
        };
        count += 1;
        // The format lists a two-port column by column on one line, and a larger network row by row
        // with four entries to a line.
        let rows: Vec<Vec<C64>> = match ports.len() {
            ..=2 => vec![s.iter().copied().collect()],
            _ => s.row_iter().map(|row| row.iter().copied().collect()).collect(),
        };
        let mut start = exact(hertz);
        for values in rows.iter().flat_map(|row| row.chunks(4)) {
            let pairs =
                values.iter().map(|value| format!(" {} {}", exact(value.re), exact(value.im)));
            data.push(std::mem::take(&mut start) + &pairs.collect::<String>());
        }
    }
    let options = format!("# Hz S RI R {}", ohms[0]);
    if ohms.iter().all(|&own| own == ohms[0]) {
        lines.extend([options].into_iter().chain(data));
    } else {
        let references: Vec<String> = ohms.iter().map(f64::to_string).collect();
        lines.extend([
            "[Version] 2.0".into(),
            options,
            format!("[Number of Ports] {}", ports.len()),
        ]);
        lines.extend((ports.len() == 2).then(|| "[Two-Port Data Order] 21_12".into()));
        lines.push(format!("[Number of Frequencies] {count}"));
        lines.push(format!("[Reference] {}", references.join(" ")));
        lines.extend(["[Network Data]".into()].into_iter().chain(data).chain(["[End]".into()]));
    }
    lines.join("\n") + "\n"
}

pub(super) fn scattering(network: &Network, ohms: &[f64]) -> Option<DMatrix<C64>> {
    let all: Vec<usize> = (0..network.resistance.len()).collect();
    if let Some(s) = block(network, &all, ohms) {
        return Some(s);
    }
    // Neither Z nor Y exists. That happens at 0 Hz, if there is both an open terminal and a winding
    // without resistance. A winding couples to nothing at 0 Hz, so the shorted ports and the others
    // can be converted separately.
    let (shorts, others): (Vec<usize>, Vec<usize>) =
        all.iter().partition(|&&port| admittance(network, port, port).is_none());
    let mut s = DMatrix::zeros(all.len(), all.len());
    for ports in [shorts, others] {
        let part = block(network, &ports, ohms)?;
        for (i, &row) in ports.iter().enumerate() {
            for (j, &column) in ports.iter().enumerate() {
                s[(row, column)] = part[(i, j)];
            }
        }
    }
    Some(s)
}

/// The scattering matrix of some of the ports. With r = √(`ohms` of the row · `ohms` of the column),
/// z = Z / r and y = Y · r, it is S = I − 2 (z + I)⁻¹ = 2 (y + I)⁻¹ − I. The smaller of z and y is
/// used, because less of I is lost when the two are added.
fn block(network: &Network, ports: &[usize], ohms: &[f64]) -> Option<DMatrix<C64>> {
    let size = ports.len();
    let scaled = |entry: fn(&Network, usize, usize) -> Option<C64>, sign: f64| {
        let scale = |row: usize, column: usize| {
            let mean = ohms[row] * (ohms[column] / ohms[row]).sqrt();
            if sign > 0.0 { 1.0 / mean } else { mean }
        };
        let pairs = ports.iter().flat_map(|&row| ports.iter().map(move |&column| (row, column)));
        let values: Vec<C64> = pairs
            .map(|(row, column)| Some(entry(network, row, column)? * scale(row, column)))
            .collect::<Option<_>>()?;
        Some((DMatrix::from_row_slice(size, size, &values), sign))
    };
    let (matrix, sign) = [scaled(impedance, 1.0), scaled(admittance, -1.0)]
        .into_iter()
        .flatten()
        .min_by(|a, b| a.0.norm().total_cmp(&b.0.norm()))?;
    let identity = DMatrix::<C64>::identity(size, size);
    let inverse = (matrix + &identity).lu().try_inverse()?;
    Some((identity - inverse * C64::from(2.0)) * C64::from(sign))
}
