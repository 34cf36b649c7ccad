//! Coils: spirals in series on several layers, with their vias, their leads and their port.

use super::spiral::{CoilShape, Spiral};
use crate::error::{Error, Result};
use crate::limits::MAX_TURNS;
use crate::model::{Conductors, Layout, Pad};
use crate::plane::{Figure, Placement, Point, Track, Vertex};

/// The directions, in degrees, that the leads of interleaved coils take in turn.
const LEAD_DIRECTIONS: [f64; 8] = [0.0, 180.0, 90.0, 270.0, 45.0, 225.0, 135.0, 315.0];

/// Spirals in series. Current into its port runs counter-clockwise about z.
#[derive(Clone, Debug, PartialEq)]
pub struct Coil {
    /// The name of its port.
    pub name: String,
    /// The layers of its spirals, in order of height, upward or downward.
    pub layers: Vec<usize>,
    /// For an odd number of spirals, the layer on which a track leads out from the inner end.
    pub return_layer: Option<usize>,
    /// The form of the turns.
    pub shape: CoilShape,
    /// The turns on each layer.
    pub turns: f64,
    /// The track's width.
    pub width: f64,
    /// The distance between turns.
    pub gap: f64,
    /// Twice the distance from the centre to the outer edge, at the outer end.
    pub outer_diameter: f64,
    /// The centre.
    pub centre: Point,
    /// The direction of the leads, in degrees from x. By default it avoids interleaved coils' leads.
    pub rotation: Option<f64>,
    /// The vias' diameter. By default the track's width.
    pub via_diameter: Option<f64>,
}

impl Coil {
    fn pitch(&self) -> f64 {
        self.width + self.gap
    }

    fn all_layers(&self) -> Vec<usize> {
        self.layers.iter().copied().chain(self.return_layer).collect()
    }

    fn spiral(&self) -> Spiral {
        let (sides, along_y) = match self.shape {
            CoilShape::Circle => (None, self.outer_diameter),
            CoilShape::Polygon(sides) => (Some(sides), self.outer_diameter),
            CoilShape::Rectangle(along_y) => (Some(4), along_y),
        };
        let radii = [self.outer_diameter, along_y].map(|size| (size - self.width) / 2.0);
        Spiral { sides, radii, pitch: self.pitch(), turns: self.turns }
    }

    fn check(&self, layout: &Layout) -> Result<()> {
        let is_odd = self.layers.len() % 2 == 1;
        let z: Vec<_> = self.all_layers().iter().map(|&layer| layout.layers[layer].z).collect();
        let rises = z.windows(2).all(|pair| pair[0][1] < pair[1][0]);
        let falls = z.windows(2).all(|pair| pair[0][0] > pair[1][1]);
        let radii = self.spiral().radii;
        let room = (radii[0].min(radii[1]) - self.pitch() / 2.0) / self.pitch();
        let fault = if self.layers.is_empty() {
            "it has no layers".to_owned()
        } else if is_odd && self.return_layer.is_none() {
            "an odd number of spirals ends inside; give a return_layer that leads out".to_owned()
        } else if !is_odd && self.return_layer.is_some() {
            "an even number of spirals ends outside; leave the return_layer out".to_owned()
        } else if !rises && !falls {
            "its layers, and then its return_layer, must be apart and in order of height".to_owned()
        } else if !(0.25..=MAX_TURNS as f64).contains(&self.turns) {
            format!("give from 0.25 to {MAX_TURNS} turns")
        } else if self.turns > room {
            format!(
                "{} turns do not fit; this outer_diameter, width and gap leave room for {}",
                self.turns,
                (100.0 * room.max(0.0)).floor() / 100.0
            )
        } else if self.via_diameter.is_some_and(|diameter| diameter > self.width) {
            "its vias are wider than its track".to_owned()
        } else {
            return Ok(());
        };
        Err(Error::new(fault))
    }

    /// Whether the two have one axis, and one's vias may pass the other's layers.
    fn interleaves(&self, other: &Self, layout: &Layout) -> bool {
        let [own, others] = [self, other].map(|coil| span(layout, &coil.all_layers()));
        self.centre == other.centre && own[0] < others[1] && others[0] < own[1]
    }

    /// The distances along x from the centre to the inner and the outer edge of the turns.
    fn edges(&self) -> [f64; 2] {
        let spiral = self.spiral();
        let (_, [least, largest]) = spiral.layers(self.layers.len());
        [spiral.radii[0] - largest - self.width / 2.0, spiral.radii[0] - least + self.width / 2.0]
    }
}

fn span(layout: &Layout, layers: &[usize]) -> [f64; 2] {
    let heights = layers.iter().flat_map(|&layer| layout.layers[layer].z);
    heights.fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], z| [low.min(z), high.max(z)])
}

impl Layout {
    /// Adds coils, each with a port. They come together, since each keeps its vias and its leads
    /// clear of those that it is interleaved with. An error comes with the index of its coil.
    pub fn add_coils(&mut self, coils: &[Coil]) -> std::result::Result<(), (usize, Error)> {
        for (index, coil) in coils.iter().enumerate() {
            coil.check(self).map_err(|error| (index, error))?;
        }
        let mut alone = Layout { layers: self.layers.clone(), ..Layout::default() };
        for index in 0..coils.len() {
            alone.add_coil(coils, index).map_err(|error| (index, error))?;
        }
        if coils.len() > 1 {
            alone.check_apart()?;
        }
        self.shapes.extend(alone.shapes);
        self.vias.extend(alone.vias);
        self.pads.extend(alone.pads);
        self.ports.extend(alone.ports);
        self.notes.extend(alone.notes);
        Ok(())
    }

    /// Refuses coils that touch, in a layout that has nothing else.
    fn check_apart(&self) -> std::result::Result<(), (usize, Error)> {
        let conductors = Conductors::of(self, &|_| true);
        let owners: Vec<_> =
            self.ports.iter().map(|port| conductors.of_pad(self, &port.plus)).collect();
        for (index, owner) in owners.iter().enumerate() {
            if let Some(other) = owners[..index].iter().position(|earlier| earlier == owner) {
                let message = format!(
                    "it touches coil `{}`; give it other layers, another centre or another rotation",
                    self.ports[other].name
                );
                return Err((index, Error::new(message)));
            }
        }
        Ok(())
    }

    fn add_coil(&mut self, coils: &[Coil], index: usize) -> Result<()> {
        let coil = &coils[index];
        let group: Vec<usize> =
            (0..coils.len()).filter(|&i| coil.interleaves(&coils[i], self)).collect();
        let earlier = group.iter().filter(|&&other| other < index).count();
        let rotation = coil.rotation.unwrap_or(LEAD_DIRECTIONS[earlier % LEAD_DIRECTIONS.len()]);
        let placement = Placement::turn(rotation).then(Placement::shift(coil.centre));

        // A track or a via at one of these depths clears all turns of the group by a gap.
        let spiral = coil.spiral();
        let edges = || group.iter().map(|&other| coils[other].edges());
        let clearance = coil.gap + coil.width / 2.0;
        let inside =
            spiral.radii[0] - edges().map(|e| e[0]).fold(f64::INFINITY, f64::min) + clearance;
        let outside = spiral.radii[0] - edges().map(|e| e[1]).fold(0.0, f64::max) - clearance;

        let layers = coil.all_layers();
        let (mut lines, _) = spiral.layers(coil.layers.len());
        lines.resize(layers.len(), Vec::new());
        for (i, pair) in layers.windows(2).enumerate() {
            let mut at = lines[i].last().expect("a spiral has vertices").at;
            let [low, high] = span(self, pair);
            let mut others = group.iter().flat_map(|&other| coils[other].all_layers());
            let passes_turns = others.any(|l| {
                low < self.layers[l].z[0] && self.layers[l].z[1] < high && !pair.contains(&l)
            });
            if passes_turns {
                let depth = if i % 2 == 0 { inside } else { outside };
                if depth > spiral.radii[0].min(spiral.radii[1]) {
                    return Err(Error::new(
                        "there is no room inside the turns for a via that passes another coil",
                    ));
                }
                at = spiral.point(coil.turns * (i + 1) as f64, depth);
                lines[i].push(at.into());
            }
            match lines[i + 1].first_mut() {
                // The two spirals' ends differ by rounding.
                Some(start) if !passes_turns => start.at = at,
                _ => lines[i + 1].insert(0, at.into()),
            }
            let diameter = coil.via_diameter.unwrap_or(coil.width);
            self.add_via([pair[0], pair[1]], placement.point(at), diameter, None, None)?;
        }

        let (last, total) = (layers.len() - 1, coil.turns * coil.layers.len() as f64);
        if coil.return_layer.is_none() && (total - total.round()).abs() > 1e-9 {
            lines[last].extend(spiral.round_about([total, total.round()], outside));
            self.notes.push(format!(
                "coil `{}` has {total} turns in all, so its last lead runs round the outside to the \
                 first, which makes {} turns",
                coil.name,
                total.round()
            ));
        }
        let end = Vertex::from(spiral.point(0.0, outside - coil.pitch()));
        lines[0].insert(0, end);
        lines[last].push(end);
        for (line, &layer) in lines.iter().zip(&layers) {
            let track = Figure::Track(Track { line: line.clone(), width: coil.width });
            self.add_shape(layer, placement.figure(&track))?;
        }

        let at = placement.point(end.at);
        let [plus, minus] = [(1, layers[0]), (2, layers[last])].map(|(number, layer)| Pad {
            name: format!("{}.{number}", coil.name),
            layers: vec![layer],
            at,
            figures: vec![Figure::circle(at, coil.width / 2.0)],
            net: None,
        });
        self.pads.extend([plus.clone(), minus.clone()]);
        self.add_port(&coil.name, plus, minus)
    }
}
