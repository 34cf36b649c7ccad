//! Case files.
//!
//! In: a TOML file and the `--set` options. Out: a [`Case`], with its model and the plan of what to
//! write. The text becomes a tree of values (`text`), which is checked (`schema`), read into types
//! (`keys`) and built into a model (`build`). A fault at any stage is traced back to its line.

mod build;
mod changes;
mod error;
mod keys;
mod parameters;
mod remeshed;
mod schema;
mod stored;
#[cfg(test)]
mod tests;
mod text;

use std::path::Path;
use std::rc::Rc;

use cotree_geometry::Mesh;
use cotree_geometry::limits::MAX_FILE_BYTES;
use cotree_layout::{Conductors, Layout};
use cotree_maxwell::{AdaptiveSweep, Comm, InputError, Model, Settings};
use cotree_output::Plan;

use build::Built;
pub(crate) use build::{DefaultElements, METAL, gather, own_part};
pub use error::CaseError;
use keys::{CaseFile, SweepName};
pub(crate) use parameters::Outline;
pub(crate) use remeshed::Step;
pub(crate) use schema::{editor_schema, reference_page};
pub(crate) use stored::StoredCase;
use text::Document;
pub(crate) use text::files::read_here;
use text::files::{self, Readers};

use crate::limits::CASE_BYTES;

/// Collective. The keys of a case file as they are written, with `overrides` and with no check.
pub(crate) fn plain_keys(
    comm: &Comm,
    path: &Path,
    overrides: &[String],
) -> Result<serde_json::Value, CaseError> {
    let bytes = files::read(comm, path, CASE_BYTES).map_err(CaseError)?;
    Document::read(path, &bytes, overrides).map(|(_, tree)| tree)
}

/// A case file, read and checked, with the model that it describes.
pub struct Case {
    document: Rc<Document>,
    keys: Rc<CaseFile>,
    built: Built,
}

impl Case {
    /// Reads a case and its geometry file, with `overrides` of the form `mesh.degree=3`.
    ///
    /// A Gmsh mesh is cut into patches unless the case says `elements = "native"`, in which case every
    /// rank gets the whole mesh. Only the command refines: with no mesh keys this gives the fixed default
    /// mesh, and with `mesh.accuracy` the starting mesh.
    ///
    /// Collective: rank 0 reads the files, and all ranks get the same case or the same error.
    pub fn load(comm: &Comm, path: &Path, overrides: &[String]) -> Result<Self, CaseError> {
        let case = Self::read(comm, path, overrides, DefaultElements::Patches)?;
        Ok(case.with_cells(|whole| build::copy_to_all(comm, whole)))
    }

    /// Collective. Reads a case for a command. Native cells stay on rank 0 until
    /// [`Case::distributed`], and the other ranks know only their counts and sizes.
    pub(crate) fn read(
        comm: &Comm,
        path: &Path,
        overrides: &[String],
        default: DefaultElements,
    ) -> Result<Self, CaseError> {
        let bytes = files::read(comm, path, CASE_BYTES).map_err(CaseError)?;
        let readers =
            Readers { comm: Some(comm), read: &|file| files::read_here(file, MAX_FILE_BYTES) };
        let mut case = Self::from_bytes(path, &bytes, overrides, readers, default)?;
        // Ranks find a frequency by its exact value, and nodes may round a log range differently.
        comm.broadcast(0, &mut case.built.plan.frequencies);
        Ok(case)
    }

    /// Collective. Leaves each rank with its own part of the native cells, of which `team` holds one
    /// whole copy.
    pub(crate) fn distributed(self, world: &Comm, team: &Comm) -> Self {
        self.with_cells(|whole| build::own_part(world, team, whole))
    }

    /// Replaces each mesh of native cells by another view of the same mesh.
    fn with_cells(mut self, replace: impl Fn(&Mesh) -> Mesh) -> Self {
        let Built { model, finer, .. } = &mut self.built;
        for model in
            [model].into_iter().chain(finer).filter(|model| model.problem().geometry.is_native())
        {
            let mut problem = model.problem().clone();
            problem.mesh = replace(&problem.mesh);
            *model = Model::new(problem).expect("the same problem has passed its checks");
        }
        self
    }

    /// Reads a case that the program carries inside, and that names no other file.
    pub(crate) fn built_in(
        name: &str,
        text: &str,
        overrides: &[String],
    ) -> Result<Self, CaseError> {
        let read = |file: &Path| Err(format!("give a case file to use {}", file.display()));
        let readers = Readers { comm: None, read: &read };
        Self::from_bytes(
            name.as_ref(),
            text.as_bytes(),
            overrides,
            readers,
            DefaultElements::Patches,
        )
    }

    fn from_bytes(
        path: &Path,
        bytes: &[u8],
        overrides: &[String],
        readers: Readers<'_>,
        default: DefaultElements,
    ) -> Result<Self, CaseError> {
        let (document, tree) = Document::read(path, bytes, overrides)?;
        let unused = parameters::warn_of_unused(&document, &tree)?;
        let mut keys = schema::typed_together(&document, tree, readers)?;
        let mut built = build::build(&mut keys, path, readers, default)
            .map_err(|fault| document.locate(fault))?;
        built.remarks.warnings.extend(unused);
        Ok(Self { document: document.into(), keys: keys.into(), built })
    }

    /// The model.
    pub fn model(&self) -> &Model {
        &self.built.model
    }

    /// The layout that the model was made from, with the conductors that its metal forms.
    pub(crate) fn layout(&self) -> Option<(&Layout, Conductors)> {
        let layout = self.built.layout.as_deref()?;
        Some((layout, Conductors::of(layout, &|region| build::is_metal(&self.keys, region))))
    }

    /// How to solve it.
    pub fn settings(&self) -> &Settings {
        &self.built.settings
    }

    /// The frequencies, in Hz.
    pub fn frequencies(&self) -> &[f64] {
        &self.built.plan.frequencies
    }

    /// The lowest and the highest frequency.
    pub(crate) fn frequency_range(&self) -> [f64; 2] {
        build::extremes(self.frequencies())
    }

    /// The model on the finer mesh, if an error estimate is asked for.
    pub(crate) fn finer_model(&self) -> Option<&Model> {
        self.built.finer.as_ref()
    }

    /// The tolerance of the sweep, if it is adaptive.
    pub(crate) fn sweep_tolerance(&self) -> Option<f64> {
        let most = self.wish().map_or(1.0, |wish| build::SOLVER_SHARE * wish.accuracy);
        (self.keys.solve.sweep == SweepName::Adaptive)
            .then_some(self.keys.solve.sweep_tolerance.min(most))
    }

    /// What to write.
    pub(crate) fn plan(&self) -> &Plan {
        &self.built.plan
    }

    /// Where the input may not give what the user meant.
    pub(crate) fn input_warnings(&self) -> &[String] {
        &self.built.remarks.warnings
    }

    /// The warnings about the input, and then the model's, which are worst at the highest frequency.
    /// A mesh that is refined is judged by the error estimate instead.
    pub(crate) fn warnings(&self) -> Vec<String> {
        let [lowest, highest] = self.frequency_range();
        let of = if self.wish().is_some() { Model::warnings_on_any_mesh } else { Model::warnings };
        let mut warnings = [self.input_warnings(), &of(self.model(), highest)].concat();
        let mut of_tables = self.model().table_warnings(lowest);
        of_tables.retain(|warning| !warnings.contains(warning));
        warnings.extend(of_tables);
        warnings
    }

    /// How the case was understood, where it could have been otherwise.
    pub(crate) fn notes(&self) -> &[String] {
        &self.built.remarks.notes
    }

    /// The name of the unit of lengths, and its length in metres.
    pub(crate) fn unit(&self) -> (String, f64) {
        (self.keys.geometry.unit.name(), self.keys.geometry.unit.metres())
    }

    /// The models that are solved.
    fn models(&self) -> impl Iterator<Item = &Model> {
        [self.model()].into_iter().chain(self.finer_model())
    }

    /// Refuses a case that the linked libraries cannot index on that many ranks.
    pub(crate) fn check_size(&self, ranks: usize) -> Result<(), CaseError> {
        let checked: Result<(), InputError> =
            self.models().try_for_each(|model| model.check_size(ranks, self.settings()));
        checked.map_err(|error| self.too_large(error))
    }

    /// An error about the size of the model, attached to the key that sets the size of the mesh.
    pub(crate) fn too_large(&self, message: impl ToString) -> CaseError {
        self.document.locate(build::mesh_key(&self.keys.mesh).fault(message))
    }

    /// The bytes that each of that many ranks will need.
    pub(crate) fn memory_estimate(&self, ranks: usize) -> Vec<u64> {
        let mut bytes = vec![0_u64; ranks];
        for model in self.models() {
            let reduced = (self.sweep_tolerance())
                .map_or(0, |_| AdaptiveSweep::memory_estimate(model, self.frequencies().len()));
            let own = model.memory_estimate(ranks, self.settings(), self.frequencies());
            for (sum, own) in bytes.iter_mut().zip(own) {
                *sum = sum.saturating_add(own).saturating_add(reduced / ranks as u64);
            }
        }
        bytes
    }

    /// Refuses to go on from a run whose case differed in anything that bears on its results.
    pub(crate) fn check_unchanged(&self, earlier: &StoredCase) -> Result<(), CaseError> {
        changes::check(&earlier.keys, &self.keys).map_err(|fault| self.document.locate(fault))
    }
}
