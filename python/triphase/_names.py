"""Names for the solver, from whatever a modelling tool or a graph allows."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable

# At four bytes each, and with a suffix, this many characters fit the solver's limit of 4096 bytes.
LONGEST = 1000


def legal_names(labels: Iterable[object]) -> list[str]:
    """A distinct name for each label that a solution file can hold: its own text, where it can."""
    names = [_writable(str(label)) for label in labels]
    taken = set(names)
    if len(taken) == len(names):
        return names
    seen: Counter[str] = Counter()
    for index, name in enumerate(names):
        seen[name] += 1
        if seen[name] > 1:
            while (fresh := f"{name}_{seen[name]}") in taken:
                seen[name] += 1
            names[index] = fresh
            taken.add(fresh)
    return names


def _writable(name: str) -> str:
    name = name[:LONGEST]
    if not name.isprintable():
        name = "".join(letter if letter.isprintable() else "_" for letter in name)
    name = name.strip()
    return f"_{name}" if name in ("", "# Rows", "# Columns") else name
