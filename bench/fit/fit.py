"""Fits kernels/search/fitted.hpp by CMA-ES, for quality against work on random draws.

Usage: fit.py LIBRARY SECONDS [separate | colluding | estimated] [STEP]
"""

import sys
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import cma
import numpy as np
from cases import (
    ESTIMATED,
    FIXED,
    GENERAL,
    MISO,
    NONE,
    SELECTIVE,
    ZF,
    Case,
    Constants,
    Solver,
    store_constants,
    stored_constants,
)
from numpy.typing import NDArray

SEEDS = 48  # Each generation takes the next, so that no draw is fitted to
ROAMING = 20  # Random cases for each seed, so that no setting is given up for the others


@dataclass(frozen=True)
class Goal:
    """The work for a row, and the shortfall of the mean, that cost as much as each other."""

    case: Case
    work: float
    shortfall: float = 5e-4
    weight: float = 1


GOALS = {
    "separate": [
        Goal(Case(rows=2048), 25e3, 5e-4, 3),
        Goal(Case(eves=5, rows=1024), 110e3, 4e-4, 3),
        Goal(Case(scheme=SELECTIVE, rows=2048), 27e3, 3e-4, 4),
        Goal(Case(eves=1), 10e3, 1e-4),
    ],
    "colluding": [
        Goal(Case(colluding=1), 100e3),
        Goal(Case(colluding=1, power_dbm=10, rows=256), 100e3),
        Goal(Case(colluding=1, scheme=SELECTIVE, power_dbm=35, rows=128), 600e3),
        Goal(Case(colluding=1, scheme=SELECTIVE, rows=128), 600e3),
        Goal(Case(colluding=1, scheme=FIXED, eves=4, power_dbm=30, rows=64), 900e3),
        Goal(Case(colluding=1, bobs=2, eves=2, rows=64), 600e3),
    ],
    "estimated": [
        Goal(Case(csi=ESTIMATED, rows=64, bob_gain_error=0.1, eve_gain_error=0.3), 2e6, 2e-3),
        Goal(Case(csi=ESTIMATED, rows=64, eve_position_error=0.7), 2e6, 2e-3),
        Goal(Case(csi=ESTIMATED, rows=64, eve_gain_error=0.03, power_dbm=40), 2e6, 2e-3),
        Goal(Case(SELECTIVE, ESTIMATED, rows=64, eve_position_error=0.3), 2e6, 2e-3),
    ],
}
PREFIXES = {"colluding": "pooled_", "estimated": "sampled_"}


@cache
def solver() -> Solver:
    return Solver(Path(sys.argv[1]))


def loss(constants: Constants, tasks: list[tuple[Goal, NDArray[np.float64]]]) -> float:
    total = 0.0
    for goal, best in tasks:
        solved = solver().solve(goal.case, constants)
        gaps, mean = best - solved.objectives, best.mean()
        # One row in a hundred that is 1% short, or three that are 0.1% short, cost a little more.
        far = np.minimum(np.maximum(gaps, 0) / (0.01 * best + 1e-4 * mean), 1) ** 2
        near = np.minimum(np.maximum(gaps, 0) / (0.001 * best + 1e-6 * mean), 1) ** 2
        quality = gaps.mean() / mean / goal.shortfall
        if goal.case.csi != ESTIMATED:
            quality += 25 * far.mean() + 6 * near.mean()
        total += goal.weight * (solved.work / goal.work + quality)
    return total / sum(goal.weight for goal, _ in tasks)


def roaming_goal(random: np.random.Generator, constants: Constants) -> Goal:
    bobs = int(random.choice([1, 2, 3], p=[0.88, 0.1, 0.02]))
    case = Case(
        scheme=int(random.choice([MISO, SELECTIVE, FIXED], p=[0.45, 0.3, 0.25])),
        an=int(random.choice([GENERAL, ZF, NONE], p=[0.76, 0.12, 0.12])),
        colluding=int(random.random() < 0.08),
        side=int(random.choice([2, 3, 4], p=[0.86, 0.1, 0.04])),
        bobs=bobs,
        eves=int(random.choice([1, 2, 3, 4, 5, 8], p=[0.2, 0.24, 0.24, 0.12, 0.16, 0.04])),
        power_dbm=random.uniform(12, 32) if random.random() < 0.65 else random.uniform(-10, 60),
        rows=32,
    )
    work = solver().solve(case, constants).work + 1e4
    return Goal(replace(case, rows=int(np.clip(2.5e7 / work, 16, 768))), 3 * work, weight=0.7)


def best_known(goal: Goal, constants: Constants) -> tuple[Goal, NDArray[np.float64]]:
    return goal, solver().best_known(goal.case, constants)


def main(seconds: float, group: str, step: float) -> None:
    start = stored_constants()
    if group in PREFIXES:
        names = [name for name in start if name.startswith(PREFIXES[group])]
    else:
        names = [name for name in start if not name.startswith((*PREFIXES.values(), "trial_"))]

    def constants_at(point: NDArray[np.float64]) -> Constants:
        return start | {
            name: start[name] * float(np.exp(x)) for name, x in zip(names, point, strict=True)
        }

    end = time.monotonic() + seconds
    search = cma.CMAEvolutionStrategy(
        np.zeros(len(names)), step, {"seed": 1, "verbose": -9, "popsize": 8 + len(names) // 4}
    )
    with ProcessPoolExecutor() as pool:
        tasks, history = [], []
        for seed in range(1001, 1001 + SEEDS):
            random = np.random.default_rng(seed)
            roaming = [roaming_goal(random, start) for _ in range(ROAMING * (group == "separate"))]
            goals = [
                replace(goal, case=replace(goal.case, seed=seed)) for goal in GOALS[group] + roaming
            ]
            tasks.append(list(pool.map(best_known, goals, [start] * len(goals))))
        while time.monotonic() < end:
            points = search.ask()
            own = [tasks[search.countiter % SEEDS]] * len(points)
            losses = list(pool.map(loss, map(constants_at, points), own))
            history.append(np.median(losses))
            # A constant that hardly matters must not drift off, to where it suddenly does.
            drifts = 0.006 * np.square(points).sum(axis=1)
            search.tell(points, list(losses + drifts))
            if search.countiter % SEEDS == 0:
                print(
                    f"generation {search.countiter}: loss {np.mean(history[-SEEDS:]):.3f}",
                    flush=True,
                )
                store_constants(constants_at(search.mean))


if __name__ == "__main__":
    main(
        float(sys.argv[2]),
        sys.argv[3] if len(sys.argv) > 3 else "separate",
        float(sys.argv[4]) if len(sys.argv) > 4 else 0.2,
    )
