//! Reads bottlenecks, unmet demand and the causes of infeasibility out of a solution.

use super::{Bottleneck, NetworkReport, Shortfall};
use crate::control::Monitor;
use crate::model::{ArcModel, NONE, Network, Routing, Solution, Topology};
use crate::network::{Digraph, ShortestPaths};
use crate::verify::{Verdict, distances, farkas_gain, largest_share};
use crate::{Status, paths};

/// A price below this share of the largest price or typical cost, and an amount below this share
/// of its demand, are what an interior point method leaves of zero.
const NEGLIGIBLE: f64 = 1e-6;

pub(super) fn of_routing(network: &Network, routing: &Routing, verdict: &Verdict) -> NetworkReport {
    let mut report = NetworkReport { demand: network.total_demand(), ..NetworkReport::default() };
    let Some(routes) = routing.routes.as_ref().filter(|_| verdict.feasible) else { return report };
    report.unmet = shortfalls(network, routes.unmet.iter().copied());
    if let Some(prices) = &routing.prices {
        let floor = mean_size(&network.cost);
        report.bottlenecks = bottlenecks(network.topology(), &network.capacity, prices, floor);
    }
    report
}

/// Why the demand does not fit, given the `ray` that proves it.
pub(super) fn of_no_fit(network: &Network, ray: &[f64], monitor: &Monitor) -> NetworkReport {
    let mut report = NetworkReport { demand: network.total_demand(), ..NetworkReport::default() };
    let hops = distances(network, &vec![1.0; network.arcs()]);
    let stranded = network.demands.iter().zip(hops);
    let stranded =
        stranded.map(|(demand, hops)| if hops.is_finite() { 0.0 } else { demand.amount });
    report.unreachable = shortfalls(network, stranded);
    if !report.unreachable.is_empty() {
        return NetworkReport { share_that_fits: Some(0.0), share_at_most: Some(0.0), ..report };
    }
    monitor.note("the demand does not fit: looking for the share that would");
    let share = paths::share_that_fits(network, &monitor.alarm);
    let rays = [&share.lengths, ray].into_iter();
    let proofs = rays.filter_map(|ray| Some((largest_share(network, ray)?, ray)));
    if let Some((most, ray)) = proofs.min_by(|a, b| a.0.total_cmp(&b.0)) {
        report.share_that_fits = Some(share.fits.min(most));
        report.share_at_most = Some(most);
        report.limiting_arcs = limiting_arcs(network.topology(), &network.capacity, ray);
    }
    report
}

pub(super) fn of_commodities(
    model: &ArcModel,
    solution: &Solution,
    status: Status,
    feasible: bool,
) -> NetworkReport {
    let supplies = &model.lp.row_lower[model.joint_rows..];
    let demand = supplies.iter().fold(0.0, |sum, supply| sum + (-supply).max(0.0));
    let mut report = NetworkReport { demand, ..NetworkReport::default() };
    let (graph, capacities) = (model.topology(), model.capacities());
    if status == Status::Infeasible {
        report.unreachable = commodity_shortfalls(model, |k| stranded_sinks(model, k));
        if let Some(ray) = &solution.dual_ray {
            report.share_at_most = share_by_ray(model, ray);
            report.limiting_arcs = limiting_arcs(graph, &capacities, &model.prices(ray));
        }
    } else if let Some(values) = solution.values.as_ref().filter(|_| feasible) {
        report.unmet = commodity_shortfalls(model, |k| {
            model.bypasses(k).map(|(column, node)| (node, values[column])).collect()
        });
        if let Some(duals) = &solution.duals {
            let floor = mean_size(&model.lp.cost);
            report.bottlenecks = bottlenecks(graph, &capacities, &model.prices(duals), floor);
        }
    }
    report
}

/// The arcs whose price is not negligible beside `typical`, the dearest first.
fn bottlenecks(graph: Topology, capacity: &[f64], prices: &[f64], typical: f64) -> Vec<Bottleneck> {
    let priced = (0..prices.len()).filter(|&arc| prices[arc] > NEGLIGIBLE * typical);
    let describe = |arc| {
        let (from, to) = graph.ends(arc);
        let (from, to) = (from.to_owned(), to.to_owned());
        Bottleneck { arc: arc + 1, from, to, capacity: capacity[arc], price: prices[arc] }
    };
    let mut arcs: Vec<Bottleneck> = priced.map(describe).collect();
    arcs.sort_by(|a, b| b.price.total_cmp(&a.price));
    arcs
}

/// The arcs that have a length in a ray, by the share of its total that each one offers.
fn limiting_arcs(graph: Topology, capacity: &[f64], ray: &[f64]) -> Vec<Bottleneck> {
    let longest = ray.iter().fold(0.0, |most: f64, &length| most.max(length));
    let mut arcs = bottlenecks(graph, capacity, ray, longest);
    arcs.iter_mut().for_each(|arc| arc.price /= longest);
    arcs.sort_by(|a, b| (b.price * b.capacity).total_cmp(&(a.price * a.capacity)));
    arcs
}

/// The demands that miss the given amounts, the largest first.
fn shortfalls(network: &Network, amounts: impl Iterator<Item = f64>) -> Vec<Shortfall> {
    let name = |node: u32| network.node_names.get(node as usize).to_owned();
    let all = network.demands.iter().zip(amounts);
    let missed = all.filter(|(demand, amount)| *amount > NEGLIGIBLE * demand.amount);
    largest_first(missed.map(|(demand, amount)| Shortfall {
        origin: Some(name(demand.origin)),
        destination: name(demand.destination),
        amount,
    }))
}

/// The same, given the nodes of each commodity and the amounts that they miss.
fn commodity_shortfalls(
    model: &ArcModel,
    missed: impl Fn(usize) -> Vec<(usize, f64)>,
) -> Vec<Shortfall> {
    let name = |node: usize| model.node_names.get(node).to_owned();
    largest_first((0..model.commodities()).flat_map(|commodity| {
        let supply = &model.lp.row_lower[model.rows_of(commodity)];
        let mut sources = (0..supply.len()).filter(|&node| supply[node] > 0.0);
        let origin = sources.next().filter(|_| sources.next().is_none());
        let sinks = missed(commodity).into_iter().filter(|&(node, _)| supply[node] < 0.0);
        sinks.filter(|&(node, amount)| amount > NEGLIGIBLE * -supply[node]).map(
            move |(node, amount)| Shortfall {
                origin: origin.map(name),
                destination: name(node),
                amount,
            },
        )
    }))
}

fn largest_first(shortfalls: impl Iterator<Item = Shortfall>) -> Vec<Shortfall> {
    let mut shortfalls: Vec<Shortfall> = shortfalls.collect();
    shortfalls.sort_by(|a, b| b.amount.total_cmp(&a.amount));
    shortfalls
}

/// The nodes that none of a commodity's sources can reach, each with its demand.
fn stranded_sinks(model: &ArcModel, commodity: usize) -> Vec<(usize, f64)> {
    let supply = &model.lp.row_lower[model.rows_of(commodity)];
    let root = supply.len();
    let own = model.column_arc[model.columns_of(commodity)].iter().filter(|&&arc| arc != NONE);
    let sources = (0..root).filter(|&node| supply[node] > 0.0);
    let (tails, heads): (Vec<u32>, Vec<u32>) = own
        .map(|&arc| (model.tail[arc as usize], model.head[arc as usize]))
        .chain(sources.map(|source| (root as u32, source as u32)))
        .unzip();
    let graph = Digraph::new(root + 1, &tails, &heads, |_| true);
    let mut tree = ShortestPaths::new(&graph);
    tree.search(root, &vec![1.0; tails.len()]);
    let stranded = (0..root).filter(|&node| tree.distance(node).is_infinite());
    stranded.map(|node| (node, -supply[node])).collect()
}

/// The share of each supply above which `ray` still proves infeasibility: its gain is what the
/// supplies ask, less what the capacities offer.
fn share_by_ray(model: &ArcModel, ray: &[f64]) -> Option<f64> {
    let largest = ray.iter().fold(0.0, |most: f64, entry| most.max(entry.abs()));
    let node_rows = model.joint_rows..model.lp.rows();
    let asked: f64 = node_rows.map(|row| ray[row] / largest * model.lp.row_lower[row]).sum();
    let gain = farkas_gain(&model.lp, ray).filter(|_| asked > 0.0 && model.unmet_cost.is_none())?;
    Some((1.0 - gain / asked).max(0.0))
}

fn mean_size(values: &[f64]) -> f64 {
    values.iter().map(|value| value.abs()).sum::<f64>() / values.len().max(1) as f64
}
