"""What a chunk asks of a GPU, by the simulator's counts. Usage: gpu_counts.py [CASE...]"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from against import ERRORS, ESTIMATED, KNOWN, LEAST, STATED
from gpu_model import Event, costs, issued, launches_in, read_log, total

SIMULATE = Path(__file__).resolve().parents[1] / "scripts" / "simulate-gpu"
# Name: the side of the LED grid (0 for the paper's room), the realizations, and the flags.
CASES = {
    "known-3": (0, 32768, f"{KNOWN} --eves 3"),
    "unknown": (0, 32768, "--scheme miso"),
    "least-power": (0, 4096, f"{STATED} {LEAST} secrecy_rate>=1"),
    "estimated": (0, 256, f"{ESTIMATED} --eve-position-error 0.5"),
    "worst-case": (0, 256, f"{ERRORS} --error-model box {LEAST} worst_case(secrecy_rate)>=1"),
    "outage": (0, 256, f"{ERRORS} {LEAST} probability(secrecy_rate>=1)>=0.95"),
    "16-leds-4": (4, 2048, f"{KNOWN} --eves 4"),
    "36-leds-4": (6, 2048, f"{KNOWN} --eves 4"),
    "64-leds-4": (8, 2048, f"{KNOWN} --eves 4"),
    "64-leds-16": (8, 2048, f"{KNOWN} --eves 16"),
}


def simulate(side: int, count: int, flags: str, folder: Path) -> list[Event]:
    room = f"[room]\nsize = [{2.5 * side}, {2.5 * side}, 3]\n[leds]\ngrid = [{side}, {side}]\n"
    (folder / "room.toml").write_text(room if side else "")
    command = f"run room.toml --backend cuda --realizations {count} --out out --overwrite {flags}"
    variables = os.environ | {"ON_CPU_LOG": "log.tsv"}
    subprocess.run(
        [SIMULATE, *command.split()], cwd=folder, env=variables, check=True, capture_output=True
    )
    return read_log(folder / "log.tsv")


def report(name: str, count: int, events: list[Event]) -> None:
    # Up to the first wait, the card is only checked against the CPU.
    events = events[[event["event"] for event in events].index("wait") + 1 :]
    launches = launches_in(events)
    solvers = [event for event in launches if "solver_kernel" in event["event"]]
    chunks = sum("Draw" in event["event"] for event in launches)
    waits = sum(event["event"] == "wait" for event in events)
    downloads = [event for event in events if event["event"] == "download"]
    each, kilobytes, tail = costs(launches, count)
    instructions = 32 * sum(map(issued, launches))
    lanes = total(solvers, "thread_fp32") / (32 * total(solvers, "warp_fp32"))
    widest = max(solvers, key=lambda event: int(event["shared_bytes"]) / int(event["block"]))
    shared = int(widest["shared_bytes"])
    resident = f"{100 * 1024 // shared * int(widest['block'])}" if shared else "any"
    print(
        f"| {name} | {len(launches) / chunks:.0f} | {waits / chunks:.0f} "
        f"| {total(downloads, 'size') / chunks:,.0f} | {instructions / count:,.0f} "
        f"| {lanes:.0%} | {resident} | {each:,.0f} | {kilobytes:,.0f} | {tail:,} |",
        flush=True,
    )


def main(names: list[str]) -> None:
    print(
        "| case | launches | waits | bytes back | instructions | FP32 lanes | threads in 100 KiB "
        "| modelled cycles | kB | tail |"
    )
    for name in names or CASES:
        side, count, flags = CASES[name]
        with tempfile.TemporaryDirectory() as folder:
            report(name, count, simulate(side, count, flags, Path(folder)))


if __name__ == "__main__":
    main(sys.argv[1:])
