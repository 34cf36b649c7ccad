//! Carries edge fields from one mesh of patches to another on the same geometry.

use std::collections::BTreeMap;

use cotree_geometry::{Geometry, Mesh};
use cotree_linalg::C64;
use cotree_spline::{Banded, contract};

use crate::patches::grid::{Grid, flat, indices, strides};
use crate::patches::space::PatchSpace;
use crate::terms::Form;

impl PatchSpace {
    /// The field here that interpolates `field` of the space `other`, which has the first of `meshes`.
    /// This space has the second. Gradients stay gradients, and a field that lies in both spaces stays
    /// as it is. The patches may have other ranks in the two spaces. Collective.
    pub fn interpolate(
        &self,
        other: &PatchSpace,
        geometry: &Geometry,
        meshes: [&Mesh; 2],
        fields: &[&[C64]],
    ) -> Vec<Vec<C64>> {
        let (mut parcels, mut local) = (BTreeMap::<usize, Vec<C64>>::new(), Vec::new());
        for (tile, patch) in other.patches().iter().enumerate() {
            for field in fields {
                other.edges.gather(tile, field, &mut local);
                let parcel = parcels.entry(self.owners[patch.id] as usize).or_default();
                parcel.extend(turned(&local, patch.grid, 3 - patch.shift));
            }
        }
        let arrived = self.comm().exchange(parcels.into_iter().collect());
        let mut unread: BTreeMap<usize, &[C64]> =
            arrived.iter().map(|(rank, values)| (*rank, &values[..])).collect();

        let mut carried = vec![self.edges.zeros(); fields.len()];
        let (mut known, mut scratch) = (BTreeMap::<_, [Banded; 2]>::new(), Vec::new());
        for (tile, patch) in self.patches().iter().enumerate() {
            let classes = [0, 1, 2].map(|d| geometry.topology().direction_class(patch.id, d));
            for (d, class) in classes.into_iter().enumerate() {
                known.entry(class).or_insert_with(|| {
                    let [from, to] = meshes.map(|mesh| mesh.knots(geometry, patch.id, d));
                    let nodal = to.interpolation_of(&from);
                    let edge = nodal.on_differences();
                    [nodal, edge]
                });
            }
            let [from, to] = meshes.map(|mesh| {
                Grid(classes.map(|(class, _)| mesh.class_knots()[class].function_count()))
            });
            let parcel =
                unread.get_mut(&(other.owners[patch.id] as usize)).expect("its owner sent it");
            for field in &mut carried {
                let values = parcel.split_off(..from.len(Form::Edge)).expect("its owner sent it");
                local.clear();
                local.resize(to.len(Form::Edge), C64::ZERO);
                for c in 0..3 {
                    let matrices = [0, 1, 2].map(|d| &known[&classes[d]][usize::from(d == c)]);
                    let [input, output] = [from, to].map(|grid| grid.range(Form::Edge, c));
                    contract(matrices, &values[input], &mut local[output], &mut scratch);
                }
                self.edges.scatter(tile, &turned(&local, to, patch.shift), field);
            }
        }
        carried.iter_mut().for_each(|field| self.edges.layout().update_ghosts(field));
        carried
    }
}

/// A patch's edge coefficients for the turned patch whose direction d is direction (d + `shift`) % 3.
fn turned(values: &[C64], grid: Grid, shift: usize) -> Vec<C64> {
    let turn = |of: [usize; 3]| [0, 1, 2].map(|d| of[(d + shift) % 3]);
    let component = |c: usize| {
        let (own, shape) = (&values[grid.range(Form::Edge, c)], grid.shape(Form::Edge, c));
        indices(turn(shape)).map(move |at| own[flat(turn(strides(shape)), at)])
    };
    turn([0, 1, 2]).into_iter().flat_map(component).collect()
}
