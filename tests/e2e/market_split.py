"""Models whose tree is large whatever the solver knows, and whose optimum enumeration still finds."""

import itertools
import random
from dataclasses import dataclass

import numpy as np


@dataclass
class MarketSplit:
    """Binaries that are to meet three equations, as nearly as they can."""

    text: bytes
    optimum: float


def market_split(seed: int, items: int = 20, maximize: bool = False) -> MarketSplit:
    chance = random.Random(seed)
    weights = np.array([[chance.randint(1, 999) for _ in range(items)] for _ in range(3)])
    targets = weights.sum(axis=1) // 2
    first, second = (
        np.array(list(itertools.product((0, 1), repeat=half.shape[1]))) @ half.T
        for half in np.array_split(weights, 2, axis=1)
    )
    second = second[np.argsort(second[:, 0])]
    least = int(targets.sum())
    for wanted in targets - first:
        # Any other misses the first equation alone by more than the best so far.
        near = second[slice(*np.searchsorted(second[:, 0], [wanted[0] - least, wanted[0] + least]))]
        least = int(np.abs(near - wanted).sum(axis=1).min(initial=least))
    misses = " + ".join(
        "abs(" + " + ".join(f"{weight} * x[{j}]" for j, weight in enumerate(row, 1)) + f" - {target})"
        for row, target in zip(weights, targets, strict=True)
    )
    objective = f"maximize f: -({misses})" if maximize else f"minimize f: {misses}"
    return MarketSplit(f"var x {{1..{items}}} binary; {objective};".encode(), -least if maximize else least)
