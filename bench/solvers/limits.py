#!/usr/bin/env python3
"""Measures what a solve costs at the extremes: a tiny model, an open node, and limits on 100,000 variables."""

import argparse
import json
import os
import re
import statistics
import subprocess
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PROGRESS_ROW = re.compile(r"^[\s*]*[\d.]+s\s+\d+\s+(\d+)\s")
PEAK_MEMORY = re.compile(r"VmHWM:\s+(\d+)")
VARIABLES = 100_000


@dataclass
class Cost:
    status: str
    seconds: float
    mebibytes: float


def solve(minlp: str, model: Path, *options: str) -> Cost:
    """The time and the peak memory are those of the whole process."""
    start, kibibytes = time.perf_counter(), 0
    with tempfile.TemporaryFile() as output:
        process = subprocess.Popen([minlp, "solve", model, "--json", *options], stdout=output)
        # The peak that wait4 reports would include this script's own.
        while process.poll() is None:
            if peak := PEAK_MEMORY.search(Path(f"/proc/{process.pid}/status").read_text()):
                kibibytes = int(peak[1])
            time.sleep(0.0005)
        seconds = time.perf_counter() - start
        output.seek(0)
        return Cost(json.load(output)["status"], seconds, kibibytes / 1024)


def tiny(minlp: str) -> None:
    times = [solve(minlp, ROOT / "examples" / "workshop.mod").seconds for _ in range(50)]
    print(f"tiny model: median {1000 * statistics.median(times):.1f} ms, longest {1000 * max(times):.1f} ms")


def samples(minlp: str, model: Path, seconds: float) -> Iterator[tuple[int, int]]:
    """The open nodes and the resident bytes, at each row of the progress table."""
    command: list[str | Path] = [minlp, "solve", model, "--progress", "--time-limit", str(seconds)]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as process:
        assert process.stderr
        for line in process.stderr:
            pages = int(Path(f"/proc/{process.pid}/statm").read_text().split()[1])
            if (row := PROGRESS_ROW.match(line)) and pages > 0:
                yield int(row[1]), pages * os.sysconf("SC_PAGE_SIZE")


def open_nodes(minlp: str, models: list[Path], seconds: float) -> None:
    """The slope of the process's size over the open nodes, while their number rises."""
    sizes = []
    for model in models:
        rising = [(300, 0)]
        for count, size in samples(minlp, model, seconds):
            if count > rising[-1][0]:
                rising.append((count, size))
        if len(rising) < 4 or rising[-1][0] < 2000:
            print(f"{model.stem}: too few open nodes")
            continue
        counts, resident = zip(*rising[1:], strict=True)
        sizes.append(statistics.linear_regression(counts, resident).slope)
        print(f"{model.stem}: {sizes[-1]:.0f} bytes for each of {counts[-1]} open nodes", flush=True)
    if sizes:
        print(f"open node: median {statistics.median(sizes):.0f} bytes on {len(sizes)} models")


def large_model(convex: bool) -> str:
    """A ring of supplies with set-up costs, in which each row joins near and far neighbours."""
    size = VARIABLES // 2
    lines = [f"var x{i} >= 0, <= {4 + i % 7}; var on{i} binary;" for i in range(size)]
    costs = (f"{3 + i % 11}*on{i} + x{i}*x{i if convex else (i + 1) % size}" for i in range(size))
    lines.append(f"minimize cost: {' + '.join(costs)};")
    for i in range(size):
        lines.append(f"subject to open{i}: x{i} <= {4 + i % 7}*on{i};")
        lines.append(f"subject to need{i}: x{i} + x{(i + 1) % size} + 2*x{(7 * i + 13) % size} >= {3 + i % 5};")
    return "\n".join(lines)


def large(minlp: str) -> None:
    for convex in (True, False):
        with tempfile.TemporaryDirectory() as scratch:
            text, model = Path(scratch) / "large.mod", Path(scratch) / "large.nl"
            text.write_text(large_model(convex))
            subprocess.run([minlp, "convert", text, model], check=True)
            for seconds, mebibytes in ((1, 4000), (3, 4000), (10, 4000), (10, 200), (10, 400)):
                cost = solve(minlp, model, "--time-limit", str(seconds), "--set", f"memory_limit={mebibytes}")
                print(
                    f"{'convex' if convex else 'nonconvex'}, limits {seconds} s and {mebibytes} MiB: "
                    f"{cost.status} after {cost.seconds:.2f} s and {cost.mebibytes:.0f} MiB",
                    flush=True,
                )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("measure", choices=["tiny", "nodes", "large"])
    parser.add_argument("models", nargs="*", type=Path, help="for nodes: models that take longer than the limit")
    parser.add_argument("--minlp", default=str(ROOT / "build" / "bin" / "minlp"), help="the program")
    parser.add_argument("--time-limit", type=float, default=8, help="for nodes")
    arguments = parser.parse_intermixed_args()
    if arguments.measure == "nodes":
        open_nodes(arguments.minlp, arguments.models, arguments.time_limit)
    else:
        {"tiny": tiny, "large": large}[arguments.measure](arguments.minlp)


if __name__ == "__main__":
    main()
