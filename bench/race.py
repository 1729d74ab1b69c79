"""Runs triphase and its peers on one model, taking turns."""

from __future__ import annotations

import datetime
import math
import os
import platform
import re
import sys
from dataclasses import dataclass
from pathlib import Path

from . import models, process
from .results import OURS, Race, Run
from .solvers import TITLES, Triphase, peer_version, solve_with_peer
from .standing import standing
from .table import time_cell


@dataclass(frozen=True)
class Rules:
    peers: list[str]
    rounds: int
    time_limit: float
    # The multiple of the best peer's time at which another peer is given up. May be infinite.
    cut_off: float


def run_race(name: str, model: Path, triphase: Triphase, rules: Rules) -> Race:
    race = Race(name, models.checksum(model), {})
    solvers = [OURS, *rules.peers]
    for turn in range(1, rules.rounds + 1):
        for solver in solvers:
            if solver == OURS:
                run = triphase.solve(model, rules.time_limit)
            else:
                # A peer that lasts into a second round has earned its full time.
                cut_off = rules.cut_off * best_peer_seconds(race) if turn == 1 else math.inf
                run = run_peer(solver, model, triphase.threads, rules.time_limit, cut_off)
            race.runs.setdefault(solver, []).append(run)
            print(f"{name}, round {turn}: {TITLES[solver]} {time_cell(run)}", file=sys.stderr)
        solvers = contenders(race, solvers, rules.cut_off)
    return race


def run_peer(peer: str, model: Path, threads: int, time_limit: float, cut_off: float) -> Run:
    if peer_version(peer) is None:
        return Run("not installed")
    run = solve_with_peer(peer, model, threads, min(time_limit, cut_off))
    if run.outcome == "time limit" and cut_off < time_limit:
        run.outcome = "cut off"
    return run


def best_peer_seconds(race: Race) -> float:
    peers = (run for solver, run in standing(race).items() if solver != OURS)
    return min((run.seconds for run in peers if run.outcome == "optimal"), default=math.inf)


def contenders(race: Race, solvers: list[str], cut_off: float) -> list[str]:
    """The solvers that are worth another round."""
    runs, slowest = standing(race), cut_off * best_peer_seconds(race)
    return [
        solver
        for solver in solvers
        if runs[solver].outcome == "optimal" and (solver == OURS or runs[solver].seconds <= slowest)
    ]


def conditions(triphase: Triphase, rules: Rules) -> str:
    """All that someone needs to know to repeat the measurements."""
    versions = dict.fromkeys([triphase.call("--version"), *map(peer_version, rules.peers)])
    text = (
        f"{datetime.date.today()}: {', '.join(filter(None, versions))} on {processor()} "
        f"({platform.system()}, cores: {os.cpu_count()}). Threads: {triphase.threads}. "
        f"Rounds: {rules.rounds}. Time limit: {rules.time_limit:g} s."
    )
    if len(rules.peers) > 1 and rules.cut_off < math.inf:
        text += f" A peer {rules.cut_off:g} times as slow as the best is cut off, or runs once."
    return text


def processor() -> str:
    if platform.system() == "Darwin":
        return process.run(["sysctl", "-n", "machdep.cpu.brand_string"]).output.strip()
    info = Path("/proc/cpuinfo")
    found = re.search(r"model name\s*: (.+)", info.read_text()) if info.exists() else None
    return found[1] if found else platform.machine()
