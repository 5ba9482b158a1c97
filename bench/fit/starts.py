"""Lists the recipes for kernels/search/recipes.hpp. Usage: starts.py LIBRARY"""

from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
from cases import Case, solver, stored_constants
from numpy.typing import NDArray

ROWS_AT_DBM = {26: 12_000, 20: 4000, 35: 4000, 55: 2000, 14: 1000}

ONE_STREAM = {"streams_from": 1e9}


def reached(eves: int, recipe: int) -> list[NDArray[np.float64]]:
    """With the start that has no AN, and this recipe alone."""
    constants = stored_constants() | ONE_STREAM | {"only_recipe": recipe + 1}
    return [
        solver()
        .solve(Case(eves=eves, power_dbm=dbm, rows=rows, seed=2000 + dbm), constants)
        .objectives
        for dbm, rows in ROWS_AT_DBM.items()
    ]


def in_words(recipe: int, eves: int) -> str:
    """As `Recipe::of` reads it. The first Eve's sign is always +."""
    signs = recipe >> 5 << 1
    return " ".join(".n"[recipe >> eve & 1] + "+-"[signs >> eve & 1] for eve in range(eves))


def choose(eves: int, count: int, pool: ProcessPoolExecutor) -> None:
    recipes = [
        avoided | signs << 5 for avoided in range(2**eves) for signs in range(2 ** (eves - 1))
    ]
    at_powers = map(np.array, zip(*pool.map(partial(reached, eves), recipes), strict=True))
    values = np.hstack([part / part.max(axis=0).mean() for part in at_powers])

    def best_beside(others: list[int]) -> int:
        return int(np.maximum(values, values[others].max(axis=0, initial=0)).mean(axis=1).argmax())

    chosen: list[int] = []
    for _ in range(count):
        chosen.append(best_beside(chosen))
    losses = [1 - values[chosen[:i]].max(axis=0).mean() for i in range(1, count + 1)]
    print(f"{eves} Eves:", [in_words(recipes[i], eves) for i in chosen])
    print("  the mean's shortfall after each:", *(f"{loss:.5f}" for loss in losses), flush=True)


if __name__ == "__main__":
    with ProcessPoolExecutor() as workers:
        for eves_and_count in ((2, 6), (3, 6), (4, 12), (5, 12)):
            choose(*eves_and_count, workers)
