//! An LP as the steps want it: a scaled minimisation with equality rows, ordered by blocks.

use super::Problem;
use super::layout::{Layout, Shape};
use super::scaling::{equilibrate, typical_size};
use crate::model::{Lp, Members, Solution, SparseMatrix};

/// Marks a row that was left out, and a column that is a row's slack.
const NONE: u32 = u32::MAX;

pub(super) struct StandardForm {
    pub problem: Problem,
    /// One lane for each column.
    pub matrix: SparseMatrix,
    pub shape: Shape,
    pub origin: Origin,
}

/// The way back from a standard form to its LP.
pub(super) struct Origin {
    /// Each row's number in the LP, and the user's dual for a dual of 1.
    rows: Vec<(u32, f64)>,
    /// Each column's number in the LP, and the user's value for a value of 1.
    columns: Vec<(u32, f64)>,
    /// The values of the columns that were left out, and zero for the others.
    settled: Vec<f64>,
    /// The ray of the columns in no row that gain without limit, if there are any.
    ray: Option<Vec<f64>>,
    /// The user's objective at zero, and its change for each unit of the standard form's.
    offset: f64,
    pub objective_unit: f64,
}

impl StandardForm {
    pub fn new(lp: &Lp, layout: &Layout) -> Self {
        let groups = || layout.blocks.iter().chain([&layout.shared]);
        let rows: Vec<u32> = groups().flat_map(|group| &group.rows).copied().collect();
        let columns: Vec<u32> =
            groups().flat_map(|group| &group.columns).chain(&layout.links).copied().collect();
        let (settled, ray) = settle_others(lp, &columns);
        let scaled = Scaled::new(lp, rows, columns, &lp.activities(&settled));

        let mut form = Self {
            problem: Problem::default(),
            matrix: SparseMatrix::default(),
            shape: Shape {
                row_starts: vec![0],
                column_starts: vec![0],
                coupling: layout.shared.rows.len(),
                links: layout.links.len(),
            },
            origin: Origin {
                rows: Vec::new(),
                columns: Vec::new(),
                offset: lp.objective(&settled),
                objective_unit: lp.sense.sign(),
                settled,
                ray,
            },
        };
        let mut next_column = 0..scaled.columns.len();
        for Members { rows, columns } in groups() {
            next_column.by_ref().take(columns.len()).for_each(|j| form.add_column(lp, &scaled, j));
            rows.iter().for_each(|_| form.add_row(&scaled));
            let block_rows = scaled.rows.len() - form.shape.coupling;
            form.shape.row_starts.push(form.problem.rhs.len().min(block_rows));
            form.shape.column_starts.push(form.problem.cost.len());
        }
        next_column.for_each(|j| form.add_column(lp, &scaled, j));
        form.normalise();
        form
    }

    fn add_column(&mut self, lp: &Lp, scaled: &Scaled, column: usize) {
        let (j, scale) = (scaled.columns[column] as usize, scaled.column_scale[column]);
        self.matrix.push_lane(scaled.matrix.lane(column));
        self.problem.cost.push(lp.sense.sign() * lp.cost[j] * scale);
        self.problem.lower.push(lp.column_lower[j] / scale);
        self.problem.upper.push(lp.column_upper[j] / scale);
        self.origin.columns.push((j as u32, scale));
    }

    /// Adds the next row as an equality at its smaller bound, with a slack if it has a range.
    fn add_row(&mut self, scaled: &Scaled) {
        let row = self.problem.rhs.len();
        let (lower, upper) = scaled.row_bounds[row];
        let rhs = if lower.abs() <= upper.abs() { lower } else { upper };
        self.problem.rhs.push(rhs);
        self.origin.rows.push((scaled.rows[row], scaled.row_scale[row]));
        if lower < upper {
            self.matrix.push_lane([(row, -1.0)]);
            self.problem.cost.push(0.0);
            self.problem.lower.push(lower - rhs);
            self.problem.upper.push(upper - rhs);
            self.origin.columns.push((NONE, 0.0));
        }
    }

    /// Changes the units of all values and of all costs, so that typical ones are near 1.
    fn normalise(&mut self) {
        let Problem { cost, lower, upper, rhs } = &mut self.problem;
        let value_unit = typical_size(rhs.iter().copied())
            .or_else(|| typical_size(lower.iter().chain(&*upper).copied()))
            .unwrap_or(1.0);
        let cost_unit = typical_size(cost.iter().copied()).unwrap_or(1.0);
        rhs.iter_mut().chain(lower).chain(upper).for_each(|value| *value /= value_unit);
        cost.iter_mut().for_each(|cost| *cost /= cost_unit);
        let dual_unit = self.origin.objective_unit * cost_unit;
        self.origin.columns.iter_mut().for_each(|(_, unit)| *unit *= value_unit);
        self.origin.rows.iter_mut().for_each(|(_, unit)| *unit *= dual_unit);
        self.origin.objective_unit = dual_unit * value_unit;
    }
}

impl Origin {
    /// The user's objective, given the standard form's.
    pub fn objective(&self, objective: f64) -> f64 {
        self.offset + self.objective_unit * objective
    }

    /// The LP's number for a row of the standard form.
    pub fn row(&self, row: usize) -> u32 {
        self.rows[row].0
    }

    /// The user's point and duals, given the standard form's. Each value is within its bounds.
    pub fn solution(&self, lp: &Lp, x: &[f64], y: &[f64]) -> Solution {
        let (mut values, mut duals) = (self.settled.clone(), vec![0.0; lp.rows()]);
        for (&(column, unit), x) in self.columns.iter().zip(x) {
            if column != NONE {
                let j = column as usize;
                values[j] = (unit * x).max(lp.column_lower[j]).min(lp.column_upper[j]);
            }
        }
        for (&(row, unit), y) in self.rows.iter().zip(y) {
            duals[row as usize] = unit * y;
        }
        let primal_ray = self.ray.clone();
        Solution { values: Some(values), duals: Some(duals), primal_ray, ..Solution::default() }
    }
}

/// The chosen rows and columns of an LP, in their new order and equilibrated.
struct Scaled {
    rows: Vec<u32>,
    columns: Vec<u32>,
    matrix: SparseMatrix,
    row_scale: Vec<f64>,
    column_scale: Vec<f64>,
    row_bounds: Vec<(f64, f64)>,
}

impl Scaled {
    /// `used` is the activity of the columns that were left out.
    fn new(lp: &Lp, rows: Vec<u32>, columns: Vec<u32>, used: &[f64]) -> Self {
        let mut number = vec![NONE; lp.rows()];
        rows.iter().enumerate().for_each(|(new, &row)| number[row as usize] = new as u32);
        let mut matrix = SparseMatrix::default();
        for &column in &columns {
            let entries = lp.matrix.lane(column as usize).filter(|&(row, _)| number[row] != NONE);
            matrix.push_lane(entries.map(|(row, a)| (number[row] as usize, a)));
        }
        let (row_scale, column_scale) = equilibrate(&mut matrix, rows.len());
        let bounds = |(&row, scale): (&u32, &f64)| {
            let i = row as usize;
            ((lp.row_lower[i] - used[i]) * scale, (lp.row_upper[i] - used[i]) * scale)
        };
        let row_bounds = rows.iter().zip(&row_scale).map(bounds).collect();
        Self { rows, columns, matrix, row_scale, column_scale, row_bounds }
    }
}

/// Values for all but the `kept` columns, which get zero: each rests at its best bound, or as near
/// to zero as it can. Those whose best bound is infinite make a ray.
fn settle_others(lp: &Lp, kept: &[u32]) -> (Vec<f64>, Option<Vec<f64>>) {
    let mut is_kept = vec![false; lp.columns()];
    kept.iter().for_each(|&column| is_kept[column as usize] = true);
    let (mut values, mut ray) = (vec![0.0; lp.columns()], None);
    for j in (0..lp.columns()).filter(|&j| !is_kept[j]) {
        let (cost, lower, upper) =
            (lp.sense.sign() * lp.cost[j], lp.column_lower[j], lp.column_upper[j]);
        let best = if cost > 0.0 { lower } else { upper };
        values[j] =
            if cost != 0.0 && best.is_finite() { best } else { 0.0f64.max(lower).min(upper) };
        if cost != 0.0 && best.is_infinite() {
            ray.get_or_insert_with(|| vec![0.0; lp.columns()])[j] = best.signum();
        }
    }
    (values, ray)
}
