//! The 27 places of a patch, called its slots, and its six sides.
//!
//! Slot i + 3j + 9k is a vertex, an edge, a face or the inside. Each of i, j and k is 0 where that
//! direction's parameter is 0, 2 where it is 1, and 1 in between.

use std::array::from_fn;

use serde::{Deserialize, Serialize};

use crate::vector::flat;

/// One of the six sides of a patch, or a face of a body of native cells.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Face {
    /// The index of the patch or the body.
    pub patch: usize,
    /// For a patch, twice the direction, plus 0 at u = 0 or 1 at u = 1. A body numbers its faces freely.
    pub side: usize,
}

impl Face {
    /// The slots of the face with its edges and vertices, ascending; the fifth is the face's own.
    pub fn slots(self) -> [usize; 9] {
        let [first, second] = self.directions();
        from_fn(|n| {
            let mut place = [2 * (self.side % 2); 3];
            (place[first], place[second]) = (n % 3, n / 3);
            slot_at(place)
        })
    }

    /// The two directions that run along the face, ascending.
    pub(crate) fn directions(self) -> [usize; 2] {
        [[1, 2], [0, 2], [0, 1]][self.side / 2]
    }

    /// The patch's parameters at the face's parameters `s` and `t`.
    pub(crate) fn parameters(self, s: f64, t: f64) -> [f64; 3] {
        let [first, second] = self.directions();
        let mut u = [(self.side % 2) as f64; 3];
        (u[first], u[second]) = (s, t);
        u
    }
}

/// The slot of each side's interior.
pub(crate) const FACE_SLOTS: [usize; 6] = [12, 14, 10, 16, 4, 22];

/// The slot of a patch's inside.
pub(crate) const INTERIOR_SLOT: usize = 13;

/// A slot's place in each direction: 0, 1 (interior) or 2.
pub(crate) fn place_of(slot: usize) -> [usize; 3] {
    [slot % 3, slot / 3 % 3, slot / 9]
}

pub(crate) fn slot_at(place: [usize; 3]) -> usize {
    flat(place, [3; 3])
}

/// The directions in which a slot is interior.
pub(crate) fn interior_directions(slot: usize) -> impl Iterator<Item = usize> {
    (0..3).filter(move |&d| place_of(slot)[d] == 1)
}
