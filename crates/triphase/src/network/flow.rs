//! Minimum-cost flow: the simplex method on the active part of a network, fed with detours.

use std::sync::Arc as Shared;

use super::cost::ArcCosts;
use super::dormant::Dormant;
use super::graph::Graph;
use super::simplex::{Halt, Simplex};
use super::tree::ROOT;
use crate::control::Alarm;

/// An arc that has been empty for this many solves goes dormant.
const IDLE_SOLVES: u32 = 2;
/// A flow below this share of the largest supply is rounding.
const FLOW_TOLERANCE: f64 = 1e-11;
/// What the penalty on artificial arcs grows by while they carry flow that real arcs could take.
const PENALTY_GROWTH: f64 = 1e3;

/// How hard a solve tries.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Effort {
    Optimum,
    /// At most this many searches for detours, once the supplies are met.
    Searches(u32),
}

/// A flow problem and its last flow and tree, from which each solve starts.
#[derive(Clone, Debug)]
pub(crate) struct MinCostFlow {
    graph: Shared<Graph>,
    simplex: Simplex,
    dormant: Dormant,
    /// The simplex method's number of each node; `ROOT` for a dormant one.
    seat: Vec<u32>,
    /// The node in each seat.
    seated: Vec<u32>,
    is_active: Vec<bool>,
    /// The cost of a unit from the root until the supplies are met, and zero from then on.
    penalty: f64,
    flow_tolerance: f64,
    solves: u32,
}

impl MinCostFlow {
    /// The problem of sending `supply` from each node, where a demand is negative. No flow moves yet.
    pub fn new(graph: Graph, supply: &[f64], costs: &impl ArcCosts) -> Self {
        let arcs = 0..graph.arcs() as u32;
        let slopes = arcs.clone().flat_map(|arc| [true, false].map(|up| costs.piece(arc, 0.0, up)));
        let steepest = slopes
            .filter(|piece| !piece.is_wall())
            .fold(0.0, |most: f64, piece| most.max(piece.slope.abs()));
        let mut this = Self {
            simplex: Simplex::new(),
            dormant: Dormant::new(&graph),
            seat: vec![ROOT; graph.nodes()],
            seated: vec![u32::MAX],
            is_active: vec![false; graph.arcs()],
            // Dearer than any path.
            penalty: (graph.nodes() + 1) as f64 * if steepest > 0.0 { steepest } else { 1.0 },
            flow_tolerance: FLOW_TOLERANCE
                * supply.iter().fold(0.0, |most: f64, s| most.max(s.abs())),
            solves: 0,
            graph: Shared::new(graph),
        };
        for (node, &supply) in (0..).zip(supply).filter(|(_, supply)| **supply != 0.0) {
            this.simplex.add_node(supply, this.penalty);
            this.take_seat(node);
        }
        this.reopen(arcs, costs);
        this
    }

    /// Lowers the cost of the flow. `changed` lists the arcs whose costs differ from the last
    /// call's; each arc's flow must still be within its bounds.
    pub fn solve(
        &mut self,
        costs: &impl ArcCosts,
        changed: impl Iterator<Item = u32>,
        effort: Effort,
        alarm: &Alarm,
    ) -> Result<(), Halt> {
        self.solves += 1;
        self.retire_idle_arcs(costs);
        self.simplex.reprice(self.penalty, costs);
        self.reopen(changed, costs);
        if !self.meets_supplies() {
            self.meet_supplies(costs, alarm)?;
        }
        self.descend(costs, effort, alarm)?;
        for arc in &mut self.simplex.arcs {
            if arc.flow.abs() > self.flow_tolerance {
                arc.last_used = self.solves;
            }
        }
        Ok(())
    }

    /// Whether the flow balances at every node. Once it does, it always will.
    pub fn meets_supplies(&self) -> bool {
        self.penalty == 0.0
    }

    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    pub fn pivots(&self) -> u64 {
        self.simplex.pivots
    }

    /// The active arcs and their flows. All other arcs are empty.
    pub fn flows(&self) -> impl Iterator<Item = (u32, f64)> + '_ {
        self.simplex.arcs.iter().map(|arc| (arc.id, arc.flow))
    }

    /// Makes `arcs` active, so that they can be given flow.
    pub fn activate(&mut self, arcs: impl Iterator<Item = u32>, costs: &impl ArcCosts) {
        for arc in arcs {
            if !self.is_active[arc as usize] {
                self.wake(arc, costs);
            }
        }
    }

    /// Replaces the flow of each active arc. The new flows must meet the supplies too.
    pub fn set_flows(&mut self, flow: impl Fn(u32) -> f64) {
        self.simplex.arcs.iter_mut().for_each(|arc| arc.flow = flow(arc.id));
    }

    /// Node potentials that prove the last solve optimal, if it was: no arc could gain from the
    /// rise in potential between its tail and its head.
    pub fn potentials(&self) -> Vec<f64> {
        let labels = || (0..self.graph.nodes() as u32).map(|node| self.dormant.label(node));
        // Only closed arcs enter the nodes that nothing reaches, and none that leave them is negative.
        let highest = labels().filter(|label| label.is_finite()).fold(0.0, f64::max);
        labels().map(|label| label.min(highest)).collect()
    }

    /// Drives the flow off the artificial arcs, or finds the cut that keeps it there.
    fn meet_supplies(&mut self, costs: &impl ArcCosts, alarm: &Alarm) -> Result<(), Halt> {
        loop {
            self.descend(costs, Effort::Optimum, alarm)?;
            let Some(reached) = self.reach_of_unsent_supply(costs) else { break };
            if !self
                .artificial_flows()
                .any(|(node, flow)| flow > self.flow_tolerance && reached[node as usize])
            {
                return Err(Halt::Infeasible(reached));
            }
            self.penalty *= PENALTY_GROWTH;
            self.simplex.reprice(self.penalty, costs);
        }
        self.penalty = 0.0;
        self.simplex
            .tree
            .nodes
            .iter_mut()
            .filter(|node| node.parent == ROOT)
            .for_each(|node| node.edge.flow = 0.0);
        self.simplex.reprice(0.0, costs);
        Ok(())
    }

    /// What the root sends to each node that hangs from it.
    fn artificial_flows(&self) -> impl Iterator<Item = (u32, f64)> + '_ {
        let nodes = self.simplex.tree.nodes.iter().zip(&self.seated).skip(1);
        nodes.filter(|(node, _)| node.parent == ROOT).map(|(node, &id)| (id, node.edge.flow))
    }

    /// The nodes to which the supply that still goes to the root could move, if a supply or a demand is unmet.
    fn reach_of_unsent_supply(&self, costs: &impl ArcCosts) -> Option<Vec<bool>> {
        self.artificial_flows().find(|(_, flow)| flow.abs() > self.flow_tolerance)?;
        let graph = &*self.graph;
        let mut flow = vec![0.0; graph.arcs()];
        self.flows().for_each(|(arc, amount)| flow[arc as usize] = amount);
        let mut stack: Vec<u32> =
            self.artificial_flows().filter(|&(_, flow)| flow < 0.0).map(|(node, _)| node).collect();
        let mut reached = vec![false; graph.nodes()];
        while let Some(node) = stack.pop() {
            if !std::mem::replace(&mut reached[node as usize], true) {
                let slack = |up: bool| if up { self.flow_tolerance } else { -self.flow_tolerance };
                let open = |arc: u32, up: bool| {
                    !costs.piece(arc, flow[arc as usize] + slack(up), up).is_wall()
                };
                stack.extend(
                    graph
                        .outgoing(node)
                        .iter()
                        .filter(|&&arc| open(arc, true))
                        .map(|&arc| graph.head[arc as usize]),
                );
                stack.extend(
                    graph
                        .incoming(node)
                        .filter(|&arc| open(arc as u32, false))
                        .map(|arc| graph.tail[arc]),
                );
            }
        }
        Some(reached)
    }

    /// Alternates between pivoting on the active arcs and waking the detours that pay.
    fn descend(
        &mut self,
        costs: &impl ArcCosts,
        effort: Effort,
        alarm: &Alarm,
    ) -> Result<(), Halt> {
        let mut searches = 0;
        loop {
            self.simplex.run(costs, alarm)?;
            if effort == Effort::Searches(searches) || !self.wake_detours(costs) {
                return Ok(());
            }
            if alarm.rung().is_some() {
                return Err(Halt::Alarm);
            }
            searches += 1;
        }
    }

    /// Wakes the cheapest detour to each active node where it gains. Returns whether any did.
    fn wake_detours(&mut self, costs: &impl ArcCosts) -> bool {
        let potential = &self.simplex.tree.potential;
        self.dormant.search(
            &self.graph,
            self.seated.iter().copied().zip(potential.iter().copied()).skip(1),
        );
        let arcs_before = self.simplex.arcs.len();
        let mut path = Vec::new();
        for seat in 1..self.seated.len() {
            let end = self.seated[seat];
            if self.simplex.tree.potential[seat] - self.dormant.arrival(end)
                <= self.simplex.tolerance
            {
                continue;
            }
            let last = self.dormant.last_arc(&self.graph, end, true);
            let mut node = self.graph.tail[last as usize];
            while self.seat[node as usize] == ROOT {
                let arc = self.dormant.last_arc(&self.graph, node, false);
                path.push(arc);
                node = self.graph.tail[arc as usize];
            }
            while let Some(arc) = path.pop() {
                let (tail, head) = self.graph.ends(arc);
                self.simplex.add_branch(arc, self.seat[tail as usize], self.solves, costs);
                self.take_seat(head);
                self.mark_active(arc);
            }
            self.wake(last, costs);
        }
        self.simplex.arcs.len() > arcs_before
    }

    /// Reads the cost of the dormant arcs among `arcs`, and wakes those that may not stay dormant.
    fn reopen(&mut self, arcs: impl Iterator<Item = u32>, costs: &impl ArcCosts) {
        for arc in arcs {
            if !self.is_active[arc as usize] {
                match dormant_slope(arc, costs) {
                    Some(slope) => self.dormant.set_slope(arc, slope),
                    None => self.wake(arc, costs),
                }
            }
        }
    }

    fn wake(&mut self, arc: u32, costs: &impl ArcCosts) {
        let (tail, head) = self.graph.ends(arc);
        for node in [tail, head] {
            if self.seat[node as usize] == ROOT {
                self.simplex.add_node(0.0, self.penalty);
                self.take_seat(node);
            }
        }
        self.simplex.add_arc(
            arc,
            self.seat[tail as usize],
            self.seat[head as usize],
            self.solves,
            costs,
        );
        self.mark_active(arc);
    }

    fn mark_active(&mut self, arc: u32) {
        self.is_active[arc as usize] = true;
        self.dormant.set_slope(arc, f64::INFINITY);
    }

    /// Gives `node` the simplex method's newest node.
    fn take_seat(&mut self, node: u32) {
        self.seat[node as usize] = self.seated.len() as u32;
        self.seated.push(node);
        self.dormant.set_active(&self.graph, node, true);
    }

    fn retire_idle_arcs(&mut self, costs: &impl ArcCosts) {
        let (now, tolerance) = (self.solves, self.flow_tolerance);
        let (dormant, is_active) = (&mut self.dormant, &mut self.is_active);
        let old_seats = self.simplex.retain(
            |arc| {
                arc.last_used + IDLE_SOLVES >= now
                    || arc.flow.abs() > tolerance
                    || dormant_slope(arc.id, costs).is_none()
            },
            |arc| {
                is_active[arc as usize] = false;
                dormant.set_slope(arc, costs.piece(arc, 0.0, true).slope);
            },
        );
        let seated: Vec<u32> = old_seats.iter().map(|&seat| self.seated[seat as usize]).collect();
        self.seated[1..].iter().for_each(|&node| self.seat[node as usize] = ROOT);
        (1..).zip(&seated[1..]).for_each(|(seat, &node)| self.seat[node as usize] = seat);
        for &node in &self.seated[1..] {
            if self.seat[node as usize] == ROOT {
                self.dormant.set_active(&self.graph, node, false);
            }
        }
        self.seated = seated;
    }
}

/// The cost of `arc`'s first unit, if the arc may lie dormant.
#[inline]
fn dormant_slope(arc: u32, costs: &impl ArcCosts) -> Option<f64> {
    let first = costs.piece(arc, 0.0, true);
    (first.slope >= 0.0 && !costs.is_two_way(arc)).then_some(first.slope)
}
