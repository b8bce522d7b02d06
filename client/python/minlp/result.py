"""What a solve reports."""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import Enum
from functools import cached_property

from minlp.expression import Variable
from minlp.nodes import Json


class Status(Enum):
    """How a solve ended. Any status may come with a point and a bound."""

    OPTIMAL = "STATUS_OPTIMAL"
    INFEASIBLE = "STATUS_INFEASIBLE"
    UNBOUNDED = "STATUS_UNBOUNDED"
    INFEASIBLE_OR_UNBOUNDED = "STATUS_INFEASIBLE_OR_UNBOUNDED"
    FEASIBLE = "STATUS_FEASIBLE"
    UNKNOWN = "STATUS_UNKNOWN"
    TIME_LIMIT = "STATUS_TIME_LIMIT"
    NODE_LIMIT = "STATUS_NODE_LIMIT"
    MEMORY_LIMIT = "STATUS_MEMORY_LIMIT"
    CANCELLED = "STATUS_CANCELLED"
    ERROR = "STATUS_ERROR"


class State(Enum):
    """Where a job stands."""

    QUEUED = "STATE_QUEUED"
    RUNNING = "STATE_RUNNING"
    DONE = "STATE_DONE"
    FAILED = "STATE_FAILED"
    CANCELLED = "STATE_CANCELLED"


@dataclass(frozen=True)
class Result:
    """The outcome of a solve. `result[x]` and `result["x"]` give a variable's value."""

    status: Status
    objective: float | None
    bound: float | None
    gap: float | None
    nodes: int
    seconds: float
    message: str
    values: list[float] = field(repr=False)
    names: list[str] = field(repr=False)
    raw: Json = field(repr=False)  # The whole Result message, in protobuf's JSON.

    @staticmethod
    def from_json(message: Json) -> Result:
        return Result(
            Status(message["status"]),
            message.get("objective"),
            message.get("bound"),
            message.get("gap"),
            int(message.get("nodes", 0)),
            message.get("seconds", 0),
            message.get("message", ""),
            [float(value) for value in message.get("values", [])],
            message.get("names", []),
            message,
        )

    def __getitem__(self, variable: Variable | str) -> float:
        if self.objective is None:
            raise KeyError(f"the solve found no point: its status is {self.status.name}")
        index = variable.index if isinstance(variable, Variable) else self._indices[variable]
        if index is None:
            raise KeyError(f"several variables are named {variable!r}")
        return self.values[index]

    @cached_property
    def _indices(self) -> dict[str, int | None]:
        indices: dict[str, int | None] = {}
        for index, name in enumerate(self.names):
            indices[name] = None if name in indices else index
        return indices


@dataclass(frozen=True)
class Event:
    """One step of a job, with the latest figures known at that step. The last one has the result."""

    sequence: int
    state: State
    seconds: float
    nodes: int
    objective: float | None
    bound: float | None
    gap: float | None
    log: list[str]
    result: Result | None

    @staticmethod
    def from_json(message: Json, figures: Json) -> Event:
        return Event(
            message["sequence"],
            State(message["state"]),
            figures.get("seconds", 0),
            int(figures.get("nodes", 0)),
            figures.get("objective"),
            figures.get("bound"),
            figures.get("gap"),
            message.get("log", []),
            Result.from_json(message["result"]) if "result" in message else None,
        )
