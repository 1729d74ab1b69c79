"""Fits the cost model of docs/cluster.md to runs of triphase-mpi, and prints its two tables."""

from __future__ import annotations

import json
import math
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

# With four ranks the last is a leaf of the tree: it sends and receives each sum once.
RANKS = 4
# The traffic of one iteration is the difference between runs that stop after these many.
LIMITS = (2, 6)

AIRLIFTS = [
    f"airlift --commodities {commodities} --days {days}"
    for commodities, days in [(12, 12), (12, 24), (24, 18), (48, 12), (48, 24)]
]
PRODUCTIONS = [
    f"production --plants {plants} --materials {materials}"
    for plants, materials in [(40, 25), (80, 50), (160, 25), (240, 25)]
]

# What is projected, and the network that is assumed for it: 10 Gbit/s Ethernet.
NONZEROS, MANY_RANKS, MANY_BLOCKS = 1e9, 100, 1000
LATENCY, BANDWIDTH = 30e-6, 1.25e9
# The production model's coupling rows do not grow with its plants.
PRODUCTION_COUPLING_ROWS = 1000


@dataclass(frozen=True)
class Sample:
    """One solve. `work` and `memory` are means over the ranks other than the first."""

    nonzeros: float
    blocks: float
    coupling_rows: float
    iterations: float
    finish_columns: float
    sweep_steps: float
    work: float
    first_work: float
    memory: float
    first_memory: float
    # Of the last rank: in one iteration, and in all else.
    messages: float
    volume: float
    other_volume: float


@dataclass(frozen=True)
class Fit:
    """`base + factor * x ** power`, and its largest relative error on the samples."""

    base: float
    factor: float
    power: float
    error: float

    def at(self, x: float) -> float:
        return self.base + self.factor * math.pow(x, self.power)

    def formula(self, x: str) -> str:
        term = f"{self.factor:.3g} {x}" + ("" if self.power == 1 else f"^{self.power:.3g}")
        return f"{self.base:.3g} + {term}" if self.base else term


def fit(points: Sequence[tuple[float, float]], form: str) -> Fit:
    """`form` is "ratio" for a line through the origin, "line", or "power"."""
    xs, ys = [x for x, _ in points], [y for _, y in points]
    if min(ys) <= 0:
        sys.exit("error: noise hides a term of the model: run again on a quiet machine")
    if form == "ratio":
        found = Fit(0, statistics.geometric_mean(y / x for x, y in points), 1, 0)
    elif form == "line":
        slope, base = statistics.linear_regression(xs, ys)
        found = Fit(base, slope, 1, 0)
    else:
        power, log = statistics.linear_regression([*map(math.log, xs)], [*map(math.log, ys)])
        found = Fit(0, math.exp(log), power, 0)
    error = max(abs(found.at(x) / y - 1) for x, y in points)
    return Fit(found.base, found.factor, found.power, error)


def solve(programs: Path, folder: Path, *options: str) -> tuple[Any, list[Any]]:
    """The answer, and each rank's usage."""
    command = ["mpirun", "--quiet", "-n", str(RANKS), str(programs / "triphase-mpi"), str(folder)]
    command += ["--threads", "1", "--json", "--quiet", "--usage", *options]
    run = subprocess.run(command, capture_output=True, text=True, check=False)
    usage = [json.loads(line) for line in run.stderr.splitlines() if line.startswith("{")]
    if len(usage) != RANKS or run.returncode != (5 if options else 0):
        sys.exit(f"error: {' '.join(command)} ended with {run.returncode}\n{run.stderr}")
    return json.loads(run.stdout), usage


def measure(programs: Path, model: str) -> Sample:
    with tempfile.TemporaryDirectory() as scratch:
        folder, triphase = Path(scratch, "model"), str(programs / "triphase")
        subprocess.run([triphase, "generate", *model.split(), "-o", folder], check=True)
        found = json.loads(subprocess.check_output([triphase, "inspect", folder, "--json"]))
        answer, (first, *others) = solve(programs, folder)
        short, long = (solve(programs, folder, f"--iteration-limit={n}")[1][-1] for n in LIMITS)
    messages, volume = (
        (long[key] - short[key]) / (LIMITS[1] - LIMITS[0]) for key in ("messages", "bytes")
    )
    iterations = sum(phase["iterations"] for phase in answer["phases"])
    sample = Sample(
        nonzeros=found["nonzeros"],
        blocks=found["blocks"],
        coupling_rows=found["coupling_rows"],
        iterations=iterations,
        finish_columns=answer["finish_columns"],
        sweep_steps=answer.get("sweep_work", {}).get("critical_path", 0),
        work=statistics.mean(rank["processor_seconds"] for rank in others),
        first_work=first["processor_seconds"],
        memory=statistics.mean(rank["peak_bytes"] for rank in others),
        first_memory=first["peak_bytes"],
        messages=messages,
        volume=volume,
        other_volume=others[-1]["bytes"] - iterations * volume,
    )
    print(f"{model}: {sample}", file=sys.stderr)
    return sample


class Model:
    """The fits for one method, and what they give for the projected model."""

    def __init__(self, method: str, samples: Sequence[Sample]) -> None:
        self.method, self.samples = method, samples
        self.fits: list[str] = []
        self.projection: dict[str, str] = {}

    def term(
        self, what: str, x: str, form: str, point: Callable[[Sample], tuple[float, float]]
    ) -> Fit:
        found = fit([point(sample) for sample in self.samples], form)
        self.fits.append(f"| {self.method} | {what} | {found.formula(x)} | {found.error:.0%} |")
        return found

    def project_ranks(self, coupling_rows: float, power: int) -> None:
        """The terms that every rank has. Its messages grow with this `power` of the coupling rows,
        and its work for each nonzero with one less."""
        share = NONZEROS / MANY_RANKS
        rows, effort = ("m", "N/P") if power == 1 else (f"m^{power}", "m N/P")
        work = self.term(
            "Seconds of a rank",
            effort,
            "ratio",
            lambda s: (s.coupling_rows ** (power - 1) * s.nonzeros / RANKS, s.work),
        )
        memory = self.term(
            "Peak bytes of a rank", "N/P", "line", lambda s: (s.nonzeros / RANKS, s.memory)
        )
        volume = self.term(
            "Bytes in an iteration", rows, "ratio", lambda s: (s.coupling_rows**power, s.volume)
        )
        messages = statistics.mean(sample.messages for sample in self.samples)
        counts = [sample.iterations for sample in self.samples]
        self.fits.append(f"| {self.method} | Messages in an iteration | {messages:.0f} | |")
        self.fits.append(f"| {self.method} | Iterations | {min(counts)} to {max(counts)} | |")
        level = messages * LATENCY + volume.at(coupling_rows**power) / BANDWIDTH
        self.projection = {
            "Coupling rows": f"{coupling_rows:,.0f}",
            "Work of each rank": duration(work.at(coupling_rows ** (power - 1) * share)),
            "Exchanges": duration(max(counts) * math.ceil(math.log2(MANY_RANKS)) * level),
            "Memory of each rank": size(memory.at(share)),
        }

    def project_finish(self) -> None:
        """The terms of the multiplier method alone."""
        self.term(
            "Counted steps on the sweeps' critical path",
            "N/P",
            "ratio",
            lambda s: (s.nonzeros / RANKS, s.sweep_steps),
        )
        columns = self.term(
            "Columns C of the finish", "N", "power", lambda s: (s.nonzeros, s.finish_columns)
        ).at(NONZEROS)
        terms: list[tuple[str, str, Callable[[Sample], float]]] = [
            ("More seconds of the first rank", "power", lambda s: s.first_work - s.work),
            ("More bytes of the first rank", "ratio", lambda s: s.first_memory - s.memory),
            ("Bytes sent to it and back", "ratio", lambda s: RANKS * s.other_volume),
        ]
        seconds, memory, volume = (
            self.term(what, "C", form, by_columns(value)).at(columns) for what, form, value in terms
        )
        self.projection["Columns of the finish"] = f"{columns:.1e}"
        self.projection["Its messages"] = duration(volume / BANDWIDTH)
        self.projection["Its work, on the first rank"] = duration(seconds)
        self.projection["Its memory there"] = size(memory)


def by_columns(value: Callable[[Sample], float]) -> Callable[[Sample], tuple[float, float]]:
    return lambda sample: (sample.finish_columns, value(sample))


def duration(seconds: float) -> str:
    units = [(86400, "days"), (3600, "h"), (60, "min")]
    length, unit = next(((n, unit) for n, unit in units if seconds >= 2 * n), (1, "s"))
    return f"{float(f'{seconds / length:.2g}'):,g} {unit}"


def size(count: float) -> str:
    return f"{float(f'{count / 1e9:.2g}'):,g} GB"


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit("usage: python -m bench.cluster FOLDER-OF-THE-BINARIES")
    sweeps, interior = models = [
        Model(method, [measure(Path(sys.argv[1]).absolute(), model) for model in sizes])
        for method, sizes in [("multiplier", AIRLIFTS), ("interior", PRODUCTIONS)]
    ]
    # Each of an airlift's blocks has an arc in each coupling row.
    rows = statistics.mean(s.coupling_rows * s.blocks / s.nonzeros for s in sweeps.samples)
    sweeps.project_ranks(round(rows * NONZEROS / MANY_BLOCKS, -4), 1)
    sweeps.project_finish()
    interior.project_ranks(PRODUCTION_COUPLING_ROWS, 2)
    print("| Method | Quantity | Fit | Largest error |\n|---|---|---|--:|")
    print("\n".join(line for model in models for line in model.fits))
    print("\n| Projected | multiplier | interior |\n|---|--:|--:|")
    for what, value in sweeps.projection.items():
        print(f"| {what} | {value} | {interior.projection.get(what, '')} |")


if __name__ == "__main__":
    main()
