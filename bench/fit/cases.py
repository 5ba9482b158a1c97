"""Calls the solver with its constants as variables."""

import ctypes
import re
import sys
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

HEADER = Path(__file__).parents[2] / "kernels/search/tuning.hpp"
CONSTANT = re.compile(r"LUXVEIL_TUNED\((\w+), ([-+.\de]+)F\)")
Constants = dict[str, float]


@dataclass(frozen=True)
class Case:
    """In the order of the same struct in solver.cpp."""

    scenario: int = 0  # The seed of a random one. With 0 it is MISO in the paper's room
    eves: int = 3
    effort: int = 1
    seed: int = 1001
    rows: int = 512
    power_dbm: float = 26


class Packed(ctypes.Structure):
    _fields_ = [
        (name, ctypes.c_int if kind is int else ctypes.c_double)
        for name, kind in Case.__annotations__.items()
    ]


@dataclass
class Solved:
    objectives: NDArray[np.float64]
    statuses: NDArray[np.int32]
    work: float


def stored_constants() -> Constants:
    return {name: float(value) for name, value in CONSTANT.findall(HEADER.read_text())}


def store_constants(constants: Constants) -> None:
    def line(found: re.Match[str]) -> str:
        return f"LUXVEIL_TUNED({found[1]}, {float(f'{constants[found[1]]:.3g}')}F)"

    HEADER.write_text(CONSTANT.sub(line, HEADER.read_text()))


class Solver:
    def __init__(self, library: Path) -> None:
        self.library = ctypes.CDLL(str(library))
        self.library.solve_case.restype = ctypes.c_double

    def solve(self, case: Case, constants: Constants) -> Solved:
        for name, value in constants.items():
            self.library.set_constant(name.encode(), ctypes.c_float(value))
        objectives, statuses = np.zeros(case.rows), np.zeros(case.rows, np.int32)
        work = self.library.solve_case(
            ctypes.byref(Packed(*vars(case).values())),
            objectives.ctypes.data_as(ctypes.c_void_p),
            statuses.ctypes.data_as(ctypes.c_void_p),
        )
        return Solved(objectives, statuses, work)

    def best_known(self, case: Case, constants: Constants) -> NDArray[np.float64]:
        """With more starts, none of them given up early."""
        patient = constants | {"tolerance": 2e-5, "exploration": 0.2}
        patient |= {"streams_from": -1, "siso_streams_from": -1, "kept_share": 0.7}
        return self.solve(replace(case, effort=3), patient).objectives


@cache
def solver() -> Solver:
    """The library is every script's first argument."""
    return Solver(Path(sys.argv[1]))
