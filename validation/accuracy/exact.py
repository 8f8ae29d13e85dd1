"""Do the finite elements and the exact solver agree on random machines of every kind? Exits with 1 on a miss.

    python validation/accuracy/exact.py [MACHINES] [--first N] [--only modal,critical] [--plot FILE.png]

The finite elements run with their default options. A miss is a different number of roots, ranges or peaks, an error
above the tolerance, or an error above twice the estimate.
"""

import argparse
import sys
import warnings
from collections import defaultdict
from pathlib import Path

import numpy as np

import femrotor as fr

sys.path.insert(0, str(Path(__file__).parents[2] / "tests"))
from agreement import COMPARISONS, ROUND_OFF, Row
from machines import random_machine


def rows_of(seeds: range, names: list[str]) -> dict[str, list[Row]]:
    found = defaultdict(list)
    for seed in seeds:
        kind, *machine = random_machine(seed)
        for name in names:
            try:
                rows = list(COMPARISONS[name](*machine, np.random.default_rng(seed)))
            except fr.FemrotorError as error:
                print(f"machine {seed} ({kind}), {name}: {error}", flush=True)
                rows = [Row(name, np.inf)]
            for row in rows:
                found[row.name].append(row)
                if not row.holds:
                    print(f"machine {seed} ({kind}): {row}", flush=True)
    return found


def summary(name: str, rows: list[Row]) -> str:
    errors = [row.error for row in rows]
    ratios = [row.error / row.estimate for row in rows if row.estimate and row.error > ROUND_OFF]
    held, over = f"{sum(row.holds for row in rows)} of {len(rows)}", f"{max(ratios):.2f}" if ratios else "-"
    return f"| {name} | {held} | {np.median(errors):.0e} | {max(errors):.1e} | {over} |"


def draw(found: dict[str, list[Row]], path: str) -> None:
    from matplotlib import pyplot

    figure, axes = pyplot.subplots(figsize=(7.5, 5), layout="constrained")
    for name, rows in found.items():
        if points := [(row.estimate, row.error) for row in rows if row.estimate and row.error > ROUND_OFF]:
            axes.loglog(*np.transpose(points), ".", ms=3, alpha=0.7, label=name)
    ends = np.array([ROUND_OFF, 1e-4])
    axes.loglog(ends, 2 * ends, "k--", lw=0.8, label="twice the estimate")
    axes.axhline(1e-4, color="k", lw=0.8, label="the tolerance")
    axes.set(xlabel="error that the finite elements estimate", ylabel="their error against the exact solution")
    figure.legend(loc="outside right center", fontsize=8, markerscale=3)
    figure.savefig(path, dpi=100)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("machines", type=int, nargs="?", default=500)
    parser.add_argument("--first", type=int, default=0)
    parser.add_argument("--only", default=",".join(COMPARISONS))
    parser.add_argument("--plot")
    given = parser.parse_args()
    warnings.simplefilter("ignore", fr.RotorWarning)
    found = rows_of(range(given.first, given.first + given.machines), given.only.split(","))
    print(
        "| compared | agree | median error | largest error | largest error over estimate |",
        "| --- " * 5 + "|",
        sep="\n",
    )
    print(*(summary(*each) for each in found.items()), sep="\n")
    if given.plot:
        draw(found, given.plot)
    misses = sum(not row.holds for rows in found.values() for row in rows)
    print(f"{misses} misses on {given.machines} machines")
    sys.exit(bool(misses))
