"""Expressions as immutable trees. Each operator makes one node, so a sum of any length builds in linear time."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import SupportsFloat, TypeAlias

Operand: TypeAlias = "Expression | float"


class Expression:
    """A function of a model's variables."""

    __slots__ = ()
    __array_ufunc__ = None  # Makes NumPy's numbers leave their operators to this class.
    __hash__ = object.__hash__

    def __add__(self, other: Operand) -> Expression:
        return Sum(((self, 1.0), (as_expression(other), 1.0)))

    __radd__ = __add__

    def __sub__(self, other: Operand) -> Expression:
        return Sum(((self, 1.0), (as_expression(other), -1.0)))

    def __rsub__(self, other: float) -> Expression:
        return Sum(((self, -1.0),), finite(other))

    def __neg__(self) -> Expression:
        return self * -1

    def __pos__(self) -> Expression:
        return self

    def __mul__(self, other: Operand) -> Expression:
        return Call("product", self, other) if isinstance(other, Expression) else Sum(((self, finite(other)),))

    __rmul__ = __mul__

    def __truediv__(self, other: Operand) -> Expression:
        return Call("divide", self, other) if isinstance(other, Expression) else self * (1 / finite(other))

    def __rtruediv__(self, other: float) -> Expression:
        return Call("divide", other, self)

    def __pow__(self, other: Operand) -> Expression:
        return Call("power", self, other)

    def __rpow__(self, other: float) -> Expression:
        return Call("power", other, self)

    def __abs__(self) -> Expression:
        return Call("abs", self)

    def __le__(self, other: Operand) -> Relation:
        return self - other <= 0 if isinstance(other, Expression) else Relation(self, upper=float(other))

    def __ge__(self, other: Operand) -> Relation:
        return self - other >= 0 if isinstance(other, Expression) else Relation(self, lower=float(other))

    def __eq__(self, other: Operand) -> Relation:  # type: ignore[override]
        if isinstance(other, Expression):
            return Relation(self - other, 0, 0)
        return Relation(self, finite(other), finite(other)) if isinstance(other, SupportsFloat) else NotImplemented

    def between(self, lower: float, upper: float) -> Relation:
        """lower <= self <= upper, which Python's chained comparison cannot express."""
        return Relation(self, lower, upper)


@dataclass(eq=False, slots=True)
class Variable(Expression):
    """Made by a Model. All but its index may be changed between solves."""

    index: int
    name: str
    kind: str
    lower: float
    upper: float
    start: float | None = None
    priority: int = 0


class Sum(Expression):
    """constant + the sum of weight * operand"""

    __slots__ = ("constant", "terms")

    def __init__(self, terms: tuple[tuple[Expression, float], ...], constant: float = 0.0) -> None:
        self.terms = terms
        self.constant = constant


class Call(Expression):
    """A function of the model format, by its name."""

    __slots__ = ("arguments", "function")

    def __init__(self, function: str, *arguments: Operand) -> None:
        self.function = function
        self.arguments = tuple(map(as_expression, arguments))


@dataclass(eq=False)
class Relation:
    """lower <= body <= upper. The limits may be changed between solves."""

    body: Expression
    lower: float = -math.inf
    upper: float = math.inf
    name: str = ""

    def __bool__(self) -> bool:
        raise TypeError("a constraint is neither true nor false; for 'a <= x <= b' write x.between(a, b)")


def finite(number: object) -> float:
    if not isinstance(number, SupportsFloat):
        raise TypeError(f"expected a number or an expression, not {type(number).__name__}")
    if not math.isfinite(value := float(number)):
        raise ValueError(f"{value} cannot be part of an expression")
    return value


def as_expression(operand: Operand) -> Expression:
    return operand if isinstance(operand, Expression) else Sum((), finite(operand))
