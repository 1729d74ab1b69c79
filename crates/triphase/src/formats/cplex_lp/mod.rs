//! The CPLEX LP format.

use std::path::Path;

use super::input::Input;
use super::reading::Reading;
use crate::Error;
use crate::model::Lp;

pub(super) fn can_start(line: &str) -> bool {
    line.starts_with('\\')
        || line.get(..3).is_some_and(|s| ["min", "max"].contains(&&*s.to_lowercase()))
}

pub(super) fn read(input: &mut Input) -> Result<Reading, Error> {
    Err(Error::in_file(input.name(), "the LP format is not read yet"))
}

pub(super) fn write(_: &Lp, path: &Path, _: &mut dyn FnMut(String)) -> Result<(), Error> {
    Err(Error::in_file(path, "the LP format is not written yet"))
}
