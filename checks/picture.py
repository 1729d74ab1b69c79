"""Renews the README's picture: the top of the report on a generated town."""

from __future__ import annotations

import subprocess
import tempfile
from pathlib import Path

from .browser import chromium, visit
from .session import PROGRAMS, ROOT

WIDTH = 1240
PICTURE = ROOT / "docs/report.png"


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        for line in ("generate roads -o town", "solve town --quiet --report town.html"):
            subprocess.run(
                [PROGRAMS / "triphase", *line.split()],
                cwd=folder,
                check=True,
                stdout=subprocess.DEVNULL,
            )
        with visit(browser, Path(folder, "town.html"), WIDTH) as seen:
            rest = "section:not(#network), #network > .wide, footer"
            seen.page.add_style_tag(content=f"{rest} {{ display: none }}")
            seen.page.locator("body").screenshot(path=PICTURE)


if __name__ == "__main__":
    main()
