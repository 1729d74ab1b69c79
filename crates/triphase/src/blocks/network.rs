//! A block that is a network, solved by our own network simplex.

use super::part::{Origin, Part};
use super::penalty::{greater, lesser};
use super::solver::{BlockSolver, Failure, Objective, Restriction};
use super::{Coupling, Penalty, chains};
use crate::control::Alarm;
use crate::model::Lp;
use crate::network::{ArcCosts, Effort, Graph, Halt, MinCostFlow, Piece};

/// A pivot takes about as long as one look at this many arcs.
const ARCS_PER_PIVOT: u64 = 150;
/// Prices are only this accurate, so a cycle of no cost at the true ones can look like a ray.
/// It is a thousandth of what the verifier counts as zero.
const PRICE_ACCURACY: f64 = 1e-9;
/// A move is a circulation, so any multiple of it balances, but its rounding error grows with it.
const LONGEST_MOVE: f64 = 100.0;

pub(super) struct NetworkSolver {
    flow: MinCostFlow,
    /// Each of the block's rows: its number in the model, its node and its scale.
    rows: Vec<(u32, u32, f64)>,
    /// The node that has no row, if any arc ends there.
    ground: Option<u32>,
    total_supply: f64,
    /// The weight of the costs and the radius of the box in the last solve.
    terms: (f64, f64),
    /// The arcs that the last solve moved away from the block's point, and their flows.
    moved: Vec<(u32, f64)>,
    solves: u64,
}

/// An arc before the graph is arranged, with its lower bound shifted to zero where it has one.
struct Draft {
    ends: (u32, u32),
    bounds: [f64; 2],
    origin: Option<Origin>,
}

impl Draft {
    /// The arc whose flow is `per_unit` times a quantity between two bounds. The shift goes into `supply`.
    fn new(
        mut ends: (u32, u32),
        mut per_unit: f64,
        [lower, upper]: [f64; 2],
        column: Option<u32>,
        supply: &mut [f64],
    ) -> Self {
        let shift = [lower, upper, 0.0].into_iter().find(|end| end.is_finite()).unwrap_or_default();
        supply[ends.0 as usize] -= per_unit * shift;
        supply[ends.1 as usize] += per_unit * shift;
        let falls = lower.is_infinite() && upper.is_finite();
        if (per_unit < 0.0) != falls {
            (ends, per_unit) = ((ends.1, ends.0), -per_unit);
        }
        let is_free = lower.is_infinite() && upper.is_infinite();
        let bounds =
            [if is_free { f64::NEG_INFINITY } else { 0.0 }, per_unit.abs() * (upper - lower)];
        Self {
            ends,
            bounds,
            origin: column.map(|column| Origin { column, scale: 1.0 / per_unit, shift }),
        }
    }
}

impl NetworkSolver {
    /// The network on `rows` and `columns`. `node_of` gives a row's place in `rows`.
    /// With no rows at all, every column is a loop, which is how loose columns are solved.
    pub fn new(
        lp: &Lp,
        coupling: &Coupling,
        rows: &[u32],
        columns: &[u32],
        node_of: &[Option<u32>],
        row_scale: &[f64],
    ) -> (Part, Self) {
        let ground = rows.len() as u32;
        let node_entries = |column: u32| {
            lp.matrix
                .lane(column as usize)
                .filter_map(|(row, value)| Some((node_of[row]?, row_scale[row] * value)))
        };
        // One column sets the unit of flow, so that a network with equal entries keeps its numbers.
        let unit = columns
            .iter()
            .flat_map(|&column| node_entries(column))
            .next()
            .map_or(1.0, |(_, value)| value.abs());
        let mut supply = vec![0.0; rows.len() + 1];
        let mut drafts = Vec::with_capacity(columns.len());
        for &column in columns {
            let mut entries = node_entries(column);
            let (tail, value) = entries.next().unwrap_or((ground, unit));
            let head = entries.next().map_or(ground, |(node, _)| node);
            let bounds = [lp.column_lower[column as usize], lp.column_upper[column as usize]];
            drafts.push(Draft::new((tail, head), value / unit, bounds, Some(column), &mut supply));
        }
        for (node, &row) in (0..).zip(rows) {
            let (scale, lower, upper) = (
                row_scale[row as usize] / unit,
                lp.row_lower[row as usize],
                lp.row_upper[row as usize],
            );
            if lower == upper {
                supply[node as usize] += scale * lower;
            } else {
                drafts.push(Draft::new((ground, node), scale, [lower, upper], None, &mut supply));
            }
        }
        let ends: Vec<_> = drafts.iter().map(|draft| draft.ends).collect();
        let is_grounded = ends.iter().any(|&(tail, head)| tail == ground || head == ground);
        let total_supply: f64 = supply[..rows.len()].iter().sum();
        supply[rows.len()] = if is_grounded { -total_supply } else { 0.0 };

        let (graph, numbering) = Graph::new(supply.len(), &ends);
        let part = Part::new(
            lp,
            coupling,
            numbering
                .arc
                .iter()
                .map(|&arc| &drafts[arc as usize])
                .map(|draft| (draft.bounds, draft.origin)),
        );
        let mut arranged = vec![0.0; supply.len()];
        numbering
            .node
            .iter()
            .zip(supply)
            .for_each(|(&node, supply)| arranged[node as usize] = supply);
        let solver = Self {
            flow: MinCostFlow::new(
                graph,
                &arranged,
                &PricedCosts { part: &part, weight: 1.0, price: &vec![0.0; coupling.len()] },
            ),
            rows: rows
                .iter()
                .zip(&numbering.node)
                .map(|(&row, &node)| (row, node, row_scale[row as usize] / unit))
                .collect(),
            ground: is_grounded.then_some(numbering.node[ground as usize]),
            total_supply,
            terms: (1.0, f64::INFINITY),
            moved: Vec::new(),
            solves: 0,
        };
        (part, solver)
    }

    /// Solves from the block's point. `price` is at most what the coupling rows charge in `costs`.
    fn solve(
        &mut self,
        part: &Part,
        costs: &impl ArcCosts,
        terms: (f64, f64),
        price: &[f64],
        effort: Effort,
        alarm: &Alarm,
    ) -> Result<(), Halt> {
        if self.solves > 0 {
            for &arc in self.moved.iter().map(|(arc, _)| arc).chain(&part.free) {
                self.flow.set_flow(arc, part.variables[arc as usize].value, costs);
            }
        }
        if std::mem::replace(&mut self.terms, terms) != terms {
            self.flow.reread(costs);
        }
        let outcome = self.flow.solve(costs, part.priced_costs(terms.0, price), effort, alarm);
        // Until a solve has succeeded, the point is all zeros and the flow does not start from it.
        self.moved = if self.solves > 0 {
            self.flow.changes().collect()
        } else {
            self.flow.flows().collect()
        };
        outcome
    }

    /// Row multipliers from a value for each node, shifted so that the node without a row has none.
    fn on_rows(&self, value: impl Fn(u32) -> f64, ungrounded_shift: f64) -> Vec<(u32, f64)> {
        let shift = self.ground.map_or(ungrounded_shift, &value);
        self.rows.iter().map(|&(row, node, scale)| (row, scale * (value(node) - shift))).collect()
    }
}

impl BlockSolver for NetworkSolver {
    fn minimise(
        &mut self,
        part: &Part,
        objective: Objective<'_>,
        alarm: &Alarm,
    ) -> Result<Vec<(u32, f64)>, Failure> {
        let outcome = match objective {
            Objective::Priced { weight, price } => {
                let (costs, terms) =
                    (&PricedCosts { part, weight, price }, (weight, f64::INFINITY));
                match self.solve(part, costs, terms, price, Effort::OPTIMUM, alarm) {
                    Err(Halt::NegativeCycle(_)) => {
                        let effort = Effort {
                            least_gain: PRICE_ACCURACY * part.largest_term(weight, price),
                            ..Effort::OPTIMUM
                        };
                        self.solve(part, costs, terms, price, effort, alarm)
                    }
                    outcome => outcome,
                }
            }
            Objective::Penalised { penalty, radius, effort } => self.solve(
                part,
                &PenalisedCosts { part, penalty, radius },
                (1.0, radius),
                penalty.prices(),
                effort,
                alarm,
            ),
        };
        match outcome {
            Ok(()) => {
                self.solves += 1;
                Ok(self.moved.clone())
            }
            Err(Halt::NegativeCycle(arcs)) => {
                Err(Failure::Ray(arcs.into_iter().map(|(arc, _)| arc).collect()))
            }
            Err(Halt::Infeasible(inside)) => {
                // If demands exceed supplies, the proof is on the side that is short.
                let shift = f64::from(self.total_supply < 0.0);
                Err(Failure::Infeasible(
                    self.on_rows(|node| f64::from(inside[node as usize]), shift),
                ))
            }
            Err(Halt::Alarm) => Err(Failure::Alarm),
        }
    }

    fn duals(&self) -> Vec<(u32, f64)> {
        let potential = self.flow.potentials();
        self.on_rows(|node| -potential[node as usize], 0.0)
    }

    fn restrict(&self, part: &Part) -> Restriction {
        chains::restrict(self.flow.graph(), part, &self.flow.potentials())
    }

    fn longest_move(&self) -> f64 {
        LONGEST_MOVE
    }

    fn work(&self) -> u64 {
        self.flow.pivots() + self.solves * self.flow.graph().arcs() as u64 / ARCS_PER_PIVOT
    }
}

/// Linear arc costs at fixed prices.
struct PricedCosts<'a> {
    part: &'a Part,
    weight: f64,
    price: &'a [f64],
}

impl ArcCosts for PricedCosts<'_> {
    #[inline]
    fn piece(&self, arc: u32, flow: f64, up: bool) -> Piece {
        let variable = &self.part.variables[arc as usize];
        Piece::linear(
            self.part.priced_cost(variable, self.weight, self.price),
            variable.lower,
            variable.upper,
            flow,
            up,
        )
    }

    fn varies(&self, arc: u32) -> bool {
        self.part.variables[arc as usize].is_coupled()
    }

    #[inline]
    fn is_two_way(&self, arc: u32) -> bool {
        self.part.variables[arc as usize].lower < 0.0
    }
}

/// Each arc's cost plus its share of the penalty, linear between the breakpoints of its rows' ladders.
struct PenalisedCosts<'a> {
    part: &'a Part,
    penalty: &'a dyn Penalty,
    radius: f64,
}

impl ArcCosts for PenalisedCosts<'_> {
    #[inline]
    fn piece(&self, arc: u32, flow: f64, up: bool) -> Piece {
        let variable = &self.part.variables[arc as usize];
        let lower = greater(variable.lower, variable.value - self.radius);
        let upper = lesser(variable.upper, variable.value + self.radius);
        let piece = Piece::linear(variable.cost, lower, upper, flow, up);
        if variable.is_coupled() && !piece.is_wall() {
            self.penalised(piece, arc, flow, up)
        } else {
            piece
        }
    }

    fn varies(&self, arc: u32) -> bool {
        self.part.variables[arc as usize].is_coupled()
    }

    #[inline]
    fn is_two_way(&self, arc: u32) -> bool {
        self.part.variables[arc as usize].lower < 0.0
    }
}

impl PenalisedCosts<'_> {
    fn penalised(&self, mut piece: Piece, arc: u32, flow: f64, up: bool) -> Piece {
        let variable = &self.part.variables[arc as usize];
        for entry in self.part.entries(variable) {
            let ladder = self.penalty.ladder(entry.row as usize);
            let Some(rung) = ladder.rung(variable.value, 1.0 / entry.weight, flow, up) else {
                return Piece::wall(flow, up);
            };
            if !rung.is_flat {
                let middle =
                    (greater(rung.from, variable.lower) + lesser(rung.to, variable.upper)) / 2.0;
                piece.slope += entry.coefficient
                    * self
                        .penalty
                        .derivative(entry.row as usize, entry.weight * (middle - variable.value));
            }
            (piece.from, piece.to) = (greater(piece.from, rung.from), lesser(piece.to, rung.to));
        }
        piece
    }
}
