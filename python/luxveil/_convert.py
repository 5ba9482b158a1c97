"""From what users pass to what the compiled module takes."""

from __future__ import annotations

import csv
import io
import json
import math
import os
import warnings
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._core import InputError
from ._results import Floats

PathLike = str | os.PathLike[str]
Channels = ArrayLike | PathLike | Mapping[str, ArrayLike]

_MOST_USERS = 24
_APART = '; to give Bob and the Eves apart, pass {"bob": hB, "eves": hE}'
_READING = {"axes", "gain_unit", "scale", "transpose", "leds", "columns", "input"}


def as_path(path: PathLike | None) -> str:
    return "" if path is None else os.fspath(path)


def plain(key: str, value: object) -> object:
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
        return {name: plain(name, item) for name, item in given.items()}
    if isinstance(value, Iterable):
        return [plain(key, item) for item in value]
    raise InputError(f"{key}: a {type(value).__name__} is not a number, text or list")


def as_request(study: PathLike | None, settings: Mapping[str, object]) -> _core.Request:
    """None leaves a setting as it is."""
    table = settings.get("gain_table")
    if table is None or isinstance(table, str | os.PathLike):
        return _core.Request(as_path(study), json.dumps(plain("settings", settings)), None, "")
    others = json.dumps(plain("settings", {**settings, "gain_table": None}))
    text = _named_columns(table)
    array = None if text else real_array("gain_table", table)
    return _core.Request(as_path(study), others, array, text)


def _named_columns(given: object) -> str:
    """A DataFrame or a record array as the text of a file, so that one set of rules reads both."""
    table: Any = given
    if hasattr(table, "to_csv") and any(isinstance(n, str) for n in getattr(table, "columns", ())):
        labelled = table.index.dtype.kind == "O"
        return str(table.to_csv(index=labelled, na_rep="nan"))
    if not isinstance(table, np.ndarray) or not table.dtype.names:
        return ""
    text = io.StringIO()
    rows = (["nan" if cell is None else cell for cell in row] for row in table.ravel().tolist())
    csv.writer(text).writerows([table.dtype.names, *rows])
    return text.getvalue()


def real_array(name: str, given: object, advice: str = "") -> Floats:
    values: Any = given
    try:
        # NumPy's own arrays and lists come first: they take more types than DLPack does.
        speaks_dlpack = hasattr(values, "__dlpack__") and not hasattr(values, "__array__")
        array = np.from_dlpack(values) if speaks_dlpack else np.asarray(values)
    except ValueError as error:
        raise InputError(f"{name}: not an array: {error}{advice}") from error
    if array.dtype.kind not in "fiu":
        raise InputError(f"{name}: needs real numbers, not {array.dtype}")
    if np.ma.is_masked(values):
        array = np.where(np.ma.getmaskarray(values), np.nan, array)
    return np.ascontiguousarray(array, dtype=np.float64)


def _describes_a_reading(settings: Mapping[str, object]) -> bool:
    # `leds` is also the section that describes the luminaires.
    given = {key: value for key, value in settings.items() if value is not None}
    if isinstance(given.get("leds"), Mapping):
        del given["leds"]
    named = any(key in _READING or key.startswith("input.") for key in given)
    return named and "gain_table" not in given


def as_channels(
    channels: Channels, settings: Mapping[str, object], request: _core.Request
) -> tuple[Floats, int]:
    """The gains, and how many Bobs they hold; 0 if they are taken as they are."""
    if isinstance(channels, str | os.PathLike):
        return _core.read(os.fspath(channels), "", [], request)
    if text := _named_columns(channels):
        return _core.read("", text, [], request)
    if isinstance(channels, Mapping):
        if "bob" not in channels or set(channels) - {"bob", "eves"}:
            raise InputError('channels: a dict must have the key "bob", and may have "eves"')
        parts = [real_array(key, channels[key]) for key in ("bob", "eves") if key in channels]
        if parts[0].ndim == 1 and not _describes_a_reading(settings):
            parts = [np.atleast_2d(part)[None] for part in parts]
        return _core.read(
            "", "", [p[:, None] if len(parts) == 1 and p.ndim == 2 else p for p in parts], request
        )
    gains = real_array("channels", channels, _APART)
    if _describes_a_reading(settings):
        return _core.read("", "", [gains], request)
    if gains.ndim == 2 and len(gains) <= _MOST_USERS:
        return gains[None], 0
    if gains.ndim != 3:
        raise InputError(
            f"channels: the shape must be realizations × (1 + Eves) × LEDs, not {gains.shape}"
        )
    if isinstance(channels, list | tuple) and len(channels) == 2 and hasattr(channels[0], "shape"):
        reading = f"channels: a list of two is read as 2 realizations of {gains.shape[1]} users"
        if gains.shape[1] > _MOST_USERS:
            raise InputError(reading + _APART)
        warnings.warn(reading + _APART, stacklevel=3)
    return gains, 0


def as_precoders(v: ArrayLike, w: ArrayLike | None, gains: Floats) -> tuple[Floats, int]:
    """The signals and then the AN, and how many signals there are."""
    count, _, leds = gains.shape

    def columns(name: str, values: ArrayLike, what: str) -> Floats:
        given = real_array(name, values)
        alone = count == 1 and given.ndim in (1, 2)
        array = np.atleast_2d(given)[None] if alone else given
        array = array[:, None] if array.ndim == 2 else array
        if array.ndim != 3 or (array.shape[0], array.shape[2]) != (count, leds):
            wanted = f"{(count, leds)} or ({count}, {what}, {leds})"
            raise InputError(f"{name}: the shape must be {wanted}, not {given.shape}")
        return array

    signals = columns("v", v, "Bobs")
    noise = np.zeros((count, 0, leds)) if w is None else columns("w", w, "streams")
    return np.concatenate([signals, noise], axis=1), signals.shape[1]
