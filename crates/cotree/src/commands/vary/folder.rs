//! Takes hold of the folder that holds the variants' folders.

use cotree_maxwell::Comm;
use cotree_output::{Folder, OutputError, Variant, VariantRecord, Variants};

use crate::commands::arguments::SolveArguments;
use crate::failure::{Exit, Failure};
use crate::ranks::on_first;

/// Collective. Refuses a folder whose results would be lost, and returns its lock. The tasks of an
/// array take none, since they work in the folder together.
pub(super) fn prepare(
    world: &Comm,
    arguments: &SolveArguments,
    variants: &Variants,
    own: &[&Variant],
) -> Result<Option<Folder>, Failure> {
    let lock =
        arguments.task.is_none().then(|| Folder::claim(world, &variants.folder)).transpose()?;
    on_first(world, || {
        let folder = variants.folder.display();
        if variants.folder.join("solution.h5").exists() {
            return Err(Failure::bad_input(format!(
                "{folder} holds the results of a single run; choose another folder with -o"
            )));
        }
        let mut begun = own.iter().filter(|variant| variants.path(variant).is_dir());
        if arguments.overwrite {
            // All are marked now, so that a job that is stopped leaves no old results among its own.
            let mut record = VariantRecord::default();
            record.outdated = true;
            return Ok(begun.try_for_each(|variant| variants.keep(variant, &record))?);
        }
        let is_used = arguments.task.is_none() && Variants::index_path(&variants.folder).exists();
        if !arguments.resume && (is_used || begun.next().is_some()) {
            return Err(OutputError::Occupied(folder.to_string()).into());
        }
        std::fs::create_dir_all(&variants.folder)
            .map_err(|cause| Failure::new(Exit::Other, format!("cannot create {folder}: {cause}")))
    })?;
    Ok(lock)
}
