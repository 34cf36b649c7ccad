//! The case that a `solution.h5` holds.

use std::path::Path;

use cotree_maxwell::{Comm, LinearSolver, Problem, Settings};
use cotree_output::{Field, Probe};
use serde_json::json;

use super::error::{CaseError, Key, same_word};
use super::keys::{CaseFile, ElementsName, SolverName};
use super::schema::typed;
use super::text::{Document, files};
use super::{Case, build};
use crate::limits::CASE_BYTES;

pub(crate) struct StoredCase {
    document: Document,
    pub(super) keys: CaseFile,
}

impl StoredCase {
    pub(crate) fn parse(text: &str) -> Result<Self, CaseError> {
        let (document, tree) =
            Document::parse("the case in solution.h5".to_owned(), text.to_owned(), &[])?;
        let mut keys = typed(&document, tree)?;
        // The first release had only patches, and no key to say so.
        keys.mesh.elements.get_or_insert(ElementsName::Patches);
        Ok(Self { keys, document })
    }

    pub(crate) fn has_patches(&self) -> bool {
        self.keys.mesh.elements == Some(ElementsName::Patches)
    }

    /// Whether the run solved on one mesh, as all runs of the first release did. Such a run stores the
    /// defaults of these two keys.
    pub(crate) fn has_fixed_mesh(&self) -> bool {
        self.keys.mesh.grading.is_some() && self.keys.mesh.resolve_skin_depth.is_some()
    }

    /// The case of a run that refined, with the accuracy and the limit of `now` if that refines too.
    pub(crate) fn refining_as(mut self, now: &Case) -> Self {
        if now.wish().is_some() {
            let (own, mesh) = (&mut self.keys.mesh, &now.keys.mesh);
            (own.accuracy, own.max_unknowns) = (mesh.accuracy, mesh.max_unknowns);
        }
        self
    }

    /// Compiles a stored problem's sources again, because `solution.h5` keeps them only in the text
    /// of the case.
    pub(crate) fn restore_sources(&self, problem: &mut Problem) -> Result<(), CaseError> {
        build::add_formulas(&self.keys, problem, &[]).map_err(|fault| self.document.locate(fault))
    }

    /// The run's solver and tolerance, with the formulation that is stable at 0 Hz.
    pub(crate) fn settings_for_dc(&self) -> Settings {
        let mut settings = Settings::default();
        settings.tolerance = self.keys.solve.tolerance.unwrap_or(settings.tolerance);
        settings.max_iterations = self.keys.solve.max_iterations;
        if matches!(self.keys.solve.solver, Some(SolverName::Direct)) {
            settings.solver = LinearSolver::Direct;
        }
        settings
    }

    pub(crate) fn check_coefficients(&self) -> Result<(), CaseError> {
        let message =
            "that run kept no coefficients; solve it again with --set output.coefficients=true";
        if self.keys.output.coefficients == Some(false) {
            Err(CaseError(message.to_owned()))
        } else {
            Ok(())
        }
    }

    /// The fields that the run wrote, or else the usual ones.
    pub(crate) fn fields(&self) -> Vec<Field> {
        let written = build::fields(&self.keys.output);
        if written.is_empty() { build::USUAL_FIELDS.to_vec() } else { written }
    }

    pub(crate) fn samples(&self) -> Option<usize> {
        self.keys.output.samples
    }

    /// Collective.
    pub(crate) fn probes(&self, comm: &Comm, problem: &Problem) -> Result<Vec<Probe>, CaseError> {
        build::probes(&self.keys.probe, self.keys.geometry.unit, problem, Some(comm))
            .map_err(|fault| self.document.locate(fault))
    }

    /// Collective. The probes of another TOML file, whose other tables are passed over.
    pub(crate) fn probes_from(
        &self,
        comm: &Comm,
        path: &Path,
        problem: &Problem,
    ) -> Result<Vec<Probe>, CaseError> {
        let bytes = files::read(comm, path, CASE_BYTES).map_err(CaseError)?;
        let (document, tree) = Document::read(path, &bytes, &[])?;
        let entry =
            tree.as_object().into_iter().flatten().find(|(name, _)| same_word(name, "probe"));
        let Some((_, probes)) = entry else {
            return Err(document.locate(Key::default().fault("there is no [[probe]] table in it")));
        };
        let keys = typed(
            &document,
            json!({ "parameters": self.keys.parameters, "geometry": {}, "probe": probes }),
        )?;
        build::probes(&keys.probe, self.keys.geometry.unit, problem, Some(comm))
            .map_err(|fault| document.locate(fault))
    }
}
