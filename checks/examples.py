"""Runs the examples of the README and the docs. docs/architecture.md explains their marks."""

from __future__ import annotations

import argparse
import contextlib
import os
import re
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from .blocks import Block, ExampleError, blocks_of
from .session import PROGRAMS, ROOT, Session
from .transcript import commands_of, compare


def check_page(page: Path, programs: Path, target: str | None = None) -> int:
    """Tests the blocks of `page` in order, and returns how many ran.

    Of those marked `run-by`, only the ones that name `target` run.
    """
    blocks, session, ran = blocks_of(page), Session(programs), 0
    printed: str | None = None
    with empty_folder():
        for index, block in enumerate(blocks):
            try:
                block.validate()
                if "file" in block.marks:
                    save(block, blocks[index + 1 :])
                elif "output" in block.marks:
                    check_output(block, blocks[:index], printed)
                elif "checked-by" in block.marks:
                    check_without_running(block, session)
                elif block.marks.get("run-by", target) != target:
                    require_target(block.marks["run-by"])
                    printed = None
                elif block.is_code():
                    printed, ran = session.run(block), ran + 1
            except ExampleError as error:
                raise ExampleError(f"{os.path.relpath(page, ROOT)}:{block.line}: {error}") from None
    return ran


@contextlib.contextmanager
def empty_folder() -> Iterator[None]:
    before = Path.cwd()
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        try:
            yield
        finally:
            os.chdir(before)


def save(block: Block, later: list[Block]) -> None:
    """Writes a file, which later code must name, itself or by its folder."""
    path = Path(block.marks["file"])
    if path.is_absolute() or ".." in path.parts:
        raise ExampleError(f"'{path}' lies outside the page's folder")
    readers = [other for other in later if other.is_code() and "checked-by" not in other.marks]
    if not any(path.parts[0] in reader.text for reader in readers):
        raise ExampleError(f"no later example reads '{path}'")
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(block.text, encoding="utf-8")


def check_output(block: Block, earlier: list[Block], printed: str | None) -> None:
    """`printed` is `None` if the block above is another target's to run."""
    if not earlier or not earlier[-1].is_code() or "checked-by" in earlier[-1].marks:
        raise ExampleError("output must follow a block that runs")
    if printed is not None:
        compare(block.text.splitlines(), printed)


def check_without_running(block: Block, session: Session) -> None:
    """The check that the block names must exist, its shell code parse, and its targets exist."""
    checker = block.marks["checked-by"]
    if checker != "syntax" and not (ROOT / checker).is_file() and recipe(checker) is None:
        raise ExampleError(f"'{checker}' is neither a file of the project nor a make target")
    if block.language not in ("sh", "console"):
        if checker == "syntax":
            raise ExampleError("only the syntax of shell code can be checked")
        return
    script = block.text
    if block.language == "console":
        script = "\n".join(command.text for command in commands_of(script))
    session.call(["bash", "-n", "-c", script])
    for name in re.findall(r"^make +([a-z][\w-]*)", script, re.MULTILINE):
        if recipe(name) is None:
            raise ExampleError(f"the Makefile has no target '{name}'")


def require_target(name: str) -> None:
    if f"--run-by {name}" not in (recipe(name) or "").replace("$@", name):
        raise ExampleError(f"'make {name}' does not run the examples with '--run-by {name}'")


def recipe(target: str) -> str | None:
    makefile = (ROOT / "Makefile").read_text(encoding="utf-8")
    rule = re.search(rf"^{re.escape(target)}:.*\n((?:\t.*\n)*)", makefile, re.MULTILINE)
    return rule[1] if rule else None


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m checks.examples", description=__doc__)
    parser.add_argument("pages", nargs="*", type=Path, help="default: the README and the docs")
    parser.add_argument("--programs", type=Path, default=PROGRAMS, metavar="FOLDER")
    parser.add_argument("--run-by", metavar="TARGET", help="run the pages that name this target")
    args = parser.parse_args()
    pages = args.pages or [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
    if args.run_by:
        wanted = {"run-by": args.run_by}
        pages = [page for page in pages if any(one.marks == wanted for one in blocks_of(page))]
        if not pages:
            parser.error(f"no example is marked run-by={args.run_by}")
    failures = 0
    for page in pages:
        try:
            ran = check_page(page.resolve(), args.programs.resolve(), args.run_by)
            print(f"{os.path.relpath(page, ROOT)}: {ran} ran")
        except ExampleError as error:
            failures += 1
            print(f"FAILED {error}", file=sys.stderr)
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
