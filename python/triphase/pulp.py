"""The plug-in for PuLP 3 and 4: `problem.solve(triphase.pulp.TRIPHASE())`."""

from __future__ import annotations

from typing import Any

import pulp

from ._answer import Answer, Reals
from ._draft import Draft, integer_refusal
from ._model import Model
from ._solve import solve

__all__ = ["TRIPHASE"]

# PuLP 4 returns statistics from a solve, with a status for each ending. PuLP 3 returns a number.
_HAS_STATISTICS = hasattr(pulp.LpSolver, "buildStats")
_STATUS_NAMES = {
    "optimal": "Optimal",
    "infeasible": "Infeasible",
    "unbounded": "Unbounded",
    "time_limit": "TimeLimit",
    "iteration_limit": "IterationLimit",
    "interrupted": "Interrupted",
    "stalled": "Stopped",
}


class TRIPHASE(pulp.LpSolver):
    """Solves a PuLP problem, and sets `varValue`, `dj`, `pi` and `slack` with CBC's signs.

    Args:
        mip: False solves the relaxation of a problem with integer variables, which is otherwise
            refused. `relax_integers=True` does the same.
        msg: Whether to print the log.
        timeLimit: In seconds.
        warmStart: Whether each solve begins from this solver's last answer.
        options: Those of `triphase.solve`.
    """

    name = "TRIPHASE"

    def __init__(
        self,
        mip: bool = True,
        msg: bool = True,
        timeLimit: float | None = None,
        warmStart: bool = False,
        **options: Any,
    ) -> None:
        super().__init__(mip, msg, timeLimit=timeLimit, warmStart=warmStart, **options)
        self.answer: Answer | None = None
        """triphase's own answer to the last solve."""

    def available(self) -> bool:
        return True

    def copy(self) -> TRIPHASE:
        return type(self)(self.mip, self.msg, self.timeLimit, **self.optionsDict)

    def actualSolve(self, lp: Any, **options: Any) -> Any:
        began = pulp.apis.core.clocks() if _HAS_STATISTICS else None
        options = {"verbose": self.msg, "time_limit": self.timeLimit, **self.optionsDict, **options}
        if options.pop("warmStart", False):
            options.setdefault("start", self.answer)
        variables, constraints = lp.variables(), lp.constraints()
        _refuse_discrete(lp, variables, options.pop("relax_integers", False) or not self.mip)
        self.answer = answer = solve(_model(lp, variables, constraints), **options)

        has_point = answer.feasible and answer.status != "unbounded"
        for owners, attribute, values in [
            (variables, "varValue", answer.values),
            (variables, "dj", answer.reduced_costs),
            (constraints, "pi", answer.duals),
            (constraints, "slack", _slacks(constraints, answer.activities)),
        ]:
            known = values.tolist() if has_point and values is not None else [None] * len(owners)
            for owner, value in zip(owners, known):
                setattr(owner, attribute, value)
        if not _HAS_STATISTICS:
            return _assign_status(lp, answer.status, has_point)
        status = pulp.LpSolveStatus[_STATUS_NAMES[answer.status]]
        return self.buildStats(lp, status, has_point, start=began, best_bound=answer.bound)

    def actualResolve(self, lp: Any, **options: Any) -> Any:
        return self.actualSolve(lp, **{"warmStart": True, **options})


def _refuse_discrete(lp: Any, variables: list[Any], relax: bool) -> None:
    if lp.has_sos() if hasattr(lp, "has_sos") else lp.sos1 or lp.sos2:
        raise pulp.PulpSolverError("SOS constraints are not supported: the problem must be an LP")
    integers = [variable.name for variable in variables if variable.cat != pulp.LpContinuous]
    if integers and not relax:
        raise pulp.PulpSolverError(integer_refusal(integers, "mip=False"))


def _model(lp: Any, variables: list[Any], constraints: list[Any]) -> Model:
    # PuLP 4 makes a new object for a variable each time. In PuLP 3 names may repeat.
    key = (lambda variable: variable.id) if _HAS_STATISTICS else id
    column = {key(variable): index for index, variable in enumerate(variables)}
    draft = Draft()
    for number, constraint in enumerate(constraints, 1):
        terms = list(constraint.items())
        draft.add_row(
            constraint.name or f"_C{number}",
            (constraint.getLb(), constraint.getUb()),
            [column[key(variable)] for variable, _ in terms],
            [value for _, value in terms],
        )
    objective = lp.objective
    terms = [] if objective is None else objective.items()
    return draft.model(
        [variable.name for variable in variables],
        [(variable.lowBound, variable.upBound) for variable in variables],
        [(column[key(variable)], value) for variable, value in terms],
        0.0 if objective is None else objective.constant,
        lp.sense == pulp.LpMaximize,
    )


def _slacks(constraints: list[Any], activities: Reals | None) -> Reals | None:
    """Each right-hand side less its activity."""
    if activities is None:
        return None
    return -activities - [float(constraint.constant) for constraint in constraints]


def _assign_status(lp: Any, ending: str, has_point: bool) -> int:
    """In PuLP 3, a solve that stops early is not solved, whatever its point."""
    status: int = getattr(pulp, f"LpStatus{_STATUS_NAMES[ending]}", pulp.LpStatusNotSolved)
    found_some = has_point and status == pulp.LpStatusNotSolved
    lp.assignStatus(status, pulp.LpSolutionIntegerFeasible if found_some else None)
    return status


if hasattr(pulp, "addSolver"):
    pulp.addSolver(TRIPHASE)
