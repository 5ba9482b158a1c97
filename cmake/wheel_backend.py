"""scikit-build-core's back end, with auditwheel copying the system's libraries into the wheel."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from scikit_build_core import build
from scikit_build_core.build import (
    build_editable,
    build_sdist,
    get_requires_for_build_editable,
    get_requires_for_build_sdist,
    get_requires_for_build_wheel,
)

__all__ = [
    "build_editable",
    "build_sdist",
    "build_wheel",
    "get_requires_for_build_editable",
    "get_requires_for_build_sdist",
    "get_requires_for_build_wheel",
]


def build_wheel(
    wheel_directory: str,
    config_settings: dict[str, Any] | None = None,
    metadata_directory: str | None = None,
) -> str:
    with tempfile.TemporaryDirectory() as scratch:
        wheel = Path(scratch) / str(build.build_wheel(scratch, config_settings, metadata_directory))
        if not os.environ.get("LUXVEIL_SYSTEM_LIBRARIES"):
            repaired = Path(scratch) / "repaired"
            command = [
                sys.executable,
                "-m",
                "auditwheel",
                "repair",
                "-w",
                str(repaired),
                str(wheel),
            ]
            if subprocess.run(command).returncode == 0:
                wheel = next(repaired.iterdir())
            else:
                print("luxveil: this wheel needs the libraries of this system", file=sys.stderr)
        shutil.move(wheel, Path(wheel_directory) / wheel.name)
    return wheel.name
