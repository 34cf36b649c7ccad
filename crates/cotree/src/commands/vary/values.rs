//! Reads the `--vary` options, and lists the variants that they make.

use std::str::FromStr;

use cotree_output::{Variant, Variants};

use crate::limits::VARIANTS;
use crate::wording::{count, number, shorten};

/// The longest name of a folder that file systems take, in bytes.
const LONGEST_NAME: usize = 255;

/// One `--vary`: a parameter and its values.
#[derive(Debug, Clone, PartialEq)]
pub(in crate::commands) struct Variation {
    pub(super) name: String,
    pub(super) values: Vec<f64>,
}

impl FromStr for Variation {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (name, items) =
            text.split_once('=').ok_or("write NAME=VALUES, as in gap=0.1,0.2 or gap=0.1:0.4:7")?;
        let name = name.trim();
        let name = name.strip_prefix("parameters.").unwrap_or(name).to_owned();
        let items = items.trim();
        let items =
            items.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')).unwrap_or(items);
        let mut values = Vec::new();
        for item in items.split(',') {
            values.extend(spread(item)?);
            if values.len() > VARIANTS {
                return Err(format!(
                    "the limit is {}",
                    count(VARIANTS as u64, "variant", "variants")
                ));
            }
        }
        let mut sorted = values.clone();
        sorted.sort_by(f64::total_cmp);
        match sorted.windows(2).find(|pair| pair[0] == pair[1]) {
            Some(pair) => Err(format!("{} is given twice", number(pair[0]))),
            None => Ok(Self { name, values }),
        }
    }
}

/// The values of a number, or of a range.
fn spread(item: &str) -> Result<Vec<f64>, String> {
    const RANGE: &str = "a range is FROM:TO:POINTS or FROM:TO:POINTS:log, as in 0.1:0.4:7";
    let read = |text: &str| {
        let value =
            text.replace(['d', 'D'], "e").parse().ok().filter(|value: &f64| value.is_finite());
        value
            .map(|value| value + 0.0)
            .ok_or(format!("`{}` is not a number; {RANGE}", shorten(text)))
    };
    let parts: Vec<&str> = item.split(':').map(str::trim).collect();
    let (from, to, points, logarithmic) = match parts[..] {
        [value] => return Ok(vec![read(value)?]),
        [from, to, points] | [from, to, points, "linear"] => {
            (read(from)?, read(to)?, points, false)
        }
        [from, to, points, "log"] => (read(from)?, read(to)?, points, true),
        _ => return Err(RANGE.to_owned()),
    };
    let Some(points) = points.parse().ok().filter(|points| (2..=VARIANTS).contains(points)) else {
        return Err(format!("{RANGE}, and POINTS is an integer from 2 to {VARIANTS}"));
    };
    if from == to {
        return Err(format!("this range ends where it starts; {RANGE}"));
    } else if logarithmic && (from == 0.0 || to == 0.0 || (from < 0.0) != (to < 0.0)) {
        return Err("a log range cannot reach 0".to_owned());
    }
    let inner = (1..points - 1).map(|index| {
        let share = index as f64 / (points - 1) as f64;
        let value = match logarithmic {
            true => from * libm::pow(to / from, share),
            false => from * (1.0 - share) + to * share,
        };
        let is_zero = !logarithmic && value.abs() < 1e-13 * from.abs();
        // Twelve digits turn 0.30000000000000004 into the 0.3 that a folder should be named by.
        if is_zero { 0.0 } else { format!("{value:.11e}").parse().expect("Rust wrote it") }
    });
    Ok([from].into_iter().chain(inner).chain([to]).collect())
}

/// Every combination of the values. The last parameter changes fastest.
pub(super) fn combine(variations: &[Variation]) -> Result<Vec<Variant>, String> {
    let mut combinations = vec![Vec::new()];
    for (index, Variation { name, values }) in variations.iter().enumerate() {
        if variations[..index].iter().any(|earlier| earlier.name == *name) {
            return Err(format!("--vary names `{name}` twice; list all its values in one"));
        } else if Variants::has_column(name) {
            return Err(format!(
                "variants.csv has a column `{name}` already; rename the parameter"
            ));
        } else if combinations.len() * values.len() > VARIANTS {
            let limit = count(VARIANTS as u64, "variant", "variants");
            return Err(format!(
                "--vary takes every combination, which is over the limit of {limit}"
            ));
        }
        let extend =
            |start: Vec<f64>| values.iter().map(move |&value| [&start[..], &[value]].concat());
        combinations = combinations.into_iter().flat_map(extend).collect();
    }
    let variant = |values: Vec<f64>| {
        let name = assignments(variations, &values).collect::<Vec<_>>().join(",");
        match name.len() {
            ..=LONGEST_NAME => Ok(Variant::new(name, values)),
            _ => Err(format!("{} is too long a name for a folder", shorten(&name))),
        }
    };
    combinations.into_iter().map(variant).collect()
}

/// `NAME=VALUE` for each parameter, with all digits.
pub(super) fn assignments(
    variations: &[Variation],
    values: &[f64],
) -> impl Iterator<Item = String> {
    variations.iter().zip(values).map(|(of, &value)| format!("{}={}", of.name, number(value)))
}

/// One of several jobs that share the variants.
#[derive(Debug, Clone, Copy)]
pub(in crate::commands) struct Task {
    pub(super) index: usize,
    pub(super) count: usize,
}

impl FromStr for Task {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let pair = text.split_once('/').and_then(|(k, n)| k.parse().ok().zip(n.parse().ok()));
        let task = pair.map(|(index, count)| Self { index, count });
        task.filter(|task| task.index < task.count).ok_or("write K/N, with K from 0 to N - 1")
    }
}
