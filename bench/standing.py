"""What the runs on one model show: each solver's time, whether they agree, and the speed-up."""

from __future__ import annotations

import statistics
from dataclasses import dataclass, replace

from .results import OURS, Race, Run

# The relative difference up to which two optima agree. The peers' own tolerances are this wide.
AGREEMENT = 1e-7


@dataclass(frozen=True)
class SpeedUp:
    factor: float
    # Whether the fastest peer was stopped, so that the true factor is larger.
    at_least: bool

    def __str__(self) -> str:
        factor = f"{self.factor:.1f}" if self.factor >= 1 else f"{self.factor:.2g}"
        return f"{'> ' if self.at_least else ''}{factor}×"


def is_stopped(run: Run) -> bool:
    return run.outcome in ("cut off", "time limit")


def typical(runs: list[Run]) -> Run:
    """The first run without an optimum, or else the middle run, with the median time."""
    for run in runs:
        if run.outcome != "optimal":
            return run
    middle = sorted(runs, key=lambda run: run.seconds)[len(runs) // 2]
    return replace(
        middle,
        seconds=statistics.median(run.seconds for run in runs),
        megabytes=max(run.megabytes for run in runs),
    )


def disagreements(race: Race) -> dict[str, str]:
    """The solvers with an optimum other than triphase's first, and what each found."""
    ours = race.runs[OURS][0].objective
    return {
        solver: f"it found {run.objective!r}, and triphase {ours!r}"
        for solver, runs in race.runs.items()
        for run in runs
        if ours is not None
        and run.objective is not None
        and not abs(run.objective - ours) <= AGREEMENT * max(1.0, abs(ours))
    }


def standing(race: Race) -> dict[str, Run]:
    """Each solver's typical run. One whose optimum disagrees counts as failed."""
    runs = {solver: typical(runs) for solver, runs in race.runs.items()}
    for solver, detail in disagreements(race).items():
        runs[solver] = replace(runs[solver], outcome="failed", detail=detail)
    return runs


def speed_up(race: Race) -> SpeedUp | None:
    """The fastest peer's time over triphase's, where both have one."""
    peers = standing(race)
    ours = peers.pop(OURS)
    timed = [run for run in peers.values() if run.outcome == "optimal" or is_stopped(run)]
    if ours.outcome != "optimal" or not timed:
        return None
    fastest = min(timed, key=lambda run: run.seconds)
    return SpeedUp(fastest.seconds / ours.seconds, is_stopped(fastest))


def is_sound(race: Race) -> bool:
    """Whether triphase found an optimum in each round, and no solver found another."""
    return typical(race.runs[OURS]).outcome == "optimal" and not disagreements(race)
