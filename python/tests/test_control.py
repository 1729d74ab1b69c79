"""Progress, limits, Ctrl-C, other threads, starts and checkpoints."""

import json
import os
import signal
import subprocess
import sys
import threading
from pathlib import Path

import pytest

import triphase
from support import command


def test_progress_comes_on_the_calling_thread(airlift):
    seen = []
    answer = triphase.solve(airlift, progress=lambda now: seen.append((threading.get_ident(), now)))
    assert {thread for thread, _ in seen} == {threading.get_ident()}
    assert {now.phase for _, now in seen} >= {"relaxed", "sweeps"}
    assert all(now.bound <= answer.objective * (1 + 1e-8) for _, now in seen if now.bound)


def test_only_a_verbose_solve_prints(airlift, capfd):
    triphase.solve(airlift)
    assert capfd.readouterr() == ("", "")
    triphase.solve(airlift, verbose=True)
    printed = capfd.readouterr().out
    assert all(part in printed for part in ["multiplier: 11 networks", " sweeps ", "Status"])


def test_a_warning_points_at_the_caller():
    with pytest.warns(triphase.SolverWarning, match="barrier needs blocks") as caught:
        triphase.linprog([1], method="barrier")
    assert caught[0].filename == __file__


def test_limits_are_statuses(airlift):
    assert triphase.solve(airlift, iteration_limit=2).status == "iteration_limit"
    assert triphase.solve(airlift, time_limit=0).status == "time_limit"
    assert triphase.solve(airlift, time_limit=float("inf")).status == "optimal"


@pytest.fixture(scope="module")
def long_solve(tmp_path_factory):
    """A model that keeps the method `direct` busy for minutes."""
    path = tmp_path_factory.mktemp("models") / "long.mps"
    assert command("generate", "production", "--plants", 300, "-o", path).returncode == 0
    return path


def started(*words):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    # A shell ignores SIGINT in the jobs that it runs in the background.
    return subprocess.Popen(
        [sys.executable, *map(str, words)],
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # noqa: PLW1509
        **pipes,
    )


def interrupted(process, sign_of_life):
    with process:
        try:
            assert sign_of_life.readline()
            process.send_signal(signal.SIGINT)
            return process.communicate(timeout=60)
        finally:
            process.kill()


def test_an_exception_in_progress_ends_the_solve(long_solve):
    seen = []

    def refuse(now):
        seen.append(now)
        raise ZeroDivisionError("enough")

    with pytest.raises(ZeroDivisionError, match="enough"):
        triphase.solve(long_solve, method="direct", progress=refuse)
    assert len(seen) == 1


def test_ctrl_c_raises_keyboard_interrupt(long_solve):
    script = "import sys, triphase; triphase.solve(sys.argv[1], method='direct', verbose=True)"
    process = started("-c", script, long_solve)
    printed, errors = interrupted(process, process.stdout)
    assert errors.endswith("KeyboardInterrupt\n")
    assert "Status" not in printed


def test_ctrl_c_ends_the_command_with_an_answer(long_solve):
    process = started("-m", "triphase", "solve", long_solve, "--method", "direct", "--json")
    printed, _ = interrupted(process, process.stderr)
    assert (process.returncode, json.loads(printed)["status"]) == (5, "interrupted")


def test_other_threads_run_during_a_solve():
    # The solve cannot end before another thread has fed it its model.
    os.mkfifo("model.lp")
    feeder = threading.Timer(0.2, Path("model.lp").write_text, ["min\n x\nst\n x >= 3\nend\n"])
    feeder.start()
    assert triphase.solve("model.lp").objective == 3
    feeder.join()
