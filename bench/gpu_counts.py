"""What a chunk asks of a GPU, by the simulator's counts. Usage: gpu_counts.py [CASE...]"""

import csv
import os
import subprocess
import sys
import tempfile
from pathlib import Path

SIMULATE = Path(__file__).resolve().parents[1] / "scripts" / "simulate-gpu"
KNOWN = "--scheme miso --csi known --eves"
# Name: the side of the LED grid (0 for the paper's room), the realizations, and the flags.
CASES = {
    "known-3": (0, 32768, f"{KNOWN} 3"),
    "unknown": (0, 32768, "--scheme miso"),
    "16-leds-4": (4, 2048, f"{KNOWN} 4"),
    "36-leds-4": (6, 2048, f"{KNOWN} 4"),
    "64-leds-4": (8, 2048, f"{KNOWN} 4"),
    "64-leds-16": (8, 2048, f"{KNOWN} 16"),
}
Event = dict[str, str]


def simulate(side: int, count: int, flags: str, folder: Path) -> list[Event]:
    room = f"[room]\nsize = [{2.5 * side}, {2.5 * side}, 3]\n[leds]\ngrid = [{side}, {side}]\n"
    (folder / "room.toml").write_text(room if side else "")
    command = f"run room.toml --backend cuda --realizations {count} --out out --overwrite {flags}"
    variables = os.environ | {"ON_CPU_LOG": "log.tsv"}
    subprocess.run(
        [SIMULATE, *command.split()], cwd=folder, env=variables, check=True, capture_output=True
    )
    with (folder / "log.tsv").open() as log:
        return list(csv.DictReader(log, delimiter="\t"))


def total(events: list[Event], column: str) -> int:
    return sum(int(event[column]) for event in events)


def report(name: str, count: int, events: list[Event]) -> None:
    # Up to the first wait, the card is only checked against the CPU.
    events = events[[event["event"] for event in events].index("wait") + 1 :]
    launches = [event for event in events if event["block"]]
    solvers = [event for event in launches if "solver_kernel" in event["event"]]
    chunks = sum("Draw" in event["event"] for event in launches)
    waits = sum(event["event"] == "wait" for event in events)
    downloads = [event for event in events if event["event"] == "download"]
    # Moves between registers are mostly not in the machine code.
    classes = [
        column for column in events[0] if column.startswith("warp_") and "move" not in column
    ]
    issued = 32 * sum(total(launches, column) for column in classes)
    lanes = total(solvers, "thread_fp32") / (32 * total(solvers, "warp_fp32"))
    widest = max(solvers, key=lambda event: int(event["shared_bytes"]) / int(event["block"]))
    shared = int(widest["shared_bytes"])
    resident = f"{100 * 1024 // shared * int(widest['block'])}" if shared else "any"
    print(
        f"| {name} | {len(launches) / chunks:.0f} | {waits / chunks:.0f} "
        f"| {total(downloads, 'size') / chunks:,.0f} | {issued / count:,.0f} | {lanes:.0%} "
        f"| {resident} |",
        flush=True,
    )


def main(names: list[str]) -> None:
    print(
        "| case | launches | waits | bytes back | instructions | FP32 lanes | threads in 100 KiB |"
    )
    for name in names or CASES:
        side, count, flags = CASES[name]
        with tempfile.TemporaryDirectory() as folder:
            report(name, count, simulate(side, count, flags, Path(folder)))


if __name__ == "__main__":
    main(sys.argv[1:])
