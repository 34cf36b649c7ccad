//! The values of an element's functions at reference points, kept for the next cell that asks.

use std::cell::{OnceCell, RefCell};
use std::collections::HashMap;
use std::rc::Rc;

use cotree_element::Element;

use crate::cells::map_table::MapTable;
use crate::cells::reference::Reference;
use crate::terms::Form;

/// The cache is emptied once it could hold this many values of functions, about 100 MB. A smaller one
/// would evaluate again the several rules that a winding uses in turn.
const MOST_VALUES: usize = 2_000_000;

/// An element's functions at some points, as `[point][function]`. Each kind is evaluated when it is
/// first needed.
pub(crate) struct PointValues {
    points: Vec<[f64; 3]>,
    pub(crate) map: MapTable,
    nodal: OnceCell<Vec<f64>>,
    edge: OnceCell<[Vec<[f64; 3]>; 2]>,
}

impl PointValues {
    pub(crate) fn nodal(&self, element: &Element) -> &[f64] {
        self.nodal.get_or_init(|| {
            let count = element.counts().nodal;
            let mut values = vec![0.0; count * self.points.len()];
            self.points
                .iter()
                .zip(values.chunks_mut(count))
                .for_each(|(&point, values)| element.nodal(point, values));
            values
        })
    }

    /// The edge functions for [`Form::Edge`], and their curls for [`Form::Face`].
    pub(crate) fn edge(&self, element: &Element, form: Form) -> &[[f64; 3]] {
        let both = self.edge.get_or_init(|| {
            let count = element.counts().edge();
            let [mut values, mut curls] =
                [(); 2].map(|()| vec![[0.0; 3]; count * self.points.len()]);
            for ((&point, values), curls) in
                self.points.iter().zip(values.chunks_mut(count)).zip(curls.chunks_mut(count))
            {
                element.edge(point, values, curls);
            }
            [values, curls]
        });
        &both[usize::from(form == Form::Face)]
    }
}

/// A reference's number, and the bits of the points' coordinates.
type Request = (u32, Vec<u64>);

/// The values that were asked for lately, and how many they are in all.
#[derive(Default)]
pub(crate) struct PointCache(RefCell<(HashMap<Request, Rc<PointValues>>, usize)>);

impl PointCache {
    /// `number` is any that stands for the reference.
    pub(crate) fn get(
        &self,
        number: u32,
        Reference { element, order, .. }: &Reference,
        points: &[[f64; 3]],
    ) -> Rc<PointValues> {
        let (known, size) = &mut *self.0.borrow_mut();
        let request = (number, points.as_flattened().iter().map(|x| x.to_bits()).collect());
        if let Some(values) = known.get(&request) {
            return Rc::clone(values);
        }
        if *size > MOST_VALUES {
            (*known, *size) = Default::default();
        }
        *size += points.len() * element.counts().edge();
        let values = Rc::new(PointValues {
            points: points.to_vec(),
            map: MapTable::new(element.shape(), *order, points),
            nodal: OnceCell::new(),
            edge: OnceCell::new(),
        });
        known.insert(request, Rc::clone(&values));
        values
    }
}
