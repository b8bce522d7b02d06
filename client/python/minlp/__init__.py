"""Mixed-integer nonlinear programs written with operators, and solved on this machine or on a minlpd server."""

from minlp.client import Client, Job
from minlp.errors import MinlpError, RefusedError, UnreachableError
from minlp.expression import Expression, Relation, Variable
from minlp.functions import call, cos, exp, log, log10, maximum, minimum, signpower, sin, sqrt, tan, tanh
from minlp.local import solve
from minlp.model import Model
from minlp.result import Event, Result, State, Status

__all__ = [
    "Client", "Event", "Expression", "Job", "MinlpError", "Model", "RefusedError", "Relation", "Result", "State",
    "Status", "UnreachableError", "Variable", "call", "cos", "exp", "log", "log10", "maximum", "minimum", "signpower",
    "sin", "solve", "sqrt", "tan", "tanh",
]  # fmt: skip
