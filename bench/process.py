"""Runs one command under limits, and measures it."""

from __future__ import annotations

import os
import resource
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

MEGABYTE = 10**6
# The unit of `ru_maxrss`.
RSS_BYTES = 1 if sys.platform == "darwin" else 1024


@dataclass(frozen=True)
class Ended:
    """A command that has run. A negative `code` is the signal that ended it."""

    code: int
    seconds: float
    # The system counts this script's size at the fork too, so the peak is never below that.
    megabytes: float
    output: str
    errors: str

    @property
    def timed_out(self) -> bool:
        return self.code == -signal.SIGALRM

    def complaint(self) -> str:
        """The line that best says why the command failed."""
        lines = (self.errors.strip() or self.output.strip()).splitlines()
        lines = [line for line in lines if not line.startswith("note:")]
        ending = signal.strsignal(-self.code) if self.code < 0 else f"exit code {self.code}"
        return f"{lines[-1].strip()} ({ending})" if lines else str(ending)


def run(
    command: Sequence[str | Path], seconds: float | None = None, megabytes: float | None = None
) -> Ended:
    """Runs `command` for at most `seconds`. Only Linux enforces `megabytes`."""

    def set_limits() -> None:
        # The timer outlives `exec` and its signal is fatal, so the parent can simply wait.
        if seconds is not None:
            signal.setitimer(signal.ITIMER_REAL, seconds)
        if megabytes is not None and sys.platform == "linux":
            resource.setrlimit(resource.RLIMIT_DATA, (int(megabytes * MEGABYTE),) * 2)

    with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
        began = time.perf_counter()
        child = subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=errors,
            preexec_fn=set_limits,  # noqa: PLW1509 (this script has one thread)
        )
        try:
            _, status, usage = os.wait4(child.pid, 0)
        except KeyboardInterrupt:
            child.kill()
            child.wait()
            raise
        elapsed = time.perf_counter() - began
        child.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        errors.seek(0)
        return Ended(
            child.returncode,
            elapsed,
            usage.ru_maxrss * RSS_BYTES / MEGABYTE,
            output.read().decode(errors="replace"),
            errors.read().decode(errors="replace"),
        )
