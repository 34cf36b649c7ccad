//! The fields at points, from the potentials.

use std::f64::consts::TAU;

use cotree_fem::{Evaluator, Form, Space};
use cotree_geometry::Point;
use cotree_linalg::C64;

use crate::discrete::discretisation::Discretisation;
use crate::discrete::fields::Fields;
use crate::discrete::vectors::add_scaled;
use crate::model::ports::Feed;
use crate::problem::material::{Tensor, i_omega};

/// The fields at a point. Vectors are Cartesian.
#[derive(Debug, Clone, Copy, PartialEq, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
#[non_exhaustive]
pub struct PointFields {
    /// The point.
    pub position: Point,
    /// φ.
    pub phi: C64,
    /// A.
    pub a: [C64; 3],
    /// B = curl A.
    pub b: [C64; 3],
    /// H = νB.
    pub h: [C64; 3],
    /// E = −grad φ − iωA.
    pub e: [C64; 3],
    /// D = εE.
    pub d: [C64; 3],
    /// J = σE, with the currents of the source, the windings and the ports that have a volume.
    pub j: [C64; 3],
    /// Step 1's part of D.
    pub d_eqs: [C64; 3],
    /// Step 2's part of D.
    pub d_maxwell: [C64; 3],
    /// Step 1's part of σE.
    pub j_eqs: [C64; 3],
    /// Step 2's part of σE.
    pub j_maxwell: [C64; 3],
}

impl Discretisation<'_> {
    /// The fields at a tensor grid of parameters in one of this rank's patches, first direction fastest.
    /// In a native cell the parameters are the collapsed coordinates of
    /// [`Shape::from_cube`](cotree_geometry::Shape::from_cube).
    pub fn sample(
        &self,
        fields: &Fields,
        patch: usize,
        parameters: [&[f64]; 3],
    ) -> Vec<PointFields> {
        let tile = self.space.local_tile(patch).expect("the patch belongs to this rank");
        self.evaluate(fields, tile, &Evaluator::new(&self.space, tile, parameters))
    }

    /// The fields at points of the reference shape of one of this rank's native cells, which is given
    /// by its number in the whole mesh. It is quickest where many cells are asked for the same points.
    pub fn sample_cell(
        &self,
        fields: &Fields,
        cell: usize,
        points: &[[f64; 3]],
    ) -> Vec<PointFields> {
        let (Space::Cells(space), Some(tile)) = (&self.space, self.space.local_tile(cell)) else {
            panic!("this rank has no native cell {cell}");
        };
        self.evaluate(fields, tile, &Evaluator::in_cell(space, tile, points))
    }

    fn evaluate(
        &self,
        fields: &Fields,
        tile: usize,
        evaluator: &Evaluator<'_>,
    ) -> Vec<PointFields> {
        let phi = evaluator.scalar(&fields.phi);
        let (gradient, in_gaps) = self.with_ports(fields, tile, evaluator);
        let (a, b) =
            (evaluator.vector(Form::Edge, &fields.a), evaluator.vector(Form::Face, &fields.a));

        let problem = self.model.problem();
        let material = self.model.material(self.region(tile), fields.frequency());
        let shapes = problem.materials[self.region(tile)].tensors();
        let displacement = |e| Tensor(shapes.mass[0]).times(material.permittivity, e);
        let conduction =
            |e| Tensor(shapes.mass[material.conduction_term]).times(material.conductivity, e);
        let omega = TAU * fields.frequency();
        // A superconductor's current follows A at 0 Hz too, where its σ is one over the tiny ω.
        let inducing = if problem.superconducts(self.region(tile)) {
            i_omega(fields.frequency()).im
        } else {
            omega
        };
        let in_windings: Vec<_> = (0..problem.windings.len())
            .map(|winding| self.winding_density(winding, tile, evaluator))
            .collect();
        let of_wires = self.wire_reluctivity(fields.frequency(), tile, evaluator);
        let at_point = |(k, position): (usize, Point)| {
            let (e_eqs, e_maxwell) =
                (gradient[k].map(|x| -x), a[k].map(|x| C64::new(0.0, -inducing) * x));
            let e = [0, 1, 2].map(|x| e_eqs[x] + e_maxwell[x]);
            let mut j = conduction(e);
            let mut add = |density: [C64; 3]| (0..3).for_each(|x| j[x] += density[x]);
            in_gaps.get(k).into_iter().for_each(|&density| add(density));
            problem.current_density.iter().for_each(|density| add(density(position, omega)));
            for (densities, current) in in_windings.iter().zip(fields.winding_currents()) {
                densities.get(k).into_iter().for_each(|density| add(density.map(|x| current * x)));
            }
            let reluctivity = material.reluctivity + of_wires.get(k).unwrap_or(&C64::ZERO);
            PointFields {
                position,
                phi: phi[k],
                a: a[k],
                b: b[k],
                h: Tensor(shapes.curl).times(reluctivity, b[k]),
                e,
                d: displacement(e),
                j,
                d_eqs: displacement(e_eqs),
                d_maxwell: displacement(e_maxwell),
                j_eqs: conduction(e_eqs),
                j_maxwell: conduction(e_maxwell),
            }
        };
        evaluator.positions().into_iter().enumerate().map(at_point).collect()
    }

    /// At an evaluator's points, the gradient of φ less the field of any source in series with the tile's
    /// metal. Then the current density of the ports across a gap in the tile, if there are any.
    fn with_ports(
        &self,
        fields: &Fields,
        tile: usize,
        evaluator: &Evaluator<'_>,
    ) -> (Vec<[C64; 3]>, Vec<[C64; 3]>) {
        let ports =
            self.model.ports().enumerate().filter(|(_, of)| !matches!(of.feed, Feed::Terminal));
        let mut gradient = evaluator.vector(Form::Edge, &fields.grad_phi);
        let mut current = Vec::new();
        for ((port, of), &amplitude) in ports.zip(&fields.amplitudes) {
            if of.site().is_some_and(|site| site.bodies.contains(&self.space.body(tile))) {
                let (profile, mut room) = (self.profile(port), self.edge_room.borrow_mut());
                room.resize(fields.grad_phi.len(), C64::ZERO);
                for edge in self.space.edges.map(tile).iter().map(|edge| edge.index()) {
                    room[edge] = profile.gradient.at(edge).into();
                }
                let (sums, factor) = match of.is_in_metal() {
                    true => (&mut gradient, -amplitude),
                    false => (&mut current, profile.density * amplitude),
                };
                let unit = evaluator.vector(Form::Edge, &room);
                sums.resize(unit.len(), [C64::ZERO; 3]);
                add_scaled(sums.as_flattened_mut(), factor, unit.as_flattened());
            }
        }
        (gradient, current)
    }

    /// The fields at any points, on all ranks; `None` outside the model. Collective.
    pub fn probe(&self, fields: &Fields, points: &[Point]) -> Vec<Option<PointFields>> {
        let (mut indices, mut values) = (Vec::<u64>::new(), Vec::new());
        for (index, place) in self.locate(points).into_iter().enumerate() {
            let Some((id, [u, v, w])) = place else { continue };
            indices.push(index as u64);
            values.extend(match self.space {
                Space::Patches(_) => self.sample(fields, id, [&[u], &[v], &[w]]),
                Space::Cells(_) => self.sample_cell(fields, id, &[[u, v, w]]),
            });
        }
        let mut all = vec![None; points.len()];
        for (index, value) in
            self.comm().all_gather(&indices).into_iter().zip(self.comm().all_gather(&values))
        {
            all[index as usize] = Some(value);
        }
        all
    }

    /// For each point that lies in one of this rank's tiles: the tile's number in the model, and the
    /// point's place in it. No point goes to two ranks. Collective.
    fn locate(&self, points: &[Point]) -> Vec<Option<(usize, [f64; 3])>> {
        let is_here = |(id, _): &(usize, [f64; 3])| self.space.local_tile(*id).is_some();
        let Some(cells) = self.cells() else {
            let places = self.model.problem().geometry.locate(points);
            return places.into_iter().map(|place| place.filter(is_here)).collect();
        };
        // The nearest cell of any rank takes a point, and of equally near ones the first.
        let geometry = &self.model.problem().geometry;
        let places = cells.locate_in(points, |body| !geometry.is_outside(body));
        let mut misses: Vec<f64> =
            places.iter().map(|place| place.map_or(f64::INFINITY, |place| place.2)).collect();
        self.comm().min(&mut misses);
        let nearest =
            places.iter().zip(misses).map(|(place, least)| place.filter(|place| place.2 == least));
        let mut ids: Vec<u64> =
            nearest.map(|place| place.map_or(u64::MAX, |place| cells.id(place.0))).collect();
        self.comm().min(&mut ids);
        places
            .into_iter()
            .zip(ids)
            .map(|(place, id)| Some((id as usize, place?.1)).filter(is_here))
            .collect()
    }
}
