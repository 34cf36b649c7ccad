//! The tree of fronts: which unknowns are eliminated together, and which others they then meet.
//!
//! An unknown's *place* is its position in the order of elimination. A front has its own *pivots*, and a
//! *border* of later unknowns. What it leaves on its border is added to its parent.

use super::cliques::unknowns;

/// A front takes in a child while no more than this share of its entries are then needless zeros. Fewer,
/// larger fronts are factorised sooner, but every solve reads the zeros.
const MOST_ZEROS: f64 = 0.07;

#[derive(Default)]
pub(super) struct Node {
    /// Places. It has none once its parent has taken it in.
    pub(super) pivots: Vec<u32>,
    /// Places, ascending.
    pub(super) border: Vec<u32>,
    pub(super) children: Vec<usize>,
    zeros: f64,
}

fn entries(pivots: usize, border: usize) -> f64 {
    pivots as f64 * (border as f64 + (pivots + 1) as f64 / 2.0)
}

impl Node {
    /// The time that it takes to factorise and to solve with, in multiply-adds of the factorisation. A
    /// typical number of solves take as long as 500 of those for each entry.
    pub(super) fn work(&self) -> f64 {
        let [size, border] = [self.pivots.len(), 0].map(|own| (own + self.border.len()) as f64);
        (size.powi(3) - border.powi(3)) / 6.0
            + 500.0 * entries(self.pivots.len(), self.border.len())
    }
}

pub(super) struct Tree {
    pub(super) place_of: Vec<u32>,
    /// Children come before their parents.
    pub(super) nodes: Vec<Node>,
    pub(super) roots: Vec<usize>,
}

impl Tree {
    /// `groups` has a number for each unknown, and `lists` are those of all cliques.
    pub(super) fn new(groups: &[u32], lists: &[u32]) -> Self {
        let mut order: Vec<(u32, u32)> = groups.iter().copied().zip(0..).collect();
        order.sort_unstable();
        let (mut place_of, mut node_of) = (vec![0; groups.len()], Vec::new());
        let mut nodes: Vec<Node> = Vec::new();
        for group in order.chunk_by(|a, b| a.0 == b.0) {
            let pivots = node_of.len() as u32..(node_of.len() + group.len()) as u32;
            group
                .iter()
                .zip(pivots.clone())
                .for_each(|(of, place)| place_of[of.1 as usize] = place);
            node_of.resize(pivots.end as usize, nodes.len());
            nodes.push(Node { pivots: pivots.collect(), ..Node::default() });
        }
        let mut cliques = vec![Vec::new(); nodes.len()];
        for own in unknowns(lists) {
            let first = own.iter().map(|&unknown| place_of[unknown as usize]).min().unwrap_or(0);
            cliques[node_of[first as usize]].push(own);
        }

        let (mut seen_by, mut roots) = (vec![usize::MAX; groups.len()], Vec::new());
        for (number, cliques) in cliques.into_iter().enumerate() {
            let (earlier, [node, later @ ..]) = nodes.split_at_mut(number) else { unreachable!() };
            node.children.sort_by_key(|&child| std::cmp::Reverse(earlier[child].border.len()));
            let of_children = node.children.iter().flat_map(|&child| &earlier[child].border);
            let of_cliques = cliques.into_iter().flatten().map(|&of| &place_of[of as usize]);
            let last = node.pivots[node.pivots.len() - 1];
            node.border = (of_children.chain(of_cliques).copied())
                .filter(|&at| {
                    at > last && std::mem::replace(&mut seen_by[at as usize], number) != number
                })
                .collect();
            // Most of it is one child's border, and this sort gains from such runs.
            node.border.sort();
            take_in_children(node, earlier);
            match node.border.first() {
                Some(&next) => later[node_of[next as usize] - number - 1].children.push(number),
                None => roots.push(number),
            }
        }
        nodes.iter_mut().for_each(|node| node.pivots.sort_unstable());
        Self { place_of, nodes, roots }
    }

    /// The nodes under some others, and those too, with each subtree in one run that ends at its root.
    pub(super) fn under(&self, roots: &[usize]) -> Vec<usize> {
        let (mut open, mut nodes) = (roots.to_vec(), Vec::new());
        while let Some(node) = open.pop() {
            nodes.push(node);
            open.extend(&self.nodes[node].children);
        }
        nodes.reverse();
        nodes
    }
}

fn take_in_children(node: &mut Node, earlier: &mut [Node]) {
    for number in std::mem::take(&mut node.children) {
        let child = &mut earlier[number];
        let missing = node.pivots.len() + node.border.len() - child.border.len();
        let zeros = node.zeros + child.zeros + (child.pivots.len() * missing) as f64;
        if zeros > MOST_ZEROS * entries(node.pivots.len() + child.pivots.len(), node.border.len()) {
            node.children.push(number);
            continue;
        }
        let Node { mut pivots, children, .. } = std::mem::take(child);
        pivots.append(&mut node.pivots);
        (node.pivots, node.zeros) = (pivots, zeros);
        node.children.extend(children);
    }
}
