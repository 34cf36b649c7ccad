//! A symmetric matrix as a sum of small dense ones.

use crate::Comm;

/// One rank's terms of a real symmetric matrix. Each is dense on a few unknowns, as an element's is.
#[derive(Default)]
pub struct Cliques {
    /// For each clique: its size, and then its unknowns.
    pub(super) lists: Vec<u32>,
    /// Their lower triangles, by rows.
    values: Vec<f64>,
}

/// The unknowns of each clique in a run of lists.
pub(super) fn unknowns(mut lists: &[u32]) -> impl Iterator<Item = &[u32]> {
    std::iter::from_fn(move || {
        let (&size, rest) = lists.split_first()?;
        let own;
        (own, lists) = rest.split_at(size as usize);
        Some(own)
    })
}

impl Cliques {
    /// With room for cliques of about these sizes.
    pub fn with_room(sizes: impl Iterator<Item = usize>) -> Self {
        let entries = sizes.map(|size| size * (size + 1) / 2).sum();
        Self { lists: Vec::new(), values: Vec::with_capacity(entries) }
    }

    /// Adds a dense `matrix` between some distinct global unknowns. Only its lower triangle is read.
    pub fn push(&mut self, unknowns: &[u32], matrix: &[f64]) {
        if unknowns.is_empty() {
            return;
        }
        self.lists.push(unknowns.len() as u32);
        self.lists.extend(unknowns);
        for (row, entries) in matrix.chunks(unknowns.len()).enumerate() {
            self.values.extend(&entries[..=row]);
        }
    }

    /// Each one's unknowns and triangle.
    pub(super) fn iter(&self) -> impl Iterator<Item = (&[u32], &[f64])> {
        let mut values = &self.values[..];
        unknowns(&self.lists).map(move |unknowns| {
            let own;
            (own, values) = values.split_at(unknowns.len() * (unknowns.len() + 1) / 2);
            (unknowns, own)
        })
    }

    pub(super) fn is_finite(&self) -> bool {
        self.values.iter().all(|value| value.is_finite())
    }

    /// This rank's share of the diagonal.
    pub(super) fn diagonal(&self, size: usize) -> Vec<f64> {
        let mut diagonal = vec![0.0; size];
        for (unknowns, values) in self.iter() {
            for (row, &unknown) in unknowns.iter().enumerate() {
                diagonal[unknown as usize] += values[row * (row + 3) / 2];
            }
        }
        diagonal
    }

    /// Sends each clique to the rank that its unknowns name, and returns this rank's. Collective.
    pub(super) fn sent(mut self, comm: &Comm, rank_of: impl Fn(&[u32]) -> usize) -> Vec<Self> {
        let mut parcels: Vec<Self> = (0..comm.size()).map(|_| Self::default()).collect();
        // Those that stay close ranks where they lie, so that they are never held twice.
        let (mut read, mut written) = ([0; 2], [0; 2]);
        while let Some(&size) = self.lists.get(read[0]) {
            let lengths = [size + 1, size * (size + 1) / 2].map(|length| length as usize);
            let [list, values] = [0, 1].map(|part| read[part]..read[part] + lengths[part]);
            read = [list.end, values.end];
            let rank = rank_of(&self.lists[list.start + 1..list.end]);
            if rank == comm.rank() {
                self.lists.copy_within(list, written[0]);
                self.values.copy_within(values, written[1]);
                written = [written[0] + lengths[0], written[1] + lengths[1]];
            } else {
                parcels[rank].lists.extend(&self.lists[list]);
                parcels[rank].values.extend(&self.values[values]);
            }
        }
        self.lists.truncate(written[0]);
        self.values.truncate(written[1]);
        self.values.shrink_to_fit();
        let parcels = parcels.into_iter().enumerate().filter(|(_, of)| !of.lists.is_empty());
        let (lists, values) = parcels.map(|(to, of)| ((to, of.lists), (to, of.values))).unzip();
        let received = comm.exchange(lists).into_iter().zip(comm.exchange(values));
        received.map(|((_, lists), (_, values))| Self { lists, values }).chain([self]).collect()
    }
}
