"""From what users pass to what the compiled module takes."""

from __future__ import annotations

import json
import math
import os
from collections.abc import Iterable, Mapping

import numpy as np
from numpy.typing import ArrayLike

from ._core import InputError
from ._results import Floats

PathLike = str | os.PathLike[str]


def as_path(path: PathLike | None) -> str:
    return "" if path is None else os.fspath(path)


def _plain(key: str, value: object) -> object:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, float) and not math.isfinite(value):
        return str(value)
    if isinstance(value, str | int | float):
        return value
    if isinstance(value, Mapping):
        given = {str(name): item for name, item in value.items() if item is not None}
        return {name: _plain(name, item) for name, item in given.items()}
    if isinstance(value, Iterable):
        return [_plain(key, item) for item in value]
    raise InputError(f"{key}: a {type(value).__name__} is not a number, text or list")


def as_json(settings: Mapping[str, object]) -> str:
    """None leaves a setting as it is."""
    return json.dumps(_plain("settings", settings))


def _real_array(name: str, values: ArrayLike) -> Floats:
    try:
        array = np.asarray(values)
    except ValueError as error:
        raise InputError(f"{name}: not an array: {error}") from error
    if array.dtype.kind not in "fiu":
        raise InputError(f"{name}: needs real numbers, not {array.dtype}")
    return np.ascontiguousarray(array, dtype=np.float64)


def as_channels(channels: ArrayLike) -> Floats:
    gains = _real_array("channels", channels)
    if gains.ndim != 3:
        raise InputError(
            f"channels: the shape must be realizations × (1 + Eves) × LEDs, not {gains.shape}"
        )
    return gains


def as_precoders(v: ArrayLike, w: ArrayLike | None, gains: Floats) -> Floats:
    count, _, leds = gains.shape
    signal = _real_array("v", v)
    if signal.shape != (count, leds):
        raise InputError(f"v: the shape must be {(count, leds)}, not {signal.shape}")
    noise = np.zeros((count, 0, leds)) if w is None else _real_array("w", w)
    streams = noise[:, None] if noise.ndim == 2 else noise
    if streams.ndim != 3 or (streams.shape[0], streams.shape[2]) != (count, leds):
        raise InputError(f"w: the shape must be ({count}, streams, {leds}), not {noise.shape}")
    return np.concatenate([signal[:, None], streams], axis=1)
