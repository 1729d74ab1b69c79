//! The primal network simplex method for convex piecewise-linear costs, on a graph that grows.
//!
//! Any flow that meets the supplies, with any spanning tree, is a valid state: an arc outside the
//! tree may rest anywhere between its bounds. The tree is *strongly feasible*: the root can send
//! a positive amount down to every node. Each pivot keeps it so, which rules out cycling.

use super::cost::{ArcCosts, Piece};
use super::tree::{Edge, Exchange, Link, ROOT, Tree};
use crate::control::Alarm;

/// A gain below this share of the largest potential is rounding. It is about 500 times the
/// precision, which covers what the pivots between two refreshes can add up.
const GAIN_TOLERANCE: f64 = 1e-13;
/// Pivots between two refreshes of the potentials, which also look at the alarm.
const REFRESH_PIVOTS: u64 = 4096;
/// Rounding could still close a cycle of pivots. After this many pivots for each arc the
/// tolerance doubles with each refresh, so that every run ends.
const PATIENCE: u64 = 500;
/// Arcs priced before the best one enters.
const PRICING_BLOCK: usize = 32;

/// What pricing reads of an arc.
#[derive(Clone, Copy, Debug)]
pub(super) struct Offer {
    pub tail: u32,
    pub head: u32,
    /// Slopes above and below the flow. A tree arc shows walls, so that it never enters.
    up: f64,
    down: f64,
}

/// The rest of an arc's state.
#[derive(Clone, Copy, Debug)]
pub(super) struct Arc {
    /// The arc's number in `ArcCosts`.
    pub id: u32,
    /// The last solve at whose end the arc was new or carried flow.
    pub last_used: u32,
    /// Out of date for tree arcs between a run and `collect_flows`.
    pub flow: f64,
    /// The flow when the solve began.
    pub before: f64,
    /// Whether the cost must be read anew for each solve, or for the next one only.
    varies: bool,
    pub is_stale: bool,
    /// The ends of a tree arc's piece.
    from: f64,
    to: f64,
}

/// Why a run ended before the optimum.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Halt {
    /// Flow can go round these arcs for ever and gain. `true` marks an arc used forwards.
    NegativeCycle(Vec<(u32, bool)>),
    /// These nodes supply more than the arcs that leave them can carry.
    Infeasible(Vec<bool>),
    Alarm,
}

/// The cycle that an entering arc closes: from the apex down to `source`, over the arc to `target`, and up again.
struct Cycle {
    source: u32,
    target: u32,
    apex: u32,
    /// The least room on the way down, and the highest node that has it.
    down: (f64, u32),
    /// The least room on the way up, and the lowest node that has it.
    up: (f64, u32),
}

#[derive(Clone, Debug)]
pub(super) struct Simplex {
    pub tree: Tree,
    pub offers: Vec<Offer>,
    pub arcs: Vec<Arc>,
    pub tolerance: f64,
    pub pivots: u64,
    cursor: usize,
    block: usize,
}

impl Simplex {
    pub fn new() -> Self {
        Self {
            tree: Tree::new(),
            offers: Vec::new(),
            arcs: Vec::new(),
            tolerance: 0.0,
            pivots: 0,
            cursor: 0,
            block: crate::blocks::tune("PB", 32.0) as usize,
        }
    }

    /// Adds a node that hangs from the root by an artificial arc, which balances its supply.
    /// A unit from the root costs `penalty`.
    pub fn add_node(&mut self, supply: f64, penalty: f64) -> u32 {
        let (edge, link) = artificial(supply, penalty);
        self.tree.add_leaf(ROOT, edge, link)
    }

    /// Adds an empty arc between two nodes.
    pub fn add_arc(&mut self, id: u32, tail: u32, head: u32, now: u32, costs: &impl ArcCosts) {
        let arc = self.push_arc(id, tail, head, now, costs);
        self.offer(arc, costs);
    }

    /// Adds an empty arc, which must have room, to a new node. Returns that node.
    pub fn add_branch(&mut self, id: u32, tail: u32, now: u32, costs: &impl ArcCosts) -> u32 {
        let arc = self.push_arc(id, tail, self.tree.len() as u32, now, costs);
        let (edge, link) = self.plant(arc, costs.piece(id, 0.0, true), true);
        self.tree.add_leaf(tail, edge, link)
    }

    /// Reads the costs of the arcs that vary or are stale.
    pub fn reprice(&mut self, penalty: f64, costs: &impl ArcCosts) {
        for arc in 0..self.arcs.len() {
            let state = &mut self.arcs[arc];
            state.before = state.flow;
            if !(std::mem::take(&mut state.is_stale) || state.varies) {
                continue;
            }
            let Arc { id, flow, .. } = *state;
            let Offer { tail, head, .. } = self.offers[arc];
            let Some(node) = [head, tail]
                .into_iter()
                .find(|&node| self.tree.links[node as usize].arc == Some(arc as u32))
            else {
                self.offer(arc, costs);
                continue;
            };
            let piece = costs.piece(id, flow, node == head);
            if piece.is_wall() {
                self.uproot(node, arc, penalty, costs);
            } else {
                (self.tree.nodes[node as usize].edge, self.tree.links[node as usize]) =
                    self.plant(arc, piece, node == head);
            }
        }
    }

    /// Sets the cost of the artificial arcs. With a penalty of zero they also lose their flow.
    pub fn set_penalty(&mut self, penalty: f64) {
        for (node, link) in self
            .tree
            .nodes
            .iter_mut()
            .zip(&mut self.tree.links)
            .skip(1)
            .filter(|(_, link)| link.arc.is_none())
        {
            (node.edge, *link) =
                artificial(if penalty > 0.0 { -node.edge.flow } else { 0.0 }, penalty);
        }
    }

    /// Copies the tree's flows to its arcs.
    pub fn collect_flows(&mut self) {
        for (node, link) in self.tree.nodes.iter().zip(&self.tree.links) {
            if let Some(arc) = link.arc {
                let arc = &mut self.arcs[arc as usize];
                let flow = if link.points_down { node.edge.flow } else { -node.edge.flow };
                arc.flow = flow.clamp(arc.from, arc.to);
            }
        }
    }

    /// Drops the arcs that `wanted` declines, unless the tree needs them, and the nodes that are
    /// left bare. Returns each remaining node's old number; they are now in preorder.
    pub fn retain(
        &mut self,
        mut wanted: impl FnMut(&Arc) -> bool,
        mut dropped: impl FnMut(u32),
    ) -> Vec<u32> {
        let mut keep_arc: Vec<bool> = self.arcs.iter().map(&mut wanted).collect();
        let mut keep_node: Vec<bool> =
            self.tree.nodes.iter().map(|node| node.edge.flow != 0.0).collect();
        for (offer, &keep) in self.offers.iter().zip(&keep_arc) {
            keep_node[offer.tail as usize] |= keep;
            keep_node[offer.head as usize] |= keep;
        }
        for node in self.tree.postorder() {
            if keep_node[node as usize] {
                keep_node[self.tree.nodes[node as usize].parent as usize] = true;
                self.tree.links[node as usize].arc.inspect(|&arc| keep_arc[arc as usize] = true);
            }
        }
        let old_nodes: Vec<u32> = [ROOT]
            .into_iter()
            .chain(self.tree.preorder().filter(|&node| keep_node[node as usize]))
            .collect();
        let mut new_node = vec![ROOT; self.tree.len()];
        (0..).zip(&old_nodes).for_each(|(new, &old)| new_node[old as usize] = new);

        let (mut new_arc, mut kept) = (vec![0; self.arcs.len()], 0);
        for arc in 0..self.arcs.len() {
            if keep_arc[arc] {
                let offer = self.offers[arc];
                self.offers[kept] = Offer {
                    tail: new_node[offer.tail as usize],
                    head: new_node[offer.head as usize],
                    ..offer
                };
                self.arcs[kept] = self.arcs[arc];
                new_arc[arc] = kept as u32;
                kept += 1;
            } else {
                dropped(self.arcs[arc].id);
            }
        }
        self.offers.truncate(kept);
        self.arcs.truncate(kept);
        self.tree = self.tree.renumbered(&old_nodes, &new_node, &new_arc);
        old_nodes
    }

    /// Pivots until no arc offers a gain above `least_gain`, or above rounding.
    pub fn run(
        &mut self,
        costs: &impl ArcCosts,
        least_gain: f64,
        alarm: &Alarm,
    ) -> Result<(), Halt> {
        self.tree.recount();
        let patience = self.pivots + PATIENCE * self.arcs.len() as u64;
        let mut share = GAIN_TOLERANCE;
        loop {
            self.tolerance = least_gain.max(share * self.tree.recompute_potentials());
            for done in 0..REFRESH_PIVOTS {
                let Some(arc) = self.choose_entering() else { return Ok(()) };
                match self.pivot(arc, costs) {
                    Ok(()) => self.cover_potentials(arc, share),
                    // Only fresh potentials can vouch for a negative cycle.
                    Err(cycle) if done == 0 => return Err(cycle),
                    Err(_) => break,
                }
            }
            if alarm.rung().is_some() {
                return Err(Halt::Alarm);
            }
            if self.pivots > patience {
                share *= 2.0;
            }
        }
    }

    /// Raises the tolerance in step with the potentials that a pivot on `arc` has made.
    fn cover_potentials(&mut self, arc: usize, share: f64) {
        let Offer { tail, head, .. } = self.offers[arc];
        let size = |node: u32| self.tree.potential[node as usize].abs();
        self.tolerance = self.tolerance.max(share * (size(tail) + size(head)));
    }

    /// The arc with the largest gain in the next block of arcs that holds any.
    fn choose_entering(&mut self) -> Option<usize> {
        let potential = &self.tree.potential[..];
        let mut unseen = self.offers.len();
        while unseen > 0 {
            let start = if self.cursor < self.offers.len() { self.cursor } else { 0 };
            self.cursor = self.offers.len().min(start + self.block);
            super::stat(0, self.cursor - start);
            let (mut best, mut entering) = (self.tolerance, usize::MAX);
            for (at, offer) in self.offers[start..self.cursor].iter().enumerate() {
                let rise = potential[offer.head as usize] - potential[offer.tail as usize];
                let (up, down) = (rise - offer.up, offer.down - rise);
                let gain = if up > down { up } else { down };
                if gain > best {
                    (best, entering) = (gain, start + at);
                }
            }
            if entering != usize::MAX {
                return Some(entering);
            }
            unseen = unseen.saturating_sub(self.cursor - start);
        }
        None
    }

    /// Sends flow round `arc`'s cycle until it stops paying or a tree arc meets a breakpoint.
    fn pivot(&mut self, arc: usize, costs: &impl ArcCosts) -> Result<(), Halt> {
        self.pivots += 1;
        let Offer { tail, head, up: slope_up, down: slope_down } = self.offers[arc];
        let rise = self.tree.potential[head as usize] - self.tree.potential[tail as usize];
        let up = rise - slope_up > slope_down - rise;
        let (cycle, sign) =
            if up { (self.trace(tail, head), 1.0) } else { (self.trace(head, tail), -1.0) };
        let room = cycle.down.0.min(cycle.up.0);
        super::stat(1, 1);
        super::stat(2, usize::from(room == 0.0));

        // Among equal rooms, the first on the way from the apex leaves.
        let Arc { id, flow: start, .. } = self.arcs[arc];
        let mut piece = costs.piece(id, start, up);
        loop {
            let (end, length) = (piece.end(up), sign * (piece.end(up) - start));
            if length == f64::INFINITY && room == f64::INFINITY {
                return Err(self.negative_cycle(id, up, &cycle));
            }
            if cycle.down.0 <= length || cycle.up.0 < length {
                break;
            }
            piece = costs.piece(id, end, up);
            if sign * (rise - piece.slope) <= self.tolerance {
                self.push(&cycle, length);
                self.arcs[arc].flow = end;
                self.offer(arc, costs);
                return Ok(());
            }
        }
        self.push(&cycle, room);
        self.arcs[arc].flow = (start + sign * room).clamp(piece.from, piece.to);
        self.swap_in(arc, piece, up, &cycle, costs);
        Ok(())
    }

    fn trace(&self, source: u32, target: u32) -> Cycle {
        let nodes = &self.tree.nodes[..];
        let (mut down, mut up) = ((f64::INFINITY, ROOT), (f64::INFINITY, ROOT));
        let (mut left, mut right) = (source, target);
        while left != right {
            super::stat(3, 1);
            let (on_left, on_right) = (&nodes[left as usize], &nodes[right as usize]);
            if on_left.size < on_right.size {
                if on_left.edge.room_down <= down.0 {
                    down = (on_left.edge.room_down, left);
                }
                left = on_left.parent;
            } else {
                if on_right.edge.room_up < up.0 {
                    up = (on_right.edge.room_up, right);
                }
                right = on_right.parent;
            }
        }
        Cycle { source, target, apex: left, down, up }
    }

    fn push(&mut self, cycle: &Cycle, amount: f64) {
        if amount == 0.0 {
            return;
        }
        for (mut node, amount) in [(cycle.source, amount), (cycle.target, -amount)] {
            while node != cycle.apex {
                let entry = &mut self.tree.nodes[node as usize];
                entry.edge.push_down(amount);
                node = entry.parent;
            }
        }
    }

    /// Puts `arc` into the tree in place of the edge that has run out of room.
    fn swap_in(
        &mut self,
        arc: usize,
        piece: Piece,
        up: bool,
        cycle: &Cycle,
        costs: &impl ArcCosts,
    ) {
        let on_way_down = cycle.down.0 <= cycle.up.0;
        let (cut, inner, outer) = if on_way_down {
            (cycle.down.1, cycle.source, cycle.target)
        } else {
            (cycle.up.1, cycle.target, cycle.source)
        };
        let leaving = self.tree.links[cut as usize];
        if let Some(old) = leaving.arc {
            let state = &mut self.arcs[old as usize];
            state.flow = if leaving.points_down == on_way_down { state.to } else { state.from };
            self.offer(old as usize, costs);
        }
        let (edge, link) = self.plant(arc, piece, up != on_way_down);
        self.tree.exchange(&Exchange { cut, inner, outer, apex: cycle.apex }, edge, link);
    }

    /// Replaces a tree arc that can pass nothing down to `node` by an artificial one.
    fn uproot(&mut self, node: u32, arc: usize, penalty: f64, costs: &impl ArcCosts) {
        let (edge, link) = artificial(0.0, penalty);
        self.tree.recount();
        super::stat(7, 1);
        self.tree.exchange(
            &Exchange { cut: node, inner: node, outer: ROOT, apex: ROOT },
            edge,
            link,
        );
        self.offer(arc, costs);
    }

    /// Withdraws `arc` from pricing, and returns it as a tree edge on `piece`.
    fn plant(&mut self, arc: usize, piece: Piece, points_down: bool) -> (Edge, Link) {
        (self.offers[arc].up, self.offers[arc].down) = (f64::INFINITY, f64::NEG_INFINITY);
        let state = &mut self.arcs[arc];
        (state.from, state.to) = (piece.from, piece.to);
        let (above, below) = (piece.to - state.flow, state.flow - piece.from);
        let (sign, room_down, room_up) =
            if points_down { (1.0, above, below) } else { (-1.0, below, above) };
        (
            Edge { flow: sign * state.flow, room_down, room_up },
            Link { arc: Some(arc as u32), points_down, slope: sign * piece.slope },
        )
    }

    /// Shows pricing the slopes on both sides of `arc`'s flow.
    fn offer(&mut self, arc: usize, costs: &impl ArcCosts) {
        let Arc { id, flow, .. } = self.arcs[arc];
        self.offers[arc].up = costs.piece(id, flow, true).slope;
        self.offers[arc].down = costs.piece(id, flow, false).slope;
    }

    fn push_arc(
        &mut self,
        id: u32,
        tail: u32,
        head: u32,
        now: u32,
        costs: &impl ArcCosts,
    ) -> usize {
        self.offers.push(Offer { tail, head, up: f64::INFINITY, down: f64::NEG_INFINITY });
        self.arcs.push(Arc {
            id,
            last_used: now,
            flow: 0.0,
            before: 0.0,
            varies: costs.varies(id),
            is_stale: false,
            from: 0.0,
            to: 0.0,
        });
        self.arcs.len() - 1
    }

    fn negative_cycle(&self, id: u32, up: bool, cycle: &Cycle) -> Halt {
        let mut arcs = vec![(id, up)];
        for (mut node, going_down) in [(cycle.source, true), (cycle.target, false)] {
            while node != cycle.apex {
                let link = self.tree.links[node as usize];
                arcs.extend(
                    link.arc
                        .map(|arc| (self.arcs[arc as usize].id, link.points_down == going_down)),
                );
                node = self.tree.nodes[node as usize].parent;
            }
        }
        Halt::NegativeCycle(arcs)
    }
}

/// The edge from the root that takes a node's supply for nothing, or meets its demand at `penalty`.
fn artificial(supply: f64, penalty: f64) -> (Edge, Link) {
    let (room_down, room_up, slope) =
        if supply > 0.0 { (supply, f64::INFINITY, 0.0) } else { (f64::INFINITY, -supply, penalty) };
    (
        Edge { flow: -supply, room_down, room_up },
        Link { arc: None, points_down: supply <= 0.0, slope },
    )
}
