//! The familiar small circuits of one and two ports.
//!
//! A circuit's values are read from one sample, and its parasitic element from a second. Of all such
//! circuits, the one that holds over the most samples is kept.

use super::netlist::Netlist;
use crate::C64;
use crate::data::Sample;

/// Circuits are read from this many samples, and judged on that many. More would take longer and
/// widen the band only a little.
const SOURCES: usize = 32;
const JUDGES: usize = 400;
/// A mutual term below this share of the self terms is judged against that share.
const WEAK: f64 = 0.01;

/// An element of a small circuit.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Value {
    /// What it is called.
    pub name: &'static str,
    /// Its value.
    pub value: f64,
    /// Its SI unit, or nothing for a ratio.
    pub unit: &'static str,
}

/// A circuit of a few elements, with the band in which it holds.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct SimpleCircuit {
    shape: Shape,
    /// The lowest and the highest sample between which Z and Y are within [`Self::TOLERANCE`].
    pub band: [f64; 2],
    /// The part of that band in which each port's R is also within [`Self::LOSS_TOLERANCE`].
    pub loss_band: Option<[f64; 2]>,
}

#[derive(Debug, Clone, Copy)]
enum Shape {
    /// R in series with L, and C across both.
    Coil { r: f64, l: f64, c: f64 },
    /// R, L and C in series.
    Capacitor { r: f64, l: f64, c: f64 },
    /// Two coils with a mutual inductance.
    Transformer { r: [f64; 2], l: [f64; 2], m: f64 },
    /// R in series with L from one port to the other, and a C across each.
    Line { r: f64, l: f64, c: [f64; 2] },
    /// A C from one port to the other, and one across each.
    Capacitors { between: f64, c: [f64; 2] },
}

impl SimpleCircuit {
    /// The relative error of Z and Y within the band.
    pub const TOLERANCE: f64 = 0.01;
    /// The relative error of R within the band of the losses.
    pub const LOSS_TOLERANCE: f64 = 0.1;

    /// `open` is the number of modes that are open at 0 Hz.
    pub(crate) fn best(dc: Option<&Sample>, samples: &[&Sample], open: usize) -> Option<Self> {
        let thinned = |most: usize| {
            let (all, count) = (samples.len(), samples.len().min(most));
            let others = (0..count).map(|k| samples[k * (all - 1) / (count - 1)]);
            dc.into_iter().chain(others).collect::<Vec<_>>()
        };
        let (sources, judges) = (thinned(SOURCES), thinned(JUDGES));
        let mut best = (0, None);
        for (place, first) in sources.iter().enumerate() {
            let seconds =
                &sources[place..if first.ports() == 1 { sources.len() } else { place + 1 }];
            for shape in seconds.iter().filter_map(|second| Shape::read(first, second, open)) {
                let verdicts: Vec<[bool; 2]> =
                    judges.iter().map(|sample| shape.holds(sample)).collect();
                let Some(band) = longest(0..judges.len(), |k| verdicts[k][0]) else { continue };
                let losses = longest(band[0]..band[1] + 1, |k| verdicts[k][1]);
                let score: usize =
                    [Some(band), losses].iter().flatten().map(|[a, b]| b - a + 1).sum();
                if score > best.0 {
                    let hertz = |ends: [usize; 2]| ends.map(|k| judges[k].hertz);
                    best = (
                        score,
                        Some(Self { shape, band: hertz(band), loss_band: losses.map(hertz) }),
                    );
                }
            }
        }
        best.1
    }

    /// How the elements are joined, in words.
    pub fn description(&self) -> &'static str {
        match self.shape {
            Shape::Coil { c: 0.0, .. } => "R in series with L",
            Shape::Coil { .. } => "R in series with L, and C across both",
            Shape::Capacitor { .. } => "R, L and C in series",
            Shape::Transformer { .. } => {
                "R1 and the leakage in series with port 1, then the magnetising inductance across an \
                 ideal transformer, then R2 in series with port 2"
            }
            Shape::Line { .. } => "R and L in series between the ports, and a C across each",
            Shape::Capacitors { .. } => "C12 between the ports, and a C across each",
        }
    }

    /// The values of the elements that it has.
    pub fn values(&self) -> Vec<Value> {
        let all = match self.shape {
            Shape::Coil { r, l, c } | Shape::Capacitor { r, l, c } => {
                vec![("R", r, "Ohm"), ("L", l, "H"), ("C", c, "F")]
            }
            Shape::Transformer { r, l, m } => vec![
                ("R1", r[0], "Ohm"),
                ("R2", r[1], "Ohm"),
                ("magnetising inductance", m * m / l[1], "H"),
                ("leakage inductance", l[0] - m * m / l[1], "H"),
                ("turns ratio", m / l[1], ""),
                ("coupling", m / (l[0] * l[1]).sqrt(), ""),
            ],
            Shape::Line { r, l, c } => {
                vec![("R", r, "Ohm"), ("L", l, "H"), ("C1", c[0], "F"), ("C2", c[1], "F")]
            }
            Shape::Capacitors { between, c } => {
                vec![("C12", between, "F"), ("C1", c[0], "F"), ("C2", c[1], "F")]
            }
        };
        let present = all.into_iter().filter(|(_, value, _)| *value != 0.0);
        present.map(|(name, value, unit)| Value { name, value, unit }).collect()
    }

    pub(crate) fn add_to(&self, file: &mut Netlist) {
        match self.shape {
            Shape::Coil { r, l, c } => {
                series(file, ["p1", "n1"], &[("R1", r), ("L1", l)]);
                series(file, ["p1", "n1"], &[("C1", c)]);
            }
            Shape::Capacitor { r, l, c } => {
                series(file, ["p1", "n1"], &[("R1", r), ("L1", l), ("C1", c)])
            }
            Shape::Transformer { r, l, m } => {
                series(file, ["p1", "n1"], &[("R1", r[0]), ("L1", l[0])]);
                let ends = if m < 0.0 { ["n2", "p2"] } else { ["p2", "n2"] };
                series(file, ends, &[("R2", r[1]), ("L2", l[1])]);
                if m != 0.0 {
                    file.add_named("K1", &["L1", "L2"], m.abs() / (l[0] * l[1]).sqrt());
                }
            }
            Shape::Line { r, l, c } => bridge(file, &[("R1", r), ("L1", l)], c),
            Shape::Capacitors { between, c } => bridge(file, &[("C12", between)], c),
        }
    }
}

/// Adds those of the elements that are not zero, in series.
fn series(file: &mut Netlist, [from, to]: [&str; 2], elements: &[(&str, f64)]) {
    let present: Vec<_> = elements.iter().filter(|(_, value)| *value > 0.0).collect();
    let mut start = from.to_owned();
    for (count, (name, value)) in (1..).zip(&present) {
        let end = if count == present.len() { to.to_owned() } else { format!("after{name}") };
        file.add_named(name, &[&start, &end], *value);
        start = end;
    }
}

/// Adds elements from one port to the other, and a capacitor across each. The ports share their
/// minus pins.
fn bridge(file: &mut Netlist, elements: &[(&str, f64)], c: [f64; 2]) {
    file.comment("Join n1 and n2 outside this circuit.");
    series(file, ["p1", "p2"], elements);
    series(file, ["p1", "n1"], &[("C1", c[0])]);
    series(file, ["p2", "n2"], &[("C2", c[1])]);
}

/// The first and the last number of the longest unbroken run for which `holds` is true.
fn longest(range: std::ops::Range<usize>, holds: impl Fn(usize) -> bool) -> Option<[usize; 2]> {
    let (mut best, mut start) = (None::<[usize; 2]>, range.start);
    for k in range {
        if !holds(k) {
            start = k + 1;
        } else if best.is_none_or(|[first, last]| k - start > last - first) {
            best = Some([start, k]);
        }
    }
    best
}

impl Shape {
    /// The circuit that these samples show, if its elements are not negative. If the two are the
    /// same, it has no parasitic element.
    fn read(first: &Sample, second: &Sample, open: usize) -> Option<Self> {
        let (omega, higher) = (first.omega, second.omega);
        // Rounding leaves a part that should be zero on either side of it.
        let parts = |z: C64| [z.re.max(0.0), z.im.max(0.0) / omega];
        let shunts = || [0, 1].map(|p| (first.y[(p, 0)] + first.y[(p, 1)]).im.max(0.0) / omega);
        let shape = match (first.ports(), open) {
            (1, 0) => {
                let mut c = if first.z[0].im < 0.0 { first.y[0].im / omega } else { 0.0 };
                let coil = |c: f64| parts((first.z[0].inv() - C64::new(0.0, omega * c)).inv());
                // C must show as a rise of X / ω or as a resonance. Otherwise it would only mimic the
                // skin effect, with a value that means nothing.
                let rise = (second.z[0].im / higher) / (first.z[0].im / omega);
                for _ in 0..if (0.0..1.01).contains(&rise) { 0 } else { 20 } {
                    let [r, l] = coil(c);
                    c = ((second.y[0] - C64::new(r, higher * l).inv()).im / higher).max(0.0);
                }
                let [r, l] = coil(c);
                Self::Coil { r, l, c }
            }
            (1, _) => {
                let [own, other] = [first, second].map(|of| of.omega * of.z[0].im);
                let l = if higher > omega {
                    (other - own) / (higher * higher - omega * omega)
                } else {
                    0.0
                };
                let r = second.z[0].re.max(0.0);
                Self::Capacitor { r, l, c: 1.0 / (omega * omega * l - own) }
            }
            (2, 0) => {
                let [one, two] = [0, 1].map(|p| parts(first.z[(p, p)]));
                let (l, m) = ([one[1], two[1]], first.z[(0, 1)].im / omega);
                (m * m < l[0] * l[1]).then_some(Self::Transformer { r: [one[0], two[0]], l, m })?
            }
            (2, 1) => {
                let [r, l] = parts(-first.y[(0, 1)].inv());
                (r + l > 0.0).then(|| Self::Line { r, l, c: shunts() })?
            }
            (2, _) => {
                Self::Capacitors { between: (-first.y[(0, 1)].im).max(0.0) / omega, c: shunts() }
            }
            _ => return None,
        };
        let values = SimpleCircuit { shape, band: [0.0; 2], loss_band: None }.values();
        let is_sound = |of: &Value| of.value.is_finite() && (of.value > 0.0 || of.unit.is_empty());
        (!values.is_empty() && values.iter().all(is_sound)).then_some(shape)
    }

    /// Z and Y, each as its first, its mutual and its second term.
    fn matrices(self, omega: f64) -> [[C64; 3]; 2] {
        let s = C64::new(0.0, omega);
        let one_port = |z: C64| [z, z.inv()].map(|value| [value, C64::ZERO, value]);
        let inverse =
            |[a, b, c]: [C64; 3], determinant: C64| [c, -b, a].map(|value| value / determinant);
        let pi = |between: C64, c: [f64; 2]| {
            let y = [between + s * c[0], -between, between + s * c[1]];
            [inverse(y, s * s * c[0] * c[1] + between * s * (c[0] + c[1])), y]
        };
        match self {
            Self::Coil { r, l, c } => one_port(((r + s * l).inv() + s * c).inv()),
            Self::Capacitor { r, l, c } => one_port(r + s * l + (s * c).inv()),
            Self::Transformer { r, l, m } => {
                let z = [r[0] + s * l[0], s * m, r[1] + s * l[1]];
                [z, inverse(z, z[0] * z[2] - z[1] * z[1])]
            }
            Self::Line { r, l, c } => pi((r + s * l).inv(), c),
            Self::Capacitors { between, c } => pi(s * between, c),
        }
    }

    /// Whether Z and Y are close to a sample's, and whether the losses are. Values that the sample
    /// lacks are NaN, and pass.
    fn holds(self, sample: &Sample) -> [bool; 2] {
        let last = sample.ports() - 1;
        // An open port has no R at 0 Hz that could hold.
        let mut verdict = [true, !sample.z[0].is_nan()];
        for (own, given) in self.matrices(sample.omega).iter().zip([&sample.z, &sample.y]) {
            let floor = WEAK * (given[(0, 0)].norm() * given[(last, last)].norm()).sqrt();
            for (own, at) in [(own[0], (0, 0)), (own[2], (last, last)), (own[1], (0, 1))] {
                let Some(given) = given.get(at).filter(|given| !given.is_nan()) else { continue };
                let size = if at.0 == at.1 { given.norm() } else { given.norm().max(floor) };
                verdict[0] &= (own - given).norm() <= SimpleCircuit::TOLERANCE * size;
                // A loss below a millionth of the stored power is no more than the solver's error.
                let allowed = (SimpleCircuit::LOSS_TOLERANCE * given.re.abs()).max(1e-6 * size);
                verdict[1] &= at.0 != at.1 || (own.re - given.re).abs() <= allowed;
            }
        }
        verdict
    }
}
