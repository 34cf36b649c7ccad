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
