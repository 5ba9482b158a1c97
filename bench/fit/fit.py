"""Fits kernels/search/tuning.hpp by CMA-ES on random rooms, for quality against work.

Usage: fit.py LIBRARY SECONDS NAME...
"""

import sys
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import cma
import numpy as np
from cases import Constants, store_constants, stored_constants
from numpy.typing import NDArray
from rooms import Trial, draw_trials

SETS = 8  # Each generation takes the next set of rooms, so that none is fitted to


def loss(trials: list[Trial], constants: Constants) -> float:
    return float(np.mean([trial.run(constants).loss for trial in trials]))


def main(seconds: float, names: list[str]) -> None:
    start = stored_constants()

    def constants_at(point: NDArray[np.float64]) -> Constants:
        return start | {
            name: start[name] * float(np.exp(x)) for name, x in zip(names, point, strict=True)
        }

    search = cma.CMAEvolutionStrategy(np.zeros(len(names)), 0.15, {"seed": 1, "verbose": -9})
    with ProcessPoolExecutor() as pool:
        sets = list(pool.map(partial(draw_trials, 50, start), range(SETS)))
        end = time.monotonic() + seconds
        while time.monotonic() < end:
            points = search.ask()
            own_loss = partial(loss, sets[search.countiter % SETS])
            losses = list(pool.map(own_loss, map(constants_at, points)))
            # A constant that hardly matters must not drift off, to where it suddenly does.
            search.tell(points, list(losses + 0.004 * np.square(points).sum(axis=1)))
            if search.countiter % SETS == 0:
                print(f"generation {search.countiter}: loss {np.median(losses):.3f}", flush=True)
                store_constants(constants_at(search.mean))


if __name__ == "__main__":
    main(float(sys.argv[2]), sys.argv[3:] or list(stored_constants()))
