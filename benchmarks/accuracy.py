"""A generated game against the enumerated one, over many seeds."""

import argparse
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.communities import write_community
from benchmarks.households import write_households
from benchmarks.solving import solve_here


def compare(case: Path, cache_folder: Path, operator: str | None, seeds: int) -> None:
    common = {"sharing.operator": operator}
    exact = solve_here(case, cache_folder, common | {"game.method": "enumerate"}).solution()
    true_gains = {rule: np.asarray(found.gains) for rule, found in exact.allocations.items()}
    errors, covered = dict.fromkeys(("nucleolus", "nash_harsanyi", "least_variance"), 0.0), []
    for seed in range(seeds):
        found = (
            solve_here(case, cache_folder, common | {"game.method": "generate", "game.seed": seed})
            .solution()
            .allocations
        )
        for rule, error in errors.items():
            errors[rule] = max(error, abs(found[rule].gains - true_gains[rule]).max() / exact.surplus)
        covered += list(
            (found["shapley"].low <= true_gains["shapley"]) & (true_gains["shapley"] <= found["shapley"].high)
        )
    listed = ", ".join(f"{rule} {error:.1e}" for rule, error in errors.items())
    print(f"operator {operator}: largest error as a share of the saving: {listed}")
    print(f"  {np.mean(covered):.1%} of {len(covered)} Shapley intervals hold the exact value")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--members", type=int, default=12)
    parser.add_argument("--households", type=int, help="for a month, in place of members for a day")
    parser.add_argument("--batteries", type=float, default=0.0, help="the share of PV owners who have one")
    parser.add_argument("--seeds", type=int, default=20)
    parser.add_argument("--case", type=Path, help="in place of a seeded community")
    asked = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        if asked.households:
            asked.case = write_households(Path(folder), asked.households, days=31, batteries=asked.batteries)
        for name in ("SO", None):
            compare(
                asked.case or write_community(Path(folder), asked.members),
                Path(folder, "cache"),
                name,
                asked.seeds,
            )
