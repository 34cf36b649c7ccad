//! Models of networks whose impedance is known in closed form. They are judged between their samples
//! and far outside their band, where the fit has not looked.

use std::f64::consts::TAU;

use cotree_spice::{FitError, Sample, Subcircuit};
use num_complex::Complex64 as C64;

/// Z and Y of one or two ports, each as its first, its mutual and its second term.
type Matrices = [[C64; 3]; 2];

fn one_port(z: C64) -> Matrices {
    [[z; 3], [z.inv(); 3]]
}

fn two_port(z: [C64; 3]) -> Matrices {
    [z, [z[2], -z[1], z[0]].map(|value| value / (z[0] * z[2] - z[1] * z[1]))]
}

/// A conductor with skin effect, whose R grows from `ohms` as the root of the frequency.
fn skin(s: C64, ohms: f64, corner_hertz: f64) -> C64 {
    ohms * (1.0 + s / (TAU * corner_hertz)).sqrt()
}

fn at(hertz: f64) -> C64 {
    C64::new(0.0, TAU * hertz.max(1e-30))
}

fn logarithmic(from: f64, to: f64, points: usize) -> impl Iterator<Item = f64> {
    (0..points).map(move |k| from * (to / from).powf(k as f64 / (points - 1) as f64))
}

/// The samples at 0 Hz and at these frequencies.
fn sweep(
    ports: usize,
    hertz: impl Iterator<Item = f64>,
    network: impl Fn(C64) -> Matrices,
) -> Vec<Sample> {
    let sample = |hertz: f64| {
        let [z, y] = network(at(hertz)).map(|terms| {
            [|value: C64, _| value.re, |value: C64, omega: f64| value.im / omega].map(|part| {
                let entry =
                    |k: usize| (terms[k].norm() < 1e20).then(|| part(terms[k], at(hertz).im));
                (0..ports).map(|i| (0..ports).map(|j| entry(i + j)).collect()).collect::<Vec<_>>()
            })
        });
        Sample::new(hertz, [&z[0], &z[1]], [&y[0], &y[1]])
    };
    [0.0].into_iter().chain(hertz).map(sample).collect()
}

#[track_caller]
fn passive_fit(samples: &[Sample]) -> Subcircuit {
    let model = Subcircuit::fit(samples, 1e-3).unwrap();
    for hertz in logarithmic(1e-4, 1e15, 6007) {
        let z = model.impedance(hertz);
        let last = z.len() - 1;
        let [a, b, c] = [z[0][0].re, z[0][last].re, z[last][last].re];
        let rounding = 1e-13 * (z[0][0].norm() + z[last][last].norm());
        assert!(a.min(c) >= -rounding, "R is negative at {hertz:e} Hz");
        assert!(b.abs() <= (a * c).abs().sqrt() + rounding, "it gives power at {hertz:e} Hz");
    }
    model
}

#[track_caller]
fn assert_near(value: impl Into<C64>, expected: impl Into<C64>, relative: f64) {
    let (value, expected) = (value.into(), expected.into());
    assert!(
        (value - expected).norm() <= relative * expected.norm(),
        "{value:e} is not {expected:e}"
    );
}

fn value(model: &Subcircuit, name: &str) -> f64 {
    model.simple().unwrap().values().iter().find(|of| of.name == name).unwrap().value
}

#[test]
fn a_coil_keeps_its_resistance_where_q_is_over_1000() {
    let coil = |s: C64| one_port(((skin(s, 0.01, 1e5) + s * 1e-5).inv() + s * 1e-11).inv());
    let peak = coil(at(5e6))[0][0];
    assert!(peak.im / peak.re > 1000.0);
    let model = passive_fit(&sweep(1, logarithmic(10.0, 1e8, 57), coil));
    for hertz in logarithmic(1.0, 1e8, 331) {
        let [z, exact] = [model.impedance(hertz)[0][0], coil(at(hertz))[0][0]];
        assert_near(z, exact, 2e-3);
        assert!((z.re - exact.re).abs() < 2e-3 * exact.re.max(1e-4 * exact.norm()), "R at {hertz}");
    }
    assert_near(model.impedance(1e-9)[0][0].re, 0.01, 1e-13);
    assert_near(value(&model, "L"), 1e-5, 0.01);
    assert_near(value(&model, "C"), 1e-11, 0.01);
}

#[test]
fn a_transformer_keeps_its_leakage_at_a_coupling_of_0_9995() {
    let transformer = |s: C64| {
        let core = (1.0 / (s * 1e-3) + 1.0 / 5e4 + s * 2e-11).inv();
        let [one, two] = [skin(s, 0.1, 5e4) + s * 5e-7, skin(s, 0.002, 2e4) + s * 2e-8];
        two_port([one + core, core / 5.0, two + core / 25.0])
    };
    let model = passive_fit(&sweep(2, logarithmic(1.0, 1e7, 50), transformer));
    for hertz in logarithmic(1.0, 1e7, 211) {
        let (z, [exact, y]) = (model.impedance(hertz), transformer(at(hertz)));
        let shorted = z[0][0] - z[0][1] * z[0][1] / z[1][1];
        assert_near(shorted.re, y[0].inv().re, 3e-3);
        assert_near(shorted.im, y[0].inv().im, 3e-3);
        (0..3).for_each(|k| assert_near(z[k / 2][k.min(1)], exact[k], 2e-3));
    }
    assert_near(value(&model, "magnetising inductance"), 1e-3, 0.01);
    assert_near(value(&model, "turns ratio"), 5.0, 0.002);
}

/// The open ends make Z fourteen orders larger than the resistance between them.
#[test]
fn a_line_with_open_ends_has_its_resonances_and_its_resistance() {
    let line = |s: C64| {
        let (series, shunt) = (skin(s, 0.002, 1e5) + s * 2.5e-8, s * 1e-11);
        let angle = (series * shunt).sqrt();
        // Near 0 Hz the library's hyperbolic functions lose the small parts.
        let tiny = angle.norm() < 1e-4;
        let ratio = if tiny { 1.0 - series * shunt / 6.0 } else { angle / angle.sinh() };
        let cosine = if tiny { 1.0 + series * shunt / 2.0 } else { angle.cosh() };
        [
            [cosine, C64::ONE, cosine].map(|v| v * ratio / shunt),
            [cosine, -C64::ONE, cosine].map(|v| v * ratio / series),
        ]
    };
    let hertz = logarithmic(0.1, 1e8, 46).chain((2..33).map(|k| 7.3e7 * f64::from(k)));
    let model = passive_fit(&sweep(2, hertz, line));
    for hertz in logarithmic(1e4, 2.3e9, 301) {
        let (z, [exact, _]) = (model.impedance(hertz), line(at(hertz)));
        assert_near(z[0][1], exact[1], 5e-3);
    }
    assert_near(value(&model, "R"), 0.002, 0.1);
    let coarse = Subcircuit::fit(&sweep(2, logarithmic(1e4, 4e9, 9), line), 1e-3).unwrap();
    assert!(coarse.error_when_left_out().size > 0.1 && coarse.error_when_left_out().hertz > 1e8);
}

#[test]
fn a_capacitor_keeps_a_leak_that_is_far_below_the_band() {
    let capacitor = |s: C64| one_port((1e-12 + s * 1e-10).inv() + 0.05 + s * 1e-9);
    let model = passive_fit(&sweep(1, logarithmic(1e3, 2e9, 40), capacitor));
    assert_near(model.impedance(1e-20)[0][0].re, 1e12 + 0.05, 1e-14);
    assert_near(model.impedance(1e8)[0][0].re, 0.05, 1e-3);
    assert_near(model.impedance(1e-3)[0][0], capacitor(at(1e-3))[0][0], 1e-3);
}

#[test]
fn samples_that_are_not_causal_or_not_passive_give_a_passive_model_and_its_true_error() {
    let lossy = |s: C64| one_port((s * 1e-10 * C64::new(1.0, -0.02)).inv());
    let active = |s: C64| one_port(s * 1e-6 + 0.01 - 0.1 * s / (s + 1e6));
    for network in [&lossy as &dyn Fn(C64) -> Matrices, &active] {
        let model = passive_fit(&sweep(1, logarithmic(1e5, 1e8, 31), network));
        let error = |hertz| (model.impedance(hertz)[0][0] / network(at(hertz))[0][0] - 1.0).norm();
        let largest = logarithmic(1e5, 1e8, 31).map(error).fold(0.0, f64::max);
        assert!((0.002..0.1).contains(&largest), "{largest}");
        assert_near(model.errors().impedance.size, largest, 1e-6);
    }
}

#[test]
fn three_samples_are_refused_and_names_stay_comments() {
    let coil = |s: C64| one_port(1.0 + s * 1e-6);
    let refused = Subcircuit::fit(&sweep(1, logarithmic(1.0, 1e6, 3), coil), 1e-3);
    assert_eq!(refused.err(), Some(FitError::TooFewSamples(3)));

    let model = passive_fit(&sweep(1, logarithmic(1.0, 1e6, 4), coil));
    let name = format!("a\n.include x\r\u{2028}é{}", "\\".repeat(200));
    let text = model.netlist("1 b\n", &[&name], std::slice::from_ref(&name));
    let (comments, _) = text.split_once("\n.subckt part1_b_ p1 n1\n").unwrap();
    assert!(text.is_ascii() && !text.contains('\r'));
    assert!(comments.lines().all(|line| line.starts_with('*') && !line.ends_with('\\')));
}
