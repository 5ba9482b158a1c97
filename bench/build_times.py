"""Builds two source trees afresh. Usage: build_times.py OLD NEW

They run side by side, on half of the cores each, since a shared machine's speed drifts.
"""

import os
import resource
import subprocess
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path


def build(source: str) -> tuple[float, float]:
    """The CPU seconds of the whole build, and the seconds of its longest unit."""
    variables = os.environ | {"CCACHE_DISABLE": "1"}
    jobs = str(max(1, len(os.sched_getaffinity(0)) // 2))
    with tempfile.TemporaryDirectory() as folder:
        for words in (["-GNinja", "-S", source, "-B", folder], ["--build", folder, "-j", jobs]):
            subprocess.run(["cmake", *words], check=True, capture_output=True, env=variables)
        _, *lines = (Path(folder) / ".ninja_log").read_text().splitlines()
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    longest = max(int(end) - int(start) for start, end, *_ in map(str.split, lines))
    return usage.ru_utime + usage.ru_stime, longest / 1000


def main(sources: list[str]) -> None:
    with ProcessPoolExecutor(2) as pool:
        old, new = pool.map(build, sources)
    print("| build | old, s | new, s | new over old |")
    for name, before, after in zip(("CPU time", "longest unit"), old, new, strict=True):
        print(f"| {name} | {before:.0f} | {after:.0f} | {after / before:.2f} |")


if __name__ == "__main__":
    main(sys.argv[1:3])
