"""Trials in random scenarios, so that no constant is fitted to one of them."""

from dataclasses import dataclass, replace

import numpy as np
from cases import Case, Constants, solver

FIRST_SEED = 1_000_000  # The tests and the survey take lower ones
WORK_FOR_A_CASE = 4e7


@dataclass(frozen=True)
class Outcome:
    work: float
    shortfall: float  # Of the mean, as a share of the best known

    @property
    def loss(self) -> float:
        """Half the shortfall is worth 1.6 times the work, until it no longer matters."""
        return float(np.log(self.work) + 0.7 * np.log(max(self.shortfall, 0) + 3e-4))


@dataclass(frozen=True)
class Trial:
    case: Case
    best_mean: float

    def run(self, constants: Constants) -> Outcome:
        solved = solver().solve(self.case, constants)
        return Outcome(solved.work + 1, 1 - float(solved.objectives.mean()) / self.best_mean)


def draw_trials(count: int, constants: Constants, seed: int) -> list[Trial]:
    """Each has as many rows as take about the same time. Rooms with no secrecy are left out."""
    trials = []
    for index in range(count):
        case = Case(scenario=FIRST_SEED + count * seed + index, rows=32)
        work = solver().solve(case, constants).work + 1e4
        case = replace(case, rows=int(np.clip(WORK_FOR_A_CASE / work, 32, 1024)))
        best = solver().best_known(case, constants)
        if np.count_nonzero(best) > 8:
            trials.append(Trial(case, float(best.mean())))
    return trials
