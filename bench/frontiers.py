"""Measures checkpoints and split jobs: `build/venv/bin/python bench/frontiers.py NAME MODEL...`.

slices    Solves each model whole, and then as a job that is continued in slices of a quarter of that time.
machines  Solves each on one single-slot worker, and then --runs times on --workers of them, on one PostgreSQL.
load      Runs each for --seconds on one worker and then on --workers, and prints what that costs them and PostgreSQL.
"""

import argparse
import math
import os
import statistics
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests" / "e2e"))

from harness import Daemon, eventually
from postgres import Postgres, psql

MOST_SLICES = 8
MOST_LOSS = 2  # A shared job is cut off at this multiple of its time on one worker.


@contextmanager
def running(*arguments: Any) -> Iterator[Daemon]:
    with tempfile.TemporaryDirectory() as folder:
        daemon = Daemon(Path(folder), "--log-level", "warning", *arguments)
        try:
            yield daemon
        finally:
            daemon.stop()


def cpu_seconds(daemon: Daemon) -> float:
    """Its own, and that of the solvers that have ended."""
    ticks = Path(f"/proc/{daemon.process.pid}/stat").read_text().rpartition(") ")[2].split()[11:15]
    return sum(map(int, ticks)) / os.sysconf("SC_CLK_TCK")


def await_end(server: Daemon, job: Any) -> Any:
    for _ in server.rest.events(job["id"]):
        pass
    return server.rest.job(job["id"])


def agrees(whole: Any, other: Any) -> bool:
    return other["status"] == whole["status"] == "STATUS_OPTIMAL" and math.isclose(
        whole["objective"], other["objective"], rel_tol=1e-4, abs_tol=1e-6
    )


def slices(models: list[Path], _: argparse.Namespace) -> None:
    """Work is the CPU time of the server and its solvers."""
    ratios = []
    with running() as server:
        for model in models:
            began = cpu_seconds(server)
            whole = server.rest.call("POST", "/v1/solve", model.read_bytes()).ok["result"]
            between = cpu_seconds(server)
            jobs = [server.rest.call("POST", f"/v1/solve?time_limit={whole['seconds'] / 4}", model.read_bytes()).ok]
            while jobs[-1]["result"]["status"] == "STATUS_TIME_LIMIT" and len(jobs) < MOST_SLICES:
                jobs.append(await_end(server, server.rest.call("POST", f"/v1/jobs/{jobs[-1]['id']}:continue").ok))
            ratios.append((cpu_seconds(server) - between) / (between - began))
            nodes = sum(int(job["result"]["nodes"]) for job in jobs)
            print(
                f"{model.stem:24}{whole['seconds']:6.1f} s, {len(jobs)} slices, work {ratios[-1]:.2f},",
                f"nodes {nodes / int(whole['nodes']):.2f}, {max(int(job['storedBytes']) for job in jobs) >> 10} KiB,",
                "same optimum" if agrees(whole, jobs[-1]["result"]) else "NOT PROVED, OR ANOTHER OPTIMUM",
                flush=True,
            )
    print(f"work: mean {statistics.mean(ratios):.2f}, geometric mean {statistics.geometric_mean(ratios):.2f}")


@dataclass
class Cluster:
    postgres: Postgres
    url: str
    server: Daemon
    workers: list[Daemon]

    def counters(self, when_idle: bool = True) -> Counter[str]:
        """The sums of the workers' metrics, and PostgreSQL's own."""
        if when_idle:
            eventually(lambda: not any(worker.rest.metrics()["minlpd_busy_slots"] for worker in self.workers))
        total: Counter[str] = Counter(postgres_seconds=self.postgres.cpu_seconds())
        total["writes"] = int(psql(self.url, "SELECT pg_current_xact_id()"))
        for worker in self.workers:
            metrics = worker.rest.metrics()
            total.update({name.removeprefix("minlpd_").removesuffix("_total"): metrics[name] for name in metrics})
        return total

    def solve(self, model: Path, query: str) -> tuple[float, Any, Counter[str]]:
        """The wall time from submission to answer, the result, and how much each counter has grown."""
        before, began = self.counters(), time.perf_counter()
        result = self.server.rest.call("POST", f"/v1/solve?{query}", model.read_bytes()).ok["result"]
        return time.perf_counter() - began, result, self.counters() - before


@contextmanager
def cluster(workers: int) -> Iterator[Cluster]:
    with closing(Postgres(fsync=True)) as postgres, ExitStack() as stack:
        url = postgres.new_database()
        server = stack.enter_context(running("--store", url, "--workers", 0))
        flags = ["worker", "--store", url, "--metrics", "127.0.0.1:0"]
        yield Cluster(postgres, url, server, [stack.enter_context(running(*flags)) for _ in range(workers)])


def waits(grown: Counter[str]) -> str:
    return ", ".join(
        f"{grown[name + 's']:.0f} {name}s of {grown[name + '_seconds'] / max(1, grown[name + 's']):.3f} s"
        for name in ("ramp_up", "refill", "checkpoint")
    )


def machines(models: list[Path], flags: argparse.Namespace) -> None:
    gains = []
    total: Counter[str] = Counter()
    with cluster(flags.workers) as workers:
        for model in models:
            alone, whole, _ = workers.solve(model, "")
            for _ in range(flags.runs):
                together, split, grown = workers.solve(
                    model, f"machines={flags.workers}&time_limit={MOST_LOSS * alone}"
                )
                gains.append(alone / together)
                total += grown
                print(
                    f"{model.stem:24}{alone:6.1f} s alone, {together:5.1f} s together, gain {gains[-1]:.2f},",
                    f"nodes {int(split['nodes']) / int(whole['nodes']):.2f}, {waits(grown)},",
                    "same optimum" if agrees(whole, split) else "NOT PROVED, OR ANOTHER OPTIMUM",
                    flush=True,
                )
    print(f"gain: geometric mean {statistics.geometric_mean(gains):.2f}, least {min(gains):.2f}; in all {waits(total)}")


def load(models: list[Path], flags: argparse.Namespace) -> None:
    with cluster(flags.workers) as workers:
        for model in models:
            for count in sorted({1, flags.workers}):
                before = workers.counters()
                job = workers.server.rest.submit(model.read_bytes(), f"machines={count}")
                time.sleep(flags.seconds)
                running_cost = workers.counters(when_idle=False) - before
                workers.server.rest.cancel(job)
                grown, each = workers.counters() - before, flags.seconds * count
                print(
                    f"{model.stem} on {count}, for each part and second: PostgreSQL",
                    f"{1000 * grown['postgres_seconds'] / each:.1f} ms, {grown['writes'] / each:.1f} writes,",
                    f"{grown['checkpoint_bytes'] / each / 1024:.0f} KiB; checkpoints take",
                    f"{running_cost['checkpoint_seconds'] / each:.2%}, and with the last",
                    f"{grown['checkpoint_seconds'] / each:.2%}; {waits(grown)}",
                    flush=True,
                )


if __name__ == "__main__":
    benchmarks = {"slices": slices, "machines": machines, "load": load}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("name", choices=benchmarks)
    parser.add_argument("models", nargs="+", type=Path)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--seconds", type=float, default=20)
    arguments = parser.parse_args()
    benchmarks[arguments.name](arguments.models, arguments)
