"""The linear Gaussian model behind asthma.csv, on the graph in ../asthma.dot.

Run ``python simulate.py > asthma.csv``. The data are simulated; no child was measured.
"""

import math
import random

ROWS = 1000
# Each variable is the weighted sum of its parents, plus noise of variance 1.
WEIGHTS = {
    "traffic": {},
    "genes": {},
    "smog": {"traffic": 0.8},
    "noise": {"traffic": 0.7},
    "asthma": {"smog": 0.6, "genes": 0.6},
    "cough": {"asthma": 0.6},
    "poor_sleep": {"noise": 0.6},
    "absence": {"asthma": 0.5, "poor_sleep": 0.4},
    "grades": {"absence": -0.6},
}
# The undirected edge cough -- poor_sleep is this correlation of their noise.
CORRELATION = 0.6


def main() -> None:
    """Print the sample."""
    rng = random.Random(0)
    print(*WEIGHTS, sep=",")
    for _ in range(ROWS):
        row = {name: rng.gauss(0, 1) for name in WEIGHTS}
        own_share = math.sqrt(1 - CORRELATION**2)
        row["poor_sleep"] = CORRELATION * row["cough"] + own_share * row["poor_sleep"]
        for name, parents in WEIGHTS.items():
            row[name] += sum(weight * row[parent] for parent, weight in parents.items())
        print(*(f"{value:.2f}" for value in row.values()), sep=",")


if __name__ == "__main__":
    main()
