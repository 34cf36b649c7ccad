//! One-dimensional values and integrals, shared by all patches with the same knots.

use std::cell::OnceCell;

use cotree_spline::{Banded, Family, KnotVector, Quadrature};

const FAMILIES: [Family; 3] = [Family::Nodal, Family::Edge, Family::Derivative];

/// The products of two families' functions wherever their supports meet.
pub(crate) struct Pairs {
    /// The two functions of each pair.
    pub(crate) functions: Vec<[usize; 2]>,
    /// `[pair][point]`: the product times the point's weight.
    pub(crate) at_points: Banded,
    /// `[pair][1]`: the integral of the product.
    pub(crate) integrals: Banded,
}

/// The three families of one direction at the points of a rule.
pub(crate) struct Tables {
    pub(crate) rule: Quadrature,
    /// `[family][point][function]`.
    values: [Banded; 3],
    transposed: [Banded; 3],
    pairs: [[OnceCell<Pairs>; 3]; 3],
}

impl Tables {
    /// With p + 1 Gauss points a span.
    pub(crate) fn new(knots: &KnotVector) -> Self {
        let rule = Quadrature::gauss(knots.degree() + 1, &knots.breaks());
        Self::from_values(FAMILIES.map(|family| knots.table(family, &rule.points)), rule)
    }

    /// With a weight of one at each of these points, which ascend.
    pub(crate) fn at_points(knots: &KnotVector, points: &[f64]) -> Self {
        let rule = Quadrature { points: points.to_vec(), weights: vec![1.0; points.len()] };
        Self::from_values(FAMILIES.map(|family| knots.table(family, points)), rule)
    }

    /// The tables of the subspace whose nodal and edge functions are the columns of these maps.
    pub(crate) fn subspace(&self, nodal: &Banded, edge: &Banded) -> Self {
        let map = |family| if family == Family::Edge { edge } else { nodal };
        Self::from_values(FAMILIES.map(|f| self.values(f).times(map(f))), self.rule.clone())
    }

    fn from_values(values: [Banded; 3], rule: Quadrature) -> Self {
        let transposed = values.each_ref().map(Banded::transposed);
        Self { rule, values, transposed, pairs: Default::default() }
    }

    pub(crate) fn node_count(&self) -> usize {
        self.values(Family::Nodal).columns()
    }

    pub(crate) fn values(&self, family: Family) -> &Banded {
        &self.values[family as usize]
    }

    pub(crate) fn transposed(&self, family: Family) -> &Banded {
        &self.transposed[family as usize]
    }

    /// Derivatives have the pairs of their functions, so that their terms add up entry by entry.
    pub(crate) fn pairs(&self, rows: Family, columns: Family) -> &Pairs {
        self.pairs[rows as usize][columns as usize].get_or_init(|| {
            let [left_family, right_family] = [rows, columns]
                .map(|family| if family == Family::Edge { family } else { Family::Nodal });
            let (mut functions, mut products) = (Vec::new(), Vec::new());
            for i in 0..self.values(left_family).columns() {
                let left = self.transposed(left_family).support(i);
                let near = left.clone().map(|point| self.values(right_family).support(point));
                let near = near.reduce(|a, b| a.start.min(b.start)..a.end.max(b.end));
                for j in near.unwrap_or_default() {
                    let right = self.transposed(right_family).support(j);
                    let common = left.start.max(right.start)..left.end.min(right.end);
                    if !common.is_empty() {
                        let (row, column) = (self.values(rows), self.values(columns));
                        let product = |q| self.rule.weights[q] * row.get(q, i) * column.get(q, j);
                        functions.push([i, j]);
                        products.push((common.start, common.map(product).collect::<Vec<f64>>()));
                    }
                }
            }
            let sums = products.iter().map(|(_, run)| (0, vec![run.iter().sum()]));
            let integrals = Banded::from_rows(1, sums);
            let at_points = Banded::from_rows(self.rule.points.len(), products);
            Pairs { functions, at_points, integrals }
        })
    }

    /// The mass matrix of a family.
    pub(crate) fn mass(&self, family: Family) -> Banded {
        let pairs = self.pairs(family, family);
        let mut rows = vec![(usize::MAX, Vec::new()); self.values(family).columns()];
        for (pair, &[i, j]) in pairs.functions.iter().enumerate() {
            rows[i].0 = rows[i].0.min(j);
            rows[i].1.push(pairs.integrals.get(pair, 0));
        }
        Banded::from_rows(rows.len(), rows)
    }
}
