"""The raw measurements, and their JSON file."""

from __future__ import annotations

import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Literal

from . import BenchError

FORMAT_VERSION = 1
OURS = "triphase"

Outcome = Literal["optimal", "cut off", "time limit", "failed", "not installed"]


@dataclass
class Run:
    """One solver's attempt at one model. The `seconds` of a stopped run are its limit."""

    outcome: Outcome
    seconds: float = 0.0
    megabytes: float = 0.0
    objective: float | None = None
    # Why it failed.
    detail: str = ""
    # Only triphase reports the rest.
    method: str = ""
    phases: dict[str, float] = field(default_factory=dict)
    rows: int = 0
    columns: int = 0
    blocks: int = 0


@dataclass
class Race:
    """Each solver's runs on one model."""

    model: str
    # Of the plain file, so that runs on different models of one name are never merged.
    checksum: int
    runs: dict[str, list[Run]]


@dataclass
class Results:
    # A sentence for each series of runs: its machine, versions and options.
    conditions: list[str]
    races: list[Race]

    def save(self, path: Path) -> None:
        write_whole(path, json.dumps({"version": FORMAT_VERSION, **asdict(self)}, indent=1) + "\n")


def write_whole(path: Path, text: str) -> None:
    """Writes `text` so that an interruption leaves the old file or the new one."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(path.name + ".part")
    draft.write_text(text, encoding="utf-8")
    draft.replace(path)


def load(path: Path) -> Results:
    try:
        stored = json.loads(path.read_bytes())
        if stored["version"] != FORMAT_VERSION:
            raise BenchError(f"{path}: version {stored['version']!r} is not {FORMAT_VERSION}")
        races = []
        for race in stored["races"]:
            runs = {name: [Run(**run) for run in runs] for name, runs in race["runs"].items()}
            races.append(Race(race["model"], race["checksum"], runs))
        return Results(stored["conditions"], races)
    except (ValueError, KeyError, TypeError) as error:
        raise BenchError(f"{path}: not a file of results: {error}") from error


def merge(parts: Sequence[Results]) -> Results:
    """Where two parts ran one solver on one model, the later part's runs replace the earlier."""
    races: dict[str, Race] = {}
    for race in (race for part in parts for race in part.races):
        merged = races.setdefault(race.model, Race(race.model, race.checksum, {}))
        if merged.checksum != race.checksum:
            raise BenchError(f"the results are of two different models named {race.model!r}")
        merged.runs.update(race.runs)
    conditions = dict.fromkeys(line for part in parts for line in part.conditions)
    return Results(list(conditions), list(races.values()))
