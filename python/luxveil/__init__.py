"""Signal and noise precoders for the best secrecy per watt in visible light links.

Every function takes a study file, and any of its keys or the command line's flags as keywords:
``scheme="miso"``, ``power_dbm=30``, ``reflectance=0.5``, ``room={"size": [8, 6, 3]}``.
Bad settings or data raise InputError, which is a ValueError.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._convert import PathLike, as_channels, as_json, as_path, as_precoders
from ._core import InputError
from ._results import Designs, Floats, Scores, StudyResult, parse_table

__all__ = [
    "Designs",
    "InputError",
    "Scores",
    "StudyResult",
    "draw_channels",
    "run",
    "score",
    "solve",
]
__version__: str = _core.version()


def draw_channels(
    realizations: int | None = None, *, study: PathLike | None = None, **settings: object
) -> Floats:
    """The DC gains that `run` would draw: realizations × (1 + Eves) × LEDs, Bob first."""
    return _core.draw(as_path(study), as_json({**settings, "realizations": realizations}))


def solve(channels: ArrayLike, *, study: PathLike | None = None, **settings: object) -> Designs:
    """One design for each realization. For exact rates, pass the designs to `score`."""
    if settings.get("exact_rates"):
        raise InputError("exact_rates: pass it to score, with the designs that solve returns")
    status, scores, precoders = _core.solve(
        as_channels(channels), as_path(study), as_json(settings)
    )
    ee, see, secrecy_rate, rate_bob, power_w, _, _ = scores.T
    return Designs(
        ee, see, secrecy_rate, rate_bob, power_w, precoders[:, 0], precoders[:, 1:], status
    )


def score(
    channels: ArrayLike,
    v: ArrayLike,
    w: ArrayLike | None = None,
    *,
    study: PathLike | None = None,
    **settings: object,
) -> Scores:
    """Scores your own precoders, in amperes, as they are.

    `v` is realizations × LEDs. `w` is realizations × streams × LEDs, or like `v` for one stream.
    `violation` is against the problem that the settings name, so give its `scheme` and `csi`.
    """
    gains = as_channels(channels)
    rows = _core.score(gains, as_precoders(v, w, gains), as_path(study), as_json(settings))
    return Scores(*np.ascontiguousarray(rows.T))


def run(
    study: PathLike | None = None,
    *,
    out: PathLike | None = None,
    resume: bool = False,
    overwrite: bool = False,
    **settings: object,
) -> StudyResult:
    """A Monte Carlo study. With `out` it also fills that folder, as the command line does."""
    if out is None and (resume or settings.get("per_realization")):
        raise InputError("resume and per_realization need a folder: pass out")
    tables = _core.run(as_path(study), as_json(settings), as_path(out), resume, overwrite)
    return StudyResult(
        **{name.removesuffix(".csv"): parse_table(text) for name, text in tables.items()}
    )
