//! Splits patches that have grown too large to be shared evenly among the ranks.

use cotree_maxwell::Problem;

/// No patch may hold more than this share of a rank's work. Smaller patches can be shared more evenly,
/// but each cut adds unknowns.
const LARGEST_SHARE: f64 = 0.6;
/// A patch with fewer nodes than this is not split, since that would save too little time.
const FEW_NODES: usize = 10_000;

/// The most elements that a patch should have along a direction, if any has more.
pub(super) fn split_for(problem: &Problem, ranks: usize) -> Option<usize> {
    let Problem { geometry, mesh, .. } = problem;
    let of_class: Vec<usize> =
        mesh.class_knots().iter().map(|knots| knots.breaks().len() - 1).collect();
    let elements =
        |patch| [0, 1, 2].map(|d| of_class[geometry.topology().direction_class(patch, d).0]);
    let largest_piece = |patch: usize, most: usize| -> usize {
        let along =
            elements(patch).map(|count| count.div_ceil(count.div_ceil(most)) + mesh.degree());
        along.iter().product()
    };
    let (patches, longest) = (0..geometry.patches().len(), *of_class.iter().max()?);
    let total: usize = patches.clone().map(|patch| largest_piece(patch, longest)).sum();
    let allowed = FEW_NODES.max((LARGEST_SHARE * total as f64 / ranks as f64) as usize);
    let fits = |&most: &usize| patches.clone().all(|patch| largest_piece(patch, most) <= allowed);
    (1..=longest).rev().find(fits).filter(|&most| ranks > 1 && most < longest)
}
