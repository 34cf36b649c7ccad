//! What KiCad and Gerber boards share: the stack-up and the holes.

use super::drawing::Drawing;
use super::files::is_called;
use super::options::{Options, listed, quoted};
use crate::error::{Error, Result};
use crate::model::{AIR, COPPER, Layer, Layout, Material, Via};
use crate::plane::{Figure, Point};

/// The usual board, which stands in for what a file does not say.
pub(super) const USUAL_THICKNESS: f64 = 1.6e-3;
const USUAL_COPPER: f64 = 35e-6;
const USUAL_PLATING: f64 = 25e-6;
const USUAL_MATERIAL: &str = "FR4";
const USUAL_PERMITTIVITY: f64 = 4.5;
const USUAL_LOSS_TANGENT: f64 = 0.02;

/// A layer of a file's stack-up. The file lists them from the top down.
pub(super) enum Ply {
    Copper(Option<f64>),
    Dielectric(Dielectric),
}

#[derive(Clone, Default)]
pub(super) struct Dielectric {
    pub(super) thickness: f64,
    pub(super) material: Option<String>,
    pub(super) permittivity: Option<f64>,
    pub(super) loss_tangent: Option<f64>,
}

/// The name of a copper layer, counted from the top.
pub(super) fn copper_name(index: usize, count: usize) -> String {
    match index {
        0 => "F.Cu".to_owned(),
        _ if index + 1 == count => "B.Cu".to_owned(),
        _ => format!("In{index}.Cu"),
    }
}

/// The copper layers of a board, and how its holes are plated.
pub(super) struct Board {
    /// How many copper layers it has. They are the layout's first layers, from `F.Cu` on.
    pub(super) count: usize,
    plating: f64,
}

/// What a file says about its layers.
pub(super) struct Stack {
    /// For each copper layer from the top down, its other name: a KiCad user's, or a Gerber file's.
    pub(super) aliases: Vec<Option<String>>,
    /// The file's stack-up, which is empty if it has none.
    pub(super) plies: Vec<Ply>,
    pub(super) thickness: f64,
}

impl Stack {
    /// Adds the layers, with the bottom of `B.Cu` at z = 0. The dielectrics fill the space between
    /// the copper layers wherever the case moves those.
    pub(super) fn build(self, layout: &mut Layout, options: &Options) -> Result<Board> {
        let count = self.aliases.len();
        let (thicknesses, gaps) = self.sizes(layout)?;
        let mut top =
            thicknesses.iter().sum::<f64>() + gaps.iter().map(|gap| depth(gap)).sum::<f64>();
        for (index, alias) in self.aliases.iter().enumerate() {
            let bottom = if index + 1 == count { 0.0 } else { top - thicknesses[index] };
            let layer = Layer::new(copper_name(index, count), [bottom, top], COPPER);
            layout.set_layer(Layer { source: alias.clone(), ..layer })?;
            top = bottom - gaps.get(index).map_or(0.0, |gap| depth(gap));
        }

        let (mut others, mut is_placed) = (Vec::new(), vec![false; count]);
        let usual = [0, count - 1].map(|index| layout.layers[index].z);
        for given in &options.layers {
            let name = given.source.as_ref().unwrap_or(&given.name);
            let is_meant = |&index: &usize| {
                let names = [Some(copper_name(index, count)), self.aliases[index].clone()];
                names.iter().flatten().any(|own| is_called(own, name))
            };
            match (0..count).find(is_meant) {
                Some(index) => {
                    given.change(layout, index)?;
                    is_placed[index] |= given.z.is_some();
                    let own = copper_name(index, count);
                    if given.name != own {
                        layout.layers[index].source = Some(own);
                    }
                }
                None if given.source.is_none() => others.push(given),
                None => {
                    let known = listed((0..count).map(|index| copper_name(index, count)));
                    return Err(Error::new(format!(
                        "layer `{}` has the source {}, but the board's copper layers are {known}",
                        given.name,
                        quoted(name)
                    )));
                }
            }
        }
        // Where a case moves one of two layers, the other follows, and the board keeps its thickness.
        let moved = [0, count - 1].map(|index| layout.layers[index].z);
        if count == 2 && is_placed[0] != is_placed[1] {
            let (given, other) = if is_placed[0] { (0, 1) } else { (1, 0) };
            let shift = moved[given][given] - usual[given][given];
            layout.layers[other].z = usual[other].map(|z| z + shift);
        }
        let mut copper: Vec<usize> = (0..count).collect();
        copper.sort_by(|&a, &b| layout.layers[b].z[0].total_cmp(&layout.layers[a].z[0]));
        let is_flipped = copper.iter().rev().copied().eq(0..count);
        let is_apart =
            copper.windows(2).all(|p| layout.layers[p[1]].z[1] < layout.layers[p[0]].z[0]);
        if !is_apart || !(is_flipped || copper.is_sorted()) {
            let heights =
                layout.layers.iter().map(|l| format!("{} at {:.4} mm", l.name, l.z[0] * 1e3));
            return Err(Error::new(format!(
                "the copper layers overlap or are out of order: {}; give z for each of them",
                listed(heights)
            )));
        }
        for (index, gap) in gaps.iter().enumerate() {
            fill_gap(layout, [index, index + 1], index + 2 < count, gap)?;
        }
        for given in others {
            given.apply(layout)?;
        }
        Ok(Board { count, plating: options.via_plating.unwrap_or(USUAL_PLATING) })
    }

    /// The thickness of each copper layer, and the dielectrics under each but the last.
    fn sizes(&self, layout: &mut Layout) -> Result<(Vec<f64>, Vec<Vec<Dielectric>>)> {
        let count = self.aliases.len();
        let (mut thicknesses, mut gaps) = (Vec::new(), Vec::<Vec<Dielectric>>::new());
        for ply in &self.plies {
            match ply {
                Ply::Copper(thickness) => {
                    thicknesses.push(thickness.unwrap_or(USUAL_COPPER));
                    gaps.push(Vec::new());
                }
                Ply::Dielectric(own) if own.thickness > 0.0 => {
                    gaps.last_mut().into_iter().for_each(|gap| gap.push(own.clone()));
                }
                Ply::Dielectric(_) => {}
            }
        }
        gaps.pop();
        if thicknesses.len() == count && gaps.iter().all(|gap| !gap.is_empty()) {
            if gaps.iter().flatten().any(|dielectric| dielectric.permittivity.is_none()) {
                layout.notes.push(format!(
                    "the stack-up lacks a permittivity, so it is that of FR-4: {USUAL_PERMITTIVITY}, \
                     with a loss tangent of {USUAL_LOSS_TANGENT}"
                ));
            }
            return Ok((thicknesses, gaps));
        }
        let thickness = (self.thickness - count as f64 * USUAL_COPPER) / (count - 1) as f64;
        if thickness <= 0.0 {
            return Err(Error::new(format!("the board is too thin for its {count} copper layers")));
        }
        layout.notes.push(format!(
            "the board has {}, so unless the case gives its layers they are {} µm of copper, evenly \
             spaced in {} mm of FR-4 (permittivity {USUAL_PERMITTIVITY}, loss tangent {USUAL_LOSS_TANGENT})",
            if self.plies.is_empty() { "no stack-up" } else { "a stack-up that does not fit its layers" },
            (USUAL_COPPER * 1e6).round(),
            (self.thickness * 1e6).round() / 1e3,
        ));
        let gap = vec![Dielectric { thickness, ..Dielectric::default() }];
        Ok((vec![USUAL_COPPER; count], vec![gap; count - 1]))
    }
}

fn depth(gap: &[Dielectric]) -> f64 {
    gap.iter().map(|dielectric| dielectric.thickness).sum()
}

/// Adds the slabs between two copper layers. If the second is an inner one, the last slab also
/// fills the space between its tracks.
fn fill_gap(
    layout: &mut Layout,
    pair: [usize; 2],
    is_inner: bool,
    gap: &[Dielectric],
) -> Result<()> {
    let [first, second] = pair.map(|layer| layout.layers[layer].z);
    let side = usize::from(first[0] < second[0]);
    let (start, end) = (first[side], second[1 - side]);
    let mut from = start;
    for (index, dielectric) in gap.iter().enumerate() {
        let to = match index + 1 == gap.len() {
            true if is_inner => second[side],
            true => end,
            false => from + (end - start) * dielectric.thickness / depth(gap),
        };
        let part = if gap.len() > 1 { format!(".{}", index + 1) } else { String::new() };
        let name = format!("dielectric {}{part}", pair[1]);
        let region = material(layout, dielectric)?;
        layout.set_layer(Layer::slab(name, [from.min(to), from.max(to)], region))?;
        from = to;
    }
    Ok(())
}

/// The region of a dielectric. Materials of one name that differ are numbered.
fn material(layout: &mut Layout, dielectric: &Dielectric) -> Result<String> {
    let base = dielectric.material.as_deref().filter(|name| !name.trim().is_empty());
    let base = base.unwrap_or(USUAL_MATERIAL);
    let mut own = Material::new(base, 0.0, dielectric.permittivity.unwrap_or(USUAL_PERMITTIVITY));
    own.loss_tangent = dielectric.loss_tangent.unwrap_or(USUAL_LOSS_TANGENT);
    if !(own.permittivity > 0.0 && own.loss_tangent >= 0.0) {
        return Err(Error::new(format!("the stack-up's {} has values below zero", quoted(base))));
    }
    for number in 2.. {
        match layout.materials.iter().find(|known| known.name == own.name) {
            Some(known) if *known == own => break,
            Some(_) => own.name = format!("{base} {number}"),
            None => layout.materials.push(own.clone()),
        }
    }
    Ok(own.name)
}

impl Board {
    /// Adds a plated hole between two copper layers.
    pub(super) fn plate(
        &self,
        drawing: &mut Drawing,
        ends: [Point; 2],
        diameter: f64,
        mut layers: [usize; 2],
        net: Option<usize>,
    ) -> Result<()> {
        if diameter <= 0.0 {
            return Err(Error::new("a plated hole has no diameter"));
        }
        drawing.budget.admit(&Figure::stroke(ends[0], ends[1], diameter))?;
        let all = &drawing.layout.layers;
        layers.sort_by(|&a, &b| all[a].z[0].total_cmp(&all[b].z[0]));
        let plating = Some(self.plating).filter(|wall| 2.0 * wall < diameter);
        let region = all[layers[1]].region.clone();
        drawing.layout.vias.push(Via { ends, diameter, plating, layers, region, net });
        Ok(())
    }

    /// Drills the unplated holes, through all that has been drawn.
    pub(super) fn drill(&self, drawing: &mut Drawing, holes: Vec<Figure>) -> Result<()> {
        if holes.is_empty() {
            return Ok(());
        }
        let heights = || drawing.layout.layers[..self.count].iter().flat_map(|layer| layer.z);
        let z =
            [heights().fold(f64::INFINITY, f64::min), heights().fold(f64::NEG_INFINITY, f64::max)];
        let layer = drawing.layout.own_layer(z, AIR)?;
        holes.into_iter().try_for_each(|hole| drawing.draw(layer, hole, None))
    }
}
