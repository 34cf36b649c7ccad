//! Gives each region its material from `[[material]]`.

use std::collections::BTreeMap;
use std::path::Path;

use cotree_maxwell::{Material, MaterialLaws, Steinmetz, Tensor};

use super::formulas::constants;
use super::laws::LawReader;
use super::names::Names;
use super::remarks::Remarks;
use crate::case::error::{Fault, Key};
use crate::case::keys::{CaseFile, MaterialKeys, Property, TensorValue, Unit};
use crate::case::text::files::Readers;
use crate::wording::{number, shorten};

pub(super) struct Materials {
    /// For each region. Where it has a law, the constant is that law's size at the highest frequency.
    pub(super) materials: Vec<Material>,
    pub(super) laws: BTreeMap<usize, MaterialLaws>,
    /// For each region, the index of the `[[material]]` entry that gave it. A region with no volume
    /// needs no entry.
    pub(super) entry_of_region: Vec<Option<usize>>,
}

/// Collective.
pub(super) fn build(
    keys: &CaseFile,
    names: &Names<'_>,
    highest_frequency: f64,
    (case_path, readers): (&Path, Readers<'_>),
    remarks: &mut Remarks,
) -> Result<Materials, Fault> {
    let mut reader =
        LawReader { case_path, readers, constants: constants(keys)?, notes: Vec::new() };
    let mut laws = BTreeMap::new();
    let (list, geometry) = (Key::new("material"), names.geometry);
    let label = |region: usize| shorten(&geometry.regions()[region].to_string());
    let mut materials = vec![Material::default(); geometry.regions().len()];
    let mut entry_of_region = vec![None; materials.len()];
    for (index, entry) in keys.material.iter().enumerate() {
        let key = list.child(index);
        let (material, own) =
            material(entry, &key, &mut reader, keys.geometry.unit, highest_frequency)?;
        for region in names.regions(&entry.regions, &key.child("regions"))? {
            // Groups that overlap may both be named, as long as they agree.
            let is_agreed = materials[region] == material
                && format!("{:?}", laws.get(&region)) == format!("{own:?}")
                && names.is_in_a_group(region);
            if let Some(other) = entry_of_region[region].replace(index).filter(|_| !is_agreed) {
                let message = format!(
                    "region `{}` has a material already, in {list}.{other}; keep one",
                    label(region)
                );
                return key.child("regions").fail(message);
            }
            materials[region] = material;
            laws.extend(own.clone().map(|own| (region, own)));
        }
    }
    let mut used = (0..geometry.bodies().count()).map(|body| geometry.region_of(body));
    if let Some(bare) = used.find(|&region| entry_of_region[region].is_none()).map(label) {
        return list.fail(format!(
            "region `{bare}` has no material; add a [[material]] with regions = [\"{bare}\"]"
        ));
    }
    remarks.notes.extend(reader.notes);
    Ok(Materials { materials, laws, entry_of_region })
}

/// Collective. An entry's constants, and its laws if it has any.
fn material(
    entry: &MaterialKeys,
    key: &Key,
    reader: &mut LawReader<'_>,
    unit: Unit,
    highest_frequency: f64,
) -> Result<(Material, Option<MaterialLaws>), Fault> {
    let mut property = |value: &Property, name: &str| match value {
        Property::Constant(value) => {
            Ok((tensor(*value, &key.child(name), name == "conductivity")?, None))
        }
        Property::Law(keys) => reader.law(keys, &key.child(name)).map(|law| {
            // Nodes may round a law differently, and a resumed run compares the constants.
            let size = f64::from(law.at(highest_frequency).norm() as f32);
            (Tensor::from(if size.is_normal() { size } else { 1.0 }), Some(law))
        }),
    };
    let (mut material, mut laws) = (Material::default(), MaterialLaws::default());
    (material.conductivity, laws.conductivity) = property(&entry.conductivity, "conductivity")?;
    (material.relative_permittivity, laws.relative_permittivity) =
        property(&entry.relative_permittivity, "relative_permittivity")?;
    (material.relative_permeability, laws.relative_permeability) =
        property(&entry.relative_permeability, "relative_permeability")?;
    material.electric_loss_tangent = entry.electric_loss_tangent;
    material.magnetic_loss_tangent = entry.magnetic_loss_tangent;
    laws.london_depth = entry.london_depth.map(|depth| depth * unit.metres());
    laws.saturation = entry.saturation;
    laws.steinmetz = entry.steinmetz.as_ref().map(|of| Steinmetz::new(of.k, of.alpha, of.beta));
    let has_any = laws.named().iter().any(|(_, law)| law.is_some())
        || laws.london_depth.or(laws.saturation).is_some()
        || laws.steinmetz.is_some();
    Ok((material, has_any.then_some(laws)))
}

/// Refuses a diagonal entry of the wrong sign here, where the message can name its key. The model
/// makes the remaining checks on the tensor.
fn tensor(value: TensorValue, key: &Key, may_vanish: bool) -> Result<Tensor, Fault> {
    let tensor = Tensor::from(value);
    match (0..3).map(|axis| tensor.0[axis][axis]).fold(f64::INFINITY, f64::min) {
        least if least < 0.0 && may_vanish => {
            key.fail(format!("{} is negative; give 0 or more", number(least)))
        }
        least if least <= 0.0 && !may_vanish => key.fail(format!(
            "{} is not positive; give a value above 0, such as 1 for vacuum",
            number(least)
        )),
        _ => Ok(tensor),
    }
}
