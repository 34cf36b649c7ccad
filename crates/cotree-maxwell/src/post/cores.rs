//! The flux density in the magnetic regions, and the core loss that follows from it.

use cotree_fem::{Evaluator, Form};
use cotree_linalg::C64;

use crate::discrete::discretisation::Discretisation;
use crate::discrete::quadrature::{element_breaks, gauss_points};
use crate::model::checked::Model;
use crate::outcome::results::{CoreState, Results};

/// The largest size that a vector of phasors has over a period, which is the major half axis of its
/// ellipse.
fn peak(vector: [C64; 3]) -> f64 {
    let squares: f64 = vector.iter().map(C64::norm_sqr).sum();
    ((squares + vector.iter().map(|x| x * x).sum::<C64>().norm()) / 2.0).sqrt()
}

/// For each magnetic region, from the coefficients of A. Collective.
pub(crate) fn cores(discretisation: &Discretisation<'_>, hertz: f64, a: &[C64]) -> Vec<CoreState> {
    let (problem, space) = (discretisation.model.problem(), &discretisation.space);
    let regions = problem.materials.len();
    let inner = problem.geometry.inner_regions().len();
    let is_magnetic: Vec<bool> =
        (0..regions).map(|at| at < inner && problem.is_magnetic(at)).collect();
    if !is_magnetic.contains(&true) {
        return Vec::new();
    }
    // For each region, the sums are its volume, its saturated volume, and the integral of B^β.
    let (mut peaks, mut sums) = (vec![0.0f64; regions], vec![[0.0; 3]; regions]);
    for tile in (0..space.tile_count()).filter(|&tile| is_magnetic[discretisation.region(tile)]) {
        let (region, breaks) = (discretisation.region(tile), element_breaks(discretisation, tile));
        // The peak is usually on the surface, which Gauss points miss.
        let grid = breaks.each_ref().map(|breaks| with_middles(breaks));
        let evaluator = Evaluator::new(space, tile, grid.each_ref().map(Vec::as_slice));
        let values = evaluator.vector(Form::Face, a).into_iter().map(peak);
        peaks[region] = values.fold(peaks[region], f64::max);

        let laws = problem.laws.get(&region);
        let Some(laws) = laws.filter(|laws| laws.saturation.is_some() || laws.steinmetz.is_some())
        else {
            continue;
        };
        let [volume, saturated, powers] = &mut sums[region];
        for (evaluator, weights) in gauss_points(discretisation, tile, breaks) {
            for (b, weight) in evaluator.vector(Form::Face, a).into_iter().map(peak).zip(weights) {
                *volume += weight;
                *saturated +=
                    if laws.saturation.is_some_and(|most| b > most) { weight } else { 0.0 };
                *powers += laws.steinmetz.map_or(0.0, |law| weight * b.powf(law.beta));
            }
        }
    }
    space.comm().max(&mut peaks);
    space.comm().sum(sums.as_flattened_mut());
    let state = |region: usize| {
        let (laws, [volume, saturated, powers]) = (problem.laws.get(&region), sums[region]);
        let share = if volume > 0.0 { saturated / volume } else { 0.0 };
        CoreState {
            region,
            peak_flux_density: peaks[region],
            saturated_share: laws.and_then(|laws| laws.saturation).map(|_| share),
            core_loss: (laws.and_then(|laws| laws.steinmetz))
                .map(|law| law.k * hertz.powf(law.alpha) * powers),
        }
    };
    (0..regions).filter(|&region| is_magnetic[region]).map(state).collect()
}

fn with_middles(breaks: &[f64]) -> Vec<f64> {
    let rest = breaks.windows(2).flat_map(|ends| [(ends[0] + ends[1]) / 2.0, ends[1]]);
    [breaks[0]].into_iter().chain(rest).collect()
}

impl Model {
    /// A warning for each region whose flux density is above its saturation in these results. The text
    /// is the same at every frequency.
    pub fn saturation_warnings(&self, results: &Results) -> Vec<String> {
        let problem = self.problem();
        let warning = |core: &CoreState| {
            let saturation = problem.laws.get(&core.region)?.saturation?;
            (core.peak_flux_density > saturation).then(|| {
                format!(
                    "the peak flux density in region {} is above its saturation of {saturation} T, but \
                     the results are those of a linear material; the region's results say how far, and \
                     in what share of its volume",
                    problem.geometry.regions()[core.region]
                )
            })
        };
        results.cores.iter().filter_map(warning).collect()
    }
}
