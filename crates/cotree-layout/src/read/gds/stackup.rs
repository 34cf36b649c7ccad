//! The XML stack-up of a chip's process, in the form that IHP publishes for openEMS and Palace.

use roxmltree::{Document, Node, ParsingOptions};

use crate::error::{Error, Result};
use crate::limits::{MAX_LAYERS, MAX_NESTING};
use crate::model::{AIR, Layer, Layout, Material};
use crate::read::options::{Options, quoted};

/// What a layer's shapes are, in the order in which they are painted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::read) enum Kind {
    Dielectric,
    Via,
    Metal,
    /// A resistive film with no thickness, which cannot be drawn.
    Sheet,
}

/// Adds the layers of the options' stack-up, and then their own. Returns the kind of each layer.
pub(in crate::read) fn stack(layout: &mut Layout, options: &Options) -> Result<Vec<Kind>> {
    let mut kinds = match &options.stackup {
        Some(file) => read(&file.text(), layout).map_err(|error| error.within(&file.name))?,
        None => Vec::new(),
    };
    for given in &options.layers {
        let has_source = |layer: &Layer| given.source.is_some() && layer.source == given.source;
        let index = match layout.layers[..kinds.len()].iter().position(has_source) {
            Some(index) if layout.layer(&given.name).is_none() => {
                given.change(layout, index).map(|()| index)?
            }
            _ => given.apply(layout)?,
        };
        if kinds.get(index) == Some(&Kind::Sheet) && given.z.is_some() && given.region.is_some() {
            kinds[index] = Kind::Metal;
        }
    }
    let own = kinds.len();
    kinds.resize(layout.layers.len(), Kind::Metal);
    // A layer of the case is one of vias if it just fills the space between two other drawn layers.
    let is_drawn = |index: &usize| layout.layers[*index].source.is_some();
    let mut added: Vec<usize> = (own..kinds.len()).filter(is_drawn).collect();
    added.sort_by(|&a, &b| layout.layers[a].z[0].total_cmp(&layout.layers[b].z[0]));
    for index in added {
        let touches = |side: usize| {
            let mut metals =
                (0..kinds.len()).filter(is_drawn).filter(|&other| kinds[other] == Kind::Metal);
            metals.any(|other| layout.layers[other].z[1 - side] == layout.layers[index].z[side])
        };
        if touches(0) && touches(1) {
            kinds[index] = Kind::Via;
        }
    }
    Ok(kinds)
}

fn fault(node: Node<'_, '_>, message: impl std::fmt::Display) -> Error {
    let line = node.document().text_pos_at(node.range().start).row;
    Error::new(format!("line {line}: <{}> {message}", node.tag_name().name()))
}

fn attribute<'a>(node: Node<'a, '_>, name: &str) -> Option<&'a str> {
    node.attributes()
        .find(|own| own.name().eq_ignore_ascii_case(name))
        .map(|own| own.value().trim())
}

fn text<'a>(node: Node<'a, '_>, name: &str) -> Result<&'a str> {
    attribute(node, name).ok_or_else(|| fault(node, format_args!("has no `{name}`")))
}

fn number(node: Node<'_, '_>, name: &str, default: Option<f64>) -> Result<f64> {
    if let (None, Some(default)) = (attribute(node, name), default) {
        return Ok(default);
    }
    let word = text(node, name)?;
    let number = word.parse().ok().filter(|number: &f64| number.is_finite());
    number.ok_or_else(|| {
        fault(node, format_args!("has {} for `{name}`, in place of a number", quoted(word)))
    })
}

/// Refuses deep nesting, since the XML reader follows it by recursion.
fn check_depth(xml: &str) -> Result<()> {
    let mut depth = 0_usize;
    for tag in xml.split('<').skip(1).filter(|tag| !tag.starts_with(['!', '?'])) {
        if tag.starts_with('/') {
            depth = depth.saturating_sub(1);
        } else if !tag.split('>').next().is_some_and(|tag| tag.ends_with('/')) {
            depth += 1;
        }
        if depth > MAX_NESTING {
            return Err(Error::new(format!("it is nested deeper than the limit of {MAX_NESTING}")));
        }
    }
    Ok(())
}

fn read(xml: &str, layout: &mut Layout) -> Result<Vec<Kind>> {
    check_depth(xml)?;
    let options =
        ParsingOptions { nodes_limit: 20 * MAX_LAYERS as u32, ..ParsingOptions::default() };
    let document = Document::parse_with_options(xml.trim_start(), options)
        .map_err(|cause| Error::new(format!("it is not a stack-up in XML: {cause}")))?;
    let all = |tag: &'static str| document.descendants().filter(move |node| node.has_tag_name(tag));
    let layers = all("ELayers").next().ok_or_else(|| Error::new("it has no <ELayers>"))?;
    let unit = match attribute(layers, "LengthUnit").unwrap_or("um") {
        "nm" => 1e-9,
        "um" | "µm" | "micron" => 1e-6,
        "mm" => 1e-3,
        "m" => 1.0,
        other => {
            return Err(fault(
                layers,
                format_args!("has the unit {}; give nm, um, mm or m", quoted(other)),
            ));
        }
    };
    // Later forms of the file derive layers from others, or place them relative to others.
    let is_derived = |node: &Node<'_, '_>| {
        node.has_tag_name("DerivedLayer")
            || ["Reference", "Boundary"].iter().any(|name| attribute(*node, name).is_some())
    };
    if let Some(node) = document.descendants().find(is_derived) {
        return Err(fault(
            node,
            "depends on another layer, which is not understood; give plain heights",
        ));
    }

    for node in all("Material") {
        let conductivity = number(node, "Conductivity", Some(0.0))?;
        let mut material = Material::new(
            text(node, "Name")?,
            conductivity,
            number(node, "Permittivity", Some(1.0))?,
        );
        material.loss_tangent = number(node, "DielectricLossTangent", Some(0.0))?;
        if conductivity < 0.0 || material.permittivity <= 0.0 || material.loss_tangent < 0.0 {
            return Err(fault(node, "has a value below zero"));
        } else if !material.name.eq_ignore_ascii_case(AIR) {
            layout.materials.push(material);
        }
    }
    let names: Vec<String> =
        layout.materials.iter().map(|m| m.name.clone()).chain([AIR.to_owned()]).collect();
    let region = |node: Node<'_, '_>| {
        let name = text(node, "Material")?;
        let known = names.iter().find(|known| known.eq_ignore_ascii_case(name));
        known.ok_or_else(|| {
            fault(node, format_args!("has the material {}, which is not listed", quoted(name)))
        })
    };
    let mut kinds = Vec::new();
    let mut add = |node: Node<'_, '_>, mut layer: Layer, kind: Kind| {
        if layout.layers.iter().any(|known| known.name == layer.name) {
            layer.name = format!("{} {}", layer.name, kinds.len() + 1);
        }
        kinds.push(kind);
        layout
            .set_layer(layer)
            .map(drop)
            .map_err(|error| fault(node, format_args!("is wrong: {error}")))
    };

    // The dielectrics are listed from the top down, and the drawn layers' zero is above their bottom.
    let mut bottom =
        -all("Substrate").next().map_or(Ok(0.0), |node| number(node, "Offset", Some(0.0)))?;
    for node in all("Dielectric").collect::<Vec<_>>().into_iter().rev() {
        let z = match attribute(node, "Zmin") {
            Some(_) => {
                return Err(fault(node, "has `Zmin`, which is not understood; give thicknesses"));
            }
            // Rounding would leave slivers between a dielectric and a layer that should meet it.
            None => [bottom, ((bottom + number(node, "Thickness", None)?) * 1e9).round() / 1e9],
        };
        if region(node)? != AIR {
            add(
                node,
                Layer::slab(text(node, "Name")?, z.map(|z| z * unit), region(node)?),
                Kind::Dielectric,
            )?;
        }
        bottom = z[1];
    }
    for node in all("Layer") {
        let mut z = [number(node, "Zmin", None)? * unit, number(node, "Zmax", None)? * unit];
        let kind = match text(node, "Type")?.to_lowercase().as_str() {
            _ if z[0] == z[1] => Kind::Sheet,
            "conductor" => Kind::Metal,
            "via" => Kind::Via,
            "dielectric" => Kind::Dielectric,
            other => {
                return Err(fault(
                    node,
                    format_args!("has the type {}, which is not understood", quoted(other)),
                ));
            }
        };
        if kind == Kind::Sheet {
            z[1] = z[1].next_up();
        }
        let source = Some(format!("{}/0", text(node, "Layer")?));
        add(node, Layer { source, ..Layer::new(text(node, "Name")?, z, region(node)?) }, kind)?;
    }
    Ok(kinds)
}
