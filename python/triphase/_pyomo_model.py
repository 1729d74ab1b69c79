"""A Pyomo model as arrays."""

from __future__ import annotations

from typing import Any

import pyomo.environ as pyo
from pyomo.common.gc_manager import PauseGC
from pyomo.contrib.solver.common.util import IncompatibleModelError
from pyomo.network import Port
from pyomo.repn import generate_standard_repn
from pyomo.repn.util import categorize_valid_components

from ._draft import Draft, integer_refusal

# Any other active component would constrain the model in a way that an LP cannot.
KNOWN_COMPONENTS = {
    *(pyo.Block, pyo.Constraint, pyo.Objective, pyo.Var, pyo.Param, pyo.Expression, pyo.Suffix),
    *(pyo.Set, pyo.RangeSet, pyo.SetOf, pyo.BooleanVar, pyo.ExternalFunction, Port),
}


class Compiled:
    """A model, with the constraint of each row and the variable of each column.

    As in Pyomo's own writers, a fixed variable is a constant, and an unused one is left out.
    """

    def __init__(self, block: Any, relax_integers: bool) -> None:
        _refuse_unknown_components(block)
        self.variables: list[Any] = []
        self._columns: dict[int, int] = {}
        self.constraints = list(block.component_data_objects(pyo.Constraint, active=True))
        objectives = list(block.component_data_objects(pyo.Objective, active=True))
        if len(objectives) > 1:
            names = ", ".join(f"'{objective.name}'" for objective in objectives)
            raise IncompatibleModelError(f"only one objective may be active, not {names}")
        objective = objectives[0] if objectives else None
        with PauseGC():
            expression = 0 if objective is None else objective.expr
            constant, columns, costs = self._terms(expression, objective)
            draft = self._rows()
        integers = [variable.name for variable in self.variables if not variable.is_continuous()]
        if integers and not relax_integers:
            option = "options={'relax_integers': True}"
            raise IncompatibleModelError(integer_refusal(integers, option))
        self.model = draft.model(
            [variable.name for variable in self.variables],
            [variable.bounds for variable in self.variables],
            zip(columns, costs),
            constant,
            objective is not None and objective.sense == pyo.maximize,
        )

    def _rows(self) -> Draft:
        draft = Draft()
        for constraint in self.constraints:
            lower, body, upper = constraint.to_bounded_expression(evaluate_bounds=True)
            constant, columns, values = self._terms(body, constraint)
            lower, upper = (None if side is None else side - constant for side in (lower, upper))
            draft.add_row(constraint.name, (lower, upper), columns, values)
        return draft

    def _terms(self, expression: Any, owner: Any) -> tuple[float, list[int], list[float]]:
        """The constant, columns and coefficients of an expression. New variables get columns."""
        found = generate_standard_repn(expression, quadratic=False)
        if not found.is_linear():
            raise IncompatibleModelError(f"'{owner.name}' is not linear: the model must be an LP")
        for variable in found.linear_vars:
            if id(variable) not in self._columns:
                self._columns[id(variable)] = len(self.variables)
                self.variables.append(variable)
        columns = [self._columns[id(variable)] for variable in found.linear_vars]
        return found.constant, columns, found.linear_coefs


def _refuse_unknown_components(block: Any) -> None:
    _, unknown = categorize_valid_components(block, active=True, valid=KNOWN_COMPONENTS)
    for kind, components in unknown.items():
        cause = f"'{components[0].name}' is a {kind.__name__}: the model must be an LP"
        raise IncompatibleModelError(cause)
