"""Signal and noise precoders for secret visible light links.

Every function takes a study file, and any of its keys or the command line's flags as keywords:
``scheme="miso"``, ``power_dbm=30``, ``reflectance=0.5``, ``room={"size": [8, 6, 3]}``.
A problem of your own is ``minimize="swing_power", subject_to=["secrecy_rate >= 1"]``.
Bad settings or data raise InputError, which is a ValueError.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._convert import Channels, PathLike, as_channels, as_path, as_precoders, as_request
from ._core import InputError
from ._figures import compare, plot
from ._methods import split_methods
from ._results import Designs, Floats, Scores, StudyResult, parse_table

__all__ = [
    "Designs",
    "InputError",
    "Scores",
    "StudyResult",
    "compare",
    "draw_channels",
    "draw_positions",
    "plot",
    "run",
    "score",
    "solve",
]
__version__: str = _core.version()


def draw_channels(
    realizations: int | None = None, *, study: PathLike | None = None, **settings: object
) -> Floats:
    """The DC gains that `run` would draw: realizations × (Bobs + Eves) × LEDs, the Bobs first."""
    return _core.draw(as_request(study, {**settings, "realizations": realizations}), False)[0]


def draw_positions(
    realizations: int | None = None, *, study: PathLike | None = None, **settings: object
) -> Floats:
    """Where everyone stands in those draws: realizations × (Bobs + Eves + blockers) × (x, y)."""
    return _core.draw(as_request(study, {**settings, "realizations": realizations}), True)[1]


def solve(channels: Channels, *, study: PathLike | None = None, **settings: object) -> Designs:
    """One design for each realization. For exact rates, pass the designs to `score`.

    `channels` is an array, a DataFrame, a file, or ``{"bob": hB, "eves": hE}``. An array of
    users × LEDs is one realization. With several powers, every result has them as a first
    dimension.
    """
    if settings.get("exact_rates"):
        raise InputError("exact_rates: pass it to score, with the designs that solve returns")
    request = as_request(study, settings)
    powers = _core.solve(*as_channels(channels, settings, request), request)
    status, scores, precoders, each, objective = (
        powers[0] if len(powers) == 1 else map(np.stack, zip(*powers, strict=True))
    )
    ee, see, secrecy_rate, rate_bob, power_w, _, _ = np.moveaxis(scores, -1, 0)
    bobs = max(each.shape[-2], 1)
    v = precoders[..., :bobs, :] if bobs > 1 else precoders[..., 0, :]
    w = precoders[..., bobs:, :]
    return Designs(
        ee,
        see,
        secrecy_rate,
        rate_bob,
        power_w,
        v,
        w,
        status,
        _each_bob=each,
        objective=objective if objective.size else np.full_like(ee, np.nan),
    )


def score(
    channels: Channels,
    v: ArrayLike,
    w: ArrayLike | None = None,
    *,
    study: PathLike | None = None,
    **settings: object,
) -> Scores:
    """Scores your own precoders, in amperes, as they are.

    `v` is realizations × Bobs × LEDs, and `w` realizations × streams × LEDs. With one Bob or one
    stream, that dimension may be left out.
    `violation` is against the problem that the settings name, so give its `scheme` and `csi`.
    With several powers, they are the first dimension of `v` and `w`, as `solve` returns them.
    """
    request = as_request(study, settings)
    gains, bobs = as_channels(channels, settings, request)

    def score_at(own: _core.Request, v: ArrayLike, w: ArrayLike | None) -> tuple[Floats, Floats]:
        precoders, signals = as_precoders(v, w, gains)
        if bobs not in (0, signals):
            raise InputError(
                f"v: it holds {signals} signal(s), but the channels have {bobs} Bob(s)"
            )
        return _core.score(gains, precoders, signals, bobs > 0, own)

    powers = _core.powers(request)
    if len(powers) == 1:
        rows, each = score_at(request, v, w)
    else:
        if np.shape(v)[:2] != (len(powers), len(gains)) or np.ndim(v) < 3:
            raise InputError(
                f"power_dbm: with {len(powers)} powers, v and w need them as a first dimension"
            )
        noises = [None] * len(powers) if w is None else list(np.asarray(w))
        scored = [
            score_at(as_request(study, {**settings, "power_dbm": power}), signal, noise)
            for power, signal, noise in zip(powers, np.asarray(v), noises, strict=True)
        ]
        rows, each = map(np.stack, zip(*scored, strict=True))
    *figures, objective = np.ascontiguousarray(np.moveaxis(rows, -1, 0))
    return Scores(*figures, _each_bob=each, objective=objective)


def run(
    study: PathLike | None = None,
    *,
    out: PathLike | None = None,
    resume: bool = False,
    overwrite: bool = False,
    **settings: object,
) -> StudyResult:
    """A Monte Carlo study. With `out` it also fills that folder, as the command line does.

    `method` may list functions beside names, or be a dict that names them. Each takes a chunk of
    channels, and `power_dbm` if it has that parameter, and returns `v` or `(v, w)` in amperes.
    """
    if out is None and (resume or settings.get("per_realization")):
        raise InputError("resume and per_realization need a folder: pass out")
    settings["method"], functions = split_methods(settings.get("method"))
    tables = _core.run(as_request(study, settings), as_path(out), resume, overwrite, functions)
    return StudyResult(
        **{name.removesuffix(".csv"): parse_table(text) for name, text in tables.items()}
    )
