"""Checks the compiler's own report on the GPU kernels, for architectures 75 and 89.

No kernel may spill, and no solver may have local memory or double precision.
Usage: check_gpu_code.py BUILD_FOLDER
"""

import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ARCHITECTURES = (75, 89)
LEAST_KERNELS = 18
REPORT = re.compile(
    r"Function properties for (\w+)\s+(\d+) bytes stack frame, (\d+) bytes spill stores, "
    r"(\d+) bytes spill loads\s+ptxas info\s+: Used"
)


def nvcc_commands(build: Path) -> list[list[str]]:
    """The build's own command for each unit of kernels, without its outputs and architectures."""
    commands = []
    for entry in json.loads((build / "compile_commands.json").read_text()):
        if re.search(r"kernels/cuda/\w+\.cu$", entry["file"]):
            words = shlex.split(entry["command"])
            kept = [word for word in words[: words.index("-c")] if "--generate-code" not in word]
            commands.append([*kept, entry["file"]])
    return commands


def check(command: list[str]) -> tuple[int, list[str]]:
    """How many solver kernels a unit has, and its faults."""
    assembler = Path(command[0]).resolve().with_name("ptxas")
    with tempfile.TemporaryDirectory() as folder:
        ptx = Path(folder) / "unit.ptx"
        subprocess.run([*command, "-ptx", "-arch=compute_75", "-o", ptx], check=True)
        kernels = ptx.read_text().split(".entry ")[1:]
        solvers = [kernel for kernel in kernels if "solver_kernel" in kernel[:60]]
        faults = [f"double precision in {own.split('(')[0]}" for own in solvers if ".f64" in own]
        for number in ARCHITECTURES:
            assemble = [str(assembler), f"-arch=sm_{number}", "-v", str(ptx), "-o", "/dev/null"]
            report = subprocess.run(assemble, check=True, capture_output=True, text=True).stderr
            found = REPORT.findall(report)
            if len(found) != len(kernels):
                faults.append(f"sm_{number}: a report on {len(found)} of {len(kernels)} kernels")
            faults += [
                f"sm_{number}: {name}: {stack} bytes local, spills {stores} + {loads} bytes"
                for name, stack, stores, loads in found
                if int(stores) + int(loads) > 0 or (int(stack) > 0 and "solver_kernel" in name)
            ]
    return len(solvers), faults


def main(build: Path) -> int:
    commands = nvcc_commands(build)
    if not commands:
        print("SKIPPED: this build has no CUDA back end")
        return 0
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        results = list(pool.map(check, commands))
    faults = [fault for _, found in results for fault in found]
    if (solvers := sum(count for count, _ in results)) < LEAST_KERNELS:
        faults.append(f"the build has only {solvers} solver kernels")
    print("\n".join(faults) or f"No spills; {solvers} solvers without local memory or doubles")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])))
