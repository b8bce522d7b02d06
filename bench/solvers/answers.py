"""What a solver said about a model, and whether it is true."""

import math
import subprocess
from dataclasses import dataclass, field
from pathlib import Path

PROOFS = {"OPTIMAL", "INFEASIBLE", "UNBOUNDED"}
NO_CLAIM = {"TIME_LIMIT", "NODE_LIMIT", "MEMORY_LIMIT", "FEASIBLE", "UNKNOWN", "INFEASIBLE_OR_UNBOUNDED"}
FEASIBILITY = 1e-5
# Published values are rounded, and were found under other tolerances.
REFERENCE_ERROR = 3e-4


@dataclass(frozen=True)
class Reference:
    sign: int  # -1 for a maximum
    status: str  # optimal, infeasible, unbounded, or anything else for the best value known
    objective: float | None


@dataclass
class Answer:
    status: str
    seconds: float
    objective: float | None = None
    bound: float | None = None
    values: list[float] = field(default_factory=list)
    incumbents: list[tuple[float, float]] = field(default_factory=list)  # seconds and objective


class Judge:
    def __init__(self, scratch: Path) -> None:
        self._evaluate = scratch / "evaluate"
        source = Path(__file__).with_name("evaluate.cpp")
        subprocess.run(["c++", "-std=c++20", source, "-lamplsolver", "-o", self._evaluate], check=True)

    def verdict(self, model: Path, reference: Reference, answer: Answer) -> str:
        """solved, open, or a sentence that starts with wrong or failed."""
        if answer.status not in PROOFS | NO_CLAIM:
            return f"failed: {answer.status}"
        if fault := self._fault_of_point(model, answer) or _fault_of_claim(reference, answer):
            return f"wrong: {fault}"
        return "solved" if answer.status in PROOFS else "open"

    def _fault_of_point(self, model: Path, answer: Answer) -> str:
        if answer.objective is None:
            return ""
        point = " ".join(map(repr, answer.values))
        done = subprocess.run([self._evaluate, model], input=point, capture_output=True, text=True, check=False)
        if done.returncode != 0:
            return "the model cannot be evaluated at the point"
        objective, violation = map(float, done.stdout.split())
        if violation > FEASIBILITY:
            return f"the point is infeasible by {violation:.1e}"
        agrees = math.isclose(objective, answer.objective, rel_tol=FEASIBILITY, abs_tol=FEASIBILITY)
        return "" if agrees else f"the objective at the point is {objective}"


def _fault_of_claim(reference: Reference, answer: Answer) -> str:
    known = reference.objective
    if known is None or answer.status in ("INFEASIBLE", "UNBOUNDED"):
        true = answer.status not in PROOFS or answer.status.lower() == reference.status
        return "" if true else f"the reference says {reference.status}"
    error = REFERENCE_ERROR * max(1, abs(known))
    if answer.bound is not None and reference.sign * (answer.bound - known) > error:
        return f"the bound passes {known}"
    if answer.objective is None or answer.bound is None:
        return "optimal with nothing to show for it" if answer.status == "OPTIMAL" else ""
    if reference.status == "optimal" and reference.sign * (known - answer.objective) > error:
        return f"the point beats the optimum {known}"
    closed = math.isclose(answer.objective, answer.bound, rel_tol=1.01e-4, abs_tol=1.01e-6)
    return "optimal with an open gap" if answer.status == "OPTIMAL" and not closed else ""


def primal_integral(reference: Reference, answer: Answer, limit: float) -> float:
    """The incumbent's relative gap to the reference, integrated over the time limit (Berthold, 2013)."""
    known = reference.objective
    if known is None:
        return 0
    area, since, gap = 0.0, 0.0, 1.0
    for seconds, value in answer.incumbents:
        now = min(seconds, limit)
        area += gap * (now - since)
        shortfall = reference.sign * (value - known)
        since, gap = now, 0 if shortfall <= 1e-6 else min(1, shortfall / max(abs(value), abs(known)))
    return area + gap * (limit - since)
