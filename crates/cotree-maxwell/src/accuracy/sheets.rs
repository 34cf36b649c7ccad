//! The errors of the current in a sheet, from how it jumps across the edges of the sheet's elements.
//!
//! The face of an element that a sheet covers is taken as a flat element of the sheet's nominal thickness.
//! The sides of that element are then faces like any others.

use std::array::from_fn;
use std::collections::BTreeMap;
use std::rc::Rc;

use cotree_geometry::vector::{cross, determinant, dot};
use cotree_geometry::{Point, Shape};
use cotree_linalg::C64;

use crate::accuracy::elements::{Element, ElementFace, Slab};
use crate::accuracy::physics::{Condition, ELECTRIC, ModeSamples, Physics};
use crate::accuracy::residuals::{Residuals, Side, along};
use crate::accuracy::stencil::{Frame, Stencil, Stencils};

/// The conditions on an edge between two elements of a sheet. A sheet has no H of its own.
pub(super) const WITHIN_SHEET: [Condition; 2] = [Condition::Unknown, Condition::Joined];

/// One side of an edge in a sheet.
pub(super) struct SheetSide {
    pub(super) side: Side,
    /// What holds if the sheet ends there.
    pub(super) at_rim: [Condition; 2],
}

/// The other side of an edge, with its current counted into its element and not out of it. Sheets may meet
/// at any angle, so the two sides have no direction in common.
pub(super) fn opposed(other: &Side) -> Side {
    let mut other = other.clone();
    if other.outline.smoothness == 0 {
        let length = other.kind(0).len();
        other.values[..length].iter_mut().for_each(|value| value[2] = -value[2]);
    }
    other
}

/// Work space for one slab after another.
#[derive(Default)]
pub(super) struct Sheets {
    residuals: Residuals,
    stencils: Stencils,
}

/// The face of an element that a sheet covers.
struct Covered<'a> {
    slab: &'a Slab<'a>,
    element: &'a Element,
    face: &'a ElementFace,
    medium: usize,
    flat: Rc<Stencil>,
}

impl Sheets {
    /// The sides of all edges of the sheets on a slab. `first` is the number of its tile's first element.
    pub(super) fn sides(
        &mut self,
        physics: &Physics<'_>,
        (slab, first): (&Slab<'_>, usize),
        tangents: &[[Point; 3]],
        scales: &[f64],
    ) -> Vec<SheetSide> {
        let (parts, mut sides) = (physics.system.model().parts(), Vec::new());
        let mut currents: BTreeMap<usize, Vec<Vec<[C64; 3]>>> = BTreeMap::new();
        for element in slab.elements.iter().filter(|_| !parts.sheets.faces.is_empty()) {
            for face in &element.faces {
                let Some((on, part)) = face.on.and_then(|on| Some((on, parts.on_face(on)?))) else {
                    continue;
                };
                // Of the two elements on an inner face, the one that its normal points into takes it.
                let ([a, b], centre) = (face.frame.axes(), slab.stencil.shape.centre());
                let inward =
                    dot(cross(a, b), from_fn(|d| centre[d] - f64::from(face.frame.origin[d])));
                if inward * determinant(tangents[element.points[0]]) < 0.0
                    && !parts.geometry.bodies().is_outer(on)
                {
                    continue;
                }
                let medium = parts.medium(part);
                let currents = currents.entry(medium).or_insert_with(|| {
                    (0..scales.len())
                        .map(|mode| physics.current(mode, medium, &slab.evaluator))
                        .collect()
                });
                let degrees =
                    [a, b].map(|axis| slab.stencil.degrees[direction_of(slab.stencil.shape, axis)]);
                let shape = if face.frame.is_triangle { Shape::Prism } else { Shape::Hexahedron };
                let flat = self.stencils.get(shape, [degrees[0], degrees[1], 1]);
                let covered = Covered { slab, element, face, medium, flat };
                let (flat_tangents, modes) =
                    covered.sample(tangents, currents, parts.sheets.thickness);
                self.add_sides(
                    physics,
                    (&covered, first),
                    (&flat_tangents, &modes),
                    scales,
                    &mut sides,
                );
            }
        }
        sides
    }

    fn add_sides(
        &mut self,
        physics: &Physics<'_>,
        (covered, first): (&Covered<'_>, usize),
        (tangents, modes): (&[[Point; 3]], &[ModeSamples]),
        scales: &[f64],
        sides: &mut Vec<SheetSide>,
    ) {
        let (faces, entities): (Vec<_>, Vec<_>) = covered.edges().unzip();
        let points = (0..tangents.len()).collect();
        let element = Element { number: 0, points, origin: [0.0; 3], spans: [1.0; 3], faces };
        self.residuals.fill((&covered.flat, &element), tangents, modes, scales);
        let place = (first + covered.element.number, self.residuals.widths(&element));
        let (laws, shape) = (physics.laws_of(covered.medium), covered.slab.stencil.shape);
        for (face, entity) in element.faces.iter().zip(entities) {
            let Some(condition) = physics.at_rim(entity, covered.medium) else { continue };
            let mut outline =
                self.residuals.outline(&covered.flat, face, place, laws, physics.system.i_omega);
            outline.set_direction(
                shape,
                direction_of(shape, covered.face.frame.axes()[face.direction]),
            );
            let mut at_rim = [Condition::Unknown; 2];
            at_rim[ELECTRIC] = condition;
            sides.push(SheetSide {
                side: self.residuals.side(&covered.flat, face, outline, scales),
                at_rim,
            });
        }
    }
}

/// The direction of a shape that one of its edges runs along. In a simplex this is the first of the tied ones.
fn direction_of(shape: Shape, axis: Point) -> usize {
    match shape {
        Shape::Hexahedron => axis.iter().position(|&x| x != 0.0).unwrap_or(0),
        Shape::Prism if axis[2] != 0.0 => 2,
        _ => 0,
    }
}

impl Covered<'_> {
    /// A point of the flat element, in the reference shape of the element under it.
    fn lifted(&self, [s, t, _]: Point) -> Point {
        let [a, b] = self.face.frame.axes();
        from_fn(|d| f64::from(self.face.frame.origin[d]) + s * a[d] + t * b[d])
    }

    /// The tangents and the modes' fields at the flat element's points. `currents` has the sheet's κ times E
    /// at the slab's points.
    fn sample(
        &self,
        tangents: &[[Point; 3]],
        currents: &[Vec<[C64; 3]>],
        thickness: f64,
    ) -> (Vec<[Point; 3]>, Vec<ModeSamples>) {
        let in_space = |[u, v, w]: [Point; 3]| -> [Point; 2] {
            let steps =
                self.face.frame.axes().map(|axis| from_fn(|d| axis[d] * self.element.spans[d]));
            steps.map(|step| from_fn(|x| dot(step, [u[x], v[x], w[x]])))
        };
        let points: Vec<Point> = self.flat.points.iter().map(|&point| self.lifted(point)).collect();
        let flat_tangents = |&point: &Point| {
            let [a, b] = in_space(self.slab.map(self.element, point).1);
            let normal = cross(a, b);
            [a, b, normal.map(|x| x * thickness / dot(normal, normal).sqrt())]
        };
        let flat_tangents: Vec<[Point; 3]> = points.iter().map(flat_tangents).collect();
        let rows = self.slab.stencil.values_at(&points);
        let of_mode = |current: &Vec<[C64; 3]>| {
            // The products with the tangents are polynomials, even in a curved element.
            let product =
                |&point: &usize| in_space(tangents[point]).map(|axis| along(axis, &current[point]));
            let products: Vec<[C64; 2]> = self.element.points.iter().map(product).collect();
            let in_sheet = |(k, &[a, b, _]): (usize, &[Point; 3])| -> [C64; 3] {
                let ([along_a, along_b], (aa, ab, bb)) =
                    (rows.times(k, &products), (dot(a, a), dot(a, b), dot(b, b)));
                let (of_a, of_b) = (along_a * bb - along_b * ab, along_b * aa - along_a * ab);
                from_fn(|x| (of_a * a[x] + of_b * b[x]) / (aa * bb - ab * ab))
            };
            ModeSamples::of_current(flat_tangents.iter().enumerate().map(in_sheet).collect())
        };
        let modes = currents.iter().map(of_mode).collect();
        (flat_tangents, modes)
    }

    /// The flat element's sides, each with the entity of the geometry that its edge lies in. Their axes run
    /// along the edge as both its elements agree, and so that their normals point outward.
    fn edges(&self) -> impl Iterator<Item = (ElementFace, usize)> {
        let is_triangle = self.face.frame.is_triangle;
        let corners: &[[i8; 2]] =
            if is_triangle { &[[0, 0], [1, 0], [0, 1]] } else { &[[0, 0], [1, 0], [1, 1], [0, 1]] };
        (0..corners.len()).map(move |k| {
            let mut ends = [corners[k], corners[(k + 1) % corners.len()]];
            let lifted = ends.map(|[s, t]| self.lifted([s.into(), t.into(), 0.0]));
            let edge = self.slab.edge(self.element, lifted);
            if edge.is_reversed {
                ends.reverse();
            }
            let ([[s, t], [far_s, far_t]], top) = (ends, i8::from(edge.is_reversed));
            let axes = [[far_s - s, far_t - t, 0], [0, 0, 1 - 2 * top]];
            let frame =
                Frame { origin: [s, t, top], axes, is_triangle: false, points: edge.degree + 1 };
            let direction = usize::from(!is_triangle && k % 2 == 0);
            (
                ElementFace {
                    key: edge.key,
                    frame,
                    on: None,
                    direction,
                    smoothness: edge.smoothness,
                },
                edge.entity,
            )
        })
    }
}
