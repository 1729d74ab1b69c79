"""The runner of examples passes good pages, and fails each kind of bad one."""

from __future__ import annotations

import tempfile
import unittest
from pathlib import Path

from .blocks import ExampleError
from .examples import check_page
from .session import PROGRAMS
from .transcript import matches


def fenced(opening: str, text: str) -> str:
    return f"```{opening}\n{text}\n```\n\n"


def check(text: str, target: str | None = None) -> int:
    with tempfile.TemporaryDirectory() as folder:
        page = Path(folder, "page.md")
        page.write_text(text, encoding="utf-8")
        return check_page(page, PROGRAMS, target)


class Pages(unittest.TestCase):
    def test_blocks_share_their_files_and_variables(self) -> None:
        page = (
            fenced("csv file=data/a.csv", "1,2")
            + fenced("console", "$ cat \\\n  data/a.csv\n1,2\n$ exit 3  # exits with 3")
            + fenced("python", "with open('data/a.csv') as file: cells = file.read()")
            + fenced("pycon", ">>> cells\n'1,2\\n'")
            + fenced("rust", 'print!("{:?}", triphase::ensure_writable("data/b.csv")?);')
            + fenced("text output", "()")
            + fenced("text figure", "a -> b")
            + fenced("sh checked-by=syntax", "make test; false")
        )
        self.assertEqual(check(page), 4)

    def test_each_fault_fails_with_its_line(self) -> None:
        faults = {
            fenced("", "x"): "nothing tests",
            fenced("text", "x"): "nothing tests",
            fenced("bash", "true"): "nothing tests",
            "    indented\n": "nothing tests",
            "> ```toml\n> x\n> ```\n": "nothing tests",
            fenced("sh skip", "true"): "not a mark",
            fenced("sh figure", "false"): "must run",
            fenced("sh", "false\ntrue"): "exited with 1",
            fenced("sh", "false | true"): "exited with 1",
            fenced("console", "$ true  # exits with 3"): "exited with 0, not 3",
            fenced("console", "$ echo 1\n2"): "the page shows",
            fenced("console", "$ echo a; echo b\nb\na"): "the page shows",
            fenced("python", "assert 1 == 2"): "AssertionError",
            fenced("pycon", ">>> 1\n2"): "Expected",
            fenced("rust", "triphase::absent();"): "cannot find function",
            fenced("text output", "x"): "must follow",
            fenced("text file=unread.lp", "x"): "no later example",
            fenced("sh checked-by=nothing", "true"): "neither a file",
            fenced("sh checked-by=syntax", "if true"): "syntax error",
            fenced("sh checked-by=syntax", "make nothing"): "no target",
            fenced("sh run-by=lint", "true"): "does not run the examples",
        }
        for page, message in faults.items():
            with self.subTest(page), self.assertRaisesRegex(ExampleError, f"(?s)md:1: .*{message}"):
                check(page)

    def test_output_is_compared(self) -> None:
        with self.assertRaisesRegex(ExampleError, "md:5: the page shows"):
            check(fenced("python", "print(1)") + fenced("text output", "2"))

    def test_a_target_runs_the_blocks_that_name_it(self) -> None:
        with self.assertRaisesRegex(ExampleError, "exited with 1"):
            check(fenced("sh run-by=other", "false"), "other")

    def test_only_times_and_rounding_may_differ(self) -> None:
        self.assertTrue(matches("Time  1.47 s, gap 2.9e-15", "Time 0.2 s, gap 0"))
        self.assertTrue(matches("Objective 465 ...", "Objective 464.99999999 at a point"))
        self.assertFalse(matches("Objective 465", "Objective 465.01"))
        self.assertFalse(matches("Objective 465", "Objective -465"))
        self.assertFalse(matches("Status optimal", "Status optimal, nearly"))
        self.assertFalse(matches("3 sweeps of x1", "4 sweeps of x1"))
