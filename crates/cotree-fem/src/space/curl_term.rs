//! A part of K whose coefficient varies inside the tiles, as that of a winding's wire does.

use cotree_linalg::C64;

use crate::dofs::numbering::Numbering;
use crate::space::evaluator::Evaluator;

/// Two places in a tile, of which the first is not the smaller, and the entry between their functions.
type CurlEntry = ([u32; 2], f64);

/// This rank's share of a curl-curl matrix, stored tile by tile.
#[derive(Default)]
pub struct CurlTerm {
    /// By ascending tile. Entries between the same places add up.
    tiles: Vec<(usize, Vec<CurlEntry>)>,
}

impl CurlTerm {
    /// Adds the sums over an evaluator's points of the products of two curls, each times its one of
    /// `volumes`. Tiles must come in ascending order.
    pub fn add(&mut self, tile: usize, evaluator: &Evaluator<'_>, volumes: &[f64]) {
        if volumes.iter().any(|volume| *volume != 0.0) {
            let mut entries = Vec::new();
            evaluator.each_curl_product(volumes, |row, column, value| {
                entries.extend((value != 0.0).then_some(([row as u32, column as u32], value)));
            });
            entries.shrink_to_fit();
            self.tiles.push((tile, entries));
        }
    }

    /// Visits a tile's entries in both triangles, without the signs of the edges.
    pub fn each_entry(&self, tile: usize, mut visit: impl FnMut(usize, usize, f64)) {
        let from = self.tiles.partition_point(|own| own.0 < tile);
        let own = self.tiles[from..].iter().take_while(|own| own.0 == tile);
        for &([row, column], value) in own.flat_map(|own| &own.1) {
            visit(row as usize, column as usize, value);
            if row != column {
                visit(column as usize, row as usize, value);
            }
        }
    }

    /// Hands over each tile's coefficients of a field, and their product with its matrix.
    fn each_product(
        &self,
        edges: &Numbering,
        field: &[C64],
        mut visit: impl FnMut(usize, &[C64], &[C64]),
    ) {
        let (mut local, mut product) = (Vec::new(), Vec::new());
        for (tile, entries) in &self.tiles {
            edges.gather(*tile, field, &mut local);
            product.clear();
            product.resize(local.len(), C64::ZERO);
            for &(places, value) in entries {
                let [row, column] = places.map(|place| place as usize);
                product[row] += value * local[column];
                if row != column {
                    product[column] += value * local[row];
                }
            }
            visit(*tile, &local, &product);
        }
    }

    /// Adds `weight` times the product with a field to a load. Collective.
    pub(crate) fn add_product(
        &self,
        edges: &Numbering,
        weight: C64,
        field: &[C64],
        load: &mut [C64],
    ) {
        if weight != C64::ZERO {
            load[edges.layout().owned()..].fill(C64::ZERO);
            self.each_product(edges, field, |tile, _, product| {
                edges.scatter_add(tile, weight, product, load)
            });
            edges.add_ghosts(load);
        }
    }

    /// This rank's share of the Hermitian form of a field.
    pub(crate) fn energy(&self, edges: &Numbering, field: &[C64]) -> f64 {
        let mut sum = 0.0;
        self.each_product(edges, field, |_, local, product| {
            sum += local.iter().zip(product).map(|(x, y)| (x.conj() * y).re).sum::<f64>();
        });
        sum
    }
}
