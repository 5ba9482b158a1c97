"""Shows what each constant of kernels/search/tuning.hpp earns, on fresh random rooms.

Each is set to 1, which drops it as a factor, and to nearly 0, which drops its term.
Usage: ablate.py LIBRARY [NAME...]
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
from cases import Constants, stored_constants
from numpy.typing import NDArray
from rooms import Trial, draw_trials


def measure(trials: list[Trial], constants: Constants) -> NDArray[np.float64]:
    outcomes = [trial.run(constants) for trial in trials]
    return np.array([(outcome.work, outcome.shortfall) for outcome in outcomes]).T


def main(names: list[str]) -> None:
    stored = stored_constants()
    trials = draw_trials(120, stored, seed=1000)
    work, shortfall = measure(trials, stored)
    print(f"{len(trials)} rooms fall {shortfall.mean():.3%} short of the best known")
    changes = [(name, value) for name in names for value in (1, stored[name] / 1000)]
    with ProcessPoolExecutor() as pool:
        results = pool.map(partial(measure, trials), [stored | dict([one]) for one in changes])
        for (name, value), (new_work, new_shortfall) in zip(changes, results, strict=True):
            print(
                f"{name:>25} = {value:<8.2g} work x {np.exp(np.log(new_work / work).mean()):.2f},",
                f"short by {new_shortfall.mean():.3%},",
                f"and by {(new_shortfall - shortfall).max():.2%} more in the worst room",
                flush=True,
            )


if __name__ == "__main__":
    main(sys.argv[2:] or list(stored_constants()))
