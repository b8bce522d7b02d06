#!/usr/bin/env python3
"""Asks, for each continuous model of some sets, how soon minlp has a point as good as one local solve by Ipopt gives.

The folder is as for compare.py. A model passes if that takes at most three times Ipopt's time and one second. Exits
with 1 if one does not.
"""

import argparse
import json
import subprocess
import sys
from pathlib import Path

from compare import MINLP, read_references
from contestants import run_minlp

TIMES_IPOPT, EXTRA_SECONDS = 3, 1
# Ipopt widens each bound a little, and so may pass the true optimum.
RELATIVE_SLACK, ABSOLUTE_SLACK = 1e-4, 1e-6
LINE_OF_INTEGERS = 6


def is_continuous(model: Path) -> bool:
    with model.open("rb") as file:
        header = [file.readline() for _ in range(LINE_OF_INTEGERS + 1)]
    return all(count == b"0" for count in header[-1].split(b"#")[0].split())


def run_ipopt(model: Path, limit: float) -> dict[str, float]:
    """Empty if it did not converge."""
    command: list[str | Path] = [sys.executable, Path(__file__).with_name("ipopt.py"), model, str(limit)]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    found: dict[str, float] = json.loads(done.stdout.splitlines()[-1])
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("sets", nargs="+")
    parser.add_argument("--minlp", default=str(MINLP), help="the program")
    parser.add_argument("--time-limit", type=float, default=10, help="of Ipopt, for its two starts together")
    arguments = parser.parse_args()
    references = read_references(arguments.folder)
    files = {path.stem: path for path in arguments.folder.rglob("*.nl")}
    lists = [(arguments.folder / "sets" / f"{name}.txt").read_text() for name in arguments.sets]
    passes = []
    print("| Model | Ipopt (s) | minlp (s) |\n|---|---|---|")
    for name in (name for names in lists for name in names.split() if is_continuous(files[name])):
        if not (ipopt := run_ipopt(files[name], arguments.time_limit)):
            continue
        allowed = TIMES_IPOPT * ipopt["seconds"] + EXTRA_SECONDS
        goal = ipopt["minimum"] + max(ABSOLUTE_SLACK, RELATIVE_SLACK * abs(ipopt["minimum"]))
        incumbents = run_minlp([arguments.minlp], files[name], allowed, None).incumbents
        times = [at for at, value in incumbents if references[name].sign * value <= goal and at <= allowed]
        passes.append(bool(times))
        print(f"| `{name}` | {ipopt['seconds']:.2f} | {f'{times[0]:.2f}' if times else 'too late'} |", flush=True)
    print(f"\nIn time on {sum(passes)} of the {len(passes)} models on which Ipopt converged.")
    sys.exit(0 if all(passes) else 1)


if __name__ == "__main__":
    main()
