//! Models as the user gave them, and their solutions.

mod arc_model;
mod assembly;
mod coordinates;
mod decomposition;
mod loads;
mod lp;
mod name_table;
mod names;
mod network;
mod partition;
mod piece;
mod routing;
mod share;
mod solution;
mod sparse;
mod units;

pub(crate) use arc_model::{ArcModel, ArcUse, NONE, numbered};
pub(crate) use coordinates::Coordinates;
pub(crate) use decomposition::Strand;
pub(crate) use loads::{Loads, Topology};
pub(crate) use lp::{Lp, Sense};
pub(crate) use name_table::NameTable;
pub(crate) use names::Names;
pub(crate) use network::{Network, Origin};
pub(crate) use partition::{ColumnPlace, Members, Partition, RowPlace};
pub(crate) use piece::{Piece, Places, block_sizes, deal};
pub(crate) use routing::{Route, Routes, Routing};
pub(crate) use share::Share;
pub use solution::Status;
pub(crate) use solution::{Basis, BasisStatus, Solution};
pub(crate) use sparse::SparseMatrix;
pub(crate) use units::power_of_two;
