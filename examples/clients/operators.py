"""Writes a model with operators, and follows its solve on a server: python operators.py URL"""

import sys

import minlp

m = minlp.Model("operators")
x = m.continuous("x", 0, 4)
n = m.integer("n", 0, 5)
m.add(minlp.exp(x) + n**2 <= 6)
m.maximize(x + n)

job = minlp.Client(sys.argv[1]).submit(m, time_limit=60)
for event in job.progress():
    print(event.state.name, event.objective, event.bound)
result = job.result()
print(f"{result.status.name} {result.objective:.3f} at x = {result[x]:.3f}, n = {result[n]:.0f}")
