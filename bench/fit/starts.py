"""Lists the recipes for kernels/problems/known/recipes.hpp. Usage: starts.py LIBRARY"""

import sys
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial
from pathlib import Path

import numpy as np
from cases import Case, Solver, stored_constants
from numpy.typing import NDArray

ROWS_AT_DBM = {26: 12_000, 20: 4000, 35: 4000, 55: 2000, 14: 1000}
NO_RECIPE = -1  # The start without AN, which always comes first
ONE_START = {"recipe_starts": 1, "recipe_starts_for_an_eve": 0, "streams_from": 100.0}


@cache
def solver() -> Solver:
    return Solver(Path(sys.argv[1]))


def reached(eves: int, recipe: int) -> list[NDArray[np.float64]]:
    constants = stored_constants() | ONE_START | {"trial_recipe": recipe}
    return [
        solver()
        .solve(Case(eves=eves, power_dbm=dbm, rows=rows, seed=2000 + dbm), constants)
        .objectives
        for dbm, rows in ROWS_AT_DBM.items()
    ]


def choose(eves: int, count: int, pool: ProcessPoolExecutor) -> None:
    recipes = [NO_RECIPE] + [
        avoided | signs << 5 | little << 9
        for avoided in range(2**eves)
        for signs in range(2 ** (eves - 1))
        for little in range(2)
    ]
    at_powers = map(np.array, zip(*pool.map(partial(reached, eves), recipes), strict=True))
    values = np.hstack([part / part.max(axis=0).mean() for part in at_powers])

    def best_beside(others: list[int]) -> int:
        return int(np.maximum(values, values[others].max(axis=0)).mean(axis=1).argmax())

    chosen = [0]
    for _ in range(count):
        chosen.append(best_beside(chosen))
    losses = [1 - values[chosen[: i + 1]].max(axis=0).mean() for i in range(1, count + 1)]
    print(f"{eves} Eves:", [recipes[i] for i in chosen[1:]])
    print("  the mean's shortfall after each:", *(f"{loss:.5f}" for loss in losses), flush=True)


if __name__ == "__main__":
    with ProcessPoolExecutor() as workers:
        for eves_and_count in ((2, 6), (3, 6), (4, 12), (5, 12)):
            choose(*eves_and_count, workers)
