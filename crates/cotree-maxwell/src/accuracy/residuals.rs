//! The fields of one element, what they leave of Maxwell's equations, and both as seen from its faces.
//!
//! The magnetic *flux* is H, and its *residual* is curl H − J. The electric flux is the whole current
//! density J, and its residual is div J.

use std::array::from_fn;

use cotree_geometry::vector::{cross, dot};
use cotree_geometry::{Point, Shape};
use cotree_linalg::{C64, vectorised};

use crate::accuracy::elements::{Element, ElementFace};
use crate::accuracy::physics::{ELECTRIC, Law, MAGNETIC, ModeSamples};
use crate::accuracy::stencil::Stencil;

/// In a long, thin simplex, the errors across it make the residual jump on the end faces too. Such a jump
/// would pass for an error along it, and a far larger one. So it is taken to reach only this many widths. The
/// jumps of the fields themselves still show the errors along it.
const NEEDLE: f64 = 3.0;

/// One of the two fields in an element, as seen from one of its faces.
#[derive(Debug, Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub(super) struct FieldSide {
    /// The reaction in a unit volume, for a unit flux.
    pub(super) weight: C64,
    /// The residual is divided by this. What is left of it from errors along the face is then the same
    /// on both sides.
    pub(super) coefficient: C64,
    /// Its modulus.
    pub(super) size: f64,
    /// Take derivatives along the face's axes to two orthonormal ones, in the sense of the material.
    pub(super) slopes: [f64; 3],
    /// The root mean squares in the element, with each mode scaled to a unit of stored power.
    pub(super) flux: f64,
    pub(super) residual: f64,
}

/// An element, as seen from one of its faces.
#[derive(Debug, Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub(super) struct Outline {
    pub(super) key: [u64; 2],
    /// Its number among this rank's elements.
    pub(super) element: u64,
    pub(super) direction: u8,
    /// The number of directions that share the face's error.
    pub(super) tied: u8,
    /// Across the face.
    pub(super) degree: u8,
    pub(super) smoothness: u8,
    /// That of the face at its far end.
    pub(super) far_smoothness: u8,
    /// Whether it lies beyond an open wall, so that its own error does not count.
    pub(super) is_outside: u8,
    /// As in the face's frame.
    pub(super) points: u8,
    pub(super) is_triangle: u8,
    pub(super) volume: f64,
    /// How far it reaches from the face.
    pub(super) depth: f64,
    /// Its least extent.
    pub(super) thinnest: f64,
    /// How far into it the error behind a jump of the residual is taken to reach; see [`NEEDLE`].
    pub(super) reach: f64,
    /// Its whole error over the part that the next degree would remove.
    pub(super) tail: f64,
    /// The conduction term's share of the squared wavenumber.
    pub(super) damping: f64,
    /// Take a vector's products with the face's axes to two orthonormal components, and the current through
    /// the face to its density.
    pub(super) tangential: [f64; 3],
    pub(super) normal: f64,
    pub(super) fields: [FieldSide; 2],
}

impl Outline {
    /// Has the face's error count toward a direction of a shape.
    pub(super) fn set_direction(&mut self, shape: Shape, direction: usize) {
        (self.direction, self.tied) = (direction as u8, tied(shape, direction));
    }
}

/// The number of a shape's directions, from this one on, that can only be refined together.
fn tied(shape: Shape, direction: usize) -> u8 {
    match shape {
        Shape::Tetrahedron | Shape::Pyramid => 3,
        Shape::Prism if direction == 0 => 2,
        _ => 1,
    }
}

/// One side of a face.
#[derive(Clone)]
pub(super) struct Side {
    pub(super) outline: Outline,
    /// `[kind][point][mode]`: the products with the face's two axes, and then the electric part. The
    /// kinds are those of [`orders`].
    pub(super) values: Vec<[C64; 3]>,
}

impl Side {
    /// The values of one kind.
    pub(super) fn kind(&self, kind: usize) -> &[[C64; 3]] {
        let length = self.values.len() / orders(self.outline.smoothness.into()).count();
        &self.values[kind * length..][..length]
    }

    /// Raises the element's residuals to what their values on the face show. In an element that flares out, the
    /// mean hides what happens at the narrow end.
    fn heed_face(&mut self, scales: &[f64]) {
        let ([first, mixed, second], mut squares) = (self.outline.tangential, [0.0; 2]);
        for ([a, b, electric], scale) in self.kind(1).iter().zip(scales.iter().cycle()) {
            squares[MAGNETIC] +=
                scale * ((a * first).norm_sqr() + (a * mixed + b * second).norm_sqr());
            squares[ELECTRIC] += scale * electric.norm_sqr();
        }
        // At its ends, the square of the slope of Pₚ is p (p + 1) / 2 times its mean.
        let at_ends = f64::from(self.outline.degree * (self.outline.degree + 1) / 2);
        for (field, square) in self.outline.fields.iter_mut().zip(squares) {
            field.residual = field.residual.max(field.size * (square / at_ends).sqrt());
        }
    }
}

/// Which derivatives of the fluxes are compared across a face. The first derivative is the residual.
///
/// Between cells or patches, the jump of the flux shows the error at odd degrees, and that of the residual
/// at even ones. Between smooth splines only a high derivative jumps, unless a source does.
pub(super) fn orders(smoothness: usize) -> impl Iterator<Item = usize> {
    [(smoothness != 1).then_some(smoothness.min(1)), Some(smoothness.max(1))].into_iter().flatten()
}

/// The samples of one element after another.
#[derive(Default)]
pub(super) struct Residuals {
    /// `[mode][point]`: the products of H with the tangents, and the currents through their faces.
    fluxes: Vec<[C64; 6]>,
    /// `[mode][point]`: the products of the magnetic residual with the tangents, and the electric one.
    residuals: Vec<[C64; 4]>,
    /// At each point: the tangents, the cross products of the other two, and their determinant.
    maps: Vec<([Point; 3], [Point; 3], f64)>,
    mean_tangents: [Point; 3],
    /// The mean of the determinant's modulus.
    stretch: f64,
    /// For each field, the mean square of the flux and of the residual.
    squares: [[f64; 2]; 2],
}

#[inline(always)]
pub(super) fn along(direction: Point, vector: &[C64]) -> C64 {
    vector[0] * direction[0] + vector[1] * direction[1] + vector[2] * direction[2]
}

#[inline(always)]
fn square(vector: &[C64; 3]) -> f64 {
    vector[0].norm_sqr() + vector[1].norm_sqr() + vector[2].norm_sqr()
}

/// From the products of two axes: the entries 11, 21 and 22 of the triangular matrix that makes them orthonormal.
fn orthonormal(aa: f64, ab: f64, bb: f64) -> [f64; 3] {
    let rest = 1.0 / (bb - ab * ab / aa).max(1e-14 * bb).sqrt();
    [1.0 / aa.sqrt(), -rest * ab / aa, rest]
}

impl Residuals {
    /// Turns to an element. `scales` has one over each mode's stored power.
    pub(super) fn fill(
        &mut self,
        (stencil, element): (&Stencil, &Element),
        tangents: &[[Point; 3]],
        modes: &[ModeSamples],
        scales: &[f64],
    ) {
        self.fill_maps(stencil, element, tangents);
        self.fluxes.clear();
        self.residuals.clear();
        self.squares = [[0.0; 2]; 2];
        vectorised(
            #[inline(always)]
            |_| self.fill_modes((stencil, element), modes, scales),
        );
    }

    #[inline(always)]
    fn fill_modes(
        &mut self,
        (stencil, element): (&Stencil, &Element),
        modes: &[ModeSamples],
        scales: &[f64],
    ) {
        for (mode, scale) in modes.iter().zip(scales) {
            let first = self.fluxes.len();
            for (&point, ([u, v, w], [a, b, c], _)) in element.points.iter().zip(&self.maps) {
                let (h, j) = (&mode.fluxes[MAGNETIC][point], &mode.fluxes[ELECTRIC][point]);
                self.fluxes.push([
                    along(*u, h),
                    along(*v, h),
                    along(*w, h),
                    along(*a, j),
                    along(*b, j),
                    along(*c, j),
                ]);
            }
            let fluxes = &self.fluxes[first..];
            for (k, (&point, ([u, v, w], _, determinant))) in
                element.points.iter().zip(&self.maps).enumerate()
            {
                let [du, dv, dw] = &stencil.slopes;
                let (du, dv, dw) = (du.times(k, fluxes), dv.times(k, fluxes), dw.times(k, fluxes));
                let (curl, inverse) =
                    ([dv[2] - dw[1], dw[0] - du[2], du[1] - dv[0]], 1.0 / determinant);
                let (h, j) = (&mode.fluxes[MAGNETIC][point], &mode.fluxes[ELECTRIC][point]);
                let impressed = mode.impressed.get(point).unwrap_or(&[0.0; 3]);
                let part =
                    |x: usize| along([u[x], v[x], w[x]], &curl) * inverse - j[x] - impressed[x];
                let (magnetic, electric) =
                    ([part(0), part(1), part(2)], (du[3] + dv[4] + dw[5]) * inverse);
                self.residuals.push([
                    along(*u, &magnetic),
                    along(*v, &magnetic),
                    along(*w, &magnetic),
                    electric,
                ]);

                let weight = scale * stencil.weights[k] * determinant.abs() / self.stretch;
                self.squares[MAGNETIC][0] += weight * square(h);
                self.squares[MAGNETIC][1] += weight * square(&magnetic);
                self.squares[ELECTRIC][0] += weight * square(j);
                self.squares[ELECTRIC][1] += weight * electric.norm_sqr();
            }
        }
    }

    fn fill_maps(&mut self, stencil: &Stencil, element: &Element, tangents: &[[Point; 3]]) {
        self.maps.clear();
        (self.mean_tangents, self.stretch) = Default::default();
        for (&point, weight) in element.points.iter().zip(&stencil.weights) {
            let mut own = tangents[point];
            for d in 0..3 {
                for x in 0..3 {
                    own[d][x] *= element.spans[d];
                    self.mean_tangents[d][x] += weight * own[d][x];
                }
            }
            let normals = [cross(own[1], own[2]), cross(own[2], own[0]), cross(own[0], own[1])];
            let determinant = dot(own[0], normals[0]);
            self.stretch += weight * determinant.abs();
            self.maps.push((own, normals, determinant));
        }
        // The tangents of a curved element turn, so their mean is too short.
        for d in 0..3 {
            let squares = self
                .maps
                .iter()
                .zip(&stencil.weights)
                .map(|(map, weight)| weight * dot(map.0[d], map.0[d]));
            let (mean, middle) = (self.mean_tangents[d], self.maps[self.maps.len() / 2].0[d]);
            let wanted: f64 = squares.sum();
            let tangent = if dot(mean, mean) > 0.5 * wanted { mean } else { middle };
            let factor = (wanted / dot(tangent, tangent)).sqrt();
            self.mean_tangents[d] = tangent.map(|x| x * factor);
        }
    }

    fn volume(&self, shape: Shape) -> f64 {
        self.stretch
            / match shape {
                Shape::Tetrahedron => 6.0,
                Shape::Pyramid => 3.0,
                Shape::Prism => 2.0,
                Shape::Hexahedron => 1.0,
            }
    }

    /// The modulus of the element's own reaction, with the modes scaled.
    pub(super) fn power(&self, shape: Shape, [reluctivity, kappa]: &[Law; 2], omega: f64) -> f64 {
        let magnetic = omega * self.squares[MAGNETIC][0] / reluctivity.mean.norm();
        self.volume(shape) * (magnetic + self.squares[ELECTRIC][0] / kappa.mean.norm())
    }

    /// A face's axes in space, on average over the element.
    fn axes(&self, face: &ElementFace) -> [Point; 2] {
        let [u, v, w] = self.mean_tangents;
        face.frame.axes().map(|axis| from_fn(|x| dot(axis, [u[x], v[x], w[x]])))
    }

    /// The element's least extent across the faces of each direction.
    pub(super) fn widths(&self, element: &Element) -> [f64; 3] {
        let mut squares = [0.0_f64; 3];
        for face in &element.faces {
            let [a, b] = self.axes(face);
            squares[face.direction] = squares[face.direction].max(dot(cross(a, b), cross(a, b)));
        }
        squares.map(|square| self.stretch / square.sqrt())
    }

    /// `place` has the element's number on this rank, and its [`Residuals::widths`].
    pub(super) fn outline(
        &self,
        stencil: &Stencil,
        face: &ElementFace,
        (element, widths): (usize, [f64; 3]),
        [reluctivity, kappa]: &[Law; 2],
        i_omega: C64,
    ) -> Outline {
        let [a, b] = self.axes(face);
        let normal = cross(a, b);
        let area = dot(normal, normal).sqrt();
        let normal = normal.map(|x| x / area);

        // In an anisotropic material, the axes are made orthonormal in the sense of ν.
        let (aa, bb) = (reluctivity.between(a, a), reluctivity.between(b, b));
        let length = |value: C64| value.norm_sqr().sqrt();
        let phase = aa / length(aa) + bb / length(bb);
        let phase = phase / length(phase);
        let tangential =
            orthonormal(length(aa), (reluctivity.between(a, b) * phase.conj()).re, length(bb));

        let across = [reluctivity, kappa].map(|law| law.mean * law.between(normal, normal));
        let kappa_along = (3.0 * kappa.mean - across[ELECTRIC]) / 2.0;
        let weights = [i_omega * (reluctivity.mean * phase).finv(), across[ELECTRIC].finv()];
        let coefficients = [across[MAGNETIC], kappa_along];
        let slopes = [
            (tangential, length(across[MAGNETIC]) / length(reluctivity.mean)),
            (
                orthonormal(dot(a, a), dot(a, b), dot(b, b)),
                length(kappa_along) / length(across[ELECTRIC]),
            ),
        ];
        let damping = i_omega.im * kappa_along.re.abs() / length(reluctivity.mean);
        let (direction, shape) = (face.direction, stencil.shape);
        Outline {
            key: face.key,
            element: element as u64,
            direction: direction as u8,
            points: face.frame.points,
            is_triangle: face.frame.is_triangle.into(),
            degree: stencil.degrees[direction],
            smoothness: face.smoothness as u8,
            far_smoothness: 0,
            is_outside: 0,
            tied: tied(shape, direction),
            volume: self.volume(shape),
            depth: self.stretch / area,
            thinnest: widths.into_iter().fold(f64::INFINITY, f64::min),
            reach: (self.stretch / area).min(NEEDLE * widths[direction]),
            tail: 1.0,
            damping,
            tangential,
            normal: 1.0 / area,
            fields: from_fn(|field| FieldSide {
                weight: weights[field],
                coefficient: coefficients[field],
                size: length(coefficients[field]),
                slopes: slopes[field].0.map(|entry| entry * slopes[field].1.sqrt()),
                flux: self.squares[field][0].sqrt(),
                residual: self.squares[field][1].sqrt(),
            }),
        }
    }

    /// The side of a face that lies in this element.
    pub(super) fn side(
        &self,
        stencil: &Stencil,
        face: &ElementFace,
        outline: Outline,
        scales: &[f64],
    ) -> Side {
        let ([a, b], count) = (face.frame.axes(), stencil.points.len());
        let (normal, points) = (cross(a, b), usize::from(face.frame.points).pow(2));
        let mut values = Vec::with_capacity(2 * points * self.fluxes.len() / count);
        for order in orders(face.smoothness) {
            let trace = stencil.trace(face.frame, order.saturating_sub(1));
            let per_depth = outline.depth.powi(1 - order as i32);
            let [magnetic, electric] =
                outline.fields.map(|field| field.coefficient.finv() * per_depth);
            vectorised(
                #[inline(always)]
                |_| {
                    for point in 0..trace.len() {
                        for first in (0..self.fluxes.len()).step_by(count) {
                            values.push(if order == 0 {
                                let flux = trace.times(point, &self.fluxes[first..]);
                                [along(a, &flux), along(b, &flux), along(normal, &flux[3..])]
                            } else {
                                let rest = trace.times(point, &self.residuals[first..]);
                                [
                                    along(a, &rest) * magnetic,
                                    along(b, &rest) * magnetic,
                                    rest[3] * electric,
                                ]
                            });
                        }
                    }
                },
            );
        }
        let mut side = Side { outline, values };
        if face.smoothness == 0 {
            side.heed_face(scales);
        }
        side
    }
}
