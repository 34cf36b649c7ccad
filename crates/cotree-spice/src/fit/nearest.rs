//! The point nearest to the origin that meets linear inequalities, which may be added one by one.
//!
//! This is the dual active-set method of Goldfarb and Idnani (1983), for a unit Hessian.

/// A constraint whose unit normal is this near the span of the active ones depends on them.
const DEPENDENT: f64 = 1e-11;
/// This many constraints are kept though they do not bind. More make each step slower, and with fewer
/// the point returns to places that were ruled out before.
const KEPT: usize = 300;

pub(super) struct Nearest {
    pub(super) point: Vec<f64>,
    /// Each as a unit normal n and a bound b, for n · point ≥ b.
    constraints: Vec<(Vec<f64>, f64)>,
    active: Vec<Active>,
}

/// A constraint that holds as an equation.
struct Active {
    constraint: usize,
    multiplier: f64,
    /// Its column of Q and of R, in the QR factors of the active normals.
    direction: Vec<f64>,
    factors: Vec<f64>,
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn add(sum: &mut [f64], factor: f64, vector: &[f64]) {
    sum.iter_mut().zip(vector).for_each(|(sum, value)| *sum += factor * value);
}

impl Nearest {
    pub(super) fn new(dimension: usize) -> Self {
        Self { point: vec![0.0; dimension], constraints: Vec::new(), active: Vec::new() }
    }

    /// Demands that `normal` · point grow by at least `gain` from what it is now.
    pub(super) fn demand(&mut self, mut normal: Vec<f64>, gain: f64) {
        let length = dot(&normal, &normal).sqrt();
        if length > 0.0 {
            normal.iter_mut().for_each(|value| *value /= length);
            let bound = dot(&normal, &self.point) + gain / length;
            self.constraints.push((normal, bound));
        }
    }

    /// Moves the point to meet all demands, as far as rounding allows. Old ones that do not bind are
    /// dropped, since the caller finds them again if they come to matter.
    pub(super) fn solve(&mut self) {
        let mut hopeless = vec![false; self.constraints.len()];
        for _ in 0..4 * self.constraints.len() {
            let is_active = |k: usize| self.active.iter().any(|active| active.constraint == k);
            let others = (0..self.constraints.len()).filter(|&k| !hopeless[k] && !is_active(k));
            let worst = others.map(|k| (k, self.shortfall(k))).max_by(|a, b| a.1.total_cmp(&b.1));
            let Some((next, _)) = worst.filter(|(_, shortfall)| *shortfall > 0.0) else { break };
            hopeless[next] = !self.activate(next);
        }
        let mut all = std::mem::take(&mut self.constraints);
        for (place, active) in self.active.iter_mut().enumerate() {
            self.constraints.push(std::mem::take(&mut all[active.constraint]));
            active.constraint = place;
        }
        all.retain(|(normal, _)| !normal.is_empty());
        self.constraints.extend(all.split_off(all.len().saturating_sub(KEPT)));
    }

    fn shortfall(&self, constraint: usize) -> f64 {
        let (normal, bound) = &self.constraints[constraint];
        bound - dot(normal, &self.point)
    }

    /// Moves toward a constraint along the active ones, and lets go of each whose multiplier reaches
    /// zero on the way. Returns false if it cannot be met beside them.
    fn activate(&mut self, constraint: usize) -> bool {
        let mut multiplier = 0.0;
        loop {
            let (direction, factors) = self.orthogonalised(constraint);
            let length = factors[self.active.len()];
            let mut rates = factors[..self.active.len()].to_vec();
            for (k, active) in self.active.iter().enumerate().rev() {
                rates[k] /= active.factors[k];
                let rate = rates[k];
                add(&mut rates[..k], -rate, &active.factors);
            }
            let falling =
                self.active.iter().zip(&rates).enumerate().filter(|(_, (_, rate))| **rate > 0.0);
            let limits = falling.map(|(k, (active, rate))| (k, active.multiplier.max(0.0) / rate));
            let limit = limits.min_by(|a, b| a.1.total_cmp(&b.1));
            let full = (length > DEPENDENT).then(|| self.shortfall(constraint) / (length * length));
            let leaving = limit.filter(|limit| full.is_none_or(|full| limit.1 < full));
            let Some(step) = leaving.map(|limit| limit.1).or(full) else { return false };
            if full.is_some() {
                add(&mut self.point, step * length, &direction);
            }
            self.active
                .iter_mut()
                .zip(rates)
                .for_each(|(active, rate)| active.multiplier -= step * rate);
            multiplier += step;
            let Some((leaving, _)) = leaving else {
                self.active.push(Active { constraint, multiplier, direction, factors });
                return true;
            };
            for later in self.active.split_off(leaving).into_iter().skip(1) {
                let (direction, factors) = self.orthogonalised(later.constraint);
                self.active.push(Active { direction, factors, ..later });
            }
        }
    }

    /// The next columns of Q and R, if this constraint became active.
    fn orthogonalised(&self, constraint: usize) -> (Vec<f64>, Vec<f64>) {
        let mut rest = self.constraints[constraint].0.clone();
        let mut factors = vec![0.0; self.active.len()];
        // The second pass restores the orthogonality that nearly parallel normals lose in the first.
        for _ in 0..2 {
            for (active, factor) in self.active.iter().zip(&mut factors) {
                let share = dot(&active.direction, &rest);
                add(&mut rest, -share, &active.direction);
                *factor += share;
            }
        }
        let length = dot(&rest, &rest).sqrt().max(f64::MIN_POSITIVE);
        rest.iter_mut().for_each(|value| *value /= length);
        factors.push(length);
        (rest, factors)
    }
}
