"""The paper's way: its corrected Algorithm 3 in CVXPY, for MISO with known CSI in its room.

The subproblem is parametrised, so CVXPY compiles it once. Designs are in units of the swing limit.
"""

import time
import warnings
from dataclasses import dataclass

import cvxpy as cp
import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

HALF_PI_E = np.pi * np.e / 2
BITS = 0.5 / np.log(2)
TOLERANCE = 1e-3
BIAS = 10 ** (26 / 10 - 3) / 0.44  # At 26 dBm
STATIC_POWER = 8 + 4 * 3.3 * BIAS
SWING_POWER = 2 * BIAS**2


def normalised(gains: Floats, bias: float = BIAS) -> Floats:
    """Δ h / σ̄ for each user."""
    charge = 1.602176634e-19
    shot = 2 * 0.54 * charge * 0.44 * bias * gains.sum(axis=-1, keepdims=True)
    ambient = 4 * np.pi * charge * 1e-4 * 0.54 * 10.93 * 0.5
    noise: Floats = 3 * (shot + ambient + 5e-12**2) * 20e6 / (0.54 * 0.44) ** 2
    return bias * gains / np.sqrt(noise)


class Subproblem:
    """P12(t): the largest margin of the surrogate secrecy rate over t P."""

    def __init__(self, users: int, leds: int) -> None:
        self.design = cp.Variable((leds, users))
        self.scaled_gains = [cp.Parameter(leds) for _ in range(users)]
        self.slopes = [cp.Parameter((leds, users)) for _ in range(users)]
        self.offsets = cp.Parameter(users)
        self.constants = cp.Parameter(users)
        self.level = cp.Parameter(nonneg=True)
        self.solver_seconds = 0.0
        bob, *eves = (self._term(user) for user in range(users))
        power = STATIC_POWER + SWING_POWER * cp.sum_squares(self.design)
        worst = cp.max(cp.hstack(eves))
        self.problem = cp.Problem(
            cp.Maximize(-BITS * (bob + worst) - self.level * power),
            [cp.sum(cp.abs(self.design), axis=1) <= 1],
        )

    def _term(self, user: int) -> cp.Expression:
        """An Eve's rate, or minus Bob's: one logarithm linearised, the other's argument."""
        columns = self.design[:, 1:] if user == 0 else self.design
        tangent = cp.sum(cp.multiply(self.slopes[user], self.design)) + self.offsets[user]
        heard = cp.sum_squares(self.scaled_gains[user] @ columns)
        return heard - cp.log(tangent) + self.constants[user]

    def solve(self, gains: Floats, anchor: Floats, level: float) -> tuple[float, Floats]:
        offsets, constants = [], []
        for user, heard in enumerate(gains @ anchor):
            noise = np.concatenate([[0], heard[1:]])
            outside, inside = (noise, heard) if user == 0 else (heard, noise)
            power, scale = outside @ outside, HALF_PI_E + inside @ inside
            self.scaled_gains[user].value = gains[user] / np.sqrt(power + 3)
            self.slopes[user].value = 2 * np.outer(gains[user], inside) / scale
            offsets.append((HALF_PI_E - inside @ inside) / scale)
            constants.append(np.log1p(power / 3) - power / (power + 3) - np.log(scale / HALF_PI_E))
        self.offsets.value, self.constants.value, self.level.value = offsets, constants, level
        data, chain, inverse = self.problem.get_problem_data(
            cp.CLARABEL, enforce_dpp=True, solver_opts={}
        )
        began = time.perf_counter()
        solution = chain.solve_via_data(self.problem, data, warm_start=True)
        self.solver_seconds += time.perf_counter() - began
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                self.problem.unpack_results(solution, chain, inverse)
        except cp.SolverError:
            return -np.inf, anchor
        return float(self.problem.value), self.design.value

    def margin_of(self, design: Floats) -> float:
        """Of any design, in the subproblem that was solved last."""
        self.design.value = design
        return float(self.problem.objective.value)


def start(gains: Floats) -> Floats:
    bob, eves = gains[0], gains[1:]
    unheard = eves - np.outer(eves @ bob, bob) / (bob @ bob)
    peaks = np.abs(unheard).max(axis=1, keepdims=True).clip(min=1e-30)
    design: Floats = np.vstack([bob / bob.max(), unheard / peaks / len(eves)]).T / 2
    return design


def _change(bob: Floats, now: Floats, then: Floats) -> float:
    moved = [
        np.sqrt(((now - then)[:, part] ** 2).sum() / ((now[:, part] ** 2).sum() + 1e-8))
        for part in (slice(0, 1), slice(1, None))
    ]
    jamming, before = (((bob @ design[:, 1:]) ** 2).sum() for design in (now, then))
    return float(max(*moved, abs(jamming - before) / (jamming + 1)))


@dataclass
class Bisection:
    subproblem: Subproblem
    subproblems: int = 0

    def design(self, gains: Floats) -> Floats:
        incumbent = start(gains)
        low, high = 0.0, BITS * np.log1p(gains[0].sum() ** 2 / HALF_PI_E) / STATIC_POWER
        while high - low > TOLERANCE:
            level = (low + high) / 2
            found = self._reach(gains, incumbent, level)
            if found is None:
                high = level
            else:
                low, incumbent = level, found
        return incumbent

    def _reach(self, gains: Floats, anchor: Floats, level: float) -> Floats | None:
        for _ in range(50):
            margin, design = self.subproblem.solve(gains, anchor, level)
            self.subproblems += 1
            if margin >= 0:
                return design
            if _change(gains[0], design, anchor) <= TOLERANCE or (design**2).sum() < 1e-8:
                break
            anchor = design
        return None
