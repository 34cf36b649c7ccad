//! Finds a way for each port's current from pad to pad that touches no other metal.
//!
//! Pads that lie above each other get a column. Others get a straight bar, in the layer of a pad if
//! that is free, and otherwise just outside the metal, with a post to each pad.

use super::stencils::{Paint, Stencil, Stencils};
use crate::error::{Error, Result};
use crate::mesh::settings::Scales;
use crate::model::{Layout, Pad, Port};
use crate::plane::{
    Bounds, Figure, Point, Polygon, add, difference, distance, dot, intersection, scale, sub, union,
};

/// A part of a port's way.
type Part = (Vec<Polygon>, [f64; 2]);

/// How the current of a port gets from its minus pad to its plus pad.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PortWay {
    /// From the minus pad to the plus pad.
    pub direction: [f64; 3],
    /// If a bar is longer than it is wide: the centre line of that excess, the vector across it, and its
    /// thickness. It stands for a connection that the layout does not have.
    pub strap: Option<(Vec<[f64; 3]>, [f64; 3], f64)>,
}

/// A pad on one of its layers.
struct End {
    at: Point,
    z: [f64; 2],
    /// The metal on which a post may stand.
    foot: Vec<Polygon>,
    width: f64,
}

/// Adds the ports' stencils, and returns their ways.
pub(in crate::mesh) fn add_ports(
    stencils: &mut Stencils,
    layout: &Layout,
    scales: &Scales,
) -> Result<Vec<PortWay>> {
    let mut ways = Vec::new();
    for (index, port) in layout.ports.iter().enumerate() {
        let router = Router { stencils, layout, scales };
        let (parts, way) =
            router.route(port).map_err(|error| error.within(format!("port `{}`", port.name)))?;
        let stencil = |(polygons, z): Part| Stencil {
            polygons: Some(polygons),
            z,
            paint: Paint::Port(index),
        };
        stencils.list.extend(parts.into_iter().map(stencil));
        ways.push(way);
    }
    Ok(ways)
}

struct Router<'a> {
    stencils: &'a Stencils,
    layout: &'a Layout,
    scales: &'a Scales,
}

impl Router<'_> {
    fn route(&self, port: &Port) -> Result<(Vec<Part>, PortWay)> {
        let [plus, minus] = [self.ends(&port.plus)?, self.ends(&port.minus)?];
        let mut pairs: Vec<[&End; 2]> =
            plus.iter().flat_map(|plus| minus.iter().map(move |minus| [plus, minus])).collect();
        let rise = |[plus, minus]: &[&End; 2]| plus.z[0] - minus.z[0];
        pairs.sort_by(|a, b| rise(a).abs().total_cmp(&rise(b).abs()));
        if let Some((column, pair)) =
            pairs.iter().find_map(|pair| Some((self.column(*pair)?, pair)))
        {
            return Ok((
                vec![column],
                PortWay { direction: [0.0, 0.0, rise(pair).signum()], strap: None },
            ));
        }
        for way in 0..6 {
            for &[plus, minus] in &pairs {
                if let Some(found) = self.bar([plus, minus], self.bar_heights([plus, minus])[way]) {
                    return Ok(found);
                }
            }
        }
        Err(Error::new(format!(
            "no straight way from {} to {} is clear of other metal and of the other ports, in their \
             layers, above them or below them; choose pads that are nearer, or on an outer layer",
            port.plus.name, port.minus.name
        )))
    }

    fn ends(&self, pad: &Pad) -> Result<Vec<End>> {
        let figures = pad.figures.iter().flat_map(|figure| figure.polygons(self.scales.flatness));
        let own = union(&figures.collect::<Vec<_>>());
        let end = |&layer: &usize| {
            let z = self.layout.layers[layer].z;
            let near = Bounds::of([pad.at]).grown(self.scales.size / 50.0);
            let near = own.iter().map(Polygon::bounds).fold(near, Bounds::with);
            let metal = self.obstacles(z, near, false);
            let (shape, width) = if own.is_empty() {
                let holds =
                    |polygon: &&Polygon| polygon.distance(pad.at) <= 10.0 * self.scales.flatness;
                let width = mean_width(metal.iter().find(holds)?);
                let square =
                    Figure::rectangle(sub(pad.at, [0.4 * width; 2]), add(pad.at, [0.4 * width; 2]));
                (square.polygons(self.scales.flatness), width)
            } else {
                // The mean width of a disc or a square is half of its width.
                let Bounds { min, max } = own[0].bounds();
                (own.clone(), (2.0 * mean_width(&own[0])).min(max[0] - min[0]).min(max[1] - min[1]))
            };
            let foot = intersection(&shape, &metal)
                .into_iter()
                .max_by(|a, b| a.area().total_cmp(&b.area()))?;
            Some(End { at: pad.at, z, foot: vec![foot], width })
        };
        let ends: Vec<End> = pad.layers.iter().filter_map(end).collect();
        if ends.is_empty() {
            return Err(Error::new(format!("there is no metal at {}", pad.name)));
        }
        Ok(ends)
    }

    /// The metal and the ports between two heights that come into a rectangle. `touching` also takes
    /// those that end at one of the heights.
    fn obstacles(&self, z: [f64; 2], within: Bounds, touching: bool) -> Vec<Polygon> {
        let meets = |stencil: &Stencil, slack: f64| {
            stencil.z[0] < z[1] + slack && z[0] - slack < stencil.z[1]
        };
        let rounding = self.scales.rounding();
        let slack = if touching { rounding } else { -rounding };
        // An insulator that fills the heights erases the metal within them, but not that beyond.
        let (mut found, mut beyond) = (Vec::new(), Vec::new());
        for stencil in self.stencils.list.iter().filter(|stencil| meets(stencil, slack)) {
            let is_obstacle = match stencil.paint {
                Paint::Region(region) => self.stencils.matter[region].is_metal(),
                Paint::Port(_) => true,
                Paint::Box(_) => continue,
            };
            let polygons = match &stencil.polygons {
                Some(all) => all.iter().filter(|p| p.bounds().meets(within)).cloned().collect(),
                None => Figure::rectangle(within.min, within.max).polygons(self.scales.flatness),
            };
            if is_obstacle {
                if touching && (stencil.z[0] < z[0] - rounding || z[1] + rounding < stencil.z[1]) {
                    beyond.extend(polygons.iter().cloned());
                }
                found.extend(polygons);
            } else if stencil.z[0] <= z[0] + rounding && z[1] - rounding <= stencil.z[1] {
                found = difference(&found, &polygons);
                if stencil.z[0] < z[0] - rounding && z[1] + rounding < stencil.z[1] {
                    beyond = difference(&beyond, &polygons);
                }
            }
        }
        union(&[found, beyond].concat())
    }

    /// Whether nothing lies in a part or touches its sides.
    fn is_clear(&self, (polygons, z): &Part) -> bool {
        let bounds = polygons[0].bounds().grown(self.scales.flatness);
        let is_near = |other: &Polygon| {
            polygons[0].rings[0].iter().any(|&corner| other.distance(corner) < self.scales.flatness)
        };
        let obstacles = self.obstacles(*z, bounds, false);
        intersection(polygons, &obstacles).is_empty() && !obstacles.iter().any(is_near)
    }

    fn column(&self, [plus, minus]: [&End; 2]) -> Option<Part> {
        let z = [plus.z[1].min(minus.z[1]), plus.z[0].max(minus.z[0])];
        let shared = intersection(&plus.foot, &minus.foot);
        let is_wide = matches!(&shared[..], [one] if one.area() > 0.2 * plus.foot[0].area().min(minus.foot[0].area()));
        Some((shared, z)).filter(|part| z[0] < z[1] && is_wide && self.is_clear(part))
    }

    /// The heights at which a bar is tried, the best first.
    fn bar_heights(&self, [plus, minus]: [&End; 2]) -> [[f64; 2]; 6] {
        let step = (plus.z[1] - plus.z[0]).max(plus.width.min(minus.width) / 8.0);
        let is_metal = |stencil: &&Stencil| match stencil.paint {
            Paint::Region(region) => self.stencils.matter[region].is_metal(),
            paint => matches!(paint, Paint::Port(_)),
        };
        let own = [plus.z[0].min(minus.z[0]), plus.z[1].max(minus.z[1])];
        let all = (self.stencils.list.iter().filter(is_metal))
            .fold(own, |all, stencil| [all[0].min(stencil.z[0]), all[1].max(stencil.z[1])]);
        let above = |z: f64| [z + step, z + 2.0 * step];
        let below = |z: f64| [z - 2.0 * step, z - step];
        let [first, second] = if own[1] == all[1] || own[0] > all[0] {
            [above(own[1]), below(own[0])]
        } else {
            [below(own[0]), above(own[1])]
        };
        [plus.z, minus.z, first, second, above(all[1]), below(all[0])]
    }

    fn bar(&self, ends: [&End; 2], z: [f64; 2]) -> Option<(Vec<Part>, PortWay)> {
        let [from, to] = ends.map(|end| end.at);
        let length = distance(from, to);
        let width = (0.8 * ends[0].width.min(ends[1].width)).min(length);
        if width <= 10.0 * self.scales.flatness {
            return None;
        }
        let along = scale(sub(to, from), 1.0 / length);
        let strip = |margin: f64| {
            let side = scale([-along[1], along[0]], width / 2.0 + margin);
            let [from, to] = [sub(from, scale(along, margin)), add(to, scale(along, margin))];
            vec![Polygon {
                rings: vec![vec![sub(from, side), sub(to, side), add(to, side), add(from, side)]],
            }]
        };
        let wider = strip(0.02 * width);
        let met = intersection(&wider, &self.obstacles(z, wider[0].bounds(), true));
        let on_pad = |end: &End| {
            let touches =
                |piece: &Polygon| !intersection(std::slice::from_ref(piece), &end.foot).is_empty();
            met.iter().position(touches)
        };
        let contacts: Vec<_> =
            ends.iter().filter(|end| end.z == z).map(|end| on_pad(end)).collect();
        let is_apart = contacts.len() < 2 || contacts[0] != contacts[1];
        if met.len() != contacts.len() || contacts.contains(&None) || !is_apart {
            return None;
        }
        let mut parts = Vec::new();
        let mut bar = strip(0.0);
        for end in ends {
            if end.z == z {
                // The bar stays out of the pad's drilled hole.
                let holes =
                    end.foot[0].rings[1..].iter().map(|ring| ring.iter().rev().copied().collect());
                bar = difference(
                    &bar,
                    &holes.map(|ring| Polygon { rings: vec![ring] }).collect::<Vec<_>>(),
                );
                continue;
            }
            let post = (
                end.foot.clone(),
                if z[0] > end.z[0] { [end.z[1], z[1]] } else { [z[0], end.z[0]] },
            );
            if post.1[1] <= post.1[0] || !self.is_clear(&post) {
                return None;
            }
            parts.push(post);
        }
        // Only the piece that lies between the pads carries the current.
        let between = difference(&bar, &met);
        let middle = scale(add(from, to), 0.5);
        let piece =
            between.into_iter().min_by(|a, b| a.distance(middle).total_cmp(&b.distance(middle)))?;
        let stations = piece.rings[0].iter().map(|&corner| dot(sub(corner, from), along));
        let reach = [stations.clone().fold(length, f64::min), stations.fold(0.0, f64::max)];
        let height = (z[0] + z[1]) / 2.0;
        let [plus, minus] = [0, 1].map(|k| {
            let [x, y] = add(from, scale(along, reach[k]));
            let (End { at, z: [low, high], .. }, is_level) = (ends[k], ends[k].z == z);
            let post = [height.clamp(*low, *high), height].map(|z| [at[0], at[1], z]);
            if is_level { vec![[x, y, height]] } else { post.to_vec() }
        });
        let path = trimmed(minus.into_iter().chain(plus.into_iter().rev()).collect(), width / 2.0);
        let strap =
            path.map(|path| (path, [-along[1] * width, along[0] * width, 0.0], z[1] - z[0]));
        parts.push((vec![piece], z));
        Some((parts, PortWay { direction: [from[0] - to[0], from[1] - to[1], 0.0], strap }))
    }
}

/// A line with a length taken off each end; none if nothing is left.
fn trimmed(mut path: Vec<[f64; 3]>, length: f64) -> Option<Vec<[f64; 3]>> {
    for _ in 0..2 {
        let mut left = length;
        loop {
            let (end, before) = (path.pop()?, *path.last()?);
            let step = cotree_geometry::vector::distance(end, before);
            if step > left {
                path.push([0, 1, 2].map(|x| end[x] + (before[x] - end[x]) * left / step));
                break;
            }
            left -= step;
        }
        path.reverse();
    }
    path.dedup();
    Some(path)
}

/// Twice the area over the perimeter, which is a long track's width.
fn mean_width(polygon: &Polygon) -> f64 {
    let length = |ring: &Vec<Point>| {
        (0..ring.len()).map(|i| distance(ring[i], ring[(i + 1) % ring.len()])).sum::<f64>()
    };
    2.0 * polygon.area() / polygon.rings.iter().map(length).sum::<f64>()
}
