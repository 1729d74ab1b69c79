"""Reads a terminal session, and compares the output that a page shows with the real one."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, field

from .blocks import ExampleError

# The default feasibility tolerance. Smaller differences come with the number of threads.
TOLERANCE = 1e-6
NUMBER = r"(?<![\w.])-?\d+(?:\.\d+)?(?:e[-+]?\d+)?(?!\w|\.\d)"
PIECE = re.compile(rf"(?P<any>\.\.\.)|(?P<time>{NUMBER} s\b)|(?P<number>{NUMBER})|.")


@dataclass
class Command:
    text: str
    shown: list[str] = field(default_factory=list)

    def exit_code(self) -> int:
        stated = re.search(r"# exits with (\d+)$", self.text)
        return int(stated[1]) if stated else 0


def commands_of(session: str) -> list[Command]:
    commands: list[Command] = []
    for line in session.splitlines():
        if line.startswith("$ "):
            commands.append(Command(line[2:]))
        elif not commands:
            raise ExampleError("a session begins with '$ ' and a command")
        elif commands[-1].text.endswith("\\"):
            commands[-1].text += "\n" + line
        else:
            commands[-1].shown.append(line)
    return commands


def compare(shown: list[str], printed: str) -> None:
    """Fails unless the `shown` lines are among the `printed` ones, in the same order."""
    remaining = iter(printed.splitlines())
    for line in shown:
        if line.strip() not in ("", "...") and not any(matches(line, real) for real in remaining):
            raise ExampleError(f"the page shows\n{line}\nbut the output is\n{printed}")


def matches(shown: str, real: str) -> bool:
    pattern, numbers = "", []
    for piece in PIECE.finditer(" ".join(shown.split())):
        if piece["any"]:
            pattern += ".*?"
        elif piece["time"]:
            pattern += f"{NUMBER} s"
        elif piece["number"]:
            pattern += f"({NUMBER})"
            numbers.append(float(piece[0]))
        else:
            pattern += re.escape(piece[0])
    found = re.fullmatch(pattern, " ".join(real.split()))
    return found is not None and all(
        math.isclose(number, float(text), rel_tol=TOLERANCE, abs_tol=TOLERANCE)
        for number, text in zip(numbers, found.groups())
    )
