//! The sections of a Gmsh file, versions 2.2 and 4.1.

use std::collections::{BTreeMap, HashMap};

use super::cursor::{Binary, Cursor};
use super::element::{Kind, Shape};
use crate::error::Result;
use crate::limits::{MAX_GROUPS_AN_ENTITY, MAX_PATCHES};
use crate::read::text::{self, integer, real, truncated, unexpected};
use crate::{GeometryError, Point};

const MEND_FORMAT: &str = "save it from Gmsh with `-format msh41` or `-format msh22`";

/// A volume or a surface element.
pub(super) struct Element {
    pub(super) tag: u64,
    pub(super) nodes: Vec<u64>,
    /// Its index in [`Content::group_sets`].
    pub(super) groups: usize,
    /// Where it stands in the file.
    pub(super) position: usize,
}

/// What a file holds, as far as a geometry needs it.
#[derive(Default)]
pub(super) struct Content {
    /// By dimension and physical tag.
    pub(super) names: BTreeMap<(i64, i64), String>,
    pub(super) nodes: HashMap<u64, Point>,
    pub(super) volumes: Vec<(&'static Shape, Element)>,
    /// Only their corner nodes are kept.
    pub(super) surfaces: Vec<Element>,
    /// Sets of physical tags; the first is empty.
    pub(super) group_sets: Vec<Vec<i64>>,
}

/// Reads `$MeshFormat`. Returns whether the version is 4.1, and sets the cursor to text or binary.
pub(super) fn format(cursor: &mut Cursor) -> Result<bool> {
    loop {
        match cursor.line() {
            Some(line) if line.eq_ignore_ascii_case(b"$MeshFormat") => break,
            Some(line) if line.eq_ignore_ascii_case(b"$Comments") => skip(cursor, "Comments")?,
            Some(line) if line.starts_with(b"#") => {}
            _ => return Err(cursor.error("expected $MeshFormat".into()).mend(MEND_FORMAT)),
        }
    }
    let version = cursor.word("the format's version", real)?;
    if !(2.0..=2.2).contains(&version) && version != 4.1 {
        return Err(cursor
            .error(format!("version {version:?} of Gmsh's format is not read"))
            .mend(MEND_FORMAT));
    }
    let is_binary = cursor
        .word("0 for text or 1 for binary", |word| integer(word).filter(|n| (0..2).contains(n)))?
        == 1;
    let size = cursor.text_size("the size of a number")?;
    if is_binary {
        cursor.rest_of_line();
        let one: [u8; 4] = cursor.raw("the byte order")?;
        if ![[1, 0, 0, 0], [0, 0, 0, 1]].contains(&one)
            || !(size == 8 || size == 4 && version == 4.1)
        {
            return Err(cursor.error("the binary header is damaged".into()).mend(MEND_FORMAT));
        }
        let size_bytes = if version == 4.1 { size as usize } else { 4 };
        cursor.binary = Some(Binary { big_endian: one[0] == 0, size_bytes });
    }
    end(cursor, "MeshFormat")?;
    Ok(version == 4.1)
}

pub(super) fn read(cursor: &mut Cursor) -> Result<Content> {
    let blocks = format(cursor)?;
    let content = Content { group_sets: vec![Vec::new()], ..Content::default() };
    let mut reader = Reader { cursor, content, sets: HashMap::new() };
    let mut has_elements = false;
    while let Some(line) = reader.cursor.line() {
        // Gmsh itself ignores what stands between sections.
        let Some(name) = line.strip_prefix(b"$") else { continue };
        let name = String::from_utf8_lossy(name);
        let section = name.to_ascii_lowercase();
        has_elements |= section == "elements";
        match (section.as_str(), blocks) {
            ("physicalnames", _) => reader.names()?,
            ("entities", true) => reader.entities()?,
            ("nodes", true) => reader.node_blocks()?,
            ("nodes", false) => reader.node_list(false)?,
            ("parametricnodes", false) => reader.node_list(true)?,
            ("elements", true) => reader.element_blocks()?,
            ("elements", false) => reader.element_list()?,
            ("partitionedentities", _) => {
                let error = reader.cursor.error("the mesh is partitioned".into());
                return Err(error.mend("save it without partitions; the solver makes its own"));
            }
            _ => {
                skip(reader.cursor, &name)?;
                continue;
            }
        }
        end(reader.cursor, &name)?;
    }
    if !has_elements {
        let mend = "mesh in 3D before saving (`gmsh -3`), or copy the file again";
        return Err(reader.cursor.locate(truncated("$Elements")).mend(mend));
    }
    Ok(reader.content)
}

fn is_end(line: &[u8], name: &str) -> bool {
    let parts = line.split_at_checked(4);
    parts.is_some_and(|(a, b)| {
        a.eq_ignore_ascii_case(b"$End") && b.eq_ignore_ascii_case(name.as_bytes())
    })
}

fn end(cursor: &mut Cursor, name: &str) -> Result<()> {
    let what = format!("$End{name}");
    match cursor.line() {
        Some(line) if is_end(line, name) => Ok(()),
        Some(line) if !what.as_bytes().starts_with(line) => {
            let error = unexpected(&String::from_utf8_lossy(line), &what);
            Err(cursor.locate(error).mend("check the counts at the start of the section"))
        }
        _ => Err(cursor.locate(truncated(&what))),
    }
}

fn skip(cursor: &mut Cursor, name: &str) -> Result<()> {
    while let Some(line) = cursor.line() {
        if is_end(line, name) {
            return Ok(());
        }
    }
    Err(cursor.locate(truncated(&format!("the end of the section {}", text::quote(name)))))
}

struct Reader<'a, 'b> {
    cursor: &'a mut Cursor<'b>,
    content: Content,
    /// The group set of each entity (4.1) or physical tag (2.2), by dimension and tag.
    sets: HashMap<(i64, i64), usize>,
}

impl Reader<'_, '_> {
    fn names(&mut self) -> Result<()> {
        for _ in 0..self.cursor.text_size("the number of physical names")? {
            let dimension = self.cursor.word("a physical group's dimension", integer)?;
            let tag = self.cursor.word("a physical group's tag", integer)?;
            let quoted = String::from_utf8_lossy(self.cursor.rest_of_line());
            if dimension >= 2 {
                let name = text::name(quoted.trim_matches('"').trim())
                    .map_err(|e| self.cursor.locate(e))?;
                self.content.names.extend((!name.is_empty()).then_some(((dimension, tag), name)));
            }
        }
        Ok(())
    }

    fn sizes<const N: usize>(&mut self, what: &str) -> Result<[u64; N]> {
        let mut sizes = [0; N];
        for size in &mut sizes {
            *size = self.cursor.size(what)?;
        }
        Ok(sizes)
    }

    /// A count, then that many tags, without the signs that give their orientation.
    fn tags(&mut self, what: &str) -> Result<Vec<i64>> {
        (0..self.cursor.size(what)?)
            .map(|_| self.cursor.int(what).map(i64::saturating_abs))
            .collect()
    }

    fn entities(&mut self) -> Result<()> {
        for (dimension, count) in (0..).zip(self.sizes::<4>("the numbers of entities")?) {
            for _ in 0..count {
                let tag = self.cursor.int("an entity's tag")?;
                self.cursor.skip_reals(if dimension == 0 { 3 } else { 6 }, "an entity's extent")?;
                let mut groups = self.tags("an entity's physical tags")?;
                if dimension > 0 {
                    self.tags("an entity's boundary")?;
                }
                groups.sort_unstable();
                groups.dedup();
                if groups.len() > MAX_GROUPS_AN_ENTITY {
                    let message = format!(
                        "an entity is in more than the limit of {MAX_GROUPS_AN_ENTITY} physical groups"
                    );
                    return Err(self.cursor.error(message));
                }
                self.sets.insert((dimension, tag), self.content.group_sets.len());
                self.content.group_sets.push(groups);
            }
        }
        Ok(())
    }

    fn node(&mut self, tag: u64) -> Result<()> {
        let mut coordinate = || self.cursor.real("a node's coordinate");
        let point = [coordinate()?, coordinate()?, coordinate()?];
        if self.content.nodes.insert(tag, point).is_some_and(|other| other != point) {
            return Err(self.cursor.error(format!("node {tag} stands twice, at different places")));
        }
        Ok(())
    }

    fn node_list(&mut self, parametric: bool) -> Result<()> {
        let count = self.cursor.text_size("the number of nodes")?;
        self.cursor.rest_of_line();
        for _ in 0..count {
            let tag = self.cursor.size("a node's tag")?;
            self.node(tag)?;
            if parametric {
                let dimension = self.cursor.int("a node's dimension")?;
                self.cursor.int("a node's entity")?;
                self.cursor.skip_reals(dimension % 3, "a node's parameters")?;
            }
        }
        Ok(())
    }

    fn node_blocks(&mut self) -> Result<()> {
        let [blocks, ..] = self.sizes::<4>("the numbers of nodes")?;
        for _ in 0..blocks {
            let mut header = || self.cursor.int("the header of a block of nodes");
            let (dimension, _entity, parametric) = (header()?, header()?, header()? != 0);
            let count = self.cursor.size("the number of nodes in a block")?;
            let tags: Vec<u64> =
                (0..count).map(|_| self.cursor.size("a node's tag")).collect::<Result<_>>()?;
            for tag in tags {
                self.node(tag)?;
                self.cursor
                    .skip_reals(if parametric { dimension } else { 0 }, "a node's parameters")?;
            }
        }
        Ok(())
    }

    fn kind(&mut self) -> Result<(Kind, usize)> {
        let number = self.cursor.int("an element type")?;
        Kind::of(number).map_err(|error| self.cursor.locate(error))
    }

    /// Reads an element's nodes.
    fn element(&mut self, tag: u64, (kind, count): (Kind, usize), groups: usize) -> Result<()> {
        let position = self.cursor.position();
        let nodes =
            (0..count).map(|_| self.cursor.size("an element's node")).collect::<Result<_>>()?;
        let mut element = Element { tag, nodes, groups, position };
        match kind {
            Kind::Volume(_) if self.content.volumes.len() == MAX_PATCHES => {
                let message = format!("the mesh has more than the limit of {MAX_PATCHES} elements");
                return Err(GeometryError::new(message).mend("mesh more coarsely"));
            }
            Kind::Volume(shape) => self.content.volumes.push((shape, element)),
            Kind::Surface { corners } => {
                element.nodes.truncate(corners);
                self.content.surfaces.push(element);
            }
            Kind::PointOrLine => {}
        }
        Ok(())
    }

    fn element_list(&mut self) -> Result<()> {
        let mut left = self.cursor.text_size("the number of elements")?;
        self.cursor.rest_of_line();
        while left > 0 {
            // Text gives each element its own header, after its tag; binary gives one to a run.
            let is_text = self.cursor.binary.is_none();
            let first = is_text.then(|| self.cursor.size("an element's tag")).transpose()?;
            let kind = self.kind()?;
            let run = if is_text { 1 } else { self.cursor.size("a number of elements")? };
            let tag_count = self.cursor.size("an element's number of tags")?;
            for _ in 0..run {
                let tag = first.map_or_else(|| self.cursor.size("an element's tag"), Ok)?;
                let mut groups = 0;
                for at in 0..tag_count {
                    let physical = self.cursor.int("an element's tags")?.saturating_abs();
                    if at == 0 && physical != 0 {
                        groups = *self.sets.entry((0, physical)).or_insert_with(|| {
                            self.content.group_sets.push(vec![physical]);
                            self.content.group_sets.len() - 1
                        });
                    }
                }
                self.element(tag, kind, groups)?;
            }
            left = left.saturating_sub(run);
        }
        Ok(())
    }

    fn element_blocks(&mut self) -> Result<()> {
        let [blocks, ..] = self.sizes::<4>("the numbers of elements")?;
        for _ in 0..blocks {
            let mut header = || self.cursor.int("the header of a block of elements");
            let entity = (header()?, header()?);
            let (kind, groups) = (self.kind()?, self.sets.get(&entity).copied().unwrap_or(0));
            for _ in 0..self.cursor.size("the number of elements in a block")? {
                let tag = self.cursor.size("an element's tag")?;
                self.element(tag, kind, groups)?;
            }
        }
        Ok(())
    }
}
