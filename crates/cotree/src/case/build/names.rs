//! Resolves the names by which a case selects regions and faces, and checks the names that it gives
//! to ports and probes.

use std::cell::RefCell;
use std::collections::{BTreeSet, HashMap, HashSet};

use cotree_geometry::{Face, Geometry, Label, LeftOut};

use crate::case::error::{Fault, Key};
use crate::case::keys::{CaseFile, OneOrMany, Selector};
use crate::wording::{count, shorten, suggest};

const PLANES: [&str; 6] = ["xmin", "xmax", "ymin", "ymax", "zmin", "zmax"];

/// Checks that all that the results tell apart by name has distinct names.
pub(super) fn check(keys: &CaseFile) -> Result<(), Fault> {
    let terminals = keys.terminal.iter().enumerate().map(|(at, own)| ("terminal", at, &own.name));
    let windings = keys.winding.iter().enumerate().map(|(at, own)| ("winding", at, &own.name));
    let ports = keys.port.iter().enumerate().map(|(at, own)| ("port", at, &own.name));
    let lumped = keys.lumped.iter().enumerate().map(|(at, own)| ("lumped", at, &own.name));
    check_distinct(terminals.chain(windings).chain(ports).chain(lumped))?;
    let boundaries = keys.boundary.iter().enumerate();
    check_distinct(boundaries.filter_map(|(at, own)| Some(("boundary", at, own.name.as_ref()?))))
}

/// Refuses an empty or repeated name. Each entry is the key of a list, an index in that list, and
/// the name given there.
pub(super) fn check_distinct<'a>(
    entries: impl Iterator<Item = (&'a str, usize, &'a String)>,
) -> Result<(), Fault> {
    let mut seen = HashSet::new();
    for (list, index, name) in entries {
        let key = || Key::new(list).child(index).child("name");
        if name.trim().is_empty() {
            return key().fail("the name is empty; give one");
        } else if !seen.insert(name) {
            return key()
                .fail(format!("the name `{}` is used twice; choose another", shorten(name)));
        }
    }
    Ok(())
}

/// Maps each spelling of a name or number to the indices of the labels that it matches.
struct Lookup(HashMap<Spelling, Vec<usize>>);

#[derive(PartialEq, Eq, Hash)]
enum Spelling {
    Exact(String),
    Lowercase(String),
    Number(i64),
}

impl Spelling {
    /// The spellings of a label, in the order in which they are tried.
    fn all(name: Option<&str>, number: Option<i64>) -> impl Iterator<Item = Self> {
        let exact = name.map(|name| Self::Exact(name.to_owned()));
        let lowercase = name.map(|name| Self::Lowercase(name.trim().to_lowercase()));
        [exact, lowercase, number.map(Self::Number)].into_iter().flatten()
    }
}

impl Lookup {
    fn new<'a>(labels: impl Iterator<Item = &'a Label>) -> Self {
        let mut places: HashMap<_, Vec<_>> = HashMap::new();
        for (place, label) in labels.enumerate() {
            for spelling in Spelling::all(label.name.as_deref(), label.number) {
                places.entry(spelling).or_default().push(place);
            }
        }
        Self(places)
    }

    fn find(&self, selector: &str) -> &[usize] {
        let mut spellings = Spelling::all(Some(selector), selector.trim().parse().ok());
        spellings.find_map(|spelling| self.0.get(&spelling)).map_or(&[], Vec::as_slice)
    }
}

/// The selectors' texts without repeats, so that a long list of the same name is resolved only
/// once.
fn distinct(selectors: &OneOrMany<Selector>, key: &Key) -> Result<BTreeSet<String>, Fault> {
    match selectors.as_slice() {
        [] => key.fail("this list is empty; give at least one name"),
        selectors => Ok(selectors.iter().map(Selector::to_string).collect()),
    }
}

fn unknown(kind: &str, selector: &str, choices: impl Iterator<Item = String>) -> String {
    let choices: Vec<String> = choices.map(|choice| shorten(&choice)).collect();
    let mend = suggest(selector, choices.iter().map(String::as_str));
    format!("the geometry has no {kind} `{}`; {mend}", shorten(selector))
}

/// Finds what selectors mean in one geometry.
pub(super) struct Names<'a> {
    pub(super) geometry: &'a Geometry,
    /// The regions, and then the groups of regions.
    regions: Lookup,
    boundaries: Lookup,
    left_out: Lookup,
    in_groups: HashSet<usize>,
    /// About the named faces that a selector could not take.
    warnings: RefCell<Vec<String>>,
}

fn region_labels(geometry: &Geometry) -> impl Iterator<Item = &Label> {
    geometry.regions().iter().chain(geometry.region_groups().iter().map(|(label, _)| label))
}

/// Why a named surface lacks some of its faces, or all of them.
fn why_left_out(left_out: &LeftOut) -> String {
    if left_out.unmatched == 0 {
        return "no elements in the file".to_owned();
    }
    let faces = count(left_out.unmatched as u64, "face that belongs", "faces that belong");
    format!("{faces} to no volume element, so that Gmsh must embed the surface in a volume")
}

impl<'a> Names<'a> {
    pub(super) fn new(geometry: &'a Geometry) -> Self {
        Self {
            geometry,
            regions: Lookup::new(region_labels(geometry)),
            boundaries: Lookup::new(geometry.boundaries().iter().map(|(label, _)| label)),
            left_out: Lookup::new(geometry.left_out().iter().map(|left_out| &left_out.label)),
            in_groups: geometry
                .region_groups()
                .iter()
                .flat_map(|(_, regions)| regions)
                .copied()
                .collect(),
            warnings: RefCell::default(),
        }
    }

    /// Whether a region has another name besides its own, as part of a group.
    pub(super) fn is_in_a_group(&self, region: usize) -> bool {
        self.in_groups.contains(&region)
    }

    pub(super) fn into_warnings(self) -> Vec<String> {
        self.warnings.into_inner()
    }

    pub(super) fn regions(
        &self,
        selectors: &OneOrMany<Selector>,
        key: &Key,
    ) -> Result<BTreeSet<usize>, Fault> {
        let geometry = self.geometry;
        let mut regions = BTreeSet::new();
        for selector in distinct(selectors, key)? {
            let found = self.regions.find(&selector);
            if found.is_empty() {
                return key.fail(unknown(
                    "region",
                    &selector,
                    region_labels(geometry).map(Label::to_string),
                ));
            }
            for &place in found {
                match place.checked_sub(geometry.regions().len()) {
                    Some(group) => regions.extend(&geometry.region_groups()[group].1),
                    None => regions.extend([place]),
                }
            }
        }
        Ok(regions)
    }

    /// The inner and outer faces that the selectors mean. A boundary name of the geometry takes precedence
    /// over the built-in names, such as `xmin` and `all`.
    pub(super) fn faces(
        &self,
        selectors: &OneOrMany<Selector>,
        key: &Key,
    ) -> Result<BTreeSet<Face>, Fault> {
        let geometry = self.geometry;
        let inside = geometry.left_out().iter().filter(|own| !own.inner.is_empty());
        let mut labels: Vec<&Label> =
            geometry.boundaries().iter().map(|(label, _)| label).collect();
        labels.extend(
            inside
                .map(|own| &own.label)
                .filter(|label| self.boundaries.find(&label.to_string()).is_empty()),
        );
        let mut faces = BTreeSet::new();
        for selector in distinct(selectors, key)? {
            let own = self.boundaries.find(&selector);
            let left_out = self.left_out.find(&selector).iter().map(|&at| &geometry.left_out()[at]);
            let inner: Vec<Face> = left_out.clone().flat_map(|own| &own.inner).copied().collect();
            for left_out in left_out {
                let (name, why) = (shorten(&selector), why_left_out(left_out));
                if own.is_empty() && inner.is_empty() {
                    return key.fail(format!("`{name}` has no face: it has {why}; name another"));
                } else if left_out.unmatched > 0 {
                    let warning = format!("{key} applies only to a part of `{name}`: it has {why}");
                    self.warnings.borrow_mut().push(warning);
                }
            }
            let is = |word: &str| word.eq_ignore_ascii_case(selector.trim());
            let found: Vec<Face> = if !own.is_empty() || !inner.is_empty() {
                let outer = own.iter().flat_map(|&index| &geometry.boundaries()[index].1);
                outer.copied().chain(inner).collect()
            } else if let Some(plane) = PLANES.into_iter().position(is) {
                geometry.faces_on_plane(plane / 2, plane % 2 == 1)
            } else if is("all") {
                geometry.outer_faces().collect()
            } else {
                let choices = labels
                    .iter()
                    .map(ToString::to_string)
                    .chain(PLANES.into_iter().chain(["all"]).map(str::to_owned));
                return key.fail(unknown("boundary", &selector, choices));
            };
            if found.is_empty() {
                let why = if own.is_empty() {
                    "no face lies flat in that plane"
                } else {
                    "it has no outer face"
                };
                return key.fail(format!(
                    "`{}` selects no face, since {why}; name another",
                    shorten(&selector)
                ));
            }
            faces.extend(found);
        }
        Ok(faces)
    }
}
