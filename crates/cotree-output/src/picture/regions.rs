//! Which regions the pictures show as the device, and in which colours.

use cotree_maxwell::{Material, Problem};

use crate::plot::COLOURS;

/// The colour of a region that only surrounds the device, such as air.
const SURROUNDINGS: [u8; 3] = [236, 239, 243];

/// For each region, whether it is part of the device. The conductors, the magnetic cores and the
/// windings' regions are. In a model that has neither those nor windings, every region is. The layers
/// beyond an open wall never are.
pub(super) fn solid_regions(problem: &Problem) -> Vec<bool> {
    let regions = || 0..problem.materials.len();
    let is_wound = |region: usize| problem.windings.iter().any(|of| of.regions().contains(&region));
    let is_solid =
        |region: usize| problem.conducts(region) || problem.is_magnetic(region) || is_wound(region);
    let none = problem.windings.is_empty() && !regions().any(is_solid);
    let inner = problem.geometry.inner_regions().len();
    regions().map(|region| region < inner && (none || is_solid(region))).collect()
}

/// For each region, the colour that it has in all pictures.
pub(crate) fn region_colours(problem: &Problem) -> Vec<[u8; 3]> {
    let vacuum = Material::default().relative_permittivity.0;
    let (materials, solid) = (&problem.materials, solid_regions(problem));
    let mut coloured: Vec<usize> = (0..problem.geometry.inner_regions().len())
        .filter(|&region| solid[region] || materials[region].relative_permittivity.0 != vacuum)
        .collect();
    // The conductors choose first, so that copper gets orange.
    coloured.sort_by_key(|&region| !problem.conducts(region));
    let mut colours = vec![SURROUNDINGS; materials.len()];
    for (region, colour) in coloured.into_iter().zip([1, 0, 2, 3, 5, 7].into_iter().cycle()) {
        colours[region] = COLOURS[colour];
    }
    colours
}
