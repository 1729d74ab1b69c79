//! The largest input that is read. Each limit is far above any real file.

use super::text::quote;

/// Some programs write a whole objective on one line. This holds millions of terms.
pub(crate) const MAX_LINE_BYTES: usize = 64 << 20;
/// Other solvers stop at 255 characters.
pub(crate) const MAX_NAME_BYTES: usize = 4096;
/// The most rows, columns or entries: each count must fit HiGHS's 32-bit integers.
pub(crate) const MAX_COUNT: usize = 2_000_000_000;
/// Bounds of this magnitude are infinite, as in HiGHS and CPLEX.
pub(crate) const INFINITE: f64 = 1e20;

#[inline]
pub(crate) fn check_name(name: &str) -> Result<(), String> {
    if name.len() > MAX_NAME_BYTES {
        return Err(format!(
            "the name {} is over the limit of {MAX_NAME_BYTES} bytes",
            quote(name)
        ));
    }
    Ok(())
}

/// Refuses a model with too many `things`.
#[inline]
pub(crate) fn check_count(count: usize, things: &str) -> Result<(), String> {
    if count > MAX_COUNT {
        return Err(format!("the model is over the limit of {MAX_COUNT} {things}"));
    }
    Ok(())
}
