//! The complex stretch of the outer layers, which absorbs the waves that leave an open wall.
//!
//! A tile of those layers is straight along one of its directions, the way outward. The stretch continues
//! its map to complex values of that parameter. Its metric is then complex, and is handled as two real
//! ones: its real and its imaginary part.

use std::array::from_fn;
use std::cell::{Ref, RefCell};

use cotree_geometry::Point;
use cotree_geometry::vector::determinant;
use cotree_linalg::C64;

/// The values that a tile's outward parameter takes in place of 0 and 1.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Stretch(pub [C64; 2]);

/// One of the two real metrics of a stretched tile.
#[derive(Debug, Clone, Copy)]
pub struct StretchPart {
    pub(crate) stretch: Stretch,
    pub(crate) is_imaginary: bool,
}

/// What an operator has built for the parts of the last stretch, each with its factor. A stretch serves a
/// whole band of frequencies, so it is seldom built again.
pub(crate) struct StretchCache<T>(RefCell<(Option<Stretch>, Parts<T>)>);

type Parts<T> = Vec<(C64, T)>;

impl<T> Default for StretchCache<T> {
    fn default() -> Self {
        Self(RefCell::new((None, Vec::new())))
    }
}

impl<T> StretchCache<T> {
    /// `parts` is run only if the stretch is a new one.
    pub(crate) fn get(
        &self,
        stretch: Stretch,
        parts: impl Iterator<Item = (C64, T)>,
    ) -> Ref<'_, [(C64, T)]> {
        if self.0.borrow().0 != Some(stretch) {
            self.0.replace((Some(stretch), parts.collect()));
        }
        Ref::map(self.0.borrow(), |(_, parts)| &parts[..])
    }
}

/// A point of a tile of the outer layers.
#[derive(Clone, Copy)]
pub(crate) struct OnRay {
    /// The tile's direction that runs along the way outward, or against it.
    pub(crate) direction: usize,
    /// How far out the point is, from 0 to 1.
    pub(crate) share: f64,
    /// The tangents where its ray enters the tile, and where it leaves.
    pub(crate) ends: [[Point; 3]; 2],
}

impl StretchPart {
    /// This part of what [`pull_back`](crate::terms::pull_back) gives for complex tangents. `of_curls`
    /// says whether the tensor acts on curls.
    pub(crate) fn pull_back(self, of_curls: bool, tensor: &[[f64; 3]; 3], at: &OnRay) -> [f64; 6] {
        let (Stretch([start, end]), [inner, outer]) = (self.stretch, &at.ends);
        let share = start + (end - start) * at.share;
        let tangents: [[C64; 3]; 3] = from_fn(|d| match d == at.direction {
            true => inner[d].map(|x| (end - start) * x),
            false => from_fn(|x| inner[d][x] + share * (outer[d][x] - inner[d][x])),
        });
        let normals = from_fn(|d| cross(tangents[(d + 1) % 3], tangents[(d + 2) % 3]));
        let scale = determinant(*inner).signum() * dot(tangents[0], normals[0]).finv();
        let frame = if of_curls { tangents } else { normals };
        let mapped = frame.map(|vector| tensor.map(|row| dot(row.map(C64::from), vector) * scale));
        let entries =
            [(0, 0), (1, 1), (2, 2), (1, 2), (0, 2), (0, 1)].map(|(a, b)| dot(frame[a], mapped[b]));
        entries.map(|entry| if self.is_imaginary { entry.im } else { entry.re })
    }
}

/// With no conjugate.
fn dot(a: [C64; 3], b: [C64; 3]) -> C64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

fn cross(a: [C64; 3], b: [C64; 3]) -> [C64; 3] {
    from_fn(|x| a[(x + 1) % 3] * b[(x + 2) % 3] - a[(x + 2) % 3] * b[(x + 1) % 3])
}
