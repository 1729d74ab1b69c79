//! Numbers and tables as people read them.

use triphase::Shape;

/// Stands for a number that is not known.
const UNKNOWN: &str = "-";
/// Enough to show a gap of 1e-8, and few enough to hide rounding errors.
const SIGNIFICANT_DIGITS: usize = 12;

/// An objective or a bound.
pub fn value(value: Option<f64>) -> String {
    let Some(value) = value else { return UNKNOWN.into() };
    let rounded = format!("{value:.*e}", SIGNIFICANT_DIGITS - 1).parse().unwrap_or(value) + 0.0;
    let plain = rounded == 0.0 || (1e-4..1e15).contains(&rounded.abs());
    if plain { format!("{rounded}") } else { format!("{rounded:e}") }
}

/// A gap or a violation.
pub fn error(error: Option<f64>) -> String {
    match error {
        None => UNKNOWN.into(),
        Some(0.0) => "0".into(),
        Some(error) => format!("{error:.1e}"),
    }
}

/// A count and its noun, as in "1 row" and "2 rows".
pub fn counted<N: std::fmt::Display + PartialEq + From<u8>>(count: N, noun: &str) -> String {
    format!("{count} {noun}{}", if count == N::from(1) { "" } else { "s" })
}

/// A model's size and structure in one line.
pub fn shape(shape: &Shape) -> String {
    let size = format!("{}, {}", counted(shape.rows, "row"), counted(shape.columns, "column"));
    if shape.blocks == 0 {
        return format!("{size}, no blocks");
    }
    let networks = counted(shape.network_blocks, "network");
    let mut parts = vec![size, format!("{} ({networks})", counted(shape.blocks, "block"))];
    parts.push(counted(shape.coupling_rows, "coupling row"));
    if shape.linking_columns > 0 {
        parts.push(counted(shape.linking_columns, "linking column"));
    }
    parts.join(", ")
}

/// Labels and values in two columns, and below them any `remarks`.
pub fn table(rows: &[(&str, String)], remarks: &[String]) -> String {
    let width = rows.iter().map(|(label, _)| label.len()).max().unwrap_or(0);
    let mut lines: Vec<_> =
        rows.iter().map(|(label, text)| format!("{label:width$}  {text}")).collect();
    if !remarks.is_empty() {
        lines.push(String::new());
        lines.extend_from_slice(remarks);
    }
    lines.join("\n")
}
