#!/usr/bin/env python3
"""ipopt.py MODEL.nl LIMIT: one local solve by the Ipopt in CasADi's wheel, printed as JSON.

It starts where the file says, and if that does not converge, from a point near there. The time is that of the solve
that converged, without reading the file or building its derivatives.
"""

import json
import random
import sys
import time

import casadi

PERTURBATION = 0.1


def main() -> None:
    path, limit = sys.argv[1], float(sys.argv[2])
    model = casadi.NlpBuilder()
    model.import_nl(path)
    solver = casadi.nlpsol(
        "local",
        "ipopt",
        {"x": casadi.vertcat(*model.x), "f": model.f, "g": casadi.vertcat(*model.g)},
        {"expand": True, "print_time": False, "ipopt": {"print_level": 0, "sb": "yes", "max_wall_time": limit / 2}},
    )
    dice = random.Random(0)
    near = [value + PERTURBATION * dice.uniform(-1, 1) * max(1, abs(value)) for value in model.x_init]
    for start in (model.x_init, near):
        began = time.monotonic()
        found = solver(x0=start, lbx=model.x_lb, ubx=model.x_ub, lbg=model.g_lb, ubg=model.g_ub)
        seconds = time.monotonic() - began
        if solver.stats()["success"]:
            # CasADi turns a maximum into a minimum, and the value stays so.
            print(json.dumps({"seconds": seconds, "minimum": float(found["f"])}))
            return
    print("{}")


if __name__ == "__main__":
    main()
