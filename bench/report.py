"""Writes the table and the plot: into files of their own, or into the docs."""

from __future__ import annotations

from pathlib import Path

from . import BenchError, table
from .results import Results, write_whole

PAGE = Path(__file__).parent.parent / "docs" / "performance.md"
# The page's own text lies outside these two lines.
BEGIN, END = "<!-- bench: begin -->", "<!-- bench: end -->"
CAPTION = "Each solver's time on each model"


def write(results: Results, page: Path) -> None:
    """Writes the table to `page`, and the plot beside it."""
    write_whole(page, illustrated(results, page))


def write_into(results: Results, page: Path) -> None:
    """The same, but replaces only the marked part of `page`."""
    before, _, rest = page.read_text(encoding="utf-8").partition(BEGIN)
    _, found, after = rest.partition(END)
    if not found:
        raise BenchError(f"{page}: the table goes between {BEGIN} and {END}, which are missing")
    write_whole(page, f"{before}{BEGIN}\n\n{illustrated(results, page)}\n{END}{after}")


def illustrated(results: Results, page: Path) -> str:
    # Imported late: matplotlib's memory would count in the peak of each solver started after it.
    from . import plot

    picture = page.with_suffix(".svg")
    picture.parent.mkdir(parents=True, exist_ok=True)
    plot.draw(results.races, picture)
    return f"![{CAPTION}](<{picture.name}>)\n\n{table.markdown(results)}"
