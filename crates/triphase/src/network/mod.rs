//! Algorithms on a single network. They know nothing of blocks or coupling.

mod shortest_paths;

pub(crate) use shortest_paths::{Digraph, ShortestPaths};
