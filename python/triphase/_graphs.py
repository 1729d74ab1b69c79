"""Graphs, tables and demands in the user's labels, as the numbered network of the extension."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from typing import Any

from ._options import suggestion
from ._progress import warn

# The headings under which a table's column is looked for, the first that is there.
STARTS = ("from", "source", "origin", "tail", "u")
ENDS = ("to", "target", "destination", "head", "v")
COSTS = ("cost", "weight")
CAPACITIES = ("capacity",)
AMOUNTS = ("amount", "demand", "quantity", "volume", "flow", "trips")


@dataclass(frozen=True)
class Junction:
    """A node that the user's graph lacks, at one end of an undirected edge's shared capacity."""

    edge: Hashable
    end: str

    def __str__(self) -> str:
        return f"{self.end} of {self.edge}"


@dataclass
class Graph:
    """Nodes and arcs by number, and the user's edges that they stand for."""

    nodes: dict[Hashable, int] = field(default_factory=dict)
    places: list[tuple[int, float, float]] = field(default_factory=list)
    arcs: list[tuple[int, int, float, float]] = field(default_factory=list)
    edges: list[Hashable] = field(default_factory=list)
    # For each arc, the edge whose flow it carries, or None if it only leads to one.
    arc_edges: list[int | None] = field(default_factory=list)

    def node(self, label: Hashable) -> int:
        return self.nodes.setdefault(label, len(self.nodes))

    def add_edge(
        self, key: Hashable, ends: Iterable[Hashable], cost: Any, capacity: Any, directed: bool
    ) -> None:
        tail, head = map(self.node, ends)
        cost = _number(cost, "the cost of edge", key)
        capacity = math.nan if capacity is None else _number(capacity, "the capacity of edge", key)
        capacity = math.inf if math.isnan(capacity) else capacity
        if not math.isfinite(cost) or (cost < 0 and not directed):
            wanted = "finite" if directed else "finite, and zero or more if it is undirected"
            raise ValueError(f"the cost of edge {key!r} must be {wanted}, not {cost}")
        if capacity < 0:
            raise ValueError(f"the capacity of edge {key!r} must be zero or more, not {capacity}")
        carrying, leading = [(tail, head)], []
        if not directed and math.isinf(capacity):
            carrying.append((head, tail))
        elif not directed:
            # Both directions pass through one arc, which holds the capacity that they share.
            way_in, way_out = (self.node(Junction(key, end)) for end in ("entry", "exit"))
            carrying = [(way_in, way_out)]
            leading = [(tail, way_in), (head, way_in), (way_out, tail), (way_out, head)]
        self.arcs += [(*arc, cost, capacity) for arc in carrying]
        self.arcs += [(*arc, 0.0, math.inf) for arc in leading]
        self.arc_edges += [len(self.edges)] * len(carrying) + [None] * len(leading)
        self.edges.append(key)

    def demands(self, given: Any) -> list[tuple[int, int, float]]:
        """Numbers the demands of a table, a mapping from pairs, or a list of triples."""
        if is_table(given):
            columns = [("origin", *STARTS), ("destination", *ENDS), AMOUNTS]
            given = zip(*(_column(given, "demands", headings) for headings in columns))
        elif hasattr(given, "items"):
            given = [(*_tuple(pair), amount) for pair, amount in given.items()]
        elif not isinstance(given, Iterable):
            raise TypeError(f"demands must be a mapping, triples or a table, not {given!r}")
        return [self._demand(_tuple(demand)) for demand in given]

    def _demand(self, demand: tuple[Any, ...]) -> tuple[int, int, float]:
        if len(demand) != 3:
            raise ValueError(f"a demand is an origin, a destination and an amount, not {demand!r}")
        for label in demand[:2]:
            if label not in self.nodes:
                hint = suggestion(str(label), map(str, self.nodes))
                raise ValueError(f"a demand names {label!r}, which is not a node{hint}")
        amount = _number(demand[2], "the demand", demand[:2])
        return self.nodes[demand[0]], self.nodes[demand[1]], amount


def is_table(value: object) -> bool:
    return hasattr(value, "columns") and hasattr(value, "index")


def of_networkx(given: Any, weight: str | None, capacity: str | None) -> Graph:
    graph, directed = Graph(), given.is_directed()
    for label, place in given.nodes(data="pos"):
        _place(graph, graph.node(label), place)
    edges = list(given.edges(keys=True, data=True) if given.is_multigraph() else given.edges.data())
    attributes = {name for *_, data in edges for name in data}
    for name in (weight, capacity):
        if name is not None and name not in attributes and edges:
            hint = suggestion(name, map(str, attributes))
            raise ValueError(f"no edge has the attribute '{name}'{hint}")
    weight = weight or next((name for name in COSTS if name in attributes), None)
    if weight is None and edges:
        warn("no edge has a 'cost' or a 'weight', so every route is free")
    for *key, data in edges:
        limit = data.get(capacity or CAPACITIES[0])
        graph.add_edge(tuple(key), key[:2], data.get(weight, 0.0), limit, directed)
    if graph.places:
        _place_junctions(graph)
    return graph


def of_table(table: Any, weight: str | None, capacity: str | None) -> Graph:
    graph = Graph()
    tails, heads = _column(table, "arcs", STARTS), _column(table, "arcs", ENDS)
    costs = _column(table, "arcs", (weight,) if weight else COSTS)
    limits = _column(table, "arcs", (capacity,) if capacity else CAPACITIES, blanks=True)
    for key, tail, head, cost, limit in zip(table.index, tails, heads, costs, limits):
        graph.add_edge(key, (tail, head), cost, limit, directed=True)
    return graph


def _column(table: Any, what: str, headings: tuple[str, ...], blanks: bool = False) -> list[Any]:
    """The first of the `headings` that `table` has, in any letter case. Blanks become `None`."""
    present = {str(name).strip().lower(): name for name in table.columns}
    present.update({name: name for name in table.columns})
    name = next((present[heading] for heading in headings if heading in present), None)
    if name is None:
        has = ", ".join(repr(name) for name in table.columns)
        raise ValueError(f"the table of {what} needs a column '{headings[0]}', and has {has}")
    column, missing = table[name], table[name].isna()
    if missing.any() and not blanks:
        raise ValueError(f"row {missing.idxmax()!r} of the table of {what} has no {name!r}")
    return [None if blank else cell for cell, blank in zip(column.tolist(), missing.tolist())]


def _place(graph: Graph, node: int, place: Any) -> None:
    """Only the report's map uses a place, so one that is no pair of numbers is passed over."""
    try:
        east, north = map(float, place)
    except (TypeError, ValueError):
        return
    if math.isfinite(east) and math.isfinite(north):
        graph.places.append((node, east, north))


def _place_junctions(graph: Graph) -> None:
    """Puts an edge's junctions on its two nodes, so that the map draws its flow along it."""
    places = {node: place for node, *place in graph.places}
    for label, node in graph.nodes.items():
        if isinstance(label, Junction):
            end = _tuple(label.edge)[label.end == "exit"]
            _place(graph, node, places.get(graph.nodes[end]))


def _number(value: Any, what: str, key: object) -> float:
    try:
        return float(value)
    except (TypeError, ValueError):
        raise ValueError(f"{what} {key!r} must be a number, not {value!r}") from None


def _tuple(value: Any) -> tuple[Any, ...]:
    return tuple(value) if isinstance(value, Iterable) and not isinstance(value, str) else (value,)
