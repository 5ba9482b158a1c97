"""What the functions return. Rates are in bit/s/Hz, and efficiencies in bit/s/Hz/W."""

from __future__ import annotations

import csv
from collections.abc import Iterator
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _core

Floats = NDArray[np.float64]
Table = dict[str, NDArray[Any]]

_STATUS_NAMES = np.array(_core.status_names())


def _rows_of(table: Table) -> Iterator[dict[str, Any]]:
    for row in zip(*(column.tolist() for column in table.values()), strict=True):
        yield dict(zip(table, row, strict=True))


@dataclass(frozen=True, eq=False)
class _Figures:
    ee: Floats
    see: Floats
    secrecy_rate: Floats
    rate_bob: Floats
    power_w: Floats
    objective: Floats = field(default_factory=lambda: np.empty(0), kw_only=True)
    """The value of `maximize` or `minimize`; NaN without formulas"""
    _each_bob: Floats = field(default_factory=lambda: np.empty(0), repr=False, kw_only=True)

    def __iter__(self) -> Iterator[dict[str, Any]]:
        """Rows with the columns of a file, for ``pandas.DataFrame(result)``."""
        return _rows_of(self._columns())

    def _columns(self) -> Table:
        places = np.indices(self.ee.shape).reshape(self.ee.ndim, -1)
        table: Table = dict(zip(("realization", "power_index"), places[::-1], strict=False))
        for name in (one.name for one in fields(self) if not one.name.startswith("_")):
            if getattr(self, name).shape == self.ee.shape:
                table[name] = getattr(self, name).ravel()
        return table

    @property
    def rate_by_bob(self) -> Floats:
        """Bobs in a last dimension"""
        return self._each_bob[..., 0] if self._each_bob.size else self.rate_bob[..., None]

    @property
    def secrecy_rate_by_bob(self) -> Floats:
        return self._each_bob[..., 1] if self._each_bob.size else self.secrecy_rate[..., None]


@dataclass(frozen=True, eq=False)
class Designs(_Figures):
    """NaN where there is no design, and in the secrecy figures without Eves."""

    v: Floats
    """realizations × LEDs, in amperes; with several Bobs, realizations × Bobs × LEDs"""
    w: Floats
    """realizations × streams × LEDs, in amperes"""
    _status_codes: NDArray[np.uint8] = field(repr=False)

    @cached_property
    def status(self) -> NDArray[np.str_]:
        names: NDArray[np.str_] = _STATUS_NAMES[self._status_codes]
        return names

    def _columns(self) -> Table:
        table = super()._columns() | {"status": self.status.ravel()}
        for letter, precoders in (("v", self.v), ("w", self.w)):
            columns = precoders.reshape(self.ee.size, -1, precoders.shape[-1])
            for column, led in np.ndindex(columns.shape[1:]):
                number = "" if (letter, column) == ("v", 0) else column + 1
                table[f"{letter}{number}_{led + 1}"] = columns[:, column, led]
        return table


@dataclass(frozen=True, eq=False)
class Scores(_Figures):
    """The exact rates are NaN unless `exact_rates=True`, and for more than one AN stream."""

    sinr_bob: Floats
    sinr_eve: Floats
    """The highest among the Eves"""
    violation: Floats
    """The largest relative violation of a constraint; 0 if feasible"""
    exact_rate_bob: Floats
    exact_secrecy_rate: Floats


@dataclass(frozen=True, eq=False)
class StudyResult:
    """Each table is a dict of columns, as in its CSV file: ``pandas.DataFrame(result.summary)``."""

    summary: Table
    statistics: Table
    quantiles: Table
    cdf: Table
    outage: Table
    differences: Table
    bobs: Table = field(default_factory=dict)
    """Each Bob's rates and outage, if there are several"""
    light: Table = field(default_factory=dict)
    """The illuminance, if the study has a room"""

    def __iter__(self) -> Iterator[dict[str, Any]]:
        """The rows of the summary."""
        return _rows_of(self.summary)


def _column(name: str, cells: list[str]) -> NDArray[Any]:
    kind = _core.column_kind(name)
    if kind == "word":
        return np.array(cells, dtype=np.str_)
    if kind == "count" and all(cells):
        return np.array([int(cell) for cell in cells], dtype=np.int64)
    return np.array([float("inf" if cell == "all" else cell or "nan") for cell in cells])


def parse_table(text: str) -> Table:
    names, *rows = csv.reader(text.splitlines())
    return {name: _column(name, [row[i] for row in rows]) for i, name in enumerate(names)}
