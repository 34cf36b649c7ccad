//! Fields at points of a tile, and integrals against the basis from values at those points.

use cotree_geometry::Point;
use cotree_linalg::C64;

use crate::cells::evaluator::CellEvaluator;
use crate::cells::space::CellSpace;
use crate::patches::evaluator::PatchEvaluator;
use crate::space::Space;
use crate::terms::Form;

/// Points in one tile. Vectors are Cartesian.
pub struct Evaluator<'a>(FamilyEvaluator<'a>);

enum FamilyEvaluator<'a> {
    Patch(Box<PatchEvaluator<'a>>),
    Cell(CellEvaluator<'a>),
}

/// Makes the same call on either family's evaluator.
macro_rules! on_family {
    ($self:ident.$($call:tt)*) => {
        match &$self.0 {
            FamilyEvaluator::Patch(evaluator) => evaluator.$($call)*,
            FamilyEvaluator::Cell(evaluator) => evaluator.$($call)*,
        }
    };
}

impl<'a> Evaluator<'a> {
    /// A tensor grid of parameters in the unit cube, listed with the first direction fastest. On a
    /// native cell they are collapsed coordinates, in which the cube covers any shape.
    pub fn new(space: &'a Space, tile: usize, parameters: [&[f64]; 3]) -> Self {
        Self(match space {
            Space::Cells(space) => {
                FamilyEvaluator::Cell(CellEvaluator::on_grid(space, tile, parameters))
            }
            Space::Patches(space) => {
                FamilyEvaluator::Patch(Box::new(PatchEvaluator::new(space, tile, parameters)))
            }
        })
    }

    /// Points of a native cell's reference shape.
    pub fn in_cell(space: &'a CellSpace, tile: usize, points: &[[f64; 3]]) -> Self {
        Self(FamilyEvaluator::Cell(CellEvaluator::at_points(space, tile, points)))
    }

    /// The points.
    pub fn positions(&self) -> Vec<Point> {
        on_family!(self.positions().collect())
    }

    /// At each point, the derivatives of the position along the patch's parameters, or along the
    /// coordinates of the cell's reference shape.
    pub fn tangents(&self) -> Vec<[Point; 3]> {
        on_family!(self.tangents().collect())
    }

    /// At each point, the volume for each unit of volume in the parameters.
    pub fn volumes(&self) -> Vec<f64> {
        on_family!(self.volumes().collect())
    }

    /// The values of a nodal field.
    pub fn scalar(&self, field: &[C64]) -> Vec<C64> {
        on_family!(self.scalar(field))
    }

    /// The values of an edge field (`Form::Edge`) or of its curl (`Form::Face`).
    pub fn vector(&self, form: Form, field: &[C64]) -> Vec<[C64; 3]> {
        on_family!(self.vector(form, field))
    }

    /// Visits the sums over the points of the products of two edge functions' curls, each times its one of
    /// `volumes`. The functions come as places in the tile, of which the first is not the smaller.
    pub(crate) fn each_curl_product(&self, volumes: &[f64], visit: impl FnMut(usize, usize, f64)) {
        on_family!(self.each_curl_product(volumes, visit))
    }

    /// Adds the sums of `values` times each nodal function to a load, ghosts included.
    pub fn add_scalar_load(&self, values: &[C64], load: &mut [C64]) {
        on_family!(self.add_scalar_load(values, load))
    }

    /// Adds the sums of `values` dotted with each edge function (`Form::Edge`) or with its curl
    /// (`Form::Face`) to a load, ghosts included.
    pub fn add_vector_load(&self, form: Form, values: &[[C64; 3]], load: &mut [C64]) {
        on_family!(self.add_vector_load(form, values, load))
    }
}
