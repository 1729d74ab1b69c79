"""The results as Markdown."""

from __future__ import annotations

import re
import statistics
from collections.abc import Iterable, Sequence

from .results import OURS, Race, Results, Run
from .solvers import TITLES
from .standing import SpeedUp, is_stopped, speed_up, standing

NOTHING = "–"


def markdown(results: Results) -> str:
    parts = [
        times(results.races),
        "Median wall times, reading included. The speed-up is over the fastest peer. "
        + mean_speed_up(results.races),
        "\n".join(failures(results.races)),
        phases(results.races),
        "`other` is start-up, finding the blocks and verifying the answer.",
        "\n".join(f"- {escape(line)}" for line in results.conditions),
    ]
    return "\n\n".join(part.strip() for part in parts if part) + "\n"


def times(races: Sequence[Race]) -> str:
    solvers = solvers_in(races)
    lines = []
    for race in races:
        runs = standing(race)
        sizes = [count_cell(runs[OURS].rows), count_cell(runs[OURS].columns)]
        cells = [time_cell(runs[solver]) if solver in runs else "not run" for solver in solvers]
        lines.append([race.model, *sizes, *cells, str(speed_up(race) or NOTHING)])
    return grid(["Model", "Rows", "Columns", *map(TITLES.__getitem__, solvers), "Speed-up"], lines)


def phases(races: Sequence[Race]) -> str:
    ours = [standing(race)[OURS] for race in races]
    names = phase_names(ours)
    lines = [
        [race.model, run.method or NOTHING, count_cell(run.blocks)]
        + [seconds_cell(run.phases.get(name)) for name in names]
        + [memory_cell(run)]
        for race, run in zip(races, ours)
    ]
    return grid(["Model", "Method", "Blocks", *names, "Peak memory"], lines, text_columns=2)


def mean_speed_up(races: Sequence[Race]) -> str:
    known = [factor for factor in map(speed_up, races) if factor]
    if len(known) < 2:
        return ""
    factor = statistics.geometric_mean(each.factor for each in known)
    mean = SpeedUp(factor, any(each.at_least for each in known))
    scope = "" if len(known) == len(races) else f" on the {len(known)} models that have one"
    return f"Its geometric mean{scope} is {mean}."


def failures(races: Sequence[Race]) -> list[str]:
    return [
        f"- {TITLES[solver]} on {escape(race.model)}: {escape(run.detail)}"
        for race in races
        for solver, run in standing(race).items()
        if run.outcome == "failed"
    ]


def solvers_in(races: Sequence[Race]) -> list[str]:
    return [solver for solver in TITLES if any(solver in race.runs for race in races)]


def phase_names(runs: Iterable[Run]) -> list[str]:
    names = dict.fromkeys(name for run in runs for name in run.phases)
    return sorted(names, key=lambda name: (name == "other", name == "finish"))


def time_cell(run: Run) -> str:
    if is_stopped(run):
        return f"> {seconds_cell(run.seconds)} ({run.outcome})"
    return seconds_cell(run.seconds) if run.outcome == "optimal" else run.outcome


def seconds_cell(seconds: float | None) -> str:
    if seconds is None:
        return NOTHING
    return f"{seconds:.{3 if seconds < 1 else 2 if seconds < 10 else 1}f} s"


def count_cell(count: int) -> str:
    return f"{count:,}" if count else NOTHING


def memory_cell(run: Run) -> str:
    return f"{run.megabytes:,.0f} MB" if run.megabytes else NOTHING


def escape(text: str) -> str:
    return re.sub(r"[\\`*_|<\[\]&$~]", r"\\\g<0>", " ".join(text.split()))


def grid(header: list[str], lines: list[list[str]], text_columns: int = 1) -> str:
    """A table that also lines up in a terminal. Numbers follow the first `text_columns`."""
    cells = [[escape(cell) for cell in line] for line in [header, *lines]]
    widths = [max(3, *map(len, column)) for column in zip(*cells)]
    rule = ["-" * (w - 1) + ("-" if i < text_columns else ":") for i, w in enumerate(widths)]

    def row(line: list[str]) -> str:
        padded = (
            cell.ljust(width) if index < text_columns else cell.rjust(width)
            for index, (cell, width) in enumerate(zip(line, widths))
        )
        return f"| {' | '.join(padded)} |"

    return "\n".join(map(row, [cells[0], rule, *cells[1:]]))
