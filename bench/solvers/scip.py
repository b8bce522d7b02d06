"""scip.py FILE.nl SECONDS: solves by SCIP with minlp's default gaps, and prints the fields of an Answer as JSON."""

import json
import re
import sys
import time

from pyscipopt import Model

STATUSES = {"gaplimit": "OPTIMAL", "timelimit": "TIME_LIMIT", "inforunbd": "INFEASIBLE_OR_UNBOUNDED"}


def main() -> None:
    model = Model()
    model.hideOutput()
    start = time.monotonic()
    model.readProblem(sys.argv[1])
    model.setParams({"limits/time": float(sys.argv[2]), "limits/gap": 1e-4, "limits/absgap": 1e-6})
    # SCIP names each variable of the file by its kind and number, and adds others of its own.
    own = sorted((int(v.name[1:]), v) for v in model.getVars() if re.fullmatch(r"[xib]\d+", v.name))
    model.optimize()
    status = model.getStatus()
    answer = {"status": STATUSES.get(status, status.upper()), "seconds": time.monotonic() - start}
    if not model.isInfinity(abs(model.getDualbound())):
        answer["bound"] = model.getDualbound()
    if model.getNSols() > 0 and status != "unbounded":
        answer["objective"] = model.getObjVal()
        answer["values"] = [model.getVal(variable) for _, variable in own]
        incumbents: list[tuple[float, float]] = []
        for solution in model.getSols():  # The best first, so each incumbent is older than the one before.
            found = model.getSolTime(solution)
            if not incumbents or found < incumbents[-1][0]:
                incumbents.append((found, model.getSolObjVal(solution)))
        answer["incumbents"] = incumbents[::-1]
    print(json.dumps(answer))


if __name__ == "__main__":
    main()
