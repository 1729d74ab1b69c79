//! Which rows and columns of an LP enter the standard form, and in which group.

use std::ops::Range;

use crate::model::{ColumnPlace, Lp, Members, Partition, RowPlace};

/// A column is dense if it has this many entries in its block's rows, at least,
const DENSE_LENGTH: usize = 60;
/// and this many times as many as the block's mean,
const DENSE_RATIO: usize = 10;
/// and its block has this many rows for each such column. Otherwise the block itself is dense.
const ROWS_PER_DENSE_COLUMN: usize = 8;

/// The rows and columns that matter, by their numbers in the LP.
///
/// Fixed columns are left out, as are the rows that hold nothing else, and the columns in no row.
pub(super) struct Layout {
    pub blocks: Vec<Members>,
    /// The coupling rows, and the columns in no other rows.
    pub shared: Members,
    /// The linking columns, and the dense columns that would fill their blocks' factors.
    pub links: Vec<u32>,
}

impl Layout {
    pub fn new(lp: &Lp, partition: &Partition) -> Self {
        let mut layout = Self {
            blocks: vec![Members::default(); partition.blocks],
            shared: Members::default(),
            links: Vec::new(),
        };
        let mut live = vec![false; lp.rows()];
        for column in (0..lp.columns()).filter(|&j| lp.column_lower[j] < lp.column_upper[j]) {
            let rows = lp.matrix.lane(column).filter(|&(i, _)| partition.rows[i] != RowPlace::Idle);
            if rows.map(|(i, _)| live[i] = true).count() > 0 {
                match partition.columns[column] {
                    ColumnPlace::Block(k) => &mut layout.blocks[k as usize].columns,
                    ColumnPlace::Linking => &mut layout.links,
                    ColumnPlace::Loose => &mut layout.shared.columns,
                }
                .push(column as u32);
            }
        }
        for row in (0..lp.rows()).filter(|&row| live[row]) {
            match partition.rows[row] {
                RowPlace::Block(k) => layout.blocks[k as usize].rows.push(row as u32),
                _ => layout.shared.rows.push(row as u32),
            }
        }
        layout.blocks.retain(|block| !block.rows.is_empty());
        layout.move_dense_columns(lp, partition);
        layout
    }

    pub fn border(&self) -> usize {
        self.links.len() + self.shared.rows.len()
    }

    /// Treats dense columns as linking, while a larger border costs less than the fill they cause.
    fn move_dense_columns(&mut self, lp: &Lp, partition: &Partition) {
        let length = |column: u32| {
            let rows = lp.matrix.lane(column as usize).map(|(row, _)| partition.rows[row]);
            rows.filter(|place| matches!(place, RowPlace::Block(_))).count()
        };
        for k in 0..self.blocks.len() {
            let Members { rows, columns } = &self.blocks[k];
            if rows.len() < DENSE_LENGTH {
                continue;
            }
            let mean = columns.iter().map(|&j| length(j)).sum::<usize>() / columns.len().max(1);
            let least = DENSE_LENGTH.max(DENSE_RATIO * mean);
            let (dense, sparse): (Vec<u32>, Vec<u32>) =
                columns.iter().partition(|&&j| length(j) >= least);
            let longest = dense.iter().map(|&j| length(j)).max().unwrap_or(0) as f64;
            let growth =
                ((self.border() + dense.len()) as f64).powi(3) - (self.border() as f64).powi(3);
            if dense.len() * ROWS_PER_DENSE_COLUMN <= rows.len() && growth < longest.powi(3) {
                self.blocks[k].columns = sparse;
                self.links.extend(dense);
            }
        }
    }
}

/// Where the groups lie in a standard form.
///
/// The rows are the blocks' and then the coupling rows. The columns are the blocks' and then the
/// linking columns. The last block has no rows: it holds the columns that only coupling rows use.
#[derive(Clone, Debug)]
pub(super) struct Shape {
    /// Block `k` has the rows `row_starts[k]..row_starts[k + 1]`, and its columns likewise.
    pub row_starts: Vec<usize>,
    pub column_starts: Vec<usize>,
    pub coupling: usize,
    pub links: usize,
}

impl Shape {
    pub fn blocks(&self) -> usize {
        self.row_starts.len() - 1
    }

    pub fn rows(&self, block: usize) -> Range<usize> {
        self.row_starts[block]..self.row_starts[block + 1]
    }

    pub fn columns(&self, block: usize) -> Range<usize> {
        self.column_starts[block]..self.column_starts[block + 1]
    }

    pub fn first_coupling(&self) -> usize {
        self.row_starts[self.blocks()]
    }

    pub fn first_link(&self) -> usize {
        self.column_starts[self.blocks()]
    }

    /// The size of the border: the linking columns, then the coupling rows.
    pub fn border(&self) -> usize {
        self.links + self.coupling
    }

    /// A coupling row's place in the border.
    pub fn place_of_row(&self, row: usize) -> usize {
        self.links + row - self.first_coupling()
    }
}
