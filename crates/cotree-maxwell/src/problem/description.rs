//! What the user describes.

use std::collections::BTreeMap;
use std::sync::Arc;

use cotree_geometry::{Face, Geometry, Mesh, Point};
use cotree_linalg::C64;

use crate::problem::drive::Drive;
use crate::problem::material::Material;
use crate::problem::material_laws::MaterialLaws;
use crate::problem::open_wall::OpenWall;
use crate::problem::port::{Lumped, Place, Port};
use crate::problem::surface::Surface;
use crate::problem::winding::Winding;

/// A function of the position and the angular frequency.
pub type ScalarFunction = Arc<dyn Fn(Point, f64) -> C64>;
/// A Cartesian vector as a function of the position and the angular frequency.
pub type VectorFunction = Arc<dyn Fn(Point, f64) -> [C64; 3]>;

/// A part with its materials, walls and excitations.
#[derive(Clone)]
#[non_exhaustive]
pub struct Problem {
    /// The shape of the model, as patches or as native cells, with its regions.
    pub geometry: Geometry,
    /// The elements on that geometry, and their degree.
    pub mesh: Mesh,
    /// One material for each region.
    pub materials: Vec<Material>,
    /// By region, the laws of the materials that have any.
    pub laws: BTreeMap<usize, MaterialLaws>,
    /// The outer faces that are not insulating. Terminals overrule them.
    pub walls: BTreeMap<Face, Wall>,
    /// The outer faces that have free space beyond them.
    pub open: Option<OpenWall>,
    /// The terminals, grounds included.
    pub terminals: Vec<Terminal>,
    /// The stranded coils.
    pub windings: Vec<Winding>,
    /// The sources in metal, across gaps and on surfaces.
    pub ports: Vec<Port>,
    /// The resistors, inductors and capacitors.
    pub lumped: Vec<Lumped>,
    /// The conductors that are drawn as surfaces.
    pub surfaces: Vec<Surface>,
    /// An impressed current density. Any part whose divergence does not match the charge density is
    /// left out.
    pub current_density: Option<VectorFunction>,
    /// An impressed charge density.
    pub charge_density: Option<ScalarFunction>,
    /// A known solution to compare with.
    pub exact: Exact,
    /// The relative error of the results that comes from a simplified geometry, which no refinement
    /// mends. The error estimate includes it.
    pub shape_error: f64,
}

impl Problem {
    /// With insulating walls and no excitation.
    pub fn new(geometry: Geometry, mesh: Mesh, materials: Vec<Material>) -> Self {
        Self {
            geometry,
            mesh,
            materials,
            laws: BTreeMap::new(),
            walls: BTreeMap::new(),
            open: None,
            terminals: Vec::new(),
            windings: Vec::new(),
            ports: Vec::new(),
            lumped: Vec::new(),
            surfaces: Vec::new(),
            current_density: None,
            charge_density: None,
            exact: Exact::default(),
            shape_error: 0.0,
        }
    }

    /// The places of the ports, and then of the lumped parts.
    pub(crate) fn places(&self) -> impl Iterator<Item = &Place> {
        self.ports.iter().map(|port| &port.place).chain(self.lumped.iter().map(|part| &part.place))
    }
}

/// A known solution. A derivative that is left out is taken by central differences.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Exact {
    /// The vector potential A.
    pub a: Option<VectorFunction>,
    /// Its curl B.
    pub b: Option<VectorFunction>,
    /// The scalar potential φ.
    pub phi: Option<ScalarFunction>,
    /// Its gradient.
    pub grad_phi: Option<VectorFunction>,
}

/// The condition on an outer face.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub enum Wall {
    /// B · n = 0, and no normal current.
    #[default]
    Insulating,
    /// A × n = 0, and no normal current in the first step.
    ADirichlet,
    /// A × n = 0 and φ = 0.
    Metal,
    /// H × n = 0.
    Magnetic,
}

/// Faces with one potential and A × n = 0.
///
/// A terminal's current returns along the walls. One that no wall joins to ground, such as the whole
/// surface of a conductor inside the model, gives only capacitances at 0 Hz.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Terminal {
    /// Its name in the results.
    pub name: String,
    /// Its faces.
    pub faces: Vec<Face>,
    /// Unless it is ground, the terminal is a port.
    pub drive: Drive,
}

impl Terminal {
    /// A terminal on `faces`.
    pub fn new(name: impl Into<String>, faces: Vec<Face>, drive: Drive) -> Self {
        Self { name: name.into(), faces, drive }
    }
}
