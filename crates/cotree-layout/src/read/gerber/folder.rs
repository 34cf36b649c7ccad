//! Sorts the files of a folder into copper layers, the outline and drill files.

use super::job::{self, Job};
use super::roles::{self, Place, Role};
use crate::error::{Error, Result};
use crate::read::files::File;
use crate::read::options::{IGNORE_TEXT, Options, listed, quoted};

pub(super) struct Folder<'a> {
    /// From the top down. An outer layer with no file is bare.
    pub(super) copper: Vec<Option<&'a File>>,
    pub(super) outline: Option<&'a File>,
    /// Each with its role, if an attribute gives it.
    pub(super) drills: Vec<(&'a File, Option<Role>)>,
    pub(super) job: Job,
}

pub(super) fn sort<'a>(all: &'a [File], options: &Options) -> Result<Folder<'a>> {
    let is_known =
        |name: &&String| *name == IGNORE_TEXT || all.iter().any(|file| file.is_called(name));
    if let Some(name) = options.ignore.iter().find(|name| !is_known(name)) {
        let names = listed(all.iter().map(|file| &file.name));
        return Err(Error::new(format!(
            "there is no file {} to ignore; there are {names}",
            quoted(name)
        )));
    }
    let files =
        || all.iter().filter(|file| !options.ignore.iter().any(|name| file.is_called(name)));
    let job = files().find(|file| file.name.to_lowercase().ends_with(".gbrjob"));
    let job = job.map(job::read).transpose()?.unwrap_or_default();

    let (mut placed, mut unplaced, mut outlines, mut drills) = (vec![], vec![], vec![], vec![]);
    let mut count = job.copper_count.unwrap_or(0);
    for file in files() {
        let text = file.text();
        let in_job = job
            .files
            .iter()
            .find(|(name, _)| file.is_called(name))
            .map(|(_, function)| &**function);
        let function = roles::file_function(&text).or(in_job);
        let stated = function.and_then(roles::by_function);
        let is_source = |source: &String| file.is_called(source);
        let is_given =
            options.layers.iter().any(|layer| layer.source.as_ref().is_some_and(is_source));
        let is_gerber = roles::is_gerber(&text);
        if !is_gerber && roles::is_excellon(file, &text) {
            drills.push((file, stated));
            continue;
        }
        match (stated.or_else(|| roles::by_name(file)), is_given) {
            (Some(Role::Copper(place)), _) if is_gerber => {
                count = count.max(function.and_then(roles::layer_number).unwrap_or(0));
                placed.push((place, file));
            }
            (_, true) if is_gerber => unplaced.push(file),
            // A drawing of a layer may be named like the layer.
            (Some(Role::Copper(_)), _)
                if file.bytes.is_empty() || text.contains("D01*") || text.contains("D03*") =>
            {
                return Err(Error::new(format!(
                    "{}: it is named as copper, but gives no format with `%FS`",
                    file.name
                )));
            }
            _ if !is_gerber => {}
            (Some(Role::Outline(rank)), _) => outlines.push((rank, file)),
            (role @ Some(Role::Holes(..)), _) => drills.push((file, role)),
            (Some(_), _) => {}
            (None, _) => {
                return Err(Error::new(format!(
                    "cannot tell what layer {0} is; if it is copper, give a layer with source = \"{0}\" \
                     and its z, and if not, put it in `ignore`",
                    file.name
                )));
            }
        }
    }
    if placed.is_empty() && unplaced.is_empty() {
        let names = listed(all.iter().map(|file| &file.name));
        return Err(Error::new(format!(
            "there is no KiCad board, GDSII file or Gerber file of copper in {names}"
        )));
    }
    placed.sort_by_key(|(place, _)| *place);
    if let Some(pair) = placed.windows(2).find(|pair| pair[0].0 == pair[1].0) {
        let [first, second] = [0, 1].map(|i| &pair[i].1.name);
        return Err(Error::new(format!(
            "{first} and {second} are the same layer; put one in `ignore`"
        )));
    }

    let mut copper: Vec<Option<&File>> = placed.iter().map(|(_, file)| Some(*file)).collect();
    if unplaced.is_empty() {
        if placed[0].0 != Place::Top {
            copper.insert(0, None);
        }
        if placed[placed.len() - 1].0 != Place::Bottom {
            copper.push(None);
        }
    } else {
        copper = by_height(&placed, &unplaced, options)?;
    }
    let is_listed_copper = |(_, function): &&(String, String)| function.starts_with("Copper");
    let is_absent = |name: &str| !all.iter().any(|file| file.is_called(name));
    let missing = job.files.iter().filter(is_listed_copper).find(|(name, _)| is_absent(name));
    let found = copper.iter().flatten().count();
    if count > copper.len() || missing.is_some() && found < count {
        let which =
            missing.map_or(String::new(), |(name, _)| format!(", and not {}", quoted(name)));
        return Err(Error::new(format!(
            "the board has {count} copper layers, but there are files of {found}{which}"
        )));
    }
    let outline = outlines.into_iter().min_by_key(|(rank, _)| *rank).map(|(_, file)| file);
    Ok(Folder { copper, outline, drills, job })
}

/// The order of the copper where only the case says that some files are copper. It must then give
/// the heights of all.
fn by_height<'a>(
    placed: &[(Place, &'a File)],
    unplaced: &[&'a File],
    options: &Options,
) -> Result<Vec<Option<&'a File>>> {
    let mut heights = Vec::new();
    for file in placed.iter().map(|own| own.1).chain(unplaced.iter().copied()) {
        let mut given = options
            .layers
            .iter()
            .filter(|layer| layer.source.as_ref().is_some_and(|s| file.is_called(s)));
        let Some([bottom, _]) = given.find_map(|layer| layer.z) else {
            return Err(Error::new(format!(
                "the files do not give the order of the copper, so give a layer with source = \"{}\" and its z",
                file.name
            )));
        };
        heights.push((bottom, file));
    }
    heights.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut copper: Vec<_> = heights.into_iter().map(|(_, file)| Some(file)).collect();
    copper.resize(copper.len().max(2), None);
    Ok(copper)
}
