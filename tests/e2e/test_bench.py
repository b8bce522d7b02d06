"""The solver benchmark judges answers by itself, so it must be able to say no."""

import subprocess
import sys

import pytest
from harness import BIN, EXAMPLES, ROOT, environment


@pytest.mark.parametrize(
    ("reference", "verdict"),
    [
        ("optimal,3.5", "solved"),
        ("optimal,3.4", "wrong: the bound passes 3.4"),
        ("optimal,3.6", "wrong: the point beats the optimum 3.6"),
        ("best known,3.6", "solved"),
        ("infeasible,", "wrong: the reference says infeasible"),
    ],
)
def test_verdicts(tmp_path, reference, verdict):
    subprocess.run([BIN / "minlp", "convert", EXAMPLES / "workshop.mod", tmp_path / "workshop.nl"], check=True)
    (tmp_path / "reference.csv").write_text(f"name,sense,status,objective\nworkshop,min,{reference}\n")
    command = [sys.executable, ROOT / "bench/solvers/compare.py", tmp_path, "--minlp", BIN / "minlp", "--shuffle", "1"]
    done = subprocess.run(command, capture_output=True, text=True, env=environment(), check=False)
    assert [line.split(" s  ")[1] for line in done.stderr.splitlines()] == [verdict, verdict]
    assert done.returncode == (0 if verdict == "solved" else 1)
    assert f"| all | minlp | {int(verdict == 'solved')}/1 |" in done.stdout
