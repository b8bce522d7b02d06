#!/usr/bin/env python3
"""Measures how the time to a proof grows with size, on generated sparse convex QPs, cone programs and network LPs."""

import argparse
import json
import math
import random
import resource
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import highspy

ROOT = Path(__file__).resolve().parents[2]
SHORT_SECONDS, REPEATS = 0.5, 9
LARGEST_EXPONENT = 1.5
LARGEST_RATIO_TO_HIGHS = 2
AGREEMENT = 2e-4


def quadratic(size: int, dice: random.Random) -> Iterator[str]:
    """Smoothing with bounds and budgets. Each variable meets three near ones, and the form is multiplied out."""
    diagonal = [dice.uniform(0.1, 1) for _ in range(size)]
    products = []
    for j in range(size):
        for k in (j + 1, j + dice.randint(2, 4), j + dice.randint(5, 9)):
            if k < size:
                weight = dice.uniform(-1, 1)
                diagonal[j] += abs(weight)
                diagonal[k] += abs(weight)
                products.append(f" {2 * weight:+.4f} x{j} * x{k}")
    yield "Minimize\n cost:"
    yield from (f" {dice.uniform(-10, 10):+.3f} x{j}" for j in range(size))
    yield " + ["
    yield from (f" {entry:+.4f} x{j} ^ 2" for j, entry in enumerate(diagonal))
    yield from products
    yield " ] / 2\nSubject To"
    for j in range(0, size - 8, 5):
        terms = " ".join(f"{dice.uniform(0.5, 2):+.2f} x{k}" for k in dice.sample(range(j, j + 8), 4))
        yield f" c{j}: {terms} {dice.choice(['=', '<=', '>='])} {dice.uniform(-1, 1):.2f}"
    yield "Bounds"
    yield from (f" -3 <= x{j} <= 3" for j in range(size))


def cones(size: int, dice: random.Random) -> Iterator[str]:
    """The shortest path through a row of boxes in the plane, with a cone for each leg."""
    legs = size // 5
    yield "Minimize\n length:"
    yield from (f" {dice.uniform(1, 2):+.2f} t{k}" for k in range(legs))
    yield "Subject To"
    for k in range(legs):
        yield f" across{k}: u{k} + x{k} - x{k + 1} = {dice.uniform(1, 3):.2f}"
        yield f" along{k}: v{k} + y{k} - y{k + 1} = {dice.uniform(-3, 3):.2f}"
        yield f" cone{k}: [ u{k} ^ 2 + v{k} ^ 2 - t{k} ^ 2 ] <= 0"
    yield "Bounds"
    for k in range(legs + 1):
        yield from (f" {-dice.uniform(0.1, 1):.2f} <= {name}{k} <= {dice.uniform(0.1, 1):.2f}" for name in "xy")
    yield from (f" {name}{k} free" for k in range(legs) for name in "uv")


def network(size: int, dice: random.Random) -> Iterator[str]:
    """A flow of least cost on a square grid. The supplies are those of a random flow, so there is one."""
    side = round(math.sqrt(size / 4) + 0.5)
    pairs = [((r, c), (r, c + 1)) for r in range(side) for c in range(side - 1)]
    pairs += [(a[::-1], b[::-1]) for a, b in pairs]
    arcs = pairs + [(b, a) for a, b in pairs]
    capacities = [dice.randint(5, 50) for _ in arcs]
    terms: dict[tuple[int, int], list[str]] = {node: [] for arc in arcs for node in arc}
    supplies = dict.fromkeys(terms, 0)
    for k, (tail, head) in enumerate(arcs):
        flow = dice.randint(0, capacities[k]) if dice.random() < 0.3 else 0
        for node, sign in ((tail, 1), (head, -1)):
            terms[node].append(f"{sign:+} f{k}")
            supplies[node] += sign * flow
    yield "Minimize\n cost:"
    yield from (f" + {dice.randint(1, 100)} f{k}" for k in range(len(arcs)))
    yield "Subject To"
    yield from (f" n{r}_{c}: {' '.join(terms[r, c])} = {supplies[r, c]}" for r, c in terms)
    yield "Bounds"
    yield from (f" f{k} <= {capacity}" for k, capacity in enumerate(capacities))


FAMILIES: dict[str, Callable[[int, random.Random], Iterator[str]]] = {
    "quadratic": quadratic,
    "cones": cones,
    "network": network,
}


@dataclass
class Outcome:
    proved: bool
    objective: float
    seconds: float


def solve(minlp: str, model: Path, limit: float) -> Outcome:
    """The time is the CPU time of the whole process."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    command = [minlp, "solve", str(model), "--json", "--time-limit", str(limit)]
    result = json.loads(subprocess.run(command, capture_output=True, check=False).stdout)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    seconds = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    return Outcome(result["status"] == "STATUS_OPTIMAL", float(result.get("objective", math.nan)), seconds)


def solve_by_highs(model: Path, limit: float) -> Outcome:
    """The time is the CPU time of reading and solving."""
    highs = highspy.Highs()  # type: ignore[no-untyped-call,unused-ignore]
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    highs.setOptionValue("time_limit", limit)
    start = time.process_time()
    highs.readModel(str(model))
    highs.run()
    proved = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return Outcome(proved, highs.getInfo().objective_function_value, time.process_time() - start)


def median_of(run: Callable[[], Outcome]) -> Outcome:
    """One short run says little, so it is repeated."""
    outcomes = [run()]
    while outcomes[0].seconds < SHORT_SECONDS and len(outcomes) < REPEATS:
        outcomes.append(run())
    return sorted(outcomes, key=lambda outcome: outcome.seconds)[len(outcomes) // 2]


def measure(family: str, arguments: argparse.Namespace, folder: Path) -> bool:
    """Prints the family's lines, and says whether it met every target."""
    met, times = True, []
    for size in arguments.sizes:
        model = folder / f"{family}{size}.lp"
        model.write_text("\n".join([*FAMILIES[family](size, random.Random(size)), "End\n"]))
        ours = median_of(partial(solve, arguments.minlp, model, arguments.time_limit))
        times.append(ours.seconds)
        met = met and ours.proved
        line = f"{family:10}{size:8} variables {ours.seconds:8.3f} s  {'proved' if ours.proved else 'NOT PROVED'}"
        if family == "network":
            peer = median_of(partial(solve_by_highs, model, arguments.time_limit))
            agrees = math.isclose(ours.objective, peer.objective, rel_tol=AGREEMENT)
            met = met and agrees and ours.seconds <= LARGEST_RATIO_TO_HIGHS * peer.seconds
            line += f"  {ours.seconds / peer.seconds:.2f} of HiGHS's time{'' if agrees else ', ANOTHER OBJECTIVE'}"
        print(line, flush=True)
    if len(times) < 2:
        return met
    exponent = statistics.linear_regression([*map(math.log, arguments.sizes)], [*map(math.log, times)]).slope
    print(f"{family:10}exponent {exponent:.2f}")
    return met and exponent < LARGEST_EXPONENT


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, epilog="Exits with 1 if a target is missed.")
    parser.add_argument("--minlp", default=str(ROOT / "build" / "bin" / "minlp"))
    parser.add_argument("--families", nargs="+", choices=FAMILIES, default=list(FAMILIES))
    parser.add_argument("--sizes", nargs="+", type=int, default=[10**3, 10**4, 10**5])
    parser.add_argument("--time-limit", type=float, default=120)
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="write the models here")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        met = [measure(family, arguments, arguments.keep or Path(scratch)) for family in arguments.families]
    return 0 if all(met) else 1


if __name__ == "__main__":
    raise SystemExit(main())
