"""The command that comes with the package, and the package's own shape."""

import subprocess
import sys

import triphase
from support import command


def test_the_command_has_its_name_version_and_exit_codes():
    assert command("--version").stdout == f"triphase {triphase.__version__}\n"
    refused = command("solve")
    assert refused.returncode == 2
    assert "Usage: triphase solve" in refused.stderr


def without(packages, script):
    hidden = f"import sys; sys.modules.update(dict.fromkeys({packages!r}))\n"
    subprocess.run([sys.executable, "-c", hidden + script], timeout=120, check=True)


def test_the_command_does_not_wait_for_numpy():
    without(["numpy"], "import triphase.__main__")


def test_numpy_is_the_only_dependency():
    extras = ["cvxpy", "networkx", "pandas", "pulp", "pyomo", "scipy", "typing_extensions"]
    script = "from triphase import *; assert linprog([1], [[-1]], [-2]).ineqlin.marginals == [-1]"
    without(extras, script)


def test_a_plug_in_loads_on_first_use():
    without([], "import triphase; assert triphase.pulp.TRIPHASE().available()")


def test_each_public_name_is_documented():
    for name in triphase.__all__:
        assert getattr(triphase, name).__doc__, name
