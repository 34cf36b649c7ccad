//! The model as a circuit at 0 Hz: which conductors are joined, and which ports lie between them.

use cotree_linalg::{C64, modulus};
use petgraph::unionfind::UnionFind;

use crate::model::equipotentials::Role;
use crate::model::ports::{Ending, Feed, ModelPort};
use crate::model::sites::Surroundings;
use crate::problem::description::Problem;
use crate::problem::drive::Drive;

/// Some ports, each with the sign of its current into one conductor that they alone feed.
pub(crate) type Cut = Vec<(usize, f64)>;

#[derive(Default)]
pub(crate) struct Circuit {
    /// For each port, whether no conductor and no lumped part joins its two ends.
    pub(crate) is_open: Vec<bool>,
    /// The currents of each of these must add up to zero, or they charge a conductor without end. The
    /// ports that are driven by voltages count as joining their ends.
    pub(crate) current_cuts: Vec<Cut>,
}

impl Circuit {
    /// Fails with a port whose one end touches two separate conductors, and an entity of the second.
    pub(crate) fn new(
        problem: &Problem,
        around: Surroundings<'_>,
        ports: &[ModelPort],
    ) -> Result<Self, (usize, usize)> {
        let (parts, scalar) = (around.parts, &around.boundary.scalar);
        // The union-find has one member for each entity, followed by one for each equipotential.
        let ground = scalar.of_entity.len();
        let mut sets = UnionFind::new(ground + scalar.roles.len());
        let mut is_cut = vec![false; parts.count()];
        for site in ports.iter().filter_map(ModelPort::site).filter(|site| site.in_metal) {
            site.parts(parts).into_iter().for_each(|part| is_cut[part] = true);
            let inner =
                site.entities.iter().filter(|at| !site.ends.iter().any(|end| end.contains(at)));
            inner.for_each(|&entity| _ = sets.union(entity, site.ends[0][0]));
        }
        let has_sites = ports.iter().any(|port| port.site().is_some());
        for part in
            (0..parts.count()).filter(|&part| !is_cut[part] && around.conductivity(part) > 0.0)
        {
            let entities = if has_sites { parts.entities(part) } else { parts.contacts(part) };
            entities.iter().for_each(|&entity| _ = sets.union(entities[0], entity));
        }
        for (entity, equipotential) in scalar.of_entity.iter().enumerate() {
            equipotential.iter().for_each(|&of| _ = sets.union(entity, ground + of as usize));
        }

        let branch = |(index, port): (usize, &ModelPort)| match &port.feed {
            Feed::Winding(_) => Ok([ground; 2]),
            Feed::Terminal => {
                let own = scalar.roles.iter().position(|role| *role == Role::Port(index));
                Ok([ground, ground + own.expect("each terminal has an equipotential")])
            }
            Feed::Site(site) => {
                let stray = site
                    .ends
                    .iter()
                    .find_map(|end| end.iter().find(|&&at| !sets.equiv(at, end[0])));
                stray.map_or(Ok(site.ends.each_ref().map(|end| end[0])), |&entity| {
                    Err((index, entity))
                })
            }
        };
        let branches = ports.iter().enumerate().map(branch).collect::<Result<Vec<_>, _>>()?;
        let join = |sets: &mut UnionFind<usize>, joins: &dyn Fn(Ending) -> bool| {
            let joining = ports.iter().zip(&branches).filter(|(port, _)| joins(port.ending));
            joining.for_each(|(_, &[minus, plus])| _ = sets.union(minus, plus));
        };
        join(
            &mut sets,
            &|ending| matches!(ending, Ending::Lumped(part) if problem.lumped[part].conducts()),
        );
        let is_open = branches.iter().map(|&[minus, plus]| !sets.equiv(minus, plus)).collect();

        join(&mut sets, &|ending| matches!(ending, Ending::Driven(Drive::Voltage(_))));
        let mut nodes: Vec<usize> = branches.iter().flatten().map(|&end| sets.find(end)).collect();
        nodes.sort_unstable();
        nodes.dedup();
        let cut = |node: usize| -> Cut {
            let inside = |end: usize| f64::from(sets.find(end) == node);
            let signs =
                branches.iter().map(|&[minus, plus]| inside(plus) - inside(minus)).enumerate();
            let is_source = |port: usize| matches!(ports[port].ending, Ending::Driven(_));
            signs.filter(|&(port, sign)| sign != 0.0 && is_source(port)).collect()
        };
        let cuts = nodes.into_iter().filter(|&node| node != sets.find(ground)).map(cut);
        Ok(Self { is_open, current_cuts: cuts.filter(|cut| !cut.is_empty()).collect() })
    }
}

/// Whether the currents of a cut cancel but for rounding.
pub(crate) fn cancels(cut: &Cut, ports: &[ModelPort]) -> bool {
    let terms = || cut.iter().map(|&(port, sign)| sign * ports[port].given());
    modulus(terms().sum::<C64>()) <= 8.0 * f64::EPSILON * terms().map(modulus).sum::<f64>()
}
