//! Layers, shapes, vias and ports.

use crate::error::{Error, Result};
use crate::limits::MAX_LAYERS;
use crate::model::{Layer, Layout, Pad, Port, Shape, Via, check_figure, check_point};
use crate::plane::{Figure, Point, Polygon, convex_hull, union};

impl Layout {
    /// The index of the layer of this name, or else of the one that has it as its source.
    pub fn layer(&self, name: &str) -> Option<usize> {
        let find = |is: &dyn Fn(&Layer) -> bool| self.layers.iter().position(is);
        find(&|layer| layer.name == name)
            .or_else(|| find(&|layer| layer.name.eq_ignore_ascii_case(name)))
            .or_else(|| find(&|layer| layer.source.as_deref() == Some(name)))
    }

    /// Adds a layer, or replaces the one of the same name, and returns its index.
    pub fn set_layer(&mut self, layer: Layer) -> Result<usize> {
        check_point(layer.z)?;
        if layer.z[0] >= layer.z[1] {
            return Err(Error::new(format!(
                "layer `{}` has no thickness; give its bottom and then a higher top",
                layer.name
            )));
        }
        if let Some(index) = self.layers.iter().position(|known| known.name == layer.name) {
            self.layers[index] = layer;
            return Ok(index);
        } else if self.layers.len() == MAX_LAYERS {
            return Err(Error::new(format!(
                "there are more layers than the limit of {MAX_LAYERS}"
            )));
        }
        self.layers.push(layer);
        Ok(self.layers.len() - 1)
    }

    /// The layer for shapes that have their own heights and region. It is named after the region.
    pub fn own_layer(&mut self, z: [f64; 2], region: &str) -> Result<usize> {
        let is_alike = |layer: &Layer| !layer.fill && layer.z == z && layer.region == region;
        if let Some(index) = self.layers.iter().position(is_alike) {
            return Ok(index);
        }
        let numbered = (2..).map(|number| format!("{region} {number}"));
        let mut names = [region.to_owned()].into_iter().chain(numbered);
        let name = names.find(|name| self.layer(name).is_none()).expect("the names have no end");
        self.set_layer(Layer::new(name, z, region))
    }

    /// Paints a figure on a layer, over all that is there.
    pub fn add_shape(&mut self, layer: usize, figure: Figure) -> Result<()> {
        check_figure(&figure)?;
        if rough(&figure).is_empty() {
            return Err(Error::new("the shape has no area"));
        }
        self.shapes.push(Shape::new(layer, figure));
        Ok(())
    }

    /// Adds a round via between two layers, given in either order. It is of the first one's region,
    /// unless `region` is given.
    pub fn add_via(
        &mut self,
        mut layers: [usize; 2],
        at: Point,
        diameter: f64,
        plating: Option<f64>,
        region: Option<&str>,
    ) -> Result<()> {
        check_figure(&Figure::circle(at, diameter / 2.0))?;
        if layers[0] == layers[1] {
            return Err(Error::new("a via needs two different layers"));
        } else if plating.is_some_and(|wall| 2.0 * wall >= diameter) {
            return Err(Error::new("the plating fills the via; leave it out for a solid one"));
        }
        let region = region.unwrap_or(&self.layers[layers[0]].region).to_owned();
        layers.sort_by(|&a, &b| self.layers[a].z[0].total_cmp(&self.layers[b].z[0]));
        self.vias.push(Via { ends: [at; 2], diameter, plating, layers, region, net: None });
        Ok(())
    }

    /// The end of a port at a point of a layer. If the point is on a plain pad, the end is that pad.
    pub fn pad_at(&self, name: String, layer: usize, at: Point) -> Pad {
        let is_under = |pad: &&Pad| {
            pad.layers.contains(&layer)
                && pad.figures.iter().any(|figure| holds(figure, at))
                && is_plain(&pad.figures)
        };
        let under = self.pads.iter().filter(is_under);
        match under.min_by(|a, b| a.bounds().size().total_cmp(&b.bounds().size())) {
            Some(pad) => Pad { name, layers: vec![layer], ..pad.clone() },
            None => Pad { name, layers: vec![layer], at, figures: Vec::new(), net: None },
        }
    }

    /// Adds a port whose current enters the metal at `plus`.
    pub fn add_port(&mut self, name: &str, mut plus: Pad, mut minus: Pad) -> Result<()> {
        if plus.at == minus.at && plus.layers == minus.layers {
            return Err(Error::new("both ends are at the same place; give two pads"));
        }
        // A whole coil may be drawn as one pad. The port then ends on that pad's anchor alone.
        for Pad { figures, at, .. } in [&mut plus, &mut minus] {
            if !is_plain(figures) {
                figures.retain(|own| holds(own, *at) && is_plain(std::slice::from_ref(own)));
                figures.truncate(1);
            }
        }
        self.ports.push(Port { name: name.to_owned(), plus, minus });
        Ok(())
    }
}

fn rough(figure: &Figure) -> Vec<Polygon> {
    figure.polygons(1e-3 * figure.bounds().size())
}

fn holds(figure: &Figure, at: Point) -> bool {
    figure.bounds().holds(at) && rough(figure).iter().any(|polygon| polygon.holds(at))
}

/// Whether the figures of a pad make one patch of copper that is nearly convex, but for its holes.
fn is_plain(figures: &[Figure]) -> bool {
    /// The least share of its convex hull that such a patch covers. A spiral with narrow gaps
    /// covers more of its hull than one might think.
    const FILLED: f64 = 0.95;
    let area = |ring: Vec<Point>| Polygon { rings: vec![ring] }.area();
    match &union(&figures.iter().flat_map(rough).collect::<Vec<_>>())[..] {
        [only] => area(only.rings[0].clone()) >= FILLED * area(convex_hull(only.rings[0].clone())),
        _ => false,
    }
}
