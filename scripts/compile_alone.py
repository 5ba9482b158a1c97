"""Compiles each of our files by itself, since a unity build hides a missing include.

The libraries' headers are precompiled, for speed, so only our own includes are checked.
Usage: compile_alone.py BUILD_FOLDER
"""

import os
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

from tidy import ROOT, units

# These need a compiler or flags of their own, and clang-tidy already reads them one by one.
APART = re.compile(r"^(host/python|tests/(simulator|sanitized)|kernels/cuda|kernels/cpu/part)")
LIBRARY_HEADER = re.compile(r"^#include (<[^>]+>)", re.MULTILINE)
COMPILER = ["clang++-19", "-std=c++20", "-w"]


def compiles(flags: list[str], file: str) -> bool:
    command = [*COMPILER, *flags, "-fsyntax-only", "-x", "c++", file]
    result = subprocess.run(command, capture_output=True, text=True, cwd=ROOT)
    if result.returncode != 0:
        print(result.stderr, flush=True)
    return result.returncode == 0


def main(build: Path) -> int:
    folders = ("include", "kernels", "host", "tests", "bench")
    patterns = [f"{folder}/*.{ending}" for folder in folders for ending in ("hpp", "cpp")]
    listed = subprocess.check_output(["git", "ls-files", *patterns], text=True, cwd=ROOT).split()
    files = [file for file in listed if not APART.match(file)]

    built = [
        own
        for file, own in units(build).items()
        if not re.search("sanitized|simulator|cpu/part|[.]cu$", file)
    ]
    words = " ".join(word for own in built for word in own).replace("-isystem ", "-I")
    flags = list(dict.fromkeys(re.findall(r"(?<!\S)-[ID]\S+", words)))
    headers = {name for file in files for name in LIBRARY_HEADER.findall((ROOT / file).read_text())}
    libraries = build / "libraries.hpp"
    libraries.write_text(
        "".join(f"#if __has_include({name})\n#include {name}\n#endif\n" for name in sorted(headers))
    )
    precompiled = str(libraries.with_suffix(".pch"))
    subprocess.run(
        [*COMPILER, *flags, "-fpch-instantiate-templates", libraries, "-o", precompiled], check=True
    )
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        sound = list(pool.map(partial(compiles, [*flags, "-include-pch", precompiled]), files))
    print(f"{sum(sound)} of {len(sound)} files compile alone")
    return 0 if all(sound) else 1


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]).resolve()))
