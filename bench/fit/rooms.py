"""Random rooms and settings, so that no constant is fitted to one of them."""

from dataclasses import dataclass, replace

import numpy as np
from cases import (
    ESTIMATED,
    FIXED,
    GENERAL,
    MISO,
    NONE,
    SELECTIVE,
    UNKNOWN,
    ZF,
    ZONE,
    Case,
    Constants,
    solver,
)

GRIDS = ((2, 1), (2, 2), (2, 2), (2, 2), (2, 2), (3, 2), (3, 3), (4, 4))
WORK_FOR_A_CASE = 4e7


def random_case(random: np.random.Generator) -> Case:
    across, along = GRIDS[random.integers(len(GRIDS))]
    case = Case(
        scheme=int(random.choice([MISO, SELECTIVE, FIXED], p=[0.45, 0.35, 0.2])),
        an=int(random.choice([GENERAL, ZF, NONE], p=[0.8, 0.1, 0.1])),
        across=across,
        along=along,
        eves=int(random.choice([1, 2, 3, 4, 5, 8], p=[0.15, 0.25, 0.25, 0.15, 0.15, 0.05])),
        seed=int(random.integers(1000, 2**30)),
        power_dbm=random.uniform(12, 36) if random.random() < 0.65 else random.uniform(-10, 60),
        gain_scale=10 ** random.uniform(-0.7, 0.3),
        spacing=random.uniform(1.2, 3.5),
        height=random.uniform(2.4, 4.5),
        semi_angle_deg=random.uniform(30, 70),
        field_of_view_deg=random.uniform(45, 85),
    )
    kind = random.random()
    if kind < 0.12:
        return replace(case, colluding=1)
    if kind < 0.22:
        return replace(case, bobs=2)
    if kind < 0.32:
        errors = random.uniform(0, [0.1, 0.3, 0.8])
        return replace(
            case,
            csi=ESTIMATED,
            bob_gain_error=errors[0],
            eve_gain_error=errors[1],
            eve_position_error=errors[2],
        )
    if kind < 0.4:
        return replace(case, csi=ZONE, eves=min(case.eves, 3))
    if kind < 0.46:
        return replace(case, scheme=MISO, csi=UNKNOWN, an=GENERAL, rho=random.uniform(0.2, 6))
    return case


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
    random = np.random.default_rng(seed)
    trials = []
    for _ in range(count):
        case = replace(random_case(random), rows=32)
        work = solver().solve(case, constants).work + 1e4
        case = replace(case, rows=int(np.clip(WORK_FOR_A_CASE / work, 32, 1024)))
        best = solver().best_known(case, constants)
        if np.count_nonzero(best) > 8:
            trials.append(Trial(case, float(best.mean())))
    return trials
