//! One block's share of the products, the factorisation and the solves.

use std::ops::Range;

use super::normal::{Accumulator, gram_pattern};
use super::panels::{Panel, Term, lanes_reaching};
use super::sparse::{Ordering, SparseFactor};
use super::{ABSOLUTE_SHIFT, FACTOR_FLOPS, LINKED_SHIFT, RELATIVE_SHIFT};
use crate::control::Alarm;
use crate::interior::Breakdown;
use crate::interior::layout::Shape;
use crate::model::SparseMatrix;

/// A block's rows are numbered in their order of elimination. Its *lanes* are the linking columns
/// and coupling rows that it touches, in the order of the border.
pub(super) struct Block {
    pub columns: Range<usize>,
    /// Each row's place among the block's rows in the standard form.
    order: Vec<u32>,
    /// Each lane's place in the border.
    pub places: Vec<u32>,
    /// The number of lanes that are linking columns.
    links: usize,
    /// `A`, by rows and by columns.
    own_rows: SparseMatrix,
    own_columns: SparseMatrix,
    /// `D`, by lanes and by columns.
    shared_rows: SparseMatrix,
    shared_columns: SparseMatrix,
    /// The upper triangle of `M = A W A'`.
    normal: SparseMatrix,
    /// The regularisation of each row.
    shifts: Vec<f64>,
    /// `C`, by lanes: a linking column's entries, or `A W D'` for a coupling row.
    cross: SparseMatrix,
    reached: Vec<u32>,
    factor: SparseFactor,
    /// The block's part of a vector over the border, by lanes.
    pub border: Vec<f64>,
    /// Vectors over the rows.
    rhs: Vec<f64>,
    work: Vec<f64>,
}

/// Room that the blocks of one task use in turn.
#[derive(Default)]
pub(super) struct Workspace {
    accumulator: Accumulator,
    panel: Panel,
}

impl Block {
    /// Analyses block `k` of `matrix`, unless its factor is too large. `links` holds the linking
    /// columns by rows.
    pub fn new(
        matrix: &SparseMatrix,
        links: &SparseMatrix,
        shape: &Shape,
        k: usize,
    ) -> Option<Self> {
        let (rows, columns) = (shape.rows(k), shape.columns(k));
        let (mut own, mut shared) = (SparseMatrix::default(), SparseMatrix::default());
        for column in columns.clone() {
            let entries = matrix.lane(column);
            own.push_lane(
                entries.clone().filter(|(i, _)| rows.contains(i)).map(|(i, a)| (i - rows.start, a)),
            );
            shared.push_lane(
                entries.filter(|(i, _)| !rows.contains(i)).map(|(i, a)| (shape.place_of_row(i), a)),
            );
        }

        let unordered = own.transposed(rows.len());
        let Ordering { order, factor_flops, .. } =
            Ordering::of(&gram_pattern(&unordered, &own, true)?)?;
        if factor_flops > FACTOR_FLOPS {
            return None;
        }
        let own_rows = select(&unordered, order.iter().map(|&row| row as usize));
        let own_columns = own_rows.transposed(columns.len());
        let normal = gram_pattern(&own_rows, &own_columns, true)?;
        let factor = SparseFactor::analyse(&normal)?;

        let mut linked = select(links, order.iter().map(|&row| rows.start + row as usize));
        let shifts = (0..rows.len())
            .map(|i| if linked.span(i).is_empty() { ABSOLUTE_SHIFT } else { LINKED_SHIFT })
            .collect();
        let places = renumber([&mut linked.index, &mut shared.index]);
        let links = places.partition_point(|&place| (place as usize) < shape.links);
        let shared_rows = shared.transposed(places.len());
        let mut cross = linked.transposed(links);
        let products = gram_pattern(&shared_rows, &own_columns, false)?;
        (links..places.len()).for_each(|lane| cross.push_lane(products.lane(lane)));

        Some(Self {
            shared_columns: shared_rows.transposed(columns.len()),
            reached: lanes_reaching(&factor, &cross),
            border: vec![0.0; places.len()],
            rhs: vec![0.0; rows.len()],
            work: vec![0.0; rows.len()],
            columns,
            order,
            places,
            links,
            own_rows,
            own_columns,
            shared_rows,
            normal,
            shifts,
            cross,
            factor,
        })
    }

    pub fn rows(&self) -> usize {
        self.order.len()
    }

    /// A measure of the time that `eliminate` takes.
    pub fn work(&self) -> f64 {
        let solves = (self.factor.entries() + self.cross.entries() + self.places.len()) as f64;
        let entries = (self.own_rows.entries() + self.shared_rows.entries()) as f64;
        solves * (self.places.len() + 2 * self.factor.entries() / self.rows().max(1)) as f64
            + 50.0 * entries
    }

    /// Sets `product` to `A x`, and `border` to `D x`.
    pub fn multiply(&mut self, x: &[f64], product: &mut [f64]) {
        for (i, &row) in self.order.iter().enumerate() {
            product[row as usize] = self.own_rows.dot(i, x);
        }
        for (lane, sum) in self.border.iter_mut().enumerate() {
            *sum = self.shared_rows.dot(lane, x);
        }
    }

    /// Copies the block's part of a vector over the border.
    pub fn receive(&mut self, border: &[f64]) {
        for (value, &place) in self.border.iter_mut().zip(&self.places) {
            *value = border[place as usize];
        }
    }

    /// Adds `A'y + D' border` to `sum`.
    pub fn add_transposed(&self, y: &[f64], sum: &mut [f64]) {
        for (i, &row) in self.order.iter().enumerate() {
            let y = y[row as usize];
            self.own_rows.lane(i).for_each(|(j, a)| sum[j] += a * y);
        }
        self.shared_rows.add_product(&self.border, sum);
    }

    /// Factors `M`, and adds `D W D' - C' M^-1 C` to the lower triangle of `schur`.
    pub fn eliminate(
        &mut self,
        weights: &[f64],
        (schur, size): (&mut [f64], usize),
        room: &mut Workspace,
        alarm: &Alarm,
    ) -> Result<(), Breakdown> {
        room.accumulator.resize(self.rows());
        for i in 0..self.rows() {
            room.accumulator.add(self.own_rows.lane(i), weights, &self.own_columns, i);
            room.accumulator.drain_into(&mut self.normal, i);
            let diagonal = self.normal.span(i).end - 1;
            self.normal.value[diagonal] +=
                RELATIVE_SHIFT * self.normal.value[diagonal] + self.shifts[i];
        }
        for lane in self.links..self.places.len() {
            room.accumulator.add(
                self.shared_rows.lane(lane),
                weights,
                &self.own_columns,
                usize::MAX,
            );
            room.accumulator.drain_into(&mut self.cross, lane);
            self.add_shared_products(
                lane,
                weights,
                &mut schur[self.places[lane] as usize * size..],
            );
        }
        if self.rows() == 0 {
            return Ok(());
        }
        self.factor.factor(&self.normal)?;
        let term = Term {
            factor: &self.factor,
            cross: &self.cross,
            places: &self.places,
            reached: &self.reached,
        };
        room.panel.subtract(&term, schur, size, alarm)
    }

    /// Adds a row of `D W D'` to `target`, up to its diagonal.
    fn add_shared_products(&self, lane: usize, weights: &[f64], target: &mut [f64]) {
        let mut diagonal = 0.0;
        for (j, a) in self.shared_rows.lane(lane) {
            let weighted = weights[j] * a;
            diagonal += weighted * a;
            for (other, b) in self.shared_columns.lane(j).take_while(|&(other, _)| other < lane) {
                target[self.places[other] as usize] += weighted * b;
            }
        }
        target[self.places[lane] as usize] += diagonal * (1.0 + RELATIVE_SHIFT);
    }

    /// The first half of a solve: sets `border` to the block's part of the border's right-hand side.
    pub fn reduce(&mut self, weights: &[f64], f: &[f64], g: &[f64], weighted: &mut Vec<f64>) {
        weighted.clear();
        weighted.extend(f.iter().zip(weights).map(|(f, weight)| f * weight));
        for (i, &row) in self.order.iter().enumerate() {
            self.rhs[i] = g[row as usize] + self.own_rows.dot(i, weighted);
        }
        if !self.places.is_empty() {
            self.work.copy_from_slice(&self.rhs);
            self.factor.solve(&mut self.work);
        }
        for (lane, sum) in self.border.iter_mut().enumerate() {
            *sum = self.shared_rows.dot(lane, weighted) - self.cross.dot(lane, &self.work);
        }
    }

    /// The second half, once `border` holds the border's solution: turns `f` and `g` into the block's.
    pub fn expand(&mut self, weights: &[f64], f: &mut [f64], g: &mut [f64]) {
        for (lane, &value) in self.border.iter().enumerate() {
            self.cross.lane(lane).for_each(|(i, c)| self.rhs[i] -= c * value);
        }
        self.factor.solve(&mut self.rhs);
        for (&row, &value) in self.order.iter().zip(&self.rhs) {
            g[row as usize] = value;
        }
        f.iter_mut().for_each(|f| *f = -*f);
        self.add_transposed(g, f);
        f.iter_mut().zip(weights).for_each(|(f, weight)| *f *= weight);
    }
}

/// The matrix of the given lanes.
fn select(matrix: &SparseMatrix, lanes: impl Iterator<Item = usize>) -> SparseMatrix {
    let mut selected = SparseMatrix::default();
    lanes.for_each(|lane| selected.push_lane(matrix.lane(lane)));
    selected
}

/// Replaces each index by its rank among those in use, and returns those in ascending order.
fn renumber(lists: [&mut [u32]; 2]) -> Vec<u32> {
    let mut used = [&*lists[0], &*lists[1]].concat();
    used.sort_unstable();
    used.dedup();
    for index in lists.into_iter().flatten() {
        *index = used.partition_point(|other| other < index) as u32;
    }
    used
}
