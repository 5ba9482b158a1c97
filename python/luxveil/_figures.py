"""The commands that fill a folder, which run as they do on the command line."""

from __future__ import annotations

import json
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from . import _core
from ._convert import Channels, PathLike, as_channels, as_path, as_request, plain, real_array
from ._core import InputError
from ._results import StudyResult, parse_table


def _command(words: list[str]) -> None:
    done = subprocess.run(
        [sys.executable, "-m", "luxveil", *words], check=False, capture_output=True, text=True
    )
    lines = _core.in_keywords(done.stderr).splitlines()
    for line in lines:
        if line.startswith("warning: "):
            warnings.warn(line, stacklevel=3)
    if done.returncode != 0:
        causes = [line.removeprefix("luxveil: ") for line in lines if line.startswith("luxveil: ")]
        raise (InputError if done.returncode == 2 else RuntimeError)(" ".join(causes or lines))


def _assignments(value: object, key: str = "") -> Iterator[str]:
    if not isinstance(value, dict):
        yield f"--set={key}={value if isinstance(value, str) else json.dumps(value)}"
        return
    for name, part in value.items():
        yield from _assignments(part, f"{key}.{name}" if key else name)


def compare(
    channels: Channels,
    designs: Mapping[str, Any],
    *,
    out: PathLike | None = None,
    overwrite: bool = False,
    study: PathLike | None = None,
    **settings: object,
) -> StudyResult:
    """A study's tables for other people's designs, beside luxveil's own.

    `designs` maps each method's name to its `v`, its `(v, w)`, or a file. With `out`, the tables
    and plots are kept in that folder.
    """
    with tempfile.TemporaryDirectory() as scratch:
        if isinstance(channels, str | Path):
            files = [Path(channels).absolute()]
        else:
            gains, bobs = as_channels(channels, settings, as_request(study, settings))
            files = [Path(scratch, "channels.npy")]
            np.save(files[0], gains)
            reading = ("axes", "gain_unit", "scale", "transpose", "columns", "input")
            settings = {key: value for key, value in settings.items() if key not in reading}
            settings["bobs"] = bobs or settings.get("bobs")
        for name, given in designs.items():
            path = Path(scratch, _core.method_label(name) + ".npz")
            files.append(path)
            if isinstance(given, str | Path):
                files[-1] = path.with_suffix(Path(given).suffix)
                files[-1].symlink_to(Path(given).absolute())
                continue
            parts = zip("vw", given if isinstance(given, tuple) else (given,), strict=False)
            arrays: dict[str, Any] = {key: real_array(key, part) for key, part in parts}
            np.savez(path, **arrays)
        folder = Path(scratch, "results") if out is None else Path(out)
        words = ["compare", *map(str, files), f"--out={folder}"]
        words += ["--overwrite"] * overwrite + [f"--study={as_path(study)}"] * (study is not None)
        _command(words + list(_assignments(plain("settings", settings))))
        tables = (folder / f"{name}.csv" for name in StudyResult.__dataclass_fields__)
        return StudyResult(**{t.stem: parse_table(t.read_text()) for t in tables if t.exists()})


def plot(
    folder: PathLike,
    *,
    y: str | None = None,
    width: str | None = None,
    font: str | None = None,
    no_title: bool = False,
    latex: bool = False,
) -> None:
    """Draws the plots in a folder of results again, such as at ``width="3.5in"``."""
    given = {"y": y, "width": width, "font": font}
    words = [f"--{flag}={value}" for flag, value in given.items() if value is not None]
    words += ["--no-title"] * no_title + ["--latex"] * latex
    _command(["plot", str(Path(folder).absolute()), *words])
