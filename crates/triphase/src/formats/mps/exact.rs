//! Comments that keep the last bit of a ranged row.
//!
//! MPS states such a row as one bound and a width, and for some pairs of bounds no width gives
//! the other one after rounding. Other programs then read a bound that is off in its last bit.

use std::collections::HashMap;
use std::io::{self, Write};

use super::fields::words;
use crate::formats::output::Output;
use crate::formats::text::{Exact, number};

const PREFIX: &str = "* exact bounds:";

pub(super) fn write_comment(out: &mut Output<'_>, row: &str, bounds: (f64, f64)) -> io::Result<()> {
    writeln!(out, "{PREFIX} {row} {} {}", Exact(bounds.0), Exact(bounds.1))
}

/// The bounds that comments state, by row name.
#[derive(Default)]
pub(super) struct ExactBounds(HashMap<String, (f64, f64)>);

impl ExactBounds {
    /// Takes note of `line` if it is such a comment.
    pub fn note(&mut self, line: &str) {
        let fields: Vec<&str> = words(line.strip_prefix(PREFIX).unwrap_or_default()).collect();
        if let [row, lower, upper] = fields[..]
            && let (Ok(lower), Ok(upper)) = (number(lower), number(upper))
        {
            self.0.insert(row.to_owned(), (lower, upper));
        }
    }

    /// A row's bounds from its comment, unless they differ from `read` by more than the last bit,
    /// as they do once someone has edited the file.
    pub fn refine(&self, row: &str, read: (f64, f64)) -> (f64, f64) {
        let near = |a: f64, b: f64| (a.next_down()..=a.next_up()).contains(&b);
        let stated = self.0.get(row).copied();
        stated.filter(|stated| near(stated.0, read.0) && near(stated.1, read.1)).unwrap_or(read)
    }
}
