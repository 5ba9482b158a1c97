"""Checks the compiler's own report on the GPU kernels, for architectures 75 and 89.

No solver kernel may have spills, local memory or double precision.
Usage: check_gpu_code.py BUILD_FOLDER
"""

import json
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
    r"(\d+) bytes spill loads\s+ptxas info\s+: Used (\d+) registers"
)


def nvcc_command(build: Path) -> list[str]:
    """The build's own command, without its outputs and architectures."""
    for entry in json.loads((build / "compile_commands.json").read_text()):
        if entry["file"].endswith("cuda/backend.cu"):
            words = shlex.split(entry["command"])
            kept = [word for word in words[: words.index("-c")] if "--generate-code" not in word]
            return [*kept, entry["file"]]
    return []


def check(assembler: Path, ptx: Path, architecture: int) -> list[str]:
    command = [str(assembler), f"-arch=sm_{architecture}", "-v", str(ptx), "-o", "/dev/null"]
    report = subprocess.run(command, check=True, capture_output=True, text=True).stderr
    solvers = [found for found in REPORT.findall(report) if "solver_kernel" in found[0]]
    if len(solvers) < LEAST_KERNELS:
        return [f"sm_{architecture}: the report names only {len(solvers)} solver kernels"]
    registers = [int(found[4]) for found in solvers]
    print(f"sm_{architecture}: {len(solvers)} kernels, {min(registers)}-{max(registers)} registers")
    return [
        f"sm_{architecture}: {name}: {stack} bytes local, spills {stores} + {loads} bytes"
        for name, stack, stores, loads, _ in solvers
        if int(stack) + int(stores) + int(loads) > 0
    ]


def double_precision_faults(ptx: str) -> list[str]:
    solvers = [kernel for kernel in ptx.split(".entry ") if "solver_kernel" in kernel[:60]]
    if len(solvers) < LEAST_KERNELS:
        return [f"the PTX has only {len(solvers)} solver kernels"]
    return [f"double precision in {kernel.split('(')[0]}" for kernel in solvers if ".f64" in kernel]


def main(build: Path) -> int:
    command = nvcc_command(build)
    if not command:
        print("SKIPPED: this build has no CUDA back end")
        return 0
    assembler = Path(command[0]).resolve().with_name("ptxas")
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor() as pool:
        ptx = Path(folder) / "backend.ptx"
        subprocess.run([*command, "-ptx", "-arch=compute_75", "-o", ptx], check=True, cwd=build)
        faults = double_precision_faults(ptx.read_text())
        for found in pool.map(lambda number: check(assembler, ptx, number), ARCHITECTURES):
            faults += found
    print("\n".join(faults) or "No spills, no local memory, no double precision")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])))
