//! Models made in code. The builders take anything, and `build` holds it to the readers' rules.

mod lp;
mod network;
#[cfg(test)]
mod tests;

pub use lp::LpBuilder;
pub use network::NetworkBuilder;

use crate::formats::limits::{INFINITE, check_name};
use crate::formats::text::quote;

/// Refuses a name that would not read back from a solution file.
fn check_writable(kind: &str, name: &str) -> Result<(), String> {
    check_name(name)?;
    let fault = if name.is_empty() {
        "is empty"
    } else if name.contains(char::is_control) {
        "holds a control character"
    } else if name.trim() != name {
        "begins or ends with a space"
    } else if matches!(name, "# Rows" | "# Columns") {
        "is a title in solution files"
    } else {
        return Ok(());
    };
    Err(format!("the {kind} name {} {fault}", quote(name)))
}

/// Refuses a cost, an entry or an amount that is NaN or as good as infinite.
fn check_finite(value: f64, what: impl FnOnce() -> String) -> Result<(), String> {
    if value.abs() < INFINITE {
        return Ok(());
    }
    Err(format!("{} must be a number below {INFINITE:e} in size, not {value:e}", what()))
}
