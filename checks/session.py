"""Runs the code of one page, in the current folder."""

from __future__ import annotations

import contextlib
import doctest
import io
import os
import subprocess
import sys
import tempfile
import traceback
from pathlib import Path

from .blocks import Block, ExampleError
from .transcript import commands_of, compare

ROOT = Path(__file__).resolve().parent.parent
# Where cargo puts the binaries.
PROGRAMS = Path(os.environ.get("CARGO_TARGET_DIR") or ROOT / "target", "release").resolve()
# Examples take a second or so. This only ends one that hangs.
TIME_LIMIT = 300
SHELL = ["bash", "-e", "-o", "pipefail", "-c"]
MAIN = "fn main() -> Result<(), Box<dyn std::error::Error>> {{ {}\nOk(()) }}"


class Session:
    def __init__(self, programs: Path) -> None:
        """`programs` is the folder where cargo has put the binaries."""
        self.programs = programs
        self.variables: dict[str, object] = {"__name__": "__main__"}

    def run(self, block: Block) -> str:
        """Runs a block of code, and returns what it printed."""
        return {
            "sh": self.script,
            "console": self.console,
            "python": self.python,
            "pycon": self.interactive_python,
            "rust": self.rust,
        }[block.language](block.text)

    def script(self, text: str) -> str:
        return self.call([*SHELL, text])

    def console(self, text: str) -> str:
        for command in commands_of(text):
            compare(command.shown, self.call([*SHELL, command.text], command.exit_code()))
        return ""

    def python(self, text: str) -> str:
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            try:
                exec(compile(text, "<example>", "exec"), self.variables)  # noqa: S102
            except (Exception, SystemExit) as error:
                raise ExampleError(printed.getvalue() + traceback.format_exc()) from error
        return printed.getvalue()

    def interactive_python(self, text: str) -> str:
        test = doctest.DocTestParser().get_doctest(text, self.variables, "example", None, 0)
        if not test.examples:
            raise ExampleError("an interactive session begins with '>>> '")
        runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS)
        complaints = io.StringIO()
        if runner.run(test, out=complaints.write, clear_globs=False).failed:
            raise ExampleError(complaints.getvalue())
        self.variables = test.globs
        return ""

    def rust(self, text: str) -> str:
        # Cargo keeps a library for each set of features, and the newest is of today's source.
        libraries = list(self.programs.glob("deps/libtriphase-*.rlib"))
        if not libraries:
            raise ExampleError(f"the library has not been built in {self.programs}")
        library = max(libraries, key=lambda path: path.stat().st_mtime)
        with tempfile.TemporaryDirectory() as folder:
            source, program = Path(folder, "example.rs"), Path(folder, "example")
            source.write_text(text if "fn main(" in text else MAIN.format(text), encoding="utf-8")
            linking = [f"--extern=triphase={library}", f"-Ldependency={library.parent}"]
            self.call(["rustc", "--edition=2024", *linking, str(source), "-o", str(program)])
            return self.call([str(program)])

    def call(self, words: list[str], code: int = 0) -> str:
        """Runs a program that must exit with `code`, and returns both of its outputs."""
        cargo = Path(os.environ.get("CARGO_HOME", Path.home() / ".cargo"), "bin")
        path = [self.programs, Path(sys.executable).parent, cargo, os.environ["PATH"]]
        try:
            done = subprocess.run(
                words,
                env={**os.environ, "PATH": os.pathsep.join(map(str, path))},
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                encoding="utf-8",
                errors="replace",
                timeout=TIME_LIMIT,
                check=False,
            )
        except subprocess.TimeoutExpired:
            raise ExampleError(f"{words[-1]}\ndid not end in {TIME_LIMIT} s") from None
        if done.returncode != code:
            ending = f"exited with {done.returncode}, not {code}"
            raise ExampleError(f"{words[-1]}\n{ending}:\n{done.stdout}")
        return done.stdout
