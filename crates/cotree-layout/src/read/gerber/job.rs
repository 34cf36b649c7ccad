//! The job file, which lists a board's Gerber files and its stack-up.

use serde_json::Value;

use super::words::MILLIMETRE;
use crate::error::{Error, Result};
use crate::read::board::{Dielectric, Ply};
use crate::read::files::File;

#[derive(Default)]
pub(super) struct Job {
    /// The name and the function of each file.
    pub(super) files: Vec<(String, String)>,
    pub(super) plies: Vec<Ply>,
    pub(super) thickness: Option<f64>,
    pub(super) copper_count: Option<usize>,
}

/// KiCad writes some numbers in quotes.
fn number(value: &Value) -> Option<f64> {
    value
        .as_f64()
        .or_else(|| value.as_str()?.trim().parse().ok())
        .filter(|number| number.is_finite())
}

pub(super) fn read(file: &File) -> Result<Job> {
    let job: Value = serde_json::from_str(&file.text()).map_err(|cause| {
        Error::new(format!(
            "{}: it is not a job file in JSON ({cause}); leave it out with `ignore`",
            file.name
        ))
    })?;
    let entries = |key: &str| job[key].as_array().into_iter().flatten();
    let length =
        |value: &Value| number(value).filter(|&size| size > 0.0).map(|size| size * MILLIMETRE);
    let file = |entry: &Value| {
        Some((entry["Path"].as_str()?.to_owned(), entry["FileFunction"].as_str()?.to_owned()))
    };
    let ply = |entry: &Value| match entry["Type"].as_str()? {
        "Copper" => Some(Ply::Copper(length(&entry["Thickness"]))),
        "Dielectric" => Some(Ply::Dielectric(Dielectric {
            thickness: length(&entry["Thickness"])?,
            material: entry["Material"].as_str().map(str::to_owned),
            permittivity: number(&entry["DielectricConstant"]),
            loss_tangent: number(&entry["LossTangent"]),
        })),
        _ => None,
    };
    Ok(Job {
        files: entries("FilesAttributes").filter_map(file).collect(),
        plies: entries("MaterialStackup").filter_map(ply).collect(),
        thickness: length(&job["GeneralSpecs"]["BoardThickness"]),
        copper_count: number(&job["GeneralSpecs"]["LayerNumber"]).map(|count| count as usize),
    })
}
