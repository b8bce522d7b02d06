"""A model under construction."""

import json
import math
from collections.abc import Iterable
from typing import Literal

from minlp.expression import Operand, Relation, Variable, as_expression
from minlp.nodes import Json, NodeList
from minlp.result import Result


class Model:
    """Variables, constraints and an objective. It can be changed and solved again."""

    def __init__(self, name: str = "") -> None:
        self.name = name
        self.variables: list[Variable] = []
        self.constraints: list[Relation] = []
        self._sets: list[tuple[int, list[Variable]]] = []
        self._objective = as_expression(0)
        self._sense = "SENSE_MINIMIZE"

    def continuous(self, name: str = "", lower: float = -math.inf, upper: float = math.inf) -> Variable:
        return self._variable(name, "continuous", lower, upper)

    def integer(self, name: str = "", lower: float = -math.inf, upper: float = math.inf) -> Variable:
        return self._variable(name, "integer", lower, upper)

    def binary(self, name: str = "") -> Variable:
        return self._variable(name, "binary", 0, 1)

    def semicontinuous(self, name: str, lower: float, upper: float) -> Variable:
        """A variable that is zero, or between its bounds."""
        return self._variable(name, "semicontinuous", lower, upper)

    def add(self, constraint: Relation, name: str = "") -> Relation:
        """Adds a constraint such as `exp(x) + y**2 <= 4`, and returns it."""
        if not isinstance(constraint, Relation):
            raise TypeError(f"expected a constraint such as 'x + y <= 4', not {type(constraint).__name__}")
        constraint.name = name or constraint.name
        self.constraints.append(constraint)
        return constraint

    def add_sos(self, kind: Literal[1, 2], variables: Iterable[Variable]) -> None:
        """At most `kind` of the variables are nonzero, and two must be neighbours in the order given."""
        self._sets.append((kind, list(variables)))

    def minimize(self, objective: Operand) -> None:
        self._objective, self._sense = as_expression(objective), "SENSE_MINIMIZE"

    def maximize(self, objective: Operand) -> None:
        self._objective, self._sense = as_expression(objective), "SENSE_MAXIMIZE"

    def start_from(self, result: Result) -> None:
        """Makes `result`'s point the start of the next solve."""
        for variable, value in zip(self.variables, result.values, strict=False):
            variable.start = value

    def to_json(self) -> str:
        """The Model message in protobuf's JSON, which `minlp solve` and the server read."""
        nodes = NodeList(self.variables)
        message = {
            "name": self.name,
            "variables": [
                {"type": f"VARIABLE_TYPE_{x.kind.upper()}", "priority": x.priority, **_name_and_limits(x)}
                | ({} if x.start is None else {"start": float(x.start)})
                for x in self.variables
            ],
            "constraints": [{"body": nodes.body(row.body), **_name_and_limits(row)} for row in self.constraints],
            "objective": {"sense": self._sense, "body": nodes.body(self._objective)},
            "sosSets": [{"type": f"SOS_TYPE_SOS{k}", "variables": list(map(nodes.index, xs))} for k, xs in self._sets],
            "nodes": nodes.nodes,
        }
        return json.dumps(message, allow_nan=False, separators=(",", ":"))

    def _variable(self, name: str, kind: str, lower: float, upper: float) -> Variable:
        self.variables.append(Variable(len(self.variables), name, kind, lower, upper))
        return self.variables[-1]


def _name_and_limits(part: Variable | Relation) -> Json:
    if not (part.lower < math.inf and part.upper > -math.inf):
        raise ValueError(f"{part.name or 'an unnamed part'}: {part.lower} and {part.upper} cannot be its limits")
    limits = {"lower": part.lower, "upper": part.upper}
    return {"name": part.name} | {key: float(value) for key, value in limits.items() if math.isfinite(value)}
