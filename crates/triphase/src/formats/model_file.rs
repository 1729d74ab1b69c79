//! Chooses between the MPS and LP formats: by content to read, and by suffix to write.

use std::path::Path;

use super::input::Input;
use super::output::{format_suffix, is_stream};
use super::text::quote;
use super::{cplex_lp, mps};
use crate::Error;
use crate::model::Lp;

/// Reads an MPS or LP file, on the current thread pool.
pub(crate) fn read_lp_from(
    mut input: Input,
    relax_integers: bool,
    warn: &mut dyn FnMut(String),
) -> Result<Lp, Error> {
    let Some((number, line)) = input.peek_line()? else {
        return Err(input.fault(1, "the file is empty"));
    };
    let reading = if mps::can_start(&line) {
        mps::read(&mut input)?
    } else if cplex_lp::can_start(&line) {
        cplex_lp::read(&mut input)?
    } else {
        let expected = "an MPS file starts with NAME or ROWS, an LP file with Minimize or Maximize";
        return Err(input.fault(number, format!("{expected}, but found {}", quote(&line))));
    };
    reading.accept(input.name(), relax_integers, warn)
}

/// Writes an MPS or LP file, as the suffix says. A stream without a suffix gets MPS.
pub(crate) fn write_lp(lp: &Lp, path: &Path, warn: &mut dyn FnMut(String)) -> Result<(), Error> {
    let warn = &mut |warning| warn(format!("{}: {warning}", path.display()));
    match format_suffix(path).as_deref() {
        Some("lp") => cplex_lp::write(lp, path, warn),
        Some("mps") => mps::write(lp, path, warn),
        None if is_stream(path) => mps::write(lp, path, warn),
        _ => Err(Error::in_file(
            path,
            "the name must end in .mps or .lp, which .gz, .bz2, .xz or .zst may follow",
        )),
    }
}
