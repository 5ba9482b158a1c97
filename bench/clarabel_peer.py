"""The least power for every Bob's SINR is a cone program. This times Clarabel's own solves of it.

Its unknowns are the design X, in units of the swing limit, and bounds T on the sizes of X.
"""

import time
from typing import Any, NamedTuple

import clarabel
import numpy as np
from cvxpy_peer import BIAS, Floats, normalised
from scipy import sparse

import luxveil

FLOOR = 10
ROWS = 512
TURNS = 8


class Case(NamedTuple):
    side: int  # Of the grid of LEDs
    metres: float
    bobs: int
    power_dbm: float

    def room(self) -> dict[str, Any]:
        return {"leds": {"grid": [self.side] * 2}, "room": {"size": [self.metres] * 2 + [3]}}


CASES = (
    Case(2, 5, 4, 26),
    Case(2, 5, 4, 50),
    Case(3, 7.5, 5, 20),
    Case(3, 7.5, 5, 44),
    Case(4, 10, 8, 26),
    Case(4, 10, 8, 34),
    Case(4, 10, 8, 44),
    Case(6, 15, 8, 40),
)


def by_clarabel(gains: Floats) -> tuple[float, float]:
    """The seconds, and the least ‖X‖², which is NaN where there is no design."""
    bobs, leds = gains.shape
    size = bobs * leds
    unit = sparse.identity(size)
    blocks = [[unit, -unit], [-unit, -unit], [None, sparse.hstack([sparse.identity(leds)] * bobs)]]
    bounds = [np.zeros(2 * size), np.ones(leds)]
    # Each Bob's cone: his own amplitude over √γ, then the others', and then 1 for the noise.
    for bob, own in enumerate(gains):
        picked = np.roll(np.eye(bobs), -bob, axis=0)
        picked[0] /= np.sqrt(FLOOR)
        blocks.append([-sparse.kron(np.vstack([picked, np.zeros(bobs)]), own[None]), None])
        bounds.append(np.eye(bobs + 1)[-1])
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    settings.max_threads = 1
    solution = clarabel.DefaultSolver(
        sparse.block_diag([2 * unit, sparse.csc_matrix((size, size))], format="csc"),
        np.zeros(2 * size),
        sparse.bmat(blocks, format="csc"),
        np.concatenate(bounds),
        [clarabel.NonnegativeConeT(2 * size + leds)] + [clarabel.SecondOrderConeT(bobs + 1)] * bobs,
        settings,
    ).solve()
    return solution.solve_time, solution.obj_val if str(solution.status) == "Solved" else np.nan


def race(case: Case) -> str:
    """In each turn we solve all the rows, and Clarabel a part of them."""
    channels = luxveil.draw_channels(ROWS, eves=0, bobs=case.bobs, **case.room())
    bias = BIAS * 10 ** ((case.power_dbm - 26) / 10)
    own_seconds, solved = 0.0, []
    for part in np.split(normalised(channels, bias), TURNS):
        began = time.process_time()
        designs = luxveil.solve(
            channels,
            bobs=case.bobs,
            scheme="miso",
            an="none",
            power_dbm=case.power_dbm,
            minimize="swing_power",
            subject_to=f"sinr >= {FLOOR}",
            backend="cpu",
            threads=1,
        )
        own_seconds += (time.process_time() - began) / TURNS
        solved += [by_clarabel(gains) for gains in part]
    seconds, least = np.transpose(solved)
    excess = (
        np.asarray(designs.objective)[~np.isnan(least)] / (2 * bias**2 * least[~np.isnan(least)])
        - 1
    )
    return (
        f"| {case.side**2} | {case.bobs} | {case.power_dbm} | {len(excess) / ROWS:.0%} "
        f"| {1e6 * own_seconds / ROWS:.3g} | {1e6 * seconds.mean():,.0f} "
        f"| {seconds.sum() / own_seconds:.0f} | {np.nanmax(excess, initial=0):.2%} "
        f"| {np.isnan(excess).sum()} |"
    )


def main() -> None:
    print("| LEDs | Bobs | dBm | feasible | luxveil, µs | Clarabel, µs | ratio | excess | missed |")
    for case in CASES:
        print(race(case), flush=True)


if __name__ == "__main__":
    main()
