"""The models that each way into the solver is tested on."""

import subprocess
import sys
from dataclasses import dataclass

import numpy as np
import pytest
from scipy import optimize, sparse

import triphase


def near(expected):
    return pytest.approx(expected, rel=1e-7, abs=1e-5)


def command(*words, **options):
    line = [sys.executable, "-m", "triphase", *map(str, words)]
    return subprocess.run(line, capture_output=True, text=True, timeout=120, check=False, **options)


class Plan:
    """A maximisation with one optimum and one set of duals.

    maximise  3 a + 1.5 b - free + 4 alone + 2 fixed + 7
    cap       a + b + fixed <= 11.5
    link      free - a == -8
    need      b - 0.5 a >= 1
    loose     a + free >= -5
    with a >= 0, b >= 1, 0 <= alone <= 2 and fixed = 1.5
    """

    objective = 44
    values = (6, 4, -2, 2, 1.5)
    reduced_costs = (0, 0, 0, 4, 1 / 6)
    duals = (11 / 6, -1, -1 / 3, 0)

    @staticmethod
    def model(cap=11.5, alone=2, **changes):
        arguments = {
            "row_lower": [-np.inf, -8, 1, -5],
            "row_upper": [cap, -8, np.inf, np.inf],
            "column_lower": [0, 1, -np.inf, 0, 1.5],
            "column_upper": [np.inf, np.inf, np.inf, alone, 1.5],
            "maximise": True,
            "constant": 7,
            "column_names": ["a", "b", "free", "alone", "fixed"],
            "row_names": ["cap", "link", "need", "loose"],
        }
        matrix = [[1, 1, 0, 0, 1], [-1, 0, 1, 0, 0], [-0.5, 1, 0, 0, 0], [1, 0, 1, 0, 0]]
        return triphase.Model([3, 1.5, -1, 4, 2], matrix, **{**arguments, **changes})


@dataclass
class Freight:
    """Commodities on a ring of towns with shortcuts. Its random numbers make the prices unique."""

    nodes: int = 30
    commodities: int = 8
    seed: int = 1

    def __post_init__(self):
        random, count = np.random.default_rng(self.seed), self.nodes
        self.arcs = [(u, (u + step) % count) for step in (1, -1, 3, -5, 11) for u in range(count)]
        self.cost = random.uniform(1, 3, len(self.arcs))
        self.capacity = random.uniform(2, 6, len(self.arcs))
        ends = random.permutation(count)[: 2 * self.commodities].reshape(-1, 2).tolist()
        self.demands = {(origin, destination): random.uniform(5, 9) for origin, destination in ends}
        # Outflow less inflow.
        self.incidence = np.zeros((count, len(self.arcs)))
        for arc, (tail, head) in enumerate(self.arcs):
            self.incidence[[tail, head], arc] = 1, -1
        self.supply = np.zeros((self.commodities, count))
        for k, (pair, amount) in enumerate(self.demands.items()):
            self.supply[k, pair] = amount, -amount

    def arguments(self):
        """Those of `linprog`."""
        return {
            "c": np.tile(self.cost, self.commodities),
            "A_ub": sparse.hstack([sparse.identity(len(self.arcs))] * self.commodities),
            "b_ub": self.capacity,
            "A_eq": sparse.block_diag([sparse.csr_array(self.incidence)] * self.commodities),
            "b_eq": self.supply.ravel(),
        }

    def check(self, answer, objective, capacity_duals, balance_duals=None):
        """Compares with HiGHS. The duals are those of a minimisation, the balances' by commodity."""
        highs = optimize.linprog(**self.arguments())
        assert np.count_nonzero(highs.ineqlin.marginals) >= 10
        assert answer.method == "multiplier"
        assert answer.network_blocks == self.commodities
        assert objective == near(highs.fun)
        assert np.array(capacity_duals) == near(highs.ineqlin.marginals)
        if balance_duals is not None:
            # Of a commodity's duals, only the difference between its two ends is unique.
            ours, theirs = (
                (np.reshape(duals, self.supply.shape) * np.sign(self.supply)).sum(axis=1)
                for duals in (balance_duals, highs.eqlin.marginals)
            )
            assert ours == near(theirs)
