//! Builds the probes from `[[probe]]`, and checks that their points lie in the model.

use std::array::from_fn;

use cotree_geometry::{Geometry, Point};
use cotree_maxwell::{Comm, Problem};
use cotree_output::Probe;

use super::names;
use super::solve::between;
use crate::case::error::{Fault, Key};
use crate::case::keys::{ProbeKeys, Unit};
use crate::limits::PROBE_POINTS;
use crate::wording::number;

const POINTS_ON_A_LINE: usize = 101;

/// Collective over `comm`, whose ranks must have all cells of a native mesh between them.
pub(crate) fn probes(
    entries: &[ProbeKeys],
    unit: Unit,
    problem: &Problem,
    comm: Option<&Comm>,
) -> Result<Vec<Probe>, Fault> {
    let list = Key::new("probe");
    names::check_distinct(
        entries.iter().enumerate().map(|(index, entry)| ("probe", index, &entry.name)),
    )?;
    let total: usize = entries.iter().map(point_count).sum();
    if total > PROBE_POINTS {
        return list
            .fail(format!("the probes have {total} points, and the limit is {PROBE_POINTS}"));
    }
    let probe = |(index, entry): (usize, &ProbeKeys)| {
        let given = points(entry)
            .ok_or_else(|| list.child(index).fault("give either `points`, or `from` and `to`"))?;
        Ok(Probe::new(entry.name.clone(), given.iter().map(|&point| unit.point(point)).collect()))
    };
    let probes: Vec<Probe> = entries.iter().enumerate().map(probe).collect::<Result<_, _>>()?;
    let all: Vec<Point> = probes.iter().flat_map(|probe| probe.points.iter().copied()).collect();
    let mut places = are_inside(&all, problem, comm).into_iter();
    for (index, Probe { points, .. }) in probes.iter().enumerate() {
        if let Some(outside) = places.by_ref().take(points.len()).position(|is_inside| !is_inside) {
            let key = match entries[index].points {
                Some(_) => list.child(index).child("points").child(outside),
                None => list.child(index),
            };
            return key.fail(outside_message(points[outside], unit, &problem.geometry));
        }
    }
    Ok(probes)
}

fn are_inside(points: &[Point], problem: &Problem, comm: Option<&Comm>) -> Vec<bool> {
    let Some(cells) = problem.mesh.cells() else {
        return problem.geometry.locate(points).iter().map(Option::is_some).collect();
    };
    let places = cells.locate_in(points, |body| !problem.geometry.is_outside(body));
    let mut found: Vec<u64> = places.iter().map(|place| place.is_some().into()).collect();
    comm.inspect(|comm| comm.max(&mut found));
    found.into_iter().map(|count| count > 0).collect()
}

fn outside_message(point: Point, unit: Unit, geometry: &Geometry) -> String {
    // Coordinates are shown to seven digits, which hides the rounding error of converting them to
    // metres and back.
    let rounded = |x: f64| number(format!("{x:.6e}").parse().unwrap_or(x));
    let [low, high] = geometry.bounding_box();
    let [point, low, high] =
        [point, low, high].map(|point| point.map(|x| rounded(x / unit.metres())).join(", "));
    format!(
        "the point [{point}] is outside the model, which lies between [{low}] and [{high}] in \
         geometry.unit"
    )
}

fn point_count(entry: &ProbeKeys) -> usize {
    entry.points.as_ref().map_or(entry.count.unwrap_or(POINTS_ON_A_LINE), Vec::len)
}

fn points(entry: &ProbeKeys) -> Option<Vec<Point>> {
    let count = point_count(entry);
    match (&entry.points, entry.from, entry.to, entry.count) {
        (Some(points), None, None, None) => Some(points.clone()),
        (None, Some(from), Some(to), _) => Some(
            (0..count)
                .map(|index| from_fn(|axis| between(from[axis], to[axis], index, count)))
                .collect(),
        ),
        _ => None,
    }
}
