//! The CPLEX LP format.

mod draft;
mod keywords;
mod lexer;
mod read;
#[cfg(test)]
mod tests;
mod write;

pub(super) use read::{can_start, read};
pub(super) use write::write;

/// Few programs read `l <= terms <= u` as a row, so a ranged row is written as two. This comment
/// between them lets our reader join them again.
const RANGE_COMMENT: &str = "\\ range: the next row is the upper side of the one above";
