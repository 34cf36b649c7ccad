//! The report's sections on the geometry and the fields.

use cotree_maxwell::{Problem, Tensor};
use maud::{Markup, html};

use super::markup::{css_colour, folded, table};
use super::sweep::hertz;
use crate::picture::{self, Slice, View};
use crate::solution::Record;
use crate::text::units::rounded;

const AXES: [&str; 3] = ["x", "y", "z"];
const MOST_LEGEND_ENTRIES: usize = 24;

pub(super) fn geometry(problem: &Problem, view: View) -> Markup {
    let names: Vec<String> =
        problem.geometry.inner_regions().iter().map(ToString::to_string).collect();
    let regions = names.iter().map(String::as_str).zip(picture::region_colours(problem));
    let legend = regions.take(MOST_LEGEND_ENTRIES).chain(view.legend.iter().copied());
    let rows = problem.materials[..names.len()].iter().enumerate().map(|(region, material)| {
        let mut values = [
            tensor(&material.conductivity, "S/m"),
            tensor(&material.relative_permittivity, ""),
            tensor(&material.relative_permeability, ""),
        ];
        if let Some(laws) = problem.laws.get(&region) {
            for (value, _) in values.iter_mut().zip(laws.named()).filter(|(_, law)| law.1.is_some())
            {
                "by frequency".clone_into(value);
            }
            if let Some(depth) = laws.london_depth {
                values[0] += &format!(", London depth {}", rounded(depth, 4, "m"));
            }
        }
        [&names[region..=region], &values].concat()
    });
    let [low, high] = problem.geometry.bounding_box();
    let size = [0, 1, 2].map(|axis| rounded(high[axis] - low[axis], 4, "m")).join(" × ");
    let header = ["Region", "Conductivity", "Rel. permittivity", "Rel. permeability"];
    html! {
        .columns {
            .view {
                img alt="The device, with z up" src=(view.png());
                .legend {
                    @for (name, colour) in legend {
                        span { i style={ "background: " (css_colour(colour)) } {} (name) }
                    }
                }
            }
            .facts {
                p {
                    "The model measures " (size) "."
                    @if !view.to_scale { " The picture shows it shortened." }
                }
                (table(&header, 1, rows))
            }
        }
    }
}

/// A material tensor as text: one number if it is isotropic, and otherwise its diagonal.
fn tensor(Tensor(entries): &Tensor, unit: &str) -> String {
    let diagonal = [0, 1, 2].map(|axis| rounded(entries[axis][axis], 4, unit));
    if *entries == Tensor::from(entries[0][0]).0 {
        return diagonal[0].clone();
    }
    let skew = [entries[0][1], entries[0][2], entries[1][2]] != [0.0; 3];
    diagonal.join(", ") + if skew { ", …" } else { "" }
}

pub(super) fn fields(records: &[&Record]) -> Markup {
    let pictured: Vec<_> = records.iter().filter(|record| !record.slices.is_empty()).collect();
    html! {
        @if !pictured.is_empty() {
            p {
                "Magnitudes of the peak phasors. "
                "Each scale leaves out the highest 0.2 % of its picture."
            }
        }
        @for (index, record) in pictured.iter().enumerate() {
            (folded(&hertz(record), index == 0, html! { @for at in &record.slices { @if at.layer.is_none() { (slice(at)) } } }))
        }
    }
}

pub(super) fn layers(records: &[&Record]) -> Markup {
    let maps = |record: &Record| {
        html! {
            @for slice in &record.slices { @if let Some(layer) = &slice.layer { @for map in &slice.maps {
                figure {
                    img alt=(layer) src=(map.png);
                    figcaption { b { (layer) } " 0 " i {} " " (rounded(map.top, 3, &map.unit)) }
                }
            } } }
        }
    };
    let pictured = records.iter().map(|record| (hertz(record), maps(record)));
    let pictured: Vec<_> = pictured.filter(|(_, maps)| !maps.0.is_empty()).collect();
    html! {
        @if !pictured.is_empty() { p { "|J| halfway through each layer, seen from above." } }
        @for (index, (title, maps)) in pictured.iter().enumerate() {
            (folded(title, index == 0 || index + 1 == pictured.len(), html! { .columns.layers { (maps) } }))
        }
    }
}

fn slice(slice: &Slice) -> Markup {
    let metres = |length: f64| rounded(length, 4, "m");
    let [right, up] = slice.axes.map(|(axis, [low, high])| {
        format!("{} from {} to {}", AXES[axis], metres(low), metres(high))
    });
    let scale = if slice.to_scale { "" } else { ", not to scale" };
    let title = format!(
        "{} = {}: {right} across, {up} up{scale}",
        AXES[slice.normal],
        metres(slice.position)
    );
    let figure = |name: &str, png: &str, scale: Markup| {
        html! { figure { img alt=(name) src=(png); figcaption { b { (name) } (scale) } } }
    };
    html! {
        h3 { (title) }
        .slices {
            (figure("Regions", &slice.regions, Markup::default()))
            @for map in &slice.maps {
                @let scale = html! { " 0 " i {} " " (rounded(map.top, 3, &map.unit)) };
                (figure(&format!("|{}|", map.field), &map.png, scale))
            }
        }
    }
}
