"""The functions that expressions can hold. For the absolute value, use Python's `abs`."""

from minlp.expression import Call, Expression, Operand


def call(function: str, *arguments: Operand) -> Expression:
    """Any function of the model format, by its name: `call("atan", x)`."""
    return Call(function, *arguments)


def signpower(base: Operand, exponent: float) -> Expression:
    """sign(base) * |base| ** exponent"""
    return Call("signpower", base, exponent)


def minimum(first: Operand, *rest: Operand) -> Expression:
    return Call("min", first, *rest)


def maximum(first: Operand, *rest: Operand) -> Expression:
    return Call("max", first, *rest)


def exp(x: Operand) -> Expression:
    return Call("exp", x)


def log(x: Operand) -> Expression:
    return Call("log", x)


def log10(x: Operand) -> Expression:
    return Call("log10", x)


def sqrt(x: Operand) -> Expression:
    return Call("sqrt", x)


def sin(x: Operand) -> Expression:
    return Call("sin", x)


def cos(x: Operand) -> Expression:
    return Call("cos", x)


def tan(x: Operand) -> Expression:
    return Call("tan", x)


def tanh(x: Operand) -> Expression:
    return Call("tanh", x)
