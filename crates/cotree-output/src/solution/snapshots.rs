//! The full solves of an adaptive sweep, from which a resumed run builds its reduced model again.
//!
//! Each such *snapshot* is a file in the folder of the parts, numbered in the order of the solves.
//! The snapshots are removed when the run is complete.

use std::path::{Path, PathBuf};

use cotree_maxwell::{C64, Comm, Discretisation, Iterations, Snapshot};
use hdf5_metno::Group;
use serde::{Deserialize, Serialize};

use super::coefficients::{Coefficients, read_rows};
use super::parts::PARTS_FOLDER;
use crate::disk::files::{names_in, number_in, sync_folder};
use crate::disk::hdf5::{self, Format};
use crate::error::{AtPath, Result, agree, from_root, to_json};

const FORMAT: Format = Format { name: "cotree snapshot", newest: 2 };

/// The mesh that a snapshot was solved on. Each mesh has a reduced model of its own.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum MeshLevel {
    /// The mesh on which the results are computed.
    Own,
    /// The finer mesh, which gives the error estimate.
    Finer,
}

impl MeshLevel {
    const ALL: [Self; 2] = [Self::Own, Self::Finer];

    fn prefix(self) -> &'static str {
        match self {
            Self::Own => "snapshot_",
            Self::Finer => "finer_snapshot_",
        }
    }
}

/// Everything in a snapshot except its coefficients.
#[derive(Serialize, Deserialize)]
struct Header {
    /// The frequency's index in the plan. Its value is not stored, because the last bits may differ
    /// on the machine that resumes.
    index: usize,
    ports: usize,
    iterations: Iterations,
    residuals: Vec<f64>,
    /// For each port's excitation, the voltages that go with its coefficients. Version 1 has none.
    #[serde(default)]
    voltages: Vec<Vec<C64>>,
}

/// The snapshots in a results folder.
pub(crate) struct Snapshots {
    parts: PathBuf,
}

impl Snapshots {
    pub(crate) fn of(folder: &Path) -> Self {
        Self { parts: folder.join(PARTS_FOLDER) }
    }

    /// Collective. Counts the snapshots from number 0 up to the first that is missing, and removes
    /// those after it. Their frequencies were chosen for a reduced model that included the missing
    /// solve, so they could make a model without it seem converged.
    pub(crate) fn count(&self, comm: &Comm, level: MeshLevel) -> Result<usize> {
        let kept = from_root(comm, || {
            let numbers = self.list(level)?;
            let unbroken =
                numbers.iter().enumerate().take_while(|(k, number)| k == *number).count();
            for path in numbers[unbroken..].iter().map(|&number| self.path(level, number)) {
                std::fs::remove_file(&path).writing(&path)?;
            }
            Ok(numbers[..unbroken].to_vec())
        });
        kept.map(|numbers| numbers.len())
    }

    /// Whether there is any snapshot. Only one rank needs to call this.
    pub(super) fn any(&self) -> Result<bool> {
        MeshLevel::ALL
            .into_iter()
            .try_fold(false, |any, level| Ok(any || !self.list(level)?.is_empty()))
    }

    /// Removes all snapshots; only one rank calls this. Errors are ignored, since a leftover
    /// snapshot does no harm.
    pub(super) fn remove(&self) {
        for level in MeshLevel::ALL {
            for number in self.list(level).unwrap_or_default() {
                let _ = std::fs::remove_file(self.path(level, number));
            }
        }
    }

    /// Collective over the discretisation's ranks. `frequencies` are the plan's.
    pub(crate) fn save(
        &self,
        level: MeshLevel,
        discretisation: &Discretisation,
        frequencies: &[f64],
        snapshot: &Snapshot,
    ) -> Result<()> {
        let index = frequencies.iter().position(|&hertz| hertz == snapshot.frequency);
        let header = Header {
            index: index.expect("a snapshot is at a frequency of the plan"),
            ports: snapshot.excitations.len(),
            iterations: snapshot.iterations,
            residuals: snapshot.residuals.clone(),
            voltages: snapshot
                .excitations
                .iter()
                .map(|of| of.winding_currents().to_vec())
                .collect(),
        };
        let small = |root: &Group| {
            FORMAT.mark(root, if header.voltages.iter().all(Vec::is_empty) { 1 } else { 2 })?;
            hdf5::put_text(root, "header", &to_json(&header))?;
            (0..header.ports).try_for_each(|port| root.create_group(&group_name(port)).map(drop))
        };
        let comm = discretisation.comm();
        let number = self.count(comm, level)?;
        let fields: Vec<_> = (0..).map(group_name).zip(&snapshot.excitations).collect();
        Coefficients::new(discretisation).write(&self.path(level, number), &fields, small)?;
        if comm.rank() == 0 {
            sync_folder(&self.parts);
        }
        Ok(())
    }

    /// Collective over the discretisation's ranks. `frequencies` are the plan's.
    pub(crate) fn read(
        &self,
        level: MeshLevel,
        number: usize,
        discretisation: &Discretisation,
        frequencies: &[f64],
    ) -> Result<Snapshot> {
        let path = self.path(level, number);
        let opened = FORMAT.open(&path).and_then(|file| {
            let header: Header = hdf5::get_json(&file, "header").reading(&path)?;
            let hertz = frequencies.get(header.index).ok_or("the case lacks its frequency");
            Ok((*hertz.reading(&path)?, header, file))
        });
        let (hertz, header, file) = agree(discretisation.comm(), opened)?;
        let coefficients = Coefficients::new(discretisation);
        let excitation = |port| {
            let voltages = header.voltages.get(port).cloned().unwrap_or_default();
            coefficients.read(hertz, voltages, |name, total, rows| {
                let group = file.group(&group_name(port));
                group.and_then(|group| read_rows(&group, name, total, rows)).reading(&path)
            })
        };
        let excitations = (0..header.ports).map(excitation).collect::<Result<_>>()?;
        Ok(Snapshot::new(hertz, excitations, header.iterations, header.residuals))
    }

    fn list(&self, level: MeshLevel) -> Result<Vec<usize>> {
        let names = names_in(&self.parts)?;
        let mut numbers: Vec<usize> =
            names.iter().filter_map(|name| number_in(name, level.prefix(), ".h5")).collect();
        numbers.sort_unstable();
        Ok(numbers)
    }

    fn path(&self, level: MeshLevel, number: usize) -> PathBuf {
        self.parts.join(format!("{}{number:04}.h5", level.prefix()))
    }
}

fn group_name(port: usize) -> String {
    format!("ports/{port:04}")
}
