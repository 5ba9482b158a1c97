"""Times the GPUs against all the cores, on the same draws. Usage: gpu_times.py PROGRAM"""

import sys

from against import ERRORS, ESTIMATED, KNOWN, LARGE, LEAST, STATED, race

HALL = "--set leds.grid=8,8 --set room.size=20,20,3"
CASES = {
    "3 Eves": (100_000_000, "see_mean", f"{KNOWN} --eves 3"),
    "6 Eves": (4_000_000, "see_mean", f"{KNOWN} --eves 6"),
    "16 LEDs, 4 Eves": (4_000_000, "see_mean", f"{KNOWN} --eves 4 {LARGE}"),
    "64 LEDs, 16 Eves": (100_000, "see_mean", f"{KNOWN} --eves 16 {HALL}"),
    "Least power for 1 bit": (4_000_000, "objective_mean", f"{STATED} {LEAST} secrecy_rate>=1"),
    "The same in the worst case of a box": (
        500_000,
        "objective_mean",
        f"{ERRORS} --error-model box {LEAST} worst_case(secrecy_rate)>=1",
    ),
    "The same with an outage of 5%": (
        100_000,
        "objective_mean",
        f"{ERRORS} {LEAST} probability(secrecy_rate>=1)>=0.95",
    ),
    "Estimated, 0.5 m": (60_000, "see_mean", f"{ESTIMATED} --eve-position-error 0.5"),
    "A zone": (400_000, "see_mean", "--scheme miso --csi zone"),
}


def main(program: str) -> None:
    print("| case | cpu, µs | cuda, µs | faster by | its mean over the CPU's |")
    race(CASES, ((program, "--backend cpu"), (program, "--backend cuda")), turns=3)


if __name__ == "__main__":
    main(sys.argv[1])
