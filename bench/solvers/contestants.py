"""Runs one solver on one model, in a process of its own."""

import json
import random
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

from answers import Answer

INCUMBENT_ROW = re.compile(r"^\s*\*\s+([\d.]+)s\s+\d+\s+\d+\s+(\S+)", re.MULTILINE)


def _run(command: list[str | Path], limit: float) -> tuple[dict[str, Any], str, float]:
    start = time.monotonic()
    try:
        done = subprocess.run(command, capture_output=True, text=True, timeout=1.1 * limit + 5, check=False)
        return json.loads(done.stdout), done.stderr, time.monotonic() - start
    except subprocess.TimeoutExpired:
        return {"status": "it overran the limit"}, "", limit
    except ValueError:
        return {"status": "it gave no result"}, "", limit


def run_scip(model: Path, limit: float) -> Answer:
    """The time is that of reading and solving, without the start of Python."""
    result, _, seconds = _run([sys.executable, Path(__file__).with_name("scip.py"), model, str(limit)], limit)
    return Answer(**{"seconds": seconds, **result})


def run_minlp(command: list[str], model: Path, limit: float, shuffle: int | None) -> Answer:
    """`command` is the program and then options for it. The time is that of the whole process."""
    with tempfile.TemporaryDirectory() as scratch:
        places = None
        if shuffle is not None:
            converted = Path(scratch) / "model.json"
            subprocess.run([command[0], "convert", model, converted], check=True, capture_output=True)
            document = json.loads(converted.read_text())
            places = _shuffle(document, random.Random(shuffle))
            converted.write_text(json.dumps(document))
            model = converted
        solve: list[str | Path] = [command[0], "solve", model, "--time-limit", str(limit), "--json", "--progress"]
        solve += command[1:]
        result, log, seconds = _run(solve, limit)
    values = result.get("values", [])
    return Answer(
        result.get("status", "STATUS_UNKNOWN").removeprefix("STATUS_"),
        seconds,
        result.get("objective"),
        result.get("bound"),
        [values[place] for place in places] if places and values else values,
        [(float(at), float(value)) for at, value in INCUMBENT_ROW.findall(log)],
    )


def _shuffle(model: dict[str, Any], dice: random.Random) -> list[int]:
    """Permutes the rows and the variables. Returns the new place of each variable."""
    variables = model.get("variables", [])
    places = dice.sample(range(len(variables)), len(variables))
    model["variables"] = [variables[old] for old in sorted(range(len(places)), key=places.__getitem__)]
    constraints = model.get("constraints", [])
    dice.shuffle(constraints)
    for owner in [*constraints, model.get("objective", {})]:
        for kind, keys in (("linear", ["variable"]), ("quadratic", ["first", "second"])):
            for term in owner.get("body", {}).get(kind, []):
                term.update({key: places[term.get(key, 0)] for key in keys})
    for item in [*constraints, *model.get("nodes", [])]:
        item.update({key: places[item[key]] for key in ("variable", "complements") if key in item})
    for members in model.get("sosSets", []):
        members["variables"] = [places[old] for old in members["variables"]]
    return places
