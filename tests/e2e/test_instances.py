"""Solves each .nl file in or below the folder MINLPD_INSTANCES, for a few seconds.

If the folder has a reference.csv (name, sense, status, objective), the answers must agree with it.
"""

import csv
import json
import os
from pathlib import Path

import pytest
from harness import run

FOLDER = os.environ.get("MINLPD_INSTANCES")
MODELS = sorted(Path(FOLDER).rglob("*.nl")) if FOLDER else []
SECONDS = os.environ.get("MINLPD_INSTANCE_SECONDS", "2")


@pytest.fixture(scope="module")
def references():
    table = Path(FOLDER) / "reference.csv"
    return {row["name"]: row for row in csv.DictReader(table.read_text().splitlines())} if table.exists() else {}


@pytest.mark.parametrize("model", MODELS, ids=lambda path: path.stem)
def test_the_answer_is_not_wrong(model, references):
    done = run("minlp", "solve", model, "--time-limit", SECONDS, "--json")
    assert done.returncode == 0, done.stderr
    result = json.loads(done.stdout)
    assert result["violation"] <= 1e-5
    if not (known := references.get(model.stem)):
        return
    status = result["status"].removeprefix("STATUS_").lower()
    if status in ("infeasible", "unbounded", "infeasible_or_unbounded"):
        assert known["status"] in status.split("_or_")
    elif known["status"] in ("infeasible", "unbounded"):
        assert status != "optimal"
    else:
        sign, best = (1 if known["sense"] == "min" else -1), float(known["objective"])
        slack = 3e-4 * max(1, abs(best))
        assert sign * (result.get("bound", best) - best) <= slack
        assert known["status"] != "optimal" or sign * (best - result.get("objective", best)) <= slack
