//! Boxes that a user draws into a finished geometry, to place a port or a sheet.
//!
//! A geometry and some [`Zone`]s go in. `patches` cuts the patches at the zones' planes, and `cells`
//! makes bodies and faces of the native cells that lie in them. Out comes the same shape, with the
//! bodies or the faces that each zone holds.

mod cells;
mod found;
mod patches;
mod zone;

pub use self::found::Found;
use self::zone::Fitted;
pub use self::zone::{Metal, Zone};
use crate::error::{Result, refuse};
use crate::{Geometry, Mesh, Point};

/// A geometry that follows some zones.
#[doc(hidden)]
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Zoned {
    /// The same shape, regions and named surfaces, with more bodies and faces.
    pub geometry: Geometry,
    /// The same native cells on that geometry; none for patches.
    pub cells: Option<Mesh>,
    /// By zone.
    pub found: Vec<Found>,
}

impl Geometry {
    /// Makes the geometry follow `zones` where it can. Native cells need their whole mesh as `cells`.
    #[doc(hidden)]
    pub fn with_zones(&self, cells: Option<&Mesh>, zones: &[Zone]) -> Result<Zoned> {
        let cells = cells.and_then(Mesh::cells).filter(|cells| cells.part().is_none());
        let tiles: Vec<[Point; 2]> = match cells {
            Some(cells) => cells.list.cells.iter().map(|cell| cells.list.node_box(cell)).collect(),
            None if self.is_native() => refuse!("zones need the whole mesh of native cells"),
            None => self.patches().iter().map(|patch| patch.bounding_box()).collect(),
        };
        let mut zones: Vec<Fitted> =
            zones.iter().map(|zone| Fitted::new(zone, self.tolerance, &tiles)).collect();
        // Each zone is first taken as it is. Those that the geometry does not follow then get a
        // second try, with only their metal.
        let mut earlier: Vec<Found> = Vec::new();
        loop {
            let (geometry, mesh, held) = match cells {
                Some(cells) => cells::regroup(self, cells, &tiles, &zones),
                None => patches::cut(self, &zones)?,
            };
            let mut found: Vec<Found> =
                zones.iter().zip(held).map(|(zone, held)| held.judge(&geometry, zone)).collect();
            // Only the first try can tell where the geometry departs from the box.
            for (now, before) in found.iter_mut().zip(earlier) {
                if matches!((&*now, &before), (Found::NotFollowed(_), Found::NotFollowed(_))) {
                    *now = before;
                }
            }
            let mut is_settled = true;
            for (zone, found) in zones.iter_mut().zip(&found) {
                if matches!(found, Found::NotFollowed(_)) && zone.loosen() {
                    is_settled = false;
                }
            }
            if is_settled {
                return Ok(Zoned { geometry, cells: mesh, found });
            }
            earlier = found;
        }
    }
}
