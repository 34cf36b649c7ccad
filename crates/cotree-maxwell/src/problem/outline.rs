//! Where the turns of a winding lie, if they do not follow the elements.
//!
//! Such a winding's current density is the curl of a potential T. T is zero outside the turns, grows
//! evenly across them, and has no curl in the space that they enclose. Integrating T against the curls of
//! the edge functions gives a load that is solenoidal whatever the quadrature.

use std::array::from_fn;
use std::f64::consts::{FRAC_PI_2, PI, TAU};

use cotree_geometry::Point;
use cotree_geometry::vector::{cross, dot, sub};

use crate::problem::winding::{Course, Winding};

/// The steps in which a rounded corner is drawn.
const CORNER_STEPS: u32 = 10;

/// The turns lie inside a rectangle with rounded corners. In a solenoid that rectangle is across the axis.
/// In a toroid it is in each plane through the axis.
#[derive(Debug, Clone, Copy)]
pub struct Outline {
    centre: Point,
    /// Three unit vectors, of which the last is the axis.
    frame: [Point; 3],
    /// Half the sides of the rectangle.
    half: [f64; 2],
    /// The radius of its corners.
    corner: f64,
    /// From the outer to the inner face of the turns.
    pub(crate) width: f64,
    body: Body,
    turns: f64,
}

#[derive(Debug, Clone, Copy)]
enum Body {
    Solenoid {
        half_length: f64,
    },
    /// The rectangle's centre is this far from the axis.
    Toroid {
        radius: f64,
    },
}

impl Winding {
    /// Where its turns lie; none if it follows regions.
    #[doc(hidden)]
    pub fn outline(&self) -> Option<Outline> {
        let (shape, [a, b, half_length]) = (&self.shape, self.shape.half_sides());
        let upright: [Point; 3] =
            from_fn(|k| from_fn(|x| f64::from(x == (shape.axis + k + 1) % 3)));
        let solenoid = Outline {
            centre: from_fn(|x| (shape.min[x] + shape.max[x]) / 2.0),
            frame: upright,
            half: [a, b],
            corner: shape.outer_radius,
            width: shape.width,
            body: Body::Solenoid { half_length },
            turns: self.turns,
        };
        match self.course {
            Course::Upright => Some(solenoid),
            Course::Tilted { axis } => Some(Outline { frame: turned(upright, axis), ..solenoid }),
            Course::Toroidal { axis, width } => Some(Outline {
                frame: turned(upright, axis),
                half: [shape.width / 2.0 + width, half_length + width],
                corner: width,
                width,
                body: Body::Toroid { radius: shape.outer_radius - shape.width / 2.0 },
                ..solenoid
            }),
            Course::Regions { .. } => None,
        }
    }
}

/// A frame, turned by the shortest way until its last vector points along `axis`.
fn turned([u, v, w]: [Point; 3], axis: Point) -> [Point; 3] {
    let axis = axis.map(|x| x / dot(axis, axis).sqrt());
    let middle: Point = from_fn(|x| w[x] + axis[x]);
    if dot(middle, middle) < 1e-18 {
        return [u, v.map(|x| -x), axis];
    }
    let turn = |vector: Point| {
        from_fn(|x| vector[x] - 2.0 * dot(vector, middle) / dot(middle, middle) * middle[x])
    };
    [turn(u), turn(v), axis]
}

impl Outline {
    fn local(&self, point: Point) -> Point {
        self.frame.map(|vector| dot(vector, sub(point, self.centre)))
    }

    fn direction(&self, local: Point) -> Point {
        from_fn(|x| dot(local, self.frame.map(|vector| vector[x])))
    }

    /// How deep a point lies under the outer face, which is negative outside it, and that face's outward
    /// normal in the frame.
    fn depth(&self, [x, y, z]: Point) -> (f64, Point) {
        let offset = match self.body {
            Body::Solenoid { .. } => [x, y],
            Body::Toroid { radius } => [norm(x, y) - radius, z],
        };
        let [u, v] = [0, 1].map(|k| offset[k].abs() - (self.half[k] - self.corner));
        let (distance, normal) = if u > 0.0 && v > 0.0 {
            (norm(u, v), [u / norm(u, v), v / norm(u, v)])
        } else if u > v {
            (u, [1.0, 0.0])
        } else {
            (v, [0.0, 1.0])
        };
        let [u, v] = [0, 1].map(|k| normal[k].copysign(offset[k]));
        let outward = match self.body {
            Body::Solenoid { .. } => [u, v, 0.0],
            Body::Toroid { .. } => [u * x / norm(x, y), u * y / norm(x, y), v],
        };
        (self.corner - distance, outward)
    }

    /// A point's depth under the outer face, and its height over the middle in half lengths. It is among
    /// the turns if the first is from 0 to the width, and the second from −1 to 1.
    pub(crate) fn place(&self, point: Point) -> [f64; 2] {
        let local = self.local(point);
        let height = match self.body {
            Body::Solenoid { half_length } => local[2] / half_length,
            Body::Toroid { .. } => 0.0,
        };
        [self.depth(local).0, height]
    }

    /// The T of one ampere that the enclosed space has, continued to any point.
    pub(crate) fn full_potential(&self, point: Point) -> Point {
        match self.body {
            Body::Solenoid { half_length } => {
                self.frame[2].map(|x| x * self.turns / (2.0 * half_length))
            }
            Body::Toroid { radius } => {
                let [x, y, _] = self.local(point);
                let squared = (x * x + y * y).max((radius - self.half[0]).powi(2));
                self.direction([-y, x, 0.0]).map(|x| x * self.turns / (TAU * squared))
            }
        }
    }

    /// The current density of one ampere.
    pub(crate) fn current_density(&self, point: Point) -> Point {
        let [depth, height] = self.place(point);
        if !((0.0..=self.width).contains(&depth) && height.abs() <= 1.0) {
            return [0.0; 3];
        }
        let outward = self.direction(self.depth(self.local(point)).1);
        cross(self.full_potential(point), outward).map(|x| x / self.width)
    }

    /// How far a point is from the space that the turns fill or enclose, and from the turns themselves.
    pub fn distances(&self, point: Point) -> [f64; 2] {
        let [depth, height] = self.place(point);
        let beyond = match self.body {
            Body::Solenoid { half_length } => (height.abs() - 1.0).max(0.0) * half_length,
            Body::Toroid { .. } => 0.0,
        };
        [-depth, (-depth).max(depth - self.width)].map(|across| norm(across.max(0.0), beyond))
    }

    /// Whether T has no jump and no kink within this distance of a point.
    pub(crate) fn is_smooth_near(&self, point: Point, distance: f64) -> bool {
        let [depth, height] = self.place(point);
        let to_ends = match self.body {
            Body::Solenoid { half_length } => (height.abs() - 1.0).abs() * half_length,
            Body::Toroid { .. } => f64::INFINITY,
        };
        depth.abs().min((depth - self.width).abs()).min(to_ends) > distance
    }

    /// The lower and the upper corner of the box round it.
    pub fn bounds(&self) -> [Point; 2] {
        let (straight, round, half_length) = match self.body {
            Body::Solenoid { half_length } => {
                (self.half.map(|half| half - self.corner), self.corner, half_length)
            }
            Body::Toroid { radius } => ([0.0; 2], radius + self.half[0], self.half[1]),
        };
        let reach = |x: usize| {
            let [u, v, w] = self.frame.map(|vector| vector[x].abs());
            straight[0] * u + straight[1] * v + round * norm(u, v) + half_length * w
        };
        [-1.0, 1.0].map(|side| from_fn(|x| self.centre[x] + side * reach(x)))
    }

    /// The least side of the cross-section of its turns.
    pub fn thickness(&self) -> f64 {
        match self.body {
            Body::Solenoid { half_length } => self.width.min(2.0 * half_length),
            Body::Toroid { .. } => self.width,
        }
    }

    /// The least side of one turn's outline.
    pub(crate) fn turn_size(&self) -> f64 {
        2.0 * self.half[0].min(self.half[1])
    }

    /// Whether it is a solenoid about this Cartesian direction, so that T is constant along that between
    /// its ends.
    pub(crate) fn is_about(&self, direction: usize) -> bool {
        matches!(self.body, Body::Solenoid { .. }) && self.frame[2][direction].abs() == 1.0
    }

    /// Whether it is a solenoid about x, y or z.
    pub(crate) fn is_upright(&self) -> bool {
        (0..3).any(|direction| self.is_about(direction))
    }

    /// The planes across a Cartesian direction where T has a jump or a kink, or that touch a curved face
    /// where it has one. They ascend.
    pub fn planes(&self, direction: usize) -> Vec<f64> {
        let [low, high] = self.bounds().map(|corner| corner[direction]);
        let along = self.frame.iter().position(|vector| vector[direction].abs() > 1.0 - 1e-12);
        let insets = match (along, self.body) {
            (None, _) | (Some(2), Body::Solenoid { .. }) => vec![0.0],
            (Some(2), _) | (_, Body::Solenoid { .. }) => vec![0.0, self.width],
            _ => vec![0.0, self.width, 2.0 * self.half[0] - self.width, 2.0 * self.half[0]],
        };
        let upper = insets.iter().rev().map(|inset| high - inset);
        insets.iter().map(|inset| low + inset).chain(upper).collect()
    }

    /// The length of all its turns together.
    pub fn wire_length(&self) -> f64 {
        let rounding = self.corner.powi(2) - (self.corner - self.width).max(0.0).powi(2);
        let square = 4.0 * (self.half[0] + self.half[1] - self.width);
        self.turns.abs() * (square - (4.0 - PI) * rounding / self.width)
    }

    /// The turns in a unit of cross-section: on average along the wire, and where they are densest.
    pub(crate) fn turn_densities(&self) -> [f64; 2] {
        let over = |length: f64| self.turns.abs() / (self.width * length);
        match self.body {
            Body::Solenoid { half_length } => [over(2.0 * half_length); 2],
            Body::Toroid { radius } => {
                // The middle turn counts as a rectangle here.
                let [across, along] = self.half.map(|half| half - self.width / 2.0);
                let (inner, outer) = (radius - across, radius + across);
                let inverse = along * (1.0 / inner + 1.0 / outer) + libm::log(outer / inner);
                [over(TAU * 2.0 * (along + across) / inverse), over(TAU * inner)]
            }
        }
    }

    /// Its surface for pictures, as closed lines of equally many points. Each line is joined to the next.
    pub fn lines(&self) -> Vec<Vec<Point>> {
        let place = |local: Point| from_fn(|x| self.centre[x] + self.direction(local)[x]);
        match self.body {
            Body::Solenoid { half_length } => {
                let section = [(0.0, -1.0), (0.0, 1.0), (1.0, 1.0), (1.0, -1.0), (0.0, -1.0)];
                let line = |(inset, end): (f64, f64)| {
                    let points = self.rectangle(inset * self.width, CORNER_STEPS);
                    points.map(|[x, y]| place([x, y, end * half_length])).collect()
                };
                section.map(line).into()
            }
            Body::Toroid { radius } => {
                let line = |[out, z]: [f64; 2]| {
                    let angles = (0..=6 * CORNER_STEPS)
                        .map(|k| TAU * f64::from(k) / f64::from(6 * CORNER_STEPS));
                    let at = |angle: f64| {
                        place([(radius + out) * angle.cos(), (radius + out) * angle.sin(), z])
                    };
                    angles.map(at).collect()
                };
                self.rectangle(0.0, 2).map(line).collect()
            }
        }
    }

    /// Once round the rectangle, `inset` inside it.
    fn rectangle(&self, inset: f64, steps: u32) -> impl Iterator<Item = [f64; 2]> {
        let radius = (self.corner - inset).max(0.0);
        let straight = self.half.map(|half| half - inset - radius);
        let corners = (0..4).flat_map(move |quarter| (0..=steps).map(move |step| (quarter, step)));
        corners.chain([(0, 0)]).map(move |(quarter, step): (u32, u32)| {
            let middle = FRAC_PI_2 * (f64::from(quarter) + 0.5);
            let angle = FRAC_PI_2 * (f64::from(quarter) + f64::from(step) / f64::from(steps));
            [
                straight[0] * middle.cos().signum() + radius * angle.cos(),
                straight[1] * middle.sin().signum() + radius * angle.sin(),
            ]
        })
    }
}

/// `hypot` guards against an overflow that no coordinate can cause, and takes several times as long.
fn norm(x: f64, y: f64) -> f64 {
    (x * x + y * y).sqrt()
}
