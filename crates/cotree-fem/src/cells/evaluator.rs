//! Fields at points of a native cell, and integrals against the basis from there.

use std::rc::Rc;

use cotree_element::Element;
use cotree_geometry::Point;
use cotree_geometry::vector::determinant;
use cotree_linalg::{C64, vectorised};

use crate::cells::matrices::inner_product;
use crate::cells::point_values::PointValues;
use crate::cells::space::CellSpace;
use crate::dofs::numbering::Numbering;
use crate::terms::{Form, unit_frame};

/// The three components of eight functions fill whole vector registers.
const RUN: usize = 24;

pub(crate) struct CellEvaluator<'a> {
    space: &'a CellSpace,
    tile: usize,
    values: Rc<PointValues>,
    map: Vec<(Point, [Point; 3])>,
    /// At each point, the reference cell's volume for each unit of volume in the caller's parameters.
    stretches: Vec<f64>,
}

impl<'a> CellEvaluator<'a> {
    /// At a tensor grid of collapsed coordinates, with the first direction fastest.
    pub(crate) fn on_grid(space: &'a CellSpace, tile: usize, [u, v, w]: [&[f64]; 3]) -> Self {
        let shape = space.cells().shape(tile);
        let grid =
            w.iter().flat_map(|&w| v.iter().flat_map(move |&v| u.iter().map(move |&u| [u, v, w])));
        let (points, stretches): (Vec<_>, Vec<_>) =
            grid.map(|point| shape.from_cube(point)).unzip();
        Self { stretches, ..Self::at_points(space, tile, &points) }
    }

    /// At points of the reference cell.
    pub(crate) fn at_points(space: &'a CellSpace, tile: usize, points: &[[f64; 3]]) -> Self {
        let cells = space.cells();
        let values = space.point_cache.get(
            space.subset(tile).reference as u32,
            space.reference(tile),
            points,
        );
        let mut map = values.map.map(cells, tile, points);
        // Where the Jacobian of a curved cell vanishes on a corner, the tangents are taken just inside.
        let centre = cells.shape(tile).centre();
        let usual = determinant(cells.map(tile, centre).1).abs();
        for (point, (_, tangents)) in points.iter().zip(&mut map) {
            if determinant(*tangents).abs() <= 1e-12 * usual {
                *tangents =
                    cells.map(tile, [0, 1, 2].map(|d| centre[d] + 0.98 * (point[d] - centre[d]))).1;
            }
        }
        Self { space, tile, values, map, stretches: vec![1.0; points.len()] }
    }

    /// The full element, whose functions are tabulated.
    fn element(&self) -> &Element {
        &self.space.reference(self.tile).element
    }

    /// The numbering of a form, the places of the tile's functions in the full element, and how many
    /// that has.
    fn functions(&self, form: Form) -> (&Numbering, &[usize], usize) {
        let (subset, counts) = (self.space.subset(self.tile), self.element().counts());
        match form {
            Form::Nodal => (&self.space.nodes, &subset.nodes, counts.nodal),
            _ => (&self.space.edges, &subset.edges, counts.edge()),
        }
    }

    /// A field's coefficients for all functions of the full element.
    fn gather(&self, form: Form, field: &[C64]) -> Vec<C64> {
        let (numbering, places, count) = self.functions(form);
        let mut full = vec![C64::ZERO; count];
        for (&place, dof) in places.iter().zip(numbering.map(self.tile)) {
            full[place] = field[dof.index()] * dof.sign();
        }
        full
    }

    /// Adds to a load those of the full element's integrals that the tile has.
    fn scatter_add(&self, form: Form, full: &[C64], load: &mut [C64]) {
        let (numbering, places, _) = self.functions(form);
        for (&place, dof) in places.iter().zip(numbering.map(self.tile)) {
            load[dof.index()] += full[place] * dof.sign();
        }
    }

    pub(crate) fn positions(&self) -> impl Iterator<Item = Point> {
        self.map.iter().map(|(position, _)| *position)
    }

    pub(crate) fn tangents(&self) -> impl Iterator<Item = [Point; 3]> {
        self.map.iter().map(|(_, tangents)| *tangents)
    }

    pub(crate) fn volumes(&self) -> impl Iterator<Item = f64> {
        self.map
            .iter()
            .zip(&self.stretches)
            .map(|((_, tangents), stretch)| (stretch * determinant(*tangents)).abs())
    }

    pub(crate) fn scalar(&self, field: &[C64]) -> Vec<C64> {
        let local = self.gather(Form::Nodal, field);
        let at_points = self.values.nodal(self.element()).chunks(local.len());
        at_points.map(|values| local.iter().zip(values).map(|(a, b)| a * b).sum()).collect()
    }

    pub(crate) fn vector(&self, form: Form, field: &[C64]) -> Vec<[C64; 3]> {
        let local = self.gather(Form::Edge, field);
        // Each part of a coefficient stands three times, as its function's components do.
        let parts = [|z: &C64| z.re, |z: &C64| z.im]
            .map(|part| Vec::from_iter(local.iter().flat_map(|value| [part(value); 3])));
        let table = self.values.edge(self.element(), form).as_flattened();
        let mut vectors = Vec::with_capacity(self.map.len());
        vectorised(
            #[inline(always)]
            |_| {
                for (functions, (_, tangents)) in table.chunks(parts[0].len()).zip(&self.map) {
                    let (re, im) = (combine(functions, &parts[0]), combine(functions, &parts[1]));
                    let frame = unit_frame(form, tangents);
                    let along =
                        |x: usize| (0..3).map(|c| C64::new(re[c], im[c]) * frame[c][x]).sum();
                    vectors.push([along(0), along(1), along(2)]);
                }
            },
        );
        vectors
    }

    pub(crate) fn each_curl_product(
        &self,
        volumes: &[f64],
        mut visit: impl FnMut(usize, usize, f64),
    ) {
        let count = self.element().counts().edge();
        let at_points = self.values.edge(self.element(), Form::Face).chunks(count).zip(&self.map);
        // Each function's curl at all points, times the roots of their volumes.
        let places = &self.space.subset(self.tile).edges;
        let mut curls = vec![Vec::new(); places.len()];
        for ((functions, (_, tangents)), volume) in
            at_points.zip(volumes).filter(|(_, volume)| **volume > 0.0)
        {
            let frame =
                unit_frame(Form::Face, tangents).map(|vector| vector.map(|x| x * volume.sqrt()));
            for (curl, function) in curls.iter_mut().zip(places.iter().map(|&at| functions[at])) {
                curl.extend((0..3).map(|x| (0..3).map(|c| function[c] * frame[c][x]).sum::<f64>()));
            }
        }
        let curled: Vec<usize> =
            (0..places.len()).filter(|&place| curls[place].iter().any(|x| *x != 0.0)).collect();
        for (k, &row) in curled.iter().enumerate() {
            curled[..=k]
                .iter()
                .for_each(|&column| visit(row, column, inner_product(&curls[row], &curls[column])));
        }
    }

    pub(crate) fn add_scalar_load(&self, values: &[C64], load: &mut [C64]) {
        let mut local = vec![C64::ZERO; self.element().counts().nodal];
        for (functions, value) in self.values.nodal(self.element()).chunks(local.len()).zip(values)
        {
            local.iter_mut().zip(functions).for_each(|(sum, function)| *sum += value * function);
        }
        self.scatter_add(Form::Nodal, &local, load);
    }

    pub(crate) fn add_vector_load(&self, form: Form, values: &[[C64; 3]], load: &mut [C64]) {
        let mut local = vec![C64::ZERO; self.element().counts().edge()];
        let at_points = self.values.edge(self.element(), form).chunks(local.len()).zip(&self.map);
        for ((functions, (_, tangents)), value) in
            at_points.zip(values).filter(|(_, value)| **value != [C64::ZERO; 3])
        {
            let parts: [C64; 3] = unit_frame(form, tangents)
                .map(|direction| (0..3).map(|x| value[x] * direction[x]).sum());
            for (sum, function) in local.iter_mut().zip(functions) {
                *sum += parts[0] * function[0] + parts[1] * function[1] + parts[2] * function[2];
            }
        }
        self.scatter_add(Form::Edge, &local, load);
    }
}

/// For each of three components that take turns, the sum of its products.
#[inline(always)]
fn combine(functions: &[f64], factors: &[f64]) -> [f64; 3] {
    let ((runs, rest), (of_runs, of_rest)) =
        (functions.as_chunks::<RUN>(), factors.as_chunks::<RUN>());
    let (mut lanes, mut sums) = ([0.0; RUN], [0.0; 3]);
    for (run, factors) in runs.iter().zip(of_runs) {
        for lane in 0..RUN {
            lanes[lane] += run[lane] * factors[lane];
        }
    }
    for (vector, factors) in rest.as_chunks::<3>().0.iter().zip(of_rest.as_chunks::<3>().0) {
        for c in 0..3 {
            sums[c] += vector[c] * factors[c];
        }
    }
    // Without this barrier, the sums by component would keep the compiler from vectorising the first loop.
    for vector in std::hint::black_box(lanes).as_chunks::<3>().0 {
        for c in 0..3 {
            sums[c] += vector[c];
        }
    }
    sums
}
