//! Points and vectors.

/// A point or a vector, as x and y.
pub type Point = [f64; 2];

/// The sum of two vectors.
pub fn add(a: Point, b: Point) -> Point {
    [a[0] + b[0], a[1] + b[1]]
}

/// The vector from `b` to `a`.
pub fn sub(a: Point, b: Point) -> Point {
    [a[0] - b[0], a[1] - b[1]]
}

/// A multiple of a vector.
pub fn scale(a: Point, factor: f64) -> Point {
    [a[0] * factor, a[1] * factor]
}

/// The scalar product.
pub fn dot(a: Point, b: Point) -> f64 {
    a[0] * b[0] + a[1] * b[1]
}

/// The z component of the vector product, which is positive if `b` points to the left of `a`.
pub fn cross(a: Point, b: Point) -> f64 {
    a[0] * b[1] - a[1] * b[0]
}

/// The distance between two points.
pub fn distance(a: Point, b: Point) -> f64 {
    dot(sub(a, b), sub(a, b)).sqrt()
}

/// A vector's angle from the x axis, from −π to π.
pub fn angle(a: Point) -> f64 {
    libm::atan2(a[1], a[0])
}

/// The vector of a length and an angle.
pub fn polar(length: f64, angle: f64) -> Point {
    [length * libm::cos(angle), length * libm::sin(angle)]
}

/// A rectangle along the axes that holds some points.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    /// The lower corner.
    pub min: Point,
    /// The upper corner.
    pub max: Point,
}

impl Bounds {
    /// The smallest that holds the points. With no points it meets nothing.
    pub fn of(points: impl IntoIterator<Item = Point>) -> Self {
        let empty = Self { min: [f64::INFINITY; 2], max: [f64::NEG_INFINITY; 2] };
        points.into_iter().fold(empty, |all, point| all.with(Self { min: point, max: point }))
    }

    /// The smallest that holds both.
    pub fn with(self, other: Self) -> Self {
        Self {
            min: [0, 1].map(|axis| self.min[axis].min(other.min[axis])),
            max: [0, 1].map(|axis| self.max[axis].max(other.max[axis])),
        }
    }

    /// The same with a margin on every side.
    pub fn grown(self, margin: f64) -> Self {
        Self { min: sub(self.min, [margin; 2]), max: add(self.max, [margin; 2]) }
    }

    /// Whether the two share a point.
    pub fn meets(self, other: Self) -> bool {
        (0..2).all(|axis| self.min[axis] <= other.max[axis] && other.min[axis] <= self.max[axis])
    }

    /// Whether the point is inside or on the edge.
    pub fn holds(self, point: Point) -> bool {
        self.meets(Self { min: point, max: point })
    }

    /// The length of the longer side, or 0 if it holds nothing.
    pub fn size(self) -> f64 {
        (self.max[0] - self.min[0]).max(self.max[1] - self.min[1]).max(0.0)
    }

    /// The middle.
    pub fn centre(self) -> Point {
        scale(add(self.min, self.max), 0.5)
    }
}
