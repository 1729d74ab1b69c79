"""Finds the code blocks of a Markdown page, and reads the marks after their opening fences."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from markdown_it import MarkdownIt

RUNNABLE = ("sh", "console", "python", "pycon", "rust")
FLAGS = ("figure", "output")
VALUED = ("file", "run-by", "checked-by")


class ExampleError(Exception):
    """An example is badly marked, fails, or prints something other than what it shows."""


@dataclass(frozen=True)
class Block:
    line: int
    language: str
    marks: dict[str, str]
    text: str

    def is_code(self) -> bool:
        return self.language in RUNNABLE and "file" not in self.marks

    def validate(self) -> None:
        """Fails unless exactly one rule says what becomes of the block."""
        for mark, value in self.marks.items():
            if mark not in (VALUED if value else FLAGS):
                raise ExampleError(f"'{mark}' is not a mark, or not in this form")
        if len(self.marks) > 1:
            raise ExampleError("a block takes one mark at most")
        if self.language in RUNNABLE and self.marks.keys() & FLAGS:
            raise ExampleError(f"a '{self.language}' block is code, and must run")
        if "run-by" in self.marks and not self.is_code():
            raise ExampleError(f"a '{self.language}' block cannot be run")
        if not self.marks and not self.is_code():
            raise ExampleError(
                f"nothing tests this '{self.language}' block: see Examples in docs/architecture.md"
            )


def blocks_of(page: Path) -> list[Block]:
    """The page's blocks in order. An indented block has no language and no marks."""
    blocks = []
    for token in MarkdownIt("commonmark").parse(page.read_text(encoding="utf-8")):
        if token.type in ("fence", "code_block") and token.map:
            language, *words = token.info.split() or [""]
            marks = dict(word.partition("=")[::2] for word in words)
            blocks.append(Block(token.map[0] + 1, language, marks, token.content))
    return blocks
