//! The functions of a cell whose edges and faces differ in degree.
//!
//! Such cells come in thousands of kinds, and tables for each kind would cost more than the solve. The
//! bases are hierarchical, so a cell's functions are among those of the *full* element, in which every
//! entity has the cell's highest degrees. All cells share the tables and the kernels of the few full
//! elements.

use cotree_element::Element;

/// A point that lies inside every reference shape, and on none of their planes of symmetry. No two
/// functions of an element agree there.
const ANYWHERE: [f64; 3] = [0.2371, 0.1513, 0.3177];

/// A cell's own element, and where its functions lie in the full one.
pub(crate) struct Subset {
    pub(crate) element: Element,
    /// The full element's place among the space's references.
    pub(crate) reference: usize,
    /// For each nodal function, its place in the full element.
    pub(crate) nodes: Vec<usize>,
    /// The same for each edge function.
    pub(crate) edges: Vec<usize>,
}

impl Subset {
    pub(crate) fn new(element: Element, full: &Element, reference: usize) -> Self {
        let [own, all] = [&element, full].map(|element| {
            let [mut values, mut curls] = [(); 2].map(|()| vec![[0.0; 3]; element.counts().edge()]);
            element.edge(ANYWHERE, &mut values, &mut curls);
            values
        });
        // Both elements list their functions in one order.
        let mut rest = all.iter().enumerate();
        let find = |value: &[f64; 3]| {
            let size: f64 = value.iter().map(|x| x.abs()).sum();
            let is_same =
                |other: &[f64; 3]| (0..3).all(|x| (value[x] - other[x]).abs() <= 1e-9 * size);
            rest.find(|(_, other)| is_same(other)).expect("the bases are hierarchical").0
        };
        let edges: Vec<usize> = own.iter().map(find).collect();
        // The gradients of the higher nodal functions follow the Whitney functions, in their order.
        let (counts, vertices) = (element.counts(), element.shape().vertices().len());
        let gradients = &edges[counts.whitney..][..counts.gradient];
        let higher = gradients.iter().map(|place| place - counts.whitney + vertices);
        Self { nodes: (0..vertices).chain(higher).collect(), edges, element, reference }
    }
}
