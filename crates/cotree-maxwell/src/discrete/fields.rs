//! One rank's share of the potentials of a solution.

use cotree_linalg::{C64, Layout};

use crate::discrete::discretisation::Discretisation;

/// One rank's share of the potentials at one frequency.
///
/// The gradient of φ is kept beside φ. Inside a floating conductor φ varies by far less than its own
/// rounding, so the gradient could not be recovered from it.
#[derive(Debug, Clone)]
pub struct Fields {
    frequency: f64,
    pub(crate) phi: Vec<C64>,
    pub(crate) grad_phi: Vec<C64>,
    pub(crate) a: Vec<C64>,
    pub(crate) amplitudes: Vec<C64>,
    /// The numbers of owned nodes and edges.
    owned: [usize; 2],
}

impl Fields {
    /// In Hz.
    pub fn frequency(&self) -> f64 {
        self.frequency
    }

    /// The owned nodal coefficients of φ.
    pub fn phi(&self) -> &[C64] {
        &self.phi[..self.owned[0]]
    }

    /// The owned edge coefficients of the gradient of φ.
    pub fn grad_phi(&self) -> &[C64] {
        &self.grad_phi[..self.owned[1]]
    }

    /// The owned edge coefficients of A.
    pub fn a(&self) -> &[C64] {
        &self.a[..self.owned[1]]
    }

    /// The current in each winding. After those come the problem's ports and its lumped parts, each with
    /// its voltage if it lies in metal, and otherwise with its current.
    pub fn winding_currents(&self) -> &[C64] {
        &self.amplitudes
    }
}

impl Discretisation<'_> {
    /// Fields from their owned coefficients, as [`Fields`] gives them out. Collective.
    pub fn fields(
        &self,
        frequency: f64,
        phi: Vec<C64>,
        grad_phi: Vec<C64>,
        a: Vec<C64>,
        winding_currents: Vec<C64>,
    ) -> Fields {
        let (nodes, edges) = (self.space.nodes.layout(), self.space.edges.layout());
        let with_ghosts = |layout: &Layout, mut values: Vec<C64>| {
            assert!(
                values.len() >= layout.owned(),
                "{} of {} coefficients",
                values.len(),
                layout.owned()
            );
            values.resize(layout.len(), C64::ZERO);
            layout.update_ghosts(&mut values);
            values
        };
        Fields {
            frequency,
            phi: with_ghosts(nodes, phi),
            grad_phi: with_ghosts(edges, grad_phi),
            a: with_ghosts(edges, a),
            amplitudes: winding_currents,
            owned: [nodes.owned(), edges.owned()],
        }
    }
}
