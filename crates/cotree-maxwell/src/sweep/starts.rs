//! Solutions from which later solves at the same frequencies start, on the same mesh or a finer one.

use cotree_fem::Space;
use cotree_geometry::{Mesh, Patch};
use cotree_linalg::C64;

use crate::discrete::discretisation::Discretisation;
use crate::solve::backend::Start;
use crate::solve::excitation::Excitation;

/// For some frequencies, each port's A and then its gradient of φ.
#[doc(hidden)]
#[derive(Default)]
pub struct Starts(Vec<(f64, Vec<Vec<C64>>)>);

/// [`Starts`] with the space that they lie in.
#[doc(hidden)]
pub struct CoarseStarts {
    starts: Starts,
    space: Space,
    mesh: Mesh,
    patches: Vec<Patch>,
}

impl Starts {
    pub(crate) fn keep(&mut self, hertz: f64, excitations: &[Excitation]) {
        let fields = excitations.iter().flat_map(|of| [of.a.clone(), of.gradient.clone()]);
        self.0.push((hertz, fields.collect()));
    }

    /// Removes those of one frequency, and gives them by port.
    pub(crate) fn take(&mut self, hertz: f64) -> impl Iterator<Item = Start> + use<> {
        let place = self.0.iter().position(|(own, _)| *own == hertz);
        let mut fields =
            place.map(|place| self.0.swap_remove(place).1).unwrap_or_default().into_iter();
        std::iter::from_fn(move || Some(Start { a: fields.next()?, gradient: fields.next()? }))
    }

    /// Binds them to the discretisation that they were solved on.
    pub fn on(self, discretisation: Discretisation<'_>) -> CoarseStarts {
        let problem = discretisation.model.problem();
        let (mesh, patches) = (problem.mesh.clone(), problem.geometry.patches().to_vec());
        CoarseStarts { starts: self, space: discretisation.space, mesh, patches }
    }
}

impl CoarseStarts {
    /// The starts on another mesh of the same problem. There are none if its patches have changed
    /// since, by a split or in the outer layers. Collective.
    pub fn carried_to(self, finer: &Discretisation<'_>) -> Starts {
        let (problem, frequencies) = (finer.model.problem(), &self.starts.0);
        let fields: Vec<&[C64]> =
            frequencies.iter().flat_map(|(_, of)| of).map(Vec::as_slice).collect();
        if fields.is_empty() {
            return Starts::default();
        }
        let carried = match (&self.space, &finer.space) {
            (Space::Patches(from), Space::Patches(to))
                if self.patches == problem.geometry.patches() =>
            {
                to.interpolate(from, &problem.geometry, [&self.mesh, &problem.mesh], &fields)
            }
            _ => return Starts::default(),
        };
        let mut carried = carried.into_iter();
        let of_frequency =
            |(hertz, of): &(f64, Vec<_>)| (*hertz, carried.by_ref().take(of.len()).collect());
        Starts(frequencies.iter().map(of_frequency).collect())
    }
}
