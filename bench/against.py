"""Times two builds on the same draws, in alternating turns. Usage: against.py OLD NEW"""

import csv
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ONE_THREAD = "--backend cpu --threads 1"
KNOWN = "--scheme miso --csi known"
ESTIMATED = "--scheme miso --csi estimated --eves 3"
LARGE = "--set leds.grid=4,4 --set room.size=10,10,3"
STATED = "--scheme miso --eves 3"
LEAST = "--minimize swing_power --subject-to"
ERRORS = f"{ESTIMATED} --power-dbm 35 --bob-gain-error 0.05 --eve-gain-error 0.1"
TARGETS = f"--scheme miso --eves 0 --an none --power-dbm 40 {LEAST} sinr>=10"
# The realizations in a turn, the column that the design optimises, and the flags.
Case = tuple[int, str, str]
# A program, and its own flags.
Side = tuple[str, str]
CASES = {
    "MISO, 3 Eves": (1_000_000, "see_mean", "--scheme miso --csi known --eves 3"),
    "MISO, 5 Eves": (250_000, "see_mean", "--scheme miso --csi known --eves 5"),
    "selective SISO, 3 Eves": (1_500_000, "see_mean", "--csi known --eves 3"),
    "MISO, 1 Eve": (3_000_000, "see_mean", "--scheme miso --csi known"),
    "MISO, unknown CSI": (3_000_000, "ee_mean", "--scheme miso"),
    "selective SISO, unknown CSI": (4_000_000, "ee_mean", ""),
    "the paper's method": (4000, "see_mean", f"{KNOWN} --eves 3 --method paper"),
    "6 Eves": (60_000, "see_mean", f"{KNOWN} --eves 6"),
    "MISO, 4 Eves": (400_000, "see_mean", f"{KNOWN} --eves 4"),
    "3 LEDs, 3 Eves": (200_000, "see_mean", f"{KNOWN} --eves 3 --set leds.grid=3,1"),
    "3 Bobs, 1 Eve": (40_000, "see_mean", f"{KNOWN} --bobs 3"),
    "16 LEDs, 8 Bobs, 4 Eves": (256, "see_mean", f"{KNOWN} --bobs 8 --eves 4 {LARGE}"),
    "a zone": (10_000, "see_mean", "--scheme miso --csi zone"),
    "estimated, 0.5 m": (30_000, "see_mean", f"{ESTIMATED} --eve-position-error 0.5"),
    "estimated, gain errors": (10_000, "see_mean", ERRORS),
    "least power (lower is better)": (
        200_000,
        "objective_mean",
        f"{STATED} {LEAST} secrecy_rate>=1",
    ),
    "least power, 4 Eves": (
        40_000,
        "objective_mean",
        f"--scheme miso --eves 4 {LEAST} secrecy_rate>=1",
    ),
    "least power for SINRs, 9 LEDs, 4 Bobs": (
        30_000,
        "objective_mean",
        f"{TARGETS} --bobs 4 --set leds.grid=3,3",
    ),
    "least power for SINRs, 16 LEDs, 8 Bobs": (
        2048,
        "objective_mean",
        f"{TARGETS} --bobs 8 {LARGE}",
    ),
    "least power for SINRs, 36 LEDs, 8 Bobs": (
        512,
        "objective_mean",
        f"{TARGETS} --bobs 8 --set leds.grid=6,6 --set room.size=15,15,3",
    ),
    "capped SINR": (
        200_000,
        "objective_mean",
        f"{STATED} --maximize sinr --subject-to eve_sinr<=1",
    ),
    "Shannon's formula": (
        200_000,
        "objective_mean",
        f"{STATED} --maximize (log2(1+sinr)-log2(1+eve_sinr))/power",
    ),
}


def run(program: str, count: int, column: str, flags: str) -> tuple[float, float]:
    """The microseconds for a realization, and the mean."""
    with tempfile.TemporaryDirectory() as folder:
        command = f"run --realizations {count} {flags}".split()
        began = time.perf_counter()
        subprocess.run([program, *command, "--out", folder], check=True, capture_output=True)
        seconds = time.perf_counter() - began
        with (Path(folder) / "summary.csv").open() as summary:
            return 1e6 * seconds / count, float(next(csv.DictReader(summary))[column])


def race(cases: dict[str, Case], sides: tuple[Side, Side], turns: int) -> None:
    """Prints each case's turn with the median ratio."""
    for name, (count, column, flags) in cases.items():
        results = [
            [run(program, count, column, f"{own} {flags}") for program, own in sides]
            for _ in range(turns)
        ]
        (first_time, first_mean), (second_time, second_mean) = sorted(
            results, key=lambda turn: turn[0][0] / turn[1][0]
        )[turns // 2]
        print(
            f"| {name} | {first_time:.3g} | {second_time:.3g} | {first_time / second_time:.2f} "
            f"| {second_mean / first_mean:.6f} |",
            flush=True,
        )


def main(old: str, new: str) -> None:
    print("| case | old, µs | new, µs | faster by | new mean over old |")
    race(CASES, ((old, ONE_THREAD), (new, ONE_THREAD)), turns=5)


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2])
