"""Runs clang-tidy on every C++ and CUDA source. Usage: tidy.py BUILD_FOLDER

Most of its time goes into the libraries' headers, so it reads the build's own unity files.
"""

import json
import os
import re
import shlex
import subprocess
import sys
import sysconfig
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
OUTSIDE_THE_BUILD = (
    "host/python/module.cpp",
    "tests/fuzz/fuzz_readers.cpp",
    "tests/fuzz/even_light.cpp",
    "examples/consumer/mean_see.cpp",
    "kernels/cuda/absent.cpp",
)


def portable_flags(command: str) -> list[str]:
    """The flags that change what the source means; Clang does not know all the others."""
    words = shlex.split(command)
    return [
        word
        for word, before in zip(words[1:], words, strict=False)
        if word.startswith(("-I", "-D", "-isystem", "-m")) or before == "-isystem"
    ]


def cuda_flags(build: Path, nvcc: str) -> list[str]:
    toolkit = Path(nvcc).resolve().parents[1]
    # Clang's wrapper includes a header that CUDA 13 no longer has.
    stubs = build / "tidy"
    stubs.mkdir(exist_ok=True)
    (stubs / "texture_fetch_functions.h").touch()
    return [
        *("-x", "cuda", "--cuda-host-only", f"--cuda-path={toolkit}", "-Wno-unknown-cuda-version"),
        *("-isystem", str(toolkit / "include" / "cccl"), "-isystem", str(stubs)),
    ]


def units(build: Path) -> dict[str, list[str]]:
    found = {}
    for entry in json.loads((build / "compile_commands.json").read_text()):
        # The shared suite's files are also in the unity file of the other test program.
        if "sanitized" in entry["command"] and re.search(r"_test\.cpp$", entry["file"]):
            continue
        found[entry["file"]] = portable_flags(entry["command"])
        if entry["file"].endswith(".cu"):
            found[entry["file"]] += cuda_flags(build, shlex.split(entry["command"])[0])
    nanobind = subprocess.check_output([sys.executable, "-m", "nanobind", "--include_dir"])
    flags = next(flags for file, flags in found.items() if "unity_cli" in file)
    extra = ["-isystem", nanobind.decode().strip(), "-isystem", sysconfig.get_path("include")]
    return found | {str(ROOT / file): flags + extra for file in OUTSIDE_THE_BUILD}


def tidy(file: str, flags: list[str]) -> bool:
    command = ["clang-tidy-19", "--quiet", f"--config-file={ROOT / '.clang-tidy'}", file]
    result = subprocess.run([*command, "--", "-std=c++20", *flags], capture_output=True, text=True)
    if result.returncode != 0:
        print(result.stdout, result.stderr, flush=True)
    return result.returncode == 0


def main(build: Path) -> int:
    found = units(build)
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        clean = list(pool.map(tidy, found, found.values()))
    print(f"clang-tidy: {sum(clean)} of {len(clean)} units are clean")
    return 0 if all(clean) else 1


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]).resolve()))
