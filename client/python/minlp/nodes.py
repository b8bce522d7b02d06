"""Turns expression trees into the flat node list of the Model message. Nothing recurses, so any depth is safe."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

from minlp.expression import Call, Expression, Sum, Variable

Json = dict[str, Any]


def _operands_first(root: Expression, operands: Callable[[Expression], Iterable[Expression]]) -> Iterator[Expression]:
    """Yields each expression under `root` once, after all of its operands."""
    seen = {root}
    path = [(root, iter(operands(root)))]
    while path:
        for operand in path[-1][1]:
            if operand not in seen:
                seen.add(operand)
                path.append((operand, iter(operands(operand))))
                break
        else:
            yield path.pop()[0]


def _flatten(root: Expression) -> tuple[dict[Expression, float], float]:
    """Opens nested sums, and returns the weight of each variable and call, and the constant."""
    order = list(_operands_first(root, lambda e: (term for term, _ in e.terms) if isinstance(e, Sum) else ()))
    weights: dict[Expression, float] = defaultdict(float, {root: 1.0})
    constant = 0.0
    for expression in reversed(order):
        if isinstance(expression, Sum):
            constant += weights[expression] * expression.constant
            for term, weight in expression.terms:
                weights[term] += weights[expression] * weight
    return {e: weights[e] for e in order if not isinstance(e, Sum)}, constant


class NodeList:
    """Collects the nodes of one model's bodies. An expression that is used twice is written once."""

    def __init__(self, variables: Sequence[Variable]) -> None:
        self.nodes: list[Json] = []
        self._variables = variables
        self._positions: dict[Expression, int] = {}
        self._sums: dict[Expression, tuple[dict[Expression, float], float]] = {}

    def index(self, variable: Variable) -> int:
        if variable.index >= len(self._variables) or self._variables[variable.index] is not variable:
            raise ValueError(f"the variable {variable.name!r} belongs to another model")
        return variable.index

    def body(self, expression: Expression) -> Json:
        terms, constant = _flatten(expression)
        linear = [{"variable": self.index(e), "coefficient": w} for e, w in terms.items() if isinstance(e, Variable)]
        body: Json = {"constant": constant, "linear": linear}
        if calls := tuple(term for term in terms.items() if isinstance(term[0], Call)):
            body["node"] = self._add(Sum(calls))
        return body

    def _add(self, root: Expression) -> int:
        for expression in _operands_first(root, self._new_operands):
            if expression not in self._positions:
                self._positions[expression] = len(self.nodes)
                self.nodes.append(self._node(expression))
        return self._positions[root]

    def _new_operands(self, expression: Expression) -> Iterable[Expression]:
        if expression in self._positions:
            return ()
        if isinstance(expression, Sum):
            self._sums[expression] = _flatten(expression)
            return self._sums[expression][0]
        return expression.arguments if isinstance(expression, Call) else ()

    def _node(self, expression: Expression) -> Json:
        if isinstance(expression, Variable):
            return {"variable": self.index(expression)}
        if isinstance(expression, Call):
            arguments = [self._positions[argument] for argument in expression.arguments]
            return {"call": {"function": expression.function, "arguments": arguments}}
        terms, constant = self._sums.pop(expression)
        if not terms:
            return {"constant": constant}
        operands = [self._positions[term] for term in terms]
        return {"sum": {"operands": operands, "weights": list(terms.values()), "constant": constant}}
