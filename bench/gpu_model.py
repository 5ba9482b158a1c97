"""A model of an RTX 4090, for the simulator's log. Usage: gpu_model.py LOG.tsv SOLVES

It is for choosing between designs, and gives no time: it takes every load to hit L1, and no warp
to wait. So read the kilobytes and the tail beside the cycles.
"""

import csv
import sys
from pathlib import Path

SECTOR_BYTES = 32
Event = dict[str, str]


def read_log(path: Path) -> list[Event]:
    with path.open() as log:
        return list(csv.DictReader(log, delimiter="\t"))


def launches_in(events: list[Event]) -> list[Event]:
    return [event for event in events if event["block"]]


def total(events: list[Event], column: str) -> int:
    return sum(int(event[column]) for event in events)


def issued(launch: Event) -> int:
    """Warp instructions, but for moves between registers, which the machine code mostly lacks."""
    return sum(
        int(count)
        for column, count in launch.items()
        if column.startswith("warp_") and column != "warp_move"
    )


def cycles(launch: Event) -> float:
    """Those of one multiprocessor, on whichever of its units the launch keeps busy the longest.

    In a cycle it issues 4 warp instructions, and reads 2 sectors. A special function takes 2
    cycles, double precision 16, and a division in double precision 8 times that.
    """
    doubles = int(launch["warp_fp64"]) + 8 * int(launch["warp_divide64"])
    special = int(launch["warp_special"])
    return max(issued(launch) / 4, int(launch["sectors"]) / 2, 2 * special, 16 * doubles)


def costs(launches: list[Event], solves: int) -> tuple[float, float, int]:
    """A solve's cycles and kilobytes of global memory, and the tail.

    The tail is the instructions that must run one after another, however large the card.
    """
    return (
        sum(map(cycles, launches)) / solves,
        total(launches, "sectors") * SECTOR_BYTES / 1000 / solves,
        total(launches, "longest_warp"),
    )


if __name__ == "__main__":
    each, kilobytes, tail = costs(launches_in(read_log(Path(sys.argv[1]))), int(sys.argv[2]))
    print(f"{each:,.0f} cycles and {kilobytes:,.0f} kB for a solve; tail {tail:,}")
