//! Fields at a tensor grid of points in a patch, and integrals against the basis from there.

use cotree_geometry::Point;
use cotree_geometry::vector::determinant;
use cotree_linalg::C64;
use cotree_spline::{Banded, Family, contract};

use crate::patches::assembly::PatchMatrices;
use crate::patches::grid::{flat, indices, strides};
use crate::patches::metric::Metric;
use crate::patches::space::PatchSpace;
use crate::patches::tables::Tables;
use crate::terms::{Form, unit_frame};

/// A tensor grid in one local patch. Its points are listed with the first direction of the
/// geometry's patch fastest, and vectors are Cartesian.
pub(crate) struct PatchEvaluator<'a> {
    space: &'a PatchSpace,
    local: usize,
    /// `[direction][nodal or edge]`, in the local patch's directions.
    tables: [[Banded; 2]; 3],
    /// In the local patch's directions.
    points: [Vec<f64>; 3],
    /// Where each listed point lies in the local patch's order.
    order: Vec<usize>,
    map: Vec<(Point, [Point; 3])>,
}

impl<'a> PatchEvaluator<'a> {
    /// `parameters` are along the directions of the geometry's patch.
    pub(crate) fn new(space: &'a PatchSpace, local: usize, parameters: [&[f64]; 3]) -> Self {
        let patch = &space.patches()[local];
        let turned = [0, 1, 2].map(|d| parameters[(d + patch.shift) % 3]);
        let tables = [0, 1, 2].map(|d| {
            [Family::Nodal, Family::Edge].map(|family| patch.axes[d].knots.table(family, turned[d]))
        });
        let turned_step = strides(turned.map(<[f64]>::len));
        let step = [0, 1, 2].map(|d| turned_step[(d + 3 - patch.shift) % 3]);
        let order = indices(parameters.map(<[f64]>::len)).map(|at| flat(step, at)).collect();
        let mut map = patch.shape.map_grid(turned);
        // Where the Jacobian vanishes, on a corner or an edge, the fields are taken just inside.
        // The centre gives the scale when a probe's one point is such a place.
        let centre = determinant(patch.shape.map([0.5; 3]).1).abs();
        let largest = map.iter().map(|(_, t)| determinant(*t).abs()).fold(centre, f64::max);
        for (at, (_, tangents)) in indices(turned.map(<[f64]>::len)).zip(&mut map) {
            if determinant(*tangents).abs() <= 1e-12 * largest {
                *tangents =
                    patch.shape.map([0, 1, 2].map(|d| 0.5 + 0.98 * (turned[d][at[d]] - 0.5))).1;
            }
        }
        Self { space, local, tables, points: turned.map(<[f64]>::to_vec), order, map }
    }

    /// The points.
    pub(crate) fn positions(&self) -> impl Iterator<Item = Point> {
        self.order.iter().map(|&point| self.map[point].0)
    }

    /// The tangents at each point, along the directions of the geometry's patch.
    pub(crate) fn tangents(&self) -> impl Iterator<Item = [Point; 3]> {
        let shift = self.space.patches()[self.local].shift;
        self.order
            .iter()
            .map(move |&point| [0, 1, 2].map(|d| self.map[point].1[(d + 3 - shift) % 3]))
    }

    /// The absolute determinant of the Jacobian at each point.
    pub(crate) fn volumes(&self) -> impl Iterator<Item = f64> {
        self.order.iter().map(|&point| determinant(self.map[point].1).abs())
    }

    /// The values of a nodal field.
    pub(crate) fn scalar(&self, field: &[C64]) -> Vec<C64> {
        let mut local = Vec::new();
        self.space.nodes.gather(self.local, field, &mut local);
        let values = self.component(Form::Nodal, 0, &local);
        self.order.iter().map(|&point| values[point]).collect()
    }

    /// The values of an edge field (`Form::Edge`) or of its curl (`Form::Face`).
    pub(crate) fn vector(&self, form: Form, field: &[C64]) -> Vec<[C64; 3]> {
        let mut local = Vec::new();
        self.space.edges.gather(self.local, field, &mut local);
        if form == Form::Face {
            let edges = local.clone();
            self.space.patches()[self.local].grid.curl(&edges, &mut local);
        }
        let parts = [0, 1, 2].map(|c| self.component(form, c, &local));
        let at_point = |&point: &usize| {
            let frame = unit_frame(form, &self.map[point].1);
            [0, 1, 2].map(|x| (0..3).map(|c| parts[c][point] * frame[c][x]).sum())
        };
        self.order.iter().map(at_point).collect()
    }

    /// See [`crate::Evaluator::each_curl_product`]. The points must ascend in each direction.
    pub(crate) fn each_curl_product(
        &self,
        volumes: &[f64],
        mut visit: impl FnMut(usize, usize, f64),
    ) {
        let mut factors = vec![0.0; self.map.len()];
        for (&point, volume) in self.order.iter().zip(volumes) {
            factors[point] = volume / determinant(self.map[point].1).abs();
        }
        let axes = &self.space.patches()[self.local].axes;
        let tables = [0, 1, 2].map(|d| Tables::at_points(&axes[d].knots, &self.points[d]));
        let metric = Metric::of_curls(self.points.each_ref().map(Vec::len), &self.map, &factors);
        PatchMatrices::of_curls(tables.each_ref(), metric).for_each(|entry| {
            if entry.row >= entry.column {
                visit(entry.row, entry.column, entry.curl);
            }
        });
    }

    /// Adds the sums of `values` times each nodal function to a load, ghosts included.
    pub(crate) fn add_scalar_load(&self, values: &[C64], load: &mut [C64]) {
        let mut local = vec![C64::ZERO; self.space.nodes.map(self.local).len()];
        self.test_component(Form::Nodal, 0, |listed, _| values[listed], &mut local);
        self.space.nodes.scatter_add(self.local, C64::ONE, &local, load);
    }

    /// Adds the sums of `values` dotted with each edge function (`Form::Edge`) or with its curl
    /// (`Form::Face`) to a load, ghosts included.
    pub(crate) fn add_vector_load(&self, form: Form, values: &[[C64; 3]], load: &mut [C64]) {
        let mut local = vec![C64::ZERO; self.space.edges.map(self.local).len()];
        for c in 0..3 {
            let along = |listed: usize, point: usize| {
                let direction = unit_frame(form, &self.map[point].1)[c];
                (0..3).map(|x| values[listed][x] * direction[x]).sum()
            };
            self.test_component(form, c, along, &mut local);
        }
        if form == Form::Face {
            let faces = local.clone();
            self.space.patches()[self.local].grid.curl_transposed(&faces, &mut local);
        }
        self.space.edges.scatter_add(self.local, C64::ONE, &local, load);
    }

    fn matrices(&self, form: Form, component: usize) -> [&Banded; 3] {
        [0, 1, 2].map(|d| &self.tables[d][form.family(component, d) as usize])
    }

    fn component(&self, form: Form, component: usize, local: &[C64]) -> Vec<C64> {
        let range = self.space.patches()[self.local].grid.range(form, component);
        let mut values = vec![C64::ZERO; self.map.len()];
        contract(self.matrices(form, component), &local[range], &mut values, &mut Vec::new());
        values
    }

    fn test_component(
        &self,
        form: Form,
        component: usize,
        value: impl Fn(usize, usize) -> C64,
        local: &mut [C64],
    ) {
        let mut values = vec![C64::ZERO; self.map.len()];
        for (listed, &point) in self.order.iter().enumerate() {
            values[point] = value(listed, point);
        }
        let range = self.space.patches()[self.local].grid.range(form, component);
        let matrices = self.matrices(form, component).map(Banded::transposed);
        contract(matrices.each_ref(), &values, &mut local[range], &mut Vec::new());
    }
}
