"""Progress, limits, Ctrl-C, other threads, starts and checkpoints."""

import _thread
import contextlib
import json
import os
import signal
import subprocess
import sys
import threading

import pytest

import triphase
from support import Freight, command, near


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


def test_other_threads_run_and_an_exception_stops_the_solver():
    def feed_without_end():
        with contextlib.suppress(BrokenPipeError), open("endless.mps", "w") as pipe:
            _thread.interrupt_main(signal.SIGUSR1)
            while True:
                pipe.write("* a comment\n" * 1000)

    os.mkfifo("endless.mps")
    before = signal.signal(signal.SIGUSR1, signal.default_int_handler)
    feeder = threading.Thread(target=feed_without_end, daemon=True)
    feeder.start()
    with pytest.raises(KeyboardInterrupt):
        triphase.solve("endless.mps")
    # It ends only when the solver has closed the pipe.
    feeder.join()
    signal.signal(signal.SIGUSR1, before)


def test_a_start_saves_iterations_on_a_model_without_names():
    arguments = Freight().arguments()
    first = triphase.linprog(**arguments, method="interior")
    first.answer.write_solution("first.sol")
    arguments["b_ub"] = arguments["b_ub"] * 1.001
    cold = triphase.linprog(**arguments, method="interior")
    for start in [first, first.answer, "first.sol"]:
        warm = triphase.linprog(**arguments, method="interior", start=start)
        assert warm.fun == near(cold.fun)
        assert warm.nit < cold.nit


def test_a_checkpoint_resumes():
    arguments = {**Freight().arguments(), "method": "interior"}
    cold = triphase.linprog(**arguments)
    saving = {"checkpoint": "saved", "checkpoint_interval": 0}
    assert triphase.linprog(**arguments, **saving, iteration_limit=cold.nit - 2).status == 1
    seen = []
    assert triphase.linprog(**arguments, **saving, progress=seen.append).fun == near(cold.fun)
    assert len(seen) < cold.nit / 2
