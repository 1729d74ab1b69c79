//! The BOUNDS section.

use super::columns::Columns;
use super::section::{FirstSet, misshapen};
use crate::formats::reading::{ColumnBounds, Warnings, not_linear, overruled_bound};
use crate::formats::text::{as_bound, number, quote};
use crate::model::NameTable;

/// What a bound type does to one side of a column.
#[derive(Clone, Copy, PartialEq)]
enum Side {
    Kept,
    /// Set to the line's value.
    Given,
    Set(f64),
}

/// What a line of BOUNDS says.
pub(super) struct Bound {
    column: usize,
    lower: Option<f64>,
    upper: Option<f64>,
    integer: bool,
}

/// What a bound type does to the lower and the upper side, and whether it makes a column integer.
#[inline]
fn effect(kind: &str) -> Result<(Side, Side, bool), String> {
    use Side::{Given, Kept, Set};
    let letters = <[u8; 2]>::try_from(kind.as_bytes()).unwrap_or_default();
    Ok(match &letters.map(|letter| letter.to_ascii_uppercase()) {
        b"UP" => (Kept, Given, false),
        b"LO" => (Given, Kept, false),
        b"FX" => (Given, Given, false),
        b"FR" => (Set(f64::NEG_INFINITY), Set(f64::INFINITY), false),
        b"MI" => (Set(f64::NEG_INFINITY), Kept, false),
        b"PL" => (Kept, Set(f64::INFINITY), false),
        b"BV" => (Set(0.0), Set(1.0), true),
        b"LI" => (Given, Kept, true),
        b"UI" => (Kept, Given, true),
        b"SC" | b"SI" => return Err(not_linear("semi-continuous columns", kind)),
        _ => {
            let known = "UP, LO, FX, FR, MI, PL, BV, LI or UI";
            return Err(format!("the bound type {} is not {known}", quote(kind)));
        }
    })
}

/// Parses a line into its set's name, which may be missing, and its bound.
#[inline]
pub(super) fn parse_bound<'a>(
    columns: &NameTable,
    fields: &[&'a str],
) -> Result<(&'a str, Bound), String> {
    let (lower, upper, integer) = effect(fields.first().copied().unwrap_or_default())?;
    let needs_value = lower == Side::Given || upper == Side::Given;
    let is_column = |name| columns.find(name).is_some();
    let (set, name, value) = match fields[1..] {
        [set, name, value] => (set, name, Some(value)),
        [name, value] if is_column(name) && (needs_value || !is_column(value)) => {
            ("", name, Some(value))
        }
        [name, value] if needs_value && number(value).is_ok() => ("", name, Some(value)),
        [set, name] => (set, name, None),
        [name] => ("", name, None),
        _ => return Err(misshapen("a bound's type, set, column and value", fields)),
    };
    let unknown = || format!("column {} is not declared in COLUMNS", quote(name));
    let column = columns.find(name).ok_or_else(unknown)?;
    let value = match value {
        Some(value) => Some(as_bound(number(value)?)),
        None if needs_value => return Err(format!("the bound of {} has no value", quote(name))),
        None => None,
    };
    let resolve = |side| match side {
        Side::Kept => None,
        Side::Given => value,
        Side::Set(value) => Some(value),
    };
    Ok((set, Bound { column, lower: resolve(lower), upper: resolve(upper), integer }))
}

#[derive(Default)]
pub(super) struct Bounds {
    set: FirstSet,
    columns: ColumnBounds,
}

impl Bounds {
    #[inline]
    pub fn add(
        &mut self,
        names: &NameTable,
        line: u64,
        set: &str,
        bound: Bound,
        warnings: &mut Warnings,
    ) {
        if !self.set.includes(set) {
            return warnings.add("BOUNDS", Some(line), || self.set.describe_skip("BOUNDS", set));
        }
        self.columns.grow(names.len());
        self.columns.declared[bound.column].integer |= bound.integer;
        if self.columns.set(bound.column, bound.lower, bound.upper) {
            warnings.add("overruled", Some(line), || overruled_bound(names.get(bound.column)));
        }
    }

    /// The bounds, with the defaults that depend on what the file left unsaid.
    pub fn finish(self, columns: &Columns, warnings: &mut Warnings) -> ColumnBounds {
        let mut bounds = self.columns;
        bounds.grow(columns.names.len());
        for column in columns.marked.iter().cloned().flatten() {
            let declared = &mut bounds.declared[column];
            declared.integer = true;
            if !declared.lower && !declared.upper {
                bounds.upper[column] = 1.0;
            }
        }
        for column in 0..columns.names.len() {
            if bounds.has_lone_negative_upper(column) {
                bounds.lower[column] = f64::NEG_INFINITY;
                warnings.add("negative upper", None, || {
                    let name = quote(columns.names.get(column));
                    format!(
                        "column {name} has a negative upper bound and no lower bound, \
                         so its lower bound is minus infinity"
                    )
                });
            }
        }
        bounds
    }
}
