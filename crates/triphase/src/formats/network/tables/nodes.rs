//! The table of the nodes' coordinates.

use foldhash::HashMap;

use super::header::{self, DEGREES, NODES_BY_NAME, NODES_BY_NUMBER};
use super::numbers::Notation;
use super::sheet::Sheet;
use super::{Reading, Source, appearance};
use crate::Error;
use crate::model::{Coordinates, Names};

/// Reads the places of the nodes `names`. The table may list more nodes, or fewer.
pub(in crate::formats::network) fn read_nodes(
    source: &Source,
    names: &Names,
    reading: &mut Reading,
) -> Result<Coordinates, Error> {
    let index: HashMap<_, usize> = names.iter().map(appearance).zip(0..).collect();
    let node_of = |name: &str| index.get(appearance(name).as_ref()).copied();
    // Where a table has both numbers and names, the arcs may use either.
    let mut sheet = Sheet::read(source, &NODES_BY_NAME, reading)?;
    if sheet.rows().all(|row| node_of(row.cell(0)).is_none())
        && header::find(&source.text, &NODES_BY_NUMBER).is_ok()
    {
        sheet = Sheet::read(source, &NODES_BY_NUMBER, reading)?;
    }
    let mut notation = Notation::of(&sheet, &sheet);
    let mut coordinates = Coordinates::unknown(names.len());
    coordinates.in_degrees = header::find(&source.text, &DEGREES).is_ok();
    for row in sheet.rows().filter(|row| !(row.cell(1).is_empty() && row.cell(2).is_empty())) {
        let place = [notation.finite(row, 1, reading)?, notation.finite(row, 2, reading)?];
        if node_of(row.cell(0)).is_some_and(|node| !coordinates.set(node, place)) {
            return Err(row.fault(0, "already has another place"));
        }
    }
    Ok(coordinates)
}
