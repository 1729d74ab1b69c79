"""Measures triphase beside other solvers, and as its models grow. See `python -m bench --help`."""


class BenchError(Exception):
    """A fault that the user can mend, said in one line."""
