//! Checks each winding against the model, and says where the model of its wire fails.

use std::collections::{BTreeMap, BTreeSet};

use cotree_geometry::Geometry;
use petgraph::unionfind::UnionFind;

use crate::model::checked::Model;
use crate::problem::description::Problem;
use crate::problem::input_error::{InputError, Subject};
use crate::problem::material::{EPS0, MU0};
use crate::problem::winding::Winding;
use crate::problem::wire::DENSEST_FILL;

/// Up to this many skin depths in radius, the tests hold layers of solid wire to 5 %.
const MOST_DEPTHS: f64 = 3.0;
/// Fewer strands than this in all are no lattice. Their losses are then off by more than 5 % once the
/// strands are over a skin depth in radius.
const FEWEST_STRANDS: f64 = 4.0;
/// A coil resonates when its wire is some tenths of a wavelength long, and below this share its
/// capacitance changes L by no more than a few per cent, unless it has a core.
const LONGEST_WIRE: f64 = 0.05;

pub(crate) fn winding_error(problem: &Problem, index: usize, fault: &str) -> InputError {
    let name = &problem.windings[index].name;
    InputError::new(Subject::Winding(index), format!("winding \"{name}\" {fault}"))
}

pub(crate) fn check_windings(problem: &Problem) -> Result<(), InputError> {
    for (index, winding) in problem.windings.iter().enumerate() {
        let fault = winding.fault().map(String::from).or_else(|| place_fault(problem, winding));
        fault.map_or(Ok(()), |fault| Err(winding_error(problem, index, &fault)))?;
    }
    Ok(())
}

fn place_fault(problem: &Problem, winding: &Winding) -> Option<String> {
    let geometry = &problem.geometry;
    if let Some(outline) = winding.outline() {
        let ([low, high], [min, max]) = (geometry.bounding_box(), outline.bounds());
        if (0..3).any(|d| max[d] <= low[d] || min[d] >= high[d]) {
            return Some("lies outside the model; check its unit".into());
        }
        return fill_fault(winding, outline.turn_densities()[1]);
    }
    for &region in winding.regions() {
        let Some(label) = geometry.regions().get(region) else {
            return Some(format!("lies in region {region}, which does not exist"));
        };
        if problem.conducts(region) {
            return Some(format!(
                "fills region {label}, whose conductivity would short its turns; leave that out, and \
                 give the winding a wire or a resistance"
            ));
        }
    }
    let (bodies, own) = (geometry.bodies(), bodies_of(geometry, winding));
    let mut sets = UnionFind::new(bodies.count());
    for &body in &own {
        let across = bodies.faces(body).filter_map(|face| bodies.neighbour(face));
        for other in across.filter(|other| own.contains(&other.patch)) {
            sets.union(body, other.patch);
        }
    }
    match own.iter().map(|&body| sets.find_mut(body)).collect::<BTreeSet<_>>().len() {
        0 => Some("lies in a region that has no volume".into()),
        1 => None,
        count => Some(format!(
            "lies in {count} separate pieces; give each a region and a winding of its own"
        )),
    }
}

/// Why the wire does not fit, with this many turns in a unit of cross-section.
pub(crate) fn fill_fault(winding: &Winding, density: f64) -> Option<String> {
    let fill = density * winding.wire?.area();
    (fill > DENSEST_FILL).then(|| {
        format!(
            "has more wire than fits: the metal would fill {:.0} % of its cross-section, and round wire \
             fills at most {:.0} %",
            100.0 * fill,
            100.0 * DENSEST_FILL
        )
    })
}

fn bodies_of(geometry: &Geometry, winding: &Winding) -> BTreeSet<usize> {
    let is_own = |body: &usize| winding.regions().contains(&geometry.region_of(*body));
    (0..geometry.bodies().count()).filter(is_own).collect()
}

impl Model {
    /// The places where a winding's regions touch walls that can carry its current, each as its entities.
    pub(crate) fn winding_ends(&self, winding: &Winding) -> Vec<BTreeSet<usize>> {
        let geometry = &self.problem().geometry;
        let bodies = geometry.bodies();
        let entities =
            bodies_of(geometry, winding).into_iter().flat_map(|body| bodies.entities(body));
        let on_walls: BTreeSet<usize> =
            entities.filter(|&entity| self.boundary.piece_of[entity].is_some()).collect();
        let mut sets = UnionFind::new(bodies.entity_count());
        for &entity in &on_walls {
            for other in bodies.rim(entity) {
                sets.union(entity, other);
            }
        }
        let mut ends: BTreeMap<usize, BTreeSet<usize>> = BTreeMap::new();
        for entity in on_walls {
            ends.entry(sets.find_mut(entity)).or_default().insert(entity);
        }
        ends.into_values().collect()
    }

    /// Where a uniform cross-section stands badly for a winding's wire, up to this frequency.
    pub(crate) fn wire_warnings(&self, hertz: f64) -> Vec<String> {
        let mut warnings = Vec::new();
        for winding in &self.problem().windings {
            let Some(wire) = winding.wire else { continue };
            let mut warn =
                |text: String| warnings.push(format!("winding \"{}\" {text}", winding.name));
            let (depths, strands) = (wire.depths(hertz), winding.turns.abs() * wire.strands);
            if depths > 1.01 * MOST_DEPTHS {
                warn(format!(
                    "has strands that are {depths:.1} skin depths in radius at {hertz} Hz; above \
                     {MOST_DEPTHS} its losses depend on how they are packed, so mesh the turns instead"
                ));
            } else if depths > 1.0 && strands < FEWEST_STRANDS {
                warn(format!(
                    "has too few turns and strands to count as a uniform material at {hertz} Hz, so its \
                     losses are rough; mesh the turns instead"
                ));
            }
            let Some(outline) = winding.outline() else { continue };
            if outline.thickness() < 0.99 * wire.diameter {
                warn(
                    "is thinner than one strand of its wire, so its proximity loss is rough".into(),
                );
            }
            let waves = outline.wire_length() * hertz * (EPS0 * MU0).sqrt();
            if waves > LONGEST_WIRE {
                warn(format!(
                    "has a wire that is {waves:.2} wavelengths long at {hertz} Hz, but the capacitance \
                     between its turns is left out"
                ));
            }
        }
        warnings
    }
}
