//! The stored forms of faces and drives, which several parts of a model have.

use cotree_maxwell::geometry::Face;
use cotree_maxwell::{C64, Drive};
use serde::{Deserialize, Serialize};

/// A patch or a body, and its side.
pub(super) type StoredFace = [usize; 2];

pub(super) fn face(&[patch, side]: &StoredFace) -> Face {
    Face { patch, side }
}

pub(super) fn stored_faces(faces: &[Face]) -> Vec<StoredFace> {
    faces.iter().map(|face| [face.patch, face.side]).collect()
}

pub(super) fn built_faces(stored: &[StoredFace]) -> Vec<Face> {
    stored.iter().map(face).collect()
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum StoredDrive {
    Ground,
    Voltage(C64),
    Current(C64),
}

impl StoredDrive {
    pub(super) fn new(drive: Drive) -> Self {
        match drive {
            Drive::Ground => Self::Ground,
            Drive::Voltage(volts) => Self::Voltage(volts),
            Drive::Current(amperes) => Self::Current(amperes),
        }
    }

    pub(super) fn build(self) -> Drive {
        match self {
            Self::Ground => Drive::Ground,
            Self::Voltage(volts) => Drive::Voltage(volts),
            Self::Current(amperes) => Drive::Current(amperes),
        }
    }
}
