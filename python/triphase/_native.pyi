from collections.abc import Mapping, Sequence
from os import PathLike
from typing import final

import numpy as np
from numpy.typing import NDArray
from typing_extensions import TypeAlias

from ._progress import Listener

__all__ = ["MOST_THREADS", "VERSION", "Answer", "Model", "run_command", "solve"]

_Path: TypeAlias = str | PathLike[str]
_Reals: TypeAlias = NDArray[np.float64]
_Indices: TypeAlias = NDArray[np.uintp]
_Names: TypeAlias = Sequence[str] | Sequence[tuple[str, int]]

VERSION: str
MOST_THREADS: int

@final
class Model:
    @staticmethod
    def lp(
        objective: tuple[bool, float, _Reals],
        columns: tuple[_Names, _Reals, _Reals],
        rows: tuple[_Names, _Reals, _Reals],
        entries: tuple[_Indices, _Indices, _Reals],
        blocks: Sequence[tuple[int, int]],
    ) -> Model: ...
    @staticmethod
    def network(
        nodes: Sequence[str],
        places: Sequence[tuple[int, float, float]],
        arcs: Sequence[tuple[int, int, float, float]],
        demands: Sequence[tuple[int, int, float]],
        unmet_cost: float | None,
    ) -> Model: ...
    def write(self, path: _Path) -> list[str]: ...

@final
class Answer:
    def json(self) -> str: ...
    def summary(self) -> str: ...
    def array(self, name: str) -> _Reals | None: ...
    def column_names(self) -> list[str]: ...
    def row_names(self) -> list[str]: ...
    def arc_ends(self) -> list[tuple[str, str]]: ...
    def routes(self) -> list[tuple[float, float, list[int]]] | None: ...
    def write_solution(self, path: _Path) -> None: ...
    def write_flows(self, path: _Path) -> None: ...
    def write_paths(self, path: _Path) -> None: ...
    def write_report(self, path: _Path) -> list[str]: ...

def solve(
    model: Model | _Path,
    start: Answer | _Path | None,
    options: Mapping[str, object],
    listener: Listener,
) -> Answer: ...
def run_command(words: Sequence[str]) -> int: ...
