//! Gmsh meshes.
//!
//! A file's bytes go in. `sections` reads them, and `groups` sorts the elements into regions and
//! boundaries. Out come native cells, or else the hexahedral patches that `split` cuts them into.

mod cursor;
mod groups;
mod pieces;
mod sections;
mod split;
mod types;
mod write;

use std::borrow::Cow;

use cotree_element::Shape;
use rustc_hash::FxHashSet;

use self::cursor::Cursor;
use self::groups::Elementary;
use self::pieces::Product;
use self::sections::Content;
use super::arrays::CellArrays;
use super::text::decode_text;
use crate::cells::reference;
use crate::error::{Origin, Result};
use crate::{Geometry, GeometryError, Mesh};

/// A Gmsh file that has been parsed, so that a caller can look at it before choosing a family.
#[doc(hidden)]
pub struct GmshFile<'a> {
    content: Content,
    /// The file as it was parsed, in which an element's line is counted when an error needs it.
    bytes: Cow<'a, [u8]>,
    is_binary: bool,
    metres_per_unit: f64,
}

impl<'a> GmshFile<'a> {
    /// None if the content is of another format.
    pub fn parse(bytes: &'a [u8], metres_per_unit: f64) -> Result<Option<Self>> {
        super::file::check(bytes, metres_per_unit)?;
        let mut header = Cursor::new(bytes);
        // Whatever is wrong with the header is reported when the whole file is parsed.
        drop(sections::format(&mut header));
        let is_binary = header.binary.is_some();
        let bytes = if is_binary {
            Cow::Borrowed(bytes)
        } else {
            let text = decode_text(bytes);
            let mut lines = text
                .lines()
                .map(str::trim)
                .filter(|line| !line.is_empty() && !line.starts_with('#'));
            if !lines.next().is_some_and(|line| line.starts_with('$')) {
                return Ok(None);
            }
            Cow::Owned(text.into_bytes())
        };
        let content = sections::read(&mut Cursor::new(&bytes))?;
        if content.volumes.is_empty() {
            let what =
                if content.surfaces.is_empty() { "the mesh has" } else { "the mesh is 2D: it has" };
            let mend = "mesh in 3D (`gmsh -3`), and put every volume into a Physical Volume";
            return Err(GeometryError::new(format!("{what} no volume elements")).mend(mend));
        }
        Ok(Some(Self { content, bytes, is_binary, metres_per_unit }))
    }

    /// Whether all volume elements are hexahedra.
    pub fn has_only_hexahedra(&self) -> bool {
        self.content.volumes.iter().all(|&(shape, _)| shape == Shape::Hexahedron)
    }

    /// Whether patches can be made of its elements: there is no pyramid, and no order above 2.
    pub fn fits_patches(&self) -> bool {
        let mut volumes = self.content.volumes.iter().zip(self.content.volume_nodes.iter());
        volumes.all(|(&(shape, _), nodes)| Product::of(shape, nodes.len()).is_ok())
    }

    /// The number of volume elements.
    pub fn cell_count(&self) -> usize {
        self.content.volumes.len()
    }

    /// The number of elementary volumes if the file has no physical ones, and otherwise zero.
    pub fn elementary_regions(&self) -> usize {
        let tags = self
            .content
            .volumes
            .iter()
            .map(|(_, element)| self.content.entities[element.entity as usize].tag);
        if self.content.has_physical_volumes() { 0 } else { tags.collect::<FxHashSet<_>>().len() }
    }

    /// The mesh as patches. If the file has no physical surfaces, the elementary ones are the
    /// boundaries. If it has no physical volumes, the elementary ones are the regions if `volumes`
    /// is set, and otherwise there is only region 1.
    pub fn patches(&self, volumes: bool) -> Result<Geometry> {
        self.build(Elementary { volumes, surfaces: true }, split::patches)
    }

    /// The mesh as native cells of degree 1, with the names that [`GmshFile::patches`] gives.
    pub fn cells(&self, volumes: bool) -> Result<(Geometry, Mesh)> {
        self.build(Elementary { volumes, surfaces: true }, CellArrays::join)
    }

    /// The mesh as patches, with only the physical groups as names.
    pub(super) fn physical_patches(&self) -> Result<Geometry> {
        self.build(Elementary { volumes: false, surfaces: false }, split::patches)
    }

    fn build<T>(
        &self,
        elementary: Elementary,
        make: impl Fn(&CellArrays, Origin) -> Result<T>,
    ) -> Result<T> {
        let origin = |volume: usize| {
            let (shape, element) = &self.content.volumes[volume];
            let line =
                (!self.is_binary).then(|| cursor::line_at(&self.bytes, element.position as usize));
            (format!("{} {}", reference::name(*shape), element.tag), line)
        };
        let (arrays, sources) =
            groups::arrays(&self.content, self.metres_per_unit, elementary, &origin)?;
        make(&arrays, &|cell| origin(sources[cell]))
    }
}
