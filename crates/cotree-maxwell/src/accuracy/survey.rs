//! The pass over all faces of this rank's elements.

use crate::accuracy::elements::{Elements, Slab};
use crate::accuracy::jumps::Jumps;
use crate::accuracy::pairs::Waiting;
use crate::accuracy::physics::Physics;
use crate::accuracy::residuals::Residuals;
use crate::accuracy::sheets::{SheetSide, Sheets, WITHIN_SHEET, opposed};
use crate::accuracy::tally::Tally;

/// H has a step or a kink in an element that a winding's outline cuts. Its series falls so slowly that the
/// whole error is this many times its first term.
const STEP_TAIL: f64 = 2.5;

pub(super) struct Survey<'a> {
    physics: &'a Physics<'a>,
    /// One over each mode's stored power.
    scales: &'a [f64],
    tally: &'a mut Tally,
    residuals: Residuals,
    sheets: Sheets,
    jumps: Jumps,
    faces: Waiting,
    sheet_edges: Waiting,
    /// For each element, the modulus of its own reaction.
    powers: Vec<f64>,
}

impl<'a> Survey<'a> {
    pub(super) fn new(physics: &'a Physics<'a>, scales: &'a [f64], tally: &'a mut Tally) -> Self {
        let (residuals, sheets, faces, sheet_edges) = Default::default();
        let (jumps, powers) =
            (Jumps::new(scales, physics.is_static()), vec![0.0; tally.powers.len()]);
        Self { physics, scales, tally, residuals, sheets, jumps, faces, sheet_edges, powers }
    }

    /// Adds the errors at all faces to the tally, and returns the elements' own powers. `firsts` has the number
    /// of each tile's first element. Collective.
    pub(super) fn run(
        mut self,
        elements: &mut Elements<'_>,
        firsts: impl Iterator<Item = usize>,
    ) -> Vec<f64> {
        for (tile, first) in firsts.enumerate() {
            if self.physics.is_sampled(tile) {
                elements.each_slab(tile, |slab| self.visit(&slab, first));
            }
        }
        let Self { physics, tally, mut jumps, faces, sheet_edges, powers, .. } = self;
        let comm = physics.system.space().comm();
        faces.finish(comm, |own, other, conditions| {
            if other.is_some() {
                jumps.add(own, other, conditions, tally);
            }
        });
        sheet_edges.finish(comm, |own, other, at_rim| match other {
            Some(other) => jumps.add(own, Some(&opposed(other)), WITHIN_SHEET, tally),
            None => jumps.add(own, None, at_rim, tally),
        });
        powers
    }

    fn visit(&mut self, slab: &Slab<'_>, first: usize) {
        let Self { physics, scales, tally, residuals, jumps, .. } = self;
        let (stencil, tangents) = (&*slab.stencil, slab.evaluator.tangents());
        let (laws, i_omega) = (physics.laws(slab.tile), physics.system.i_omega);
        let is_outside = physics.is_outside(slab.tile);
        let modes: Vec<_> = (0..scales.len()).map(|mode| physics.sample(mode, slab)).collect();
        for element in &slab.elements {
            residuals.fill((stencil, element), &tangents, &modes, scales);
            let place = (first + element.number, residuals.widths(element));
            if !is_outside {
                self.powers[place.0] = residuals.power(stencil.shape, laws, i_omega.im);
            }
            let has_step = modes.iter().any(|mode| mode.cut.binary_search(&element.number).is_ok());
            for (number, face) in element.faces.iter().enumerate() {
                if is_outside && !face.on.is_some_and(|face| physics.leads_inside(face)) {
                    continue;
                }
                let mut outline = residuals.outline(stencil, face, place, laws, i_omega);
                outline.tail = if has_step { STEP_TAIL } else { 1.0 };
                outline.is_outside = is_outside.into();
                outline.far_smoothness =
                    element.faces.get(number ^ 1).map_or(0, |far| far.smoothness as u8);
                let side = residuals.side(stencil, face, outline, scales);
                let conditions = physics.conditions(face.on);
                if !conditions.iter().any(|condition| condition.is_shared()) {
                    jumps.add(&side, None, conditions, tally);
                } else if let Some([one, other]) = self.faces.pair(side, conditions) {
                    jumps.add(&one, Some(&other), conditions, tally);
                    jumps.add(&other, Some(&one), conditions, tally);
                }
            }
        }
        if is_outside {
            return;
        }
        for SheetSide { side, at_rim } in
            self.sheets.sides(physics, (slab, first), &tangents, scales)
        {
            if let Some([one, other]) = self.sheet_edges.pair(side, at_rim) {
                jumps.add(&one, Some(&opposed(&other)), WITHIN_SHEET, tally);
                jumps.add(&other, Some(&opposed(&one)), WITHIN_SHEET, tally);
            }
        }
    }
}
