"""Tables and the performance profile of a benchmark."""

import math
import statistics
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Outcome:
    model: str
    solver: str
    verdict: str
    seconds: float
    objective: float | None
    bound: float | None
    primal_integral: float


def by_solver(outcomes: list[Outcome]) -> dict[str, list[Outcome]]:
    solvers = dict.fromkeys(outcome.solver for outcome in outcomes)
    return {solver: [outcome for outcome in outcomes if outcome.solver == solver] for solver in solvers}


def table_rows(title: str, outcomes: list[Outcome], limit: float) -> list[str]:
    """The mean is geometric, shifted by a second, and takes the limit for what is not solved."""
    rows = []
    for solver, own in by_solver(outcomes).items():
        times = [min(o.seconds, limit) if o.verdict == "solved" else limit for o in own]
        counts = [sum(o.verdict.startswith(word) for o in own) for word in ("solved", "wrong", "failed")]
        mean = math.expm1(statistics.fmean(map(math.log1p, times)))
        integral = statistics.fmean(o.primal_integral for o in own)
        cells = [title, solver, f"{counts[0]}/{len(own)}", *map(str, counts[1:]), f"{mean:.3f}", f"{integral:.2f}"]
        rows.append(f"| {' | '.join(cells)} |")
    return rows


TABLE_HEAD = "| Set | Solver | Solved | Wrong | Failed | Mean time (s) | Primal integral (s) |\n" + "|---" * 7 + "|"


def draw_profile(outcomes: list[Outcome], file: Path) -> None:
    """Dolan and Moré (2002), on times shifted by 0.1 s, so that milliseconds decide nothing."""
    from matplotlib.figure import Figure

    def time_of(outcome: Outcome) -> float:
        return outcome.seconds + 0.1 if outcome.verdict == "solved" else math.inf

    best = {o.model: min(time_of(rival) for rival in outcomes if rival.model == o.model) for o in outcomes}
    figure = Figure(figsize=(6, 3.5), layout="constrained")
    axes = figure.subplots()
    for solver, own in by_solver(outcomes).items():
        ratios = sorted(time_of(o) / best[o.model] for o in own if o.verdict == "solved")
        shares = [100 * count / len(own) for count in range(len(ratios) + 1)]
        axes.step([1, *ratios, 1000], [*shares, shares[-1]], where="post", label=solver)
    axes.set(xscale="log", xlim=(1, 200), ylim=(0, 100), ylabel="Models solved (%)")
    axes.set_xlabel("Within this many times the fastest solver's time")
    axes.grid(alpha=0.3)
    axes.legend(loc="lower right")
    figure.savefig(file, dpi=110)
