"""Reports in a real browser: they are quiet and offline, fit the screen, and keep names as text."""

from __future__ import annotations

import contextlib
import csv
import subprocess
import tempfile
import unittest
from collections.abc import Iterator
from pathlib import Path

from playwright.sync_api import Browser, Page

from .browser import NARROW, WIDE, chromium, visit
from .session import PROGRAMS

SCRIPT = "<script>"
NAMES = [SCRIPT, "\"'><img/src=absent.png>", "</svg></title>&amp;", "w" * 80]
PLANTS = """\
ROWS
 N cost
 G {1}
 G {2}
 L {3}
 L money_b
 L {0}
COLUMNS
 make_a cost 3 {1} 1
 make_a {3} 1 {0} 1
 buy_a cost 5 {1} 1
 buy_a {3} 4
 make_b cost 2 {2} 1
 make_b money_b 1 {0} 1
 buy_b cost 6 {2} 1
 buy_b money_b 3
RHS
 rhs {1} 7 {2} 5
 rhs {3} 13 money_b 7
 rhs {0} {machine}
ENDATA
"""

folder: Path
browser: Browser


def setUpModule() -> None:
    global folder, browser
    stack = contextlib.ExitStack()
    unittest.addModuleCleanup(stack.close)
    folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
    browser = stack.enter_context(chromium())


def report_of(model: Path, code: int, *options: str) -> Path:
    report = folder / "report.html"
    words = [str(PROGRAMS / "triphase"), "solve", str(model), "--report", str(report), *options]
    done = subprocess.run(words, capture_output=True, text=True, check=False)
    assert done.returncode == code, done.stderr
    return report


def plants(machine: int) -> Path:
    """Two plants that need 9 hours of a shared machine, and would use 12."""
    model = folder / f"{SCRIPT}.mps"
    model.write_text(PLANTS.format(*NAMES, machine=machine), encoding="utf-8")
    return model


def square() -> Path:
    """Two ways between opposite corners, of which the cheaper is too narrow."""
    a, b, c, d = NAMES
    tables: dict[str, list[list[object]]] = {
        "arcs": [
            ["from", "to", "cost", "capacity"],
            [a, b, 1, 4],
            [b, c, 1, 9],
            [a, d, 2, 9],
            [d, c, 2, 9],
        ],
        "demands": [["origin", "destination", "amount"], [a, c, 10]],
        "nodes": [["node", "x", "y"], [a, 0, 0], [b, 10, 0], [c, 10, 10], [d, 0, 10]],
    }
    for name, rows in tables.items():
        with (folder / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(rows)
    return folder


class Reports(unittest.TestCase):
    def views(self, report: Path) -> Iterator[Page]:
        """The page, wide and light and then narrow and dark, each of which must be sound."""
        for opened in (visit(browser, report, WIDE), visit(browser, report, NARROW, "dark")):
            with opened as seen:
                yield seen.page
                self.assertEqual(seen.faults, [])
                self.assertEqual(seen.page.locator("script, img, [onerror]").count(), 0)
                self.assertFalse(seen.overflows())

    def assert_shown(self, page: Page, within: str, text: str) -> None:
        self.assertTrue(page.locator(within).get_by_text(text, exact=True).first.is_visible(), text)

    def test_optimal(self) -> None:
        for page in self.views(report_of(plants(10), 0, "--method", "interior")):
            self.assertEqual(page.title(), f"{SCRIPT}.mps: optimal · triphase")
            self.assert_shown(page, "#limits", SCRIPT)
            for lines, count in ((".matrix:last-child", 2), (".chart", 2)):
                self.assertEqual(page.locator(f"{lines}:has(path):visible").count(), count)

    def test_infeasible(self) -> None:
        for page in self.views(report_of(plants(6), 3)):
            self.assert_shown(page, "header", "infeasible")
            self.assert_shown(page, "#conflict", f"'{SCRIPT}' <= 6")
            for name in NAMES:
                self.assert_shown(page, "#conflict table", name)

    def test_network(self) -> None:
        for code, options in ((0, []), (3, ["--demand-scale", "2"])):
            for page in self.views(report_of(square(), code, *options)):
                self.assert_shown(page, ".map", SCRIPT)
                self.assert_shown(page, "#network table", NAMES[1])
                self.assertTrue(page.locator(".map path.alarm").first.get_attribute("d"))

    def test_a_long_table_unfolds_and_the_colours_follow_the_scheme(self) -> None:
        town = folder / "town"
        subprocess.run([PROGRAMS / "triphase", "generate", "roads", "-o", town], check=True)
        backgrounds = set()
        for page in self.views(report_of(town, 0)):
            listing = page.locator("#time .listing").last
            self.assertEqual(listing.locator("tbody tr:visible").count(), 10)
            listing.get_by_label("Show all 40").check()
            self.assertEqual(listing.locator("tbody tr:visible").count(), 40)
            backgrounds.add(page.evaluate("getComputedStyle(document.body).backgroundColor"))
        self.assertEqual(len(backgrounds), 2)

    def test_these_checks_can_fail(self) -> None:
        """Each fault is planted in a real report. The policy alone must stop a script."""
        sound = report_of(plants(10), 0).read_text(encoding="utf-8")
        unguarded = sound.replace("Content-Security-Policy", "none")
        script = "<script>document.title = 'ran'; absent()</script>"
        planted = {
            "console: .*Content Security Policy": sound + script,
            "error: absent is not defined": unguarded + script,
            "request: file:.*absent.css": unguarded + "<link rel=stylesheet href=absent.css>",
            "1 != 0": sound.replace("&lt;script&gt;</bdi>", f"{SCRIPT}</bdi>"),
            "True is not false": sound + "<p style='width: 500px'>wide</p>",
        }
        for message, text in planted.items():
            broken = folder / "broken.html"
            broken.write_text(text, encoding="utf-8")
            with self.subTest(message), self.assertRaisesRegex(AssertionError, message):
                list(self.views(broken))
