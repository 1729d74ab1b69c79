//! Writes a solution file.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;

use super::STATUS_WORDS;
use crate::Error;
use crate::formats::output::{Output, write_file};
use crate::formats::text::Exact;
use crate::model::{Lp, Names, Solution, Status};

pub(crate) fn write_solution(
    lp: &Lp,
    solution: &Solution,
    status: Status,
    feasible: bool,
    path: &Path,
) -> Result<(), Error> {
    let columns = |out: &mut Output<'_>, values: &[f64]| {
        list(out, "Columns", &lp.column_names, values.iter().copied().map(Exact))
    };
    let rows = |out: &mut Output<'_>, values: &[f64]| {
        list(out, "Rows", &lp.row_names, values.iter().copied().map(Exact))
    };
    let words = STATUS_WORDS.iter().find(|pair| pair.0 == status).map_or("Unknown", |pair| pair.1);
    write_file(path, |out| {
        writeln!(out, "Model status\n{words}\n\n# Primal solution values")?;
        if let Some(values) = &solution.values {
            writeln!(out, "{}", if feasible { "Feasible" } else { "Infeasible" })?;
            writeln!(out, "Objective {}", Exact(lp.objective(values)))?;
            columns(out, values)?;
            rows(out, &lp.activities(values))?;
        } else {
            writeln!(out, "None")?;
        }
        writeln!(out, "\n# Dual solution values")?;
        if let Some(duals) = &solution.duals {
            writeln!(out, "Feasible")?;
            columns(out, &lp.reduced_costs(duals))?;
            rows(out, duals)?;
        } else {
            writeln!(out, "None")?;
        }
        writeln!(out, "\n# Basis\nHiGHS_basis_file v2")?;
        if let Some(basis) = &solution.basis {
            writeln!(out, "Valid")?;
            list(out, "Columns", &lp.column_names, basis.columns.iter().map(|&code| code as u8))?;
            list(out, "Rows", &lp.row_names, basis.rows.iter().map(|&code| code as u8))?;
        } else {
            writeln!(out, "None")?;
        }
        if let (Status::Infeasible, Some(ray)) = (status, &solution.dual_ray) {
            writeln!(out, "\n# Dual ray")?;
            rows(out, ray)?;
        }
        if let (Status::Unbounded, Some(ray)) = (status, &solution.primal_ray) {
            writeln!(out, "\n# Primal ray")?;
            columns(out, ray)?;
        }
        Ok(())
    })
}

fn list(
    out: &mut Output<'_>,
    title: &str,
    names: &Names,
    values: impl Iterator<Item = impl Display>,
) -> io::Result<()> {
    writeln!(out, "# {title} {}", names.len())?;
    names.iter().zip(values).try_for_each(|(name, value)| {
        out.write_all(name.as_bytes())?;
        writeln!(out, " {value}")
    })
}
