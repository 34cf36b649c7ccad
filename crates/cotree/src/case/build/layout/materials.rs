//! The materials that a layout brings with it.

use cotree_layout::{AIR, COPPER, Layout, Material};
use cotree_maxwell::Tensor;
use serde_json::json;

use crate::case::error::{Fault, Key};
use crate::case::keys::{CaseFile, MaterialKeys, Property};
use crate::wording::shorten;

/// The conductivity of annealed copper, in S/m.
const COPPER_CONDUCTIVITY: f64 = 5.8e7;
/// From this conductivity up, in S/m, a region is metal. Silicon and ferrites are below it.
pub(crate) const METAL: f64 = 1e3;

fn entry<'a>(keys: &'a CaseFile, region: &str) -> Option<&'a MaterialKeys> {
    let is_named = |name: String| name.trim().to_lowercase() == region.trim().to_lowercase();
    keys.material
        .iter()
        .find(|entry| entry.regions.as_slice().iter().any(|own| is_named(own.to_string())))
}

/// The largest conductivity along an axis, if it is a constant.
fn conductivity(entry: &MaterialKeys) -> Option<f64> {
    let Property::Constant(value) = &entry.conductivity else { return None };
    let Tensor(rows) = Tensor::from(*value);
    entry.london_depth.is_none().then(|| rows[0][0].max(rows[1][1]).max(rows[2][2]))
}

/// Whether a region of a layout is metal, once the case has its materials. One whose conductivity
/// follows a law counts as metal.
pub(in crate::case) fn is_metal(keys: &CaseFile, region: &str) -> bool {
    entry(keys, region).is_some_and(|entry| conductivity(entry).is_none_or(|value| value >= METAL))
}

/// Adds an entry for each region that has none.
pub(super) fn add(keys: &mut CaseFile, layout: &Layout) -> Result<(), Fault> {
    let usual = [Material::new(AIR, 0.0, 1.0), Material::new(COPPER, COPPER_CONDUCTIVITY, 1.0)];
    let known = |region: &str| {
        layout.materials.iter().chain(&usual).find(|own| own.name.eq_ignore_ascii_case(region))
    };
    let bare = |region: &str| {
        let region = shorten(region);
        Key::new("material").fault(format!(
            "region `{region}` has no material; add a [[material]] with regions = [\"{region}\"]"
        ))
    };
    for region in layout.regions() {
        if entry(keys, region).is_some() {
            continue;
        }
        let material = known(region).ok_or_else(|| bare(region))?;
        let sigma = match &material.diluted {
            None => material.conductivity,
            Some((solid, share)) => match entry(keys, solid) {
                Some(entry) => share * conductivity(entry).ok_or_else(|| bare(region))?,
                None => share * known(solid).ok_or_else(|| bare(solid))?.conductivity,
            },
        };
        let entry = json!({
            "regions": [region],
            "conductivity": sigma,
            "relative_permittivity": material.permittivity,
            "electric_loss_tangent": material.loss_tangent,
        });
        keys.material
            .push(serde_json::from_value(entry).expect("these are the keys of a material"));
    }
    Ok(())
}
