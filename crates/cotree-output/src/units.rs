//! Numbers as text: exact for programs, rounded for people.

/// The shortest text that reads back to the same number; `nan` for one that does not exist.
pub(crate) fn exact(value: f64) -> String {
    if value.is_nan() { "nan".to_owned() } else { format!("{:?}", value + 0.0) }
}

/// `value` to at most `digits` significant digits, with an SI prefix on `unit` if there is one.
pub(crate) fn rounded(value: f64, digits: usize, unit: &str) -> String {
    const PREFIXES: [&str; 11] = ["a", "f", "p", "n", "µ", "m", "", "k", "M", "G", "T"];
    let scientific = format!("{:.*e}", digits - 1, value + 0.0);
    let Some((mantissa, exponent)) = scientific.split_once('e') else { return "–".to_owned() };
    let exponent: i32 = exponent.parse().expect("Rust wrote it");
    let shifted = |by: i32| format!("{mantissa}e{by}").parse::<f64>().expect("Rust wrote it");
    let prefix = usize::try_from(exponent.div_euclid(3) + 6).ok().and_then(|at| PREFIXES.get(at));
    let text = match prefix {
        Some(prefix) if !unit.is_empty() => {
            format!("{} {prefix}{unit}", shifted(exponent.rem_euclid(3)))
        }
        _ if (-3..5).contains(&exponent) => shifted(exponent).to_string(),
        _ => format!("{}e{exponent} {unit}", shifted(0)),
    };
    text.trim_end().replace('-', "−")
}

/// A count with its thousands apart.
pub(crate) fn grouped(count: u64) -> String {
    match count {
        ..1000 => count.to_string(),
        _ => format!("{},{:03}", grouped(count / 1000), count % 1000),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounding_carries_into_the_prefix() {
        assert_eq!(rounded(5.92007e-4, 4, "Ω"), "592 µΩ");
        assert_eq!(rounded(999.96, 4, "Hz"), "1 kHz");
        assert_eq!(rounded(-1.5e-9, 3, "H"), "−1.5 nH");
        assert_eq!(rounded(2e-25, 3, "J"), "2e−25 J");
        assert_eq!(rounded(-0.0, 3, "V"), "0 V");
        assert_eq!(rounded(0.0125, 3, ""), "0.0125");
        assert_eq!(rounded(1e-8, 3, ""), "1e−8");
        assert_eq!(rounded(f64::NAN, 3, "V"), "–");
        assert_eq!(grouped(1_002_030), "1,002,030");
    }

    #[test]
    fn exact_text_reads_back() {
        for value in [0.1 + 0.2, 1e-300, 5e-324, -1.0 / 3.0, 1.797e308] {
            assert_eq!(exact(value).parse(), Ok(value));
        }
        assert_eq!(exact(f64::NAN), "nan");
    }
}
