//! Chooses a method, runs it, and gives each ending its proof.

mod choice;
mod direct;
pub(crate) mod explain;
mod lp;
mod shape;
mod vertex;

pub(crate) use lp::{Solved, inspect_lp, solve_lp};
pub use shape::Shape;
pub(crate) use vertex::move_to_vertex;
