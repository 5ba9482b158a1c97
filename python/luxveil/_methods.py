"""Python functions as methods of a study."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping
from typing import Any

from . import _core
from ._convert import as_precoders
from ._core import InputError
from ._results import Floats

Designer = Callable[[Floats, float], tuple[Floats, int]]


def _as_designer(function: Callable[..., Any]) -> Designer:
    try:
        wants_power = "power_dbm" in inspect.signature(function).parameters
    except ValueError:  # A compiled function may have no signature
        wants_power = False

    def design(channels: Floats, power_dbm: float) -> tuple[Floats, int]:
        made = function(channels, power_dbm=power_dbm) if wants_power else function(channels)
        v, w = made if isinstance(made, tuple) else (made, None)
        return as_precoders(v, w, channels)

    return design


def split_methods(method: object) -> tuple[object, dict[str, Designer]]:
    """The setting with a name for each function, and the functions by those names."""
    if isinstance(method, Mapping):
        named = list(method.items())
    else:
        listed = method if isinstance(method, list | tuple) else [method]
        named = [(getattr(one, "__name__", type(one).__name__), one) for one in listed]
    if not any(callable(one) for _, one in named):
        return [one for _, one in named] if isinstance(method, Mapping) else method, {}
    names = [_core.method_label(name.strip("<>")) if callable(one) else one for name, one in named]
    if len(set(names)) < len(names):
        raise InputError("method: two have the same name; name them in a dict")
    functions = zip(names, (one for _, one in named), strict=True)
    return names, {name: _as_designer(one) for name, one in functions if callable(one)}
