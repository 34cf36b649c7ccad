//! Finds what differs between the case of an earlier run and the one that is to go on from it.

use serde_json::Value;

use super::error::{Fault, Key};
use super::keys::CaseFile;
use super::schema::json::show;

/// The keys that may differ, because they change no finished result. The geometry file may be
/// renamed, since the stored model is compared with its content.
const HARMLESS: [&str; 4] =
    ["title", "solve.max_iterations", "geometry.file", "geometry.layout.file"];

pub(super) fn check(earlier: &CaseFile, now: &CaseFile) -> Result<(), Fault> {
    let [earlier, now] =
        [earlier, now].map(|keys| serde_json::to_value(keys).expect("keys are plain values"));
    compare(&earlier, &now, &Key::default())
}

fn compare(earlier: &Value, now: &Value, key: &Key) -> Result<(), Fault> {
    if earlier == now || HARMLESS.iter().any(|harmless| *key == Key::new(harmless)) {
        return Ok(());
    }
    // The last release stored `false` where a case left this key out.
    if *key == Key::new("solve.error_estimate") && *earlier != true && *now != true {
        return Ok(());
    }
    let change = match (earlier, now) {
        (Value::Object(before), Value::Object(after)) => {
            let mut names = before.keys().chain(after.keys());
            return names
                .try_for_each(|name| compare(&earlier[name], &now[name], &key.child(name)));
        }
        (Value::Array(before), Value::Array(after)) if before.len() == after.len() => {
            let mut pairs = before.iter().zip(after).enumerate();
            return pairs.try_for_each(|(index, (before, after))| {
                compare(before, after, &key.child(index))
            });
        }
        (Value::Array(before), Value::Array(after)) => {
            format!("{} to {} entries", before.len(), after.len())
        }
        _ => format!("{} to {}", show(earlier), show(now)),
    };
    key.fail(format!(
        "cannot resume, since this changed from {change}; change it back, or start anew with --overwrite or -o"
    ))
}
