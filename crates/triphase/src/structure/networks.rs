//! Picks out the rows that are the nodes of networks.
//!
//! Rows form a network if no column has more than two entries in them, and they can be scaled so
//! that each such pair cancels. A column with one entry is an arc to a node that has no row.

use super::Structure;
use crate::model::{Lp, Partition, RowPlace, SparseMatrix};

/// Two scales that agree this closely are the same: files hold about twelve digits.
const SCALE_TOLERANCE: f64 = 1e-10;
/// A component of this many rows is a network in its own right, not a fragment of one.
const ESTABLISHED: u32 = 3;

/// How much a row looks like a node. Likelier rows get the first claim on their columns.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Likeness {
    Balance,
    /// An equality of one sign, all of whose columns have too many entries to be arcs as they are.
    Total,
    /// An inequality, or an equality with its own slack column.
    Limit,
}

/// As many rows as a greedy search can make into networks. All the others couple.
pub(super) fn largest(lp: &Lp, by_row: &SparseMatrix) -> Structure {
    let mut rows: Vec<_> = (0..lp.rows())
        .filter(|&row| !is_idle(lp, by_row, row))
        .map(|row| (likeness(lp, by_row, row), by_row.span(row).len() as u32, row as u32))
        .collect();
    rows.sort_unstable();
    let mut forest = Forest::new(lp);
    let mut is_node = vec![false; lp.rows()];
    for class in rows.chunk_by(|a, b| a.0 == b.0) {
        // Once the networks have formed, a row that would join two of them is a shared limit.
        let may_join = 2 * forest.arcs < lp.columns();
        for &(_, _, row) in class {
            is_node[row as usize] = forest.try_add(row, by_row, may_join);
        }
    }
    let (component, row_scale): (Vec<u32>, Vec<f64>) =
        (0..lp.rows() as u32).map(|row| forest.find(row)).unzip();
    let partition = Partition::from_rows(lp, |row| is_node[row].then_some(component[row]));
    Structure { is_network: vec![true; partition.blocks], partition, row_scale }
}

/// Tests each block of `partition`. One that has a linking column is no network.
pub(super) fn among(lp: &Lp, partition: Partition) -> Structure {
    let by_row = lp.matrix.transposed(lp.rows());
    let mut is_network = vec![true; partition.blocks];
    for (row, _) in partition.linking_columns().flat_map(|column| lp.matrix.lane(column)) {
        partition.rows[row].block().inspect(|&block| is_network[block as usize] = false);
    }
    let mut forest = Forest::new(lp);
    for (row, place) in (0..).zip(&partition.rows) {
        if let RowPlace::Block(block) = *place {
            is_network[block as usize] =
                is_network[block as usize] && forest.try_add(row, &by_row, true);
        }
    }
    let row_scale = (0..lp.rows() as u32).map(|row| forest.find(row).1).collect();
    Structure { partition, is_network, row_scale }
}

fn is_idle(lp: &Lp, by_row: &SparseMatrix, row: usize) -> bool {
    by_row.span(row).is_empty()
        || (lp.row_lower[row].is_infinite() && lp.row_upper[row].is_infinite())
}

fn likeness(lp: &Lp, by_row: &SparseMatrix, row: usize) -> Likeness {
    if lp.row_lower[row] != lp.row_upper[row] {
        return Likeness::Limit;
    }
    let (mut has_slack, mut crowded, mut signs) = (false, true, [false; 2]);
    for (column, value) in by_row.lane(row) {
        let entries = lp.matrix.span(column).len();
        if entries == 1 && lp.cost[column] == 0.0 {
            has_slack = true;
        } else {
            crowded &= entries > 2;
            signs[usize::from(value > 0.0)] = true;
        }
    }
    match (crowded && signs != [true; 2], has_slack) {
        (false, _) => Likeness::Balance,
        (true, false) => Likeness::Total,
        (true, true) => Likeness::Limit,
    }
}

/// A column's entries in the rows taken so far.
#[derive(Clone, Copy)]
enum Ends {
    None,
    One { row: u32, value: f64 },
    Both,
}

/// A row in the union-find structure.
#[derive(Clone, Copy)]
struct Member {
    parent: u32,
    size: u32,
    /// This row's scale divided by its parent's.
    ratio: f64,
}

/// The networks taken so far, with each row's scale relative to its network's root.
struct Forest {
    members: Vec<Member>,
    ends: Vec<Ends>,
    /// Columns with both ends.
    arcs: usize,
    /// The roots that the row on trial touches, and the scale that each asks of it.
    touched: Vec<u32>,
    asked: Vec<f64>,
}

impl Forest {
    fn new(lp: &Lp) -> Self {
        Self {
            members: (0..lp.rows() as u32)
                .map(|parent| Member { parent, size: 1, ratio: 1.0 })
                .collect(),
            ends: vec![Ends::None; lp.columns()],
            arcs: 0,
            touched: Vec::new(),
            asked: vec![0.0; lp.rows()],
        }
    }

    /// A row's root, and its scale relative to the root's.
    fn find(&mut self, mut row: u32) -> (u32, f64) {
        let mut scale = 1.0;
        loop {
            let parent = self.members[row as usize].parent;
            if parent == row {
                return (row, scale);
            }
            let above = self.members[parent as usize];
            let member = &mut self.members[row as usize];
            (member.parent, member.ratio) = (above.parent, member.ratio * above.ratio);
            scale *= member.ratio;
            row = member.parent;
        }
    }

    /// Takes `row` as a node if it fits.
    fn try_add(&mut self, row: u32, by_row: &SparseMatrix, may_join: bool) -> bool {
        let fits = self.fits(row, by_row) && (may_join || !self.would_join());
        if fits {
            for (column, value) in by_row.lane(row as usize) {
                let is_first = matches!(self.ends[column], Ends::None);
                self.ends[column] = if is_first { Ends::One { row, value } } else { Ends::Both };
                self.arcs += usize::from(!is_first);
            }
        }
        while let Some(root) = self.touched.pop() {
            let asked = std::mem::take(&mut self.asked[root as usize]);
            if fits {
                self.unite(row, root, asked);
            }
        }
        fits
    }

    fn fits(&mut self, row: u32, by_row: &SparseMatrix) -> bool {
        by_row.lane(row as usize).all(|(column, value)| match self.ends[column] {
            Ends::None => true,
            Ends::Both => false,
            Ends::One { row: other, value: other_value } => {
                let (root, scale) = self.find(other);
                let scale = -scale * other_value / value;
                let asked = &mut self.asked[root as usize];
                if *asked == 0.0 {
                    *asked = scale;
                    self.touched.push(root);
                }
                scale.is_normal() && (scale - *asked).abs() <= SCALE_TOLERANCE * scale.abs()
            }
        })
    }

    fn would_join(&self) -> bool {
        self.touched.iter().filter(|&&root| self.members[root as usize].size >= ESTABLISHED).count()
            > 1
    }

    /// Joins `row`'s network to `root`'s, with `row`'s scale at `asked` times `root`'s.
    fn unite(&mut self, row: u32, root: u32, asked: f64) {
        let (own_root, own_scale) = self.find(row);
        let sizes = [own_root, root].map(|root| self.members[root as usize].size);
        let (child, parent, ratio) = if sizes[0] <= sizes[1] {
            (own_root, root, asked / own_scale)
        } else {
            (root, own_root, own_scale / asked)
        };
        self.members[child as usize] = Member { parent, size: 0, ratio };
        self.members[parent as usize].size = sizes[0] + sizes[1];
    }
}
