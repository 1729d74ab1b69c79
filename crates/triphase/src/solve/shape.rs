//! A model's size and structure in numbers.

use serde::Serialize;

use crate::model::{Lp, Partition};

/// How large a model is, and what structure was found in it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Shape {
    /// All rows, the objective aside. Empty and free rows count here alone.
    pub rows: usize,
    /// All columns.
    pub columns: usize,
    /// Blocks, or 0 where none were found.
    pub blocks: usize,
    /// The blocks that are networks.
    pub network_blocks: usize,
    /// Rows in no block.
    pub coupling_rows: usize,
    /// Columns in the rows of several blocks.
    pub linking_columns: usize,
}

impl Shape {
    pub(crate) fn of(lp: &Lp, partition: &Partition, network_blocks: usize) -> Self {
        Self {
            rows: lp.rows(),
            columns: lp.columns(),
            blocks: partition.blocks,
            network_blocks,
            coupling_rows: partition.coupling_rows().count(),
            linking_columns: partition.linking_columns().count(),
        }
    }
}
