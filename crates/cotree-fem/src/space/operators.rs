//! The curl-curl matrix K and the mass matrix M of the edge space, which are never assembled.

use cotree_linalg::C64;

use crate::cells::operators::CellOperators;
use crate::cells::space::CellSpace;
use crate::dofs::Dofs;
use crate::patches::operators::PatchOperators;
use crate::sheets::Sheets;
use crate::space::Space;
use crate::space::curl_term::CurlTerm;
use crate::terms::{MaterialTensors, Weights};

/// K and M on this rank's tiles. The frequency reaches them only through the weights.
pub struct Operators<'a> {
    family: FamilyOperators<'a>,
    dofs: &'a Dofs,
    media: usize,
    sheets: Sheets,
    curl_terms: Vec<CurlTerm>,
}

enum FamilyOperators<'a> {
    Patches(PatchOperators<'a>),
    Cells(&'a CellSpace, CellOperators),
}

impl<'a> Operators<'a> {
    /// `tensors` has one entry for each *medium*: the regions, and then any sheets. So have the
    /// weights of all later calls.
    pub fn new(space: &'a Space, tensors: &[MaterialTensors]) -> Self {
        let family = match space {
            Space::Cells(space) => {
                FamilyOperators::Cells(space, CellOperators::new(space, tensors))
            }
            Space::Patches(space) => FamilyOperators::Patches(PatchOperators::new(space, tensors)),
        };
        Self {
            family,
            dofs: space,
            media: tensors.len(),
            sheets: Sheets::default(),
            curl_terms: Vec::new(),
        }
    }

    /// With the sheets' terms in M.
    pub fn with_sheets(self, sheets: Sheets) -> Self {
        Self { sheets, ..self }
    }

    /// With these terms in K. Their weights follow those of the media, in all later calls.
    pub fn with_curl_terms(self, curl_terms: Vec<CurlTerm>) -> Self {
        Self { curl_terms, ..self }
    }

    /// The terms of [`Operators::with_curl_terms`], each with its place among the weights.
    pub fn curl_terms(&self) -> impl Iterator<Item = (usize, &CurlTerm)> {
        (self.media..).zip(&self.curl_terms)
    }

    /// The sheets.
    pub fn sheets(&self) -> &Sheets {
        &self.sheets
    }

    /// Adds (K + M) `field` to a load, each term times its weight. A term with no weight costs
    /// nothing. Collective.
    pub fn add(&self, weights: &[Weights], field: &[C64], load: &mut [C64]) {
        match &self.family {
            FamilyOperators::Patches(operators) => operators.add(weights, field, load),
            FamilyOperators::Cells(space, operators) => operators.add(space, weights, field, load),
        }
        self.sheets.add(&self.dofs.edges, weights, field, load);
        for (place, term) in self.curl_terms() {
            term.add_product(&self.dofs.edges, weights[place].curl, field, load);
        }
    }

    /// Sets a load to what [`Operators::add`] adds. Collective.
    pub fn apply(&self, weights: &[Weights], field: &[C64], load: &mut [C64]) {
        load.fill(C64::ZERO);
        self.add(weights, field, load);
    }

    /// Replaces a nodal field u by the load Gᵀ M (G u + g). Collective.
    ///
    /// g is zero unless `add_more` is given, which must add g to the vector that it gets. g must be
    /// a gradient, and zero on the edges that lack a tail or a head. `gradient` and `flux` are work
    /// vectors. If `add_more` is given, then on return `flux` holds this rank's share of M (G u +
    /// g) on the edges that have both ends. An edge's full value is the sum of its owned and ghost
    /// entries over all ranks. On native cells no other entries of the two vectors are touched,
    /// which makes this much cheaper than a product with M.
    pub fn laplacian(
        &self,
        weights: &[Weights],
        nodal: &mut [C64],
        [gradient, flux]: [&mut [C64]; 2],
        add_more: Option<impl Fn(&mut [C64])>,
    ) {
        let on_sheets = self.sheets.fluxes(self.dofs, weights, nodal, gradient, add_more.as_ref());
        match &self.family {
            FamilyOperators::Patches(operators) => {
                gradient.fill(C64::ZERO);
                self.dofs.add_gradient(nodal, gradient);
                if let Some(add_more) = add_more {
                    add_more(gradient);
                }
                flux.fill(C64::ZERO);
                operators.add(weights, gradient, flux);
                flux[self.dofs.edges.layout().owned()..].fill(C64::ZERO);
                self.dofs.gradient_transposed(flux, nodal);
            }
            FamilyOperators::Cells(space, operators) => {
                let more = add_more.map(|add_more| {
                    operators.clear_whitney([gradient, flux]);
                    add_more(gradient);
                    (&*gradient, &mut *flux)
                });
                operators.laplacian(space, weights, nodal, more);
            }
        }
        if let Some(on_sheets) = on_sheets {
            on_sheets.iter().for_each(|&(edge, term)| flux[edge] += term);
            Sheets::add_divergence(self.dofs, &on_sheets, nodal);
        }
    }

    /// For each medium and then each curl term, this rank's share of the Hermitian forms xᴴ K x of `curled`
    /// and xᴴ M x of `weighed`, before the weights and any stretch: the curl-curl term, then the mass terms.
    pub fn energies(&self, curled: &[C64], weighed: &[C64]) -> Vec<[f64; 3]> {
        let mut sums = vec![[0.0; 3]; self.media];
        match &self.family {
            FamilyOperators::Cells(space, operators) => {
                operators.add_energies(space, curled, weighed, &mut sums)
            }
            FamilyOperators::Patches(operators) => {
                operators.add_energies(curled, weighed, &mut sums)
            }
        }
        self.sheets.each_energy(&self.dofs.edges, weighed, |medium, term| sums[medium][1] += term);
        sums.extend(
            self.curl_terms.iter().map(|term| [term.energy(&self.dofs.edges, curled), 0.0, 0.0]),
        );
        sums
    }
}
