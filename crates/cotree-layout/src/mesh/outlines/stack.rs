//! The heights at which anything changes, and what lies between them at each place of the plane.

use rustc_hash::FxHashMap;

use super::stencils::{Paint, Stencils};
use crate::mesh::settings::Matter;

/// Stands for the column of the plane beyond the mesh.
pub(in crate::mesh) const OUTSIDE: usize = usize::MAX;

/// Cells of one part are alike, and no cell lies in two. The first part is plain air.
#[derive(Clone, Debug, Default, PartialEq)]
pub(in crate::mesh) struct Part {
    pub(in crate::mesh) region: usize,
    pub(in crate::mesh) port: Option<usize>,
    pub(super) boxes: Vec<usize>,
}

/// A *course* is the space between two neighbouring levels. A *column* lists the part in each course.
pub(in crate::mesh) struct Stack {
    /// Ascending.
    pub(in crate::mesh) levels: Vec<f64>,
    pub(in crate::mesh) parts: Vec<Part>,
    pub(in crate::mesh) columns: Vec<Vec<usize>>,
    matter: Vec<Matter>,
    /// By stencil: its courses, its paint, and whether it covers the whole plane.
    strokes: Vec<(std::ops::Range<usize>, Paint, bool)>,
    known: FxHashMap<Vec<usize>, usize>,
}

impl Stack {
    /// Heights within `rounding` become one level.
    pub(super) fn new(stencils: &Stencils, rounding: f64) -> Self {
        let mut levels: Vec<f64> = stencils.list.iter().flat_map(|stencil| stencil.z).collect();
        levels.sort_by(f64::total_cmp);
        levels.dedup_by(|z, kept| *z - *kept <= rounding);
        let level = |z: f64| levels.partition_point(|&level| level <= z) - 1;
        let strokes = stencils.list.iter();
        let strokes =
            strokes.map(|s| (level(s.z[0])..level(s.z[1]), s.paint, s.polygons.is_none()));
        Self {
            strokes: strokes.collect(),
            levels,
            parts: vec![Part::default()],
            columns: Vec::new(),
            matter: stencils.matter.clone(),
            known: FxHashMap::default(),
        }
    }

    /// The column at a place that lies in these stencils.
    pub(super) fn column(&mut self, is_inside: impl Fn(usize) -> bool) -> usize {
        let mut parts = vec![Part::default(); self.courses()];
        for (index, (courses, paint, is_endless)) in self.strokes.iter().enumerate() {
            if !(*is_endless || is_inside(index)) {
                continue;
            }
            for part in &mut parts[courses.clone()] {
                match *paint {
                    Paint::Region(region) => part.region = region,
                    Paint::Port(_) if self.matter[part.region].is_metal() => {}
                    Paint::Port(port) => part.port = Some(port),
                    Paint::Box(index) => part.boxes.push(index),
                }
            }
        }
        let number = |part: Part| {
            self.parts.iter().position(|known| *known == part).unwrap_or_else(|| {
                self.parts.push(part);
                self.parts.len() - 1
            })
        };
        let column: Vec<usize> = parts.into_iter().map(number).collect();
        *self.known.entry(column).or_insert_with_key(|column| {
            self.columns.push(column.clone());
            self.columns.len() - 1
        })
    }

    pub(in crate::mesh) fn courses(&self) -> usize {
        self.levels.len() - 1
    }

    /// Above and below the courses, and outside the mesh, there is air.
    pub(in crate::mesh) fn part(&self, column: usize, course: usize) -> usize {
        self.columns.get(column).and_then(|parts| parts.get(course)).copied().unwrap_or(0)
    }

    pub(in crate::mesh) fn region(&self, column: usize, course: usize) -> usize {
        self.parts[self.part(column, course)].region
    }

    pub(in crate::mesh) fn matter(&self, column: usize, course: usize) -> Matter {
        self.matter_of(self.part(column, course))
    }

    pub(in crate::mesh) fn matter_of(&self, part: usize) -> Matter {
        self.matter[self.parts[part].region]
    }

    /// The thickness of the unbroken run of one region that holds a course.
    pub(in crate::mesh) fn thickness(&self, column: usize, course: usize) -> f64 {
        let is_same = |other: &usize| self.region(column, *other) == self.region(column, course);
        let below = (0..course).rev().take_while(is_same).count();
        let above = (course..self.courses()).take_while(is_same).count();
        self.levels[course + above] - self.levels[course - below]
    }

    /// The courses in which the column `own` has metal or a magnetic material that ends toward the
    /// column `other`.
    pub(in crate::mesh) fn walls(&self, own: usize, other: usize) -> impl Iterator<Item = usize> {
        (0..self.courses()).filter(move |&course| {
            other != OUTSIDE
                && self.matter(own, course).is_solid()
                && self.region(own, course) != self.region(other, course)
        })
    }
}
