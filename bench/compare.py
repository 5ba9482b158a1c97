"""Runs every benchmark and peer, prints the figures, and plots quality against time."""

import json
import os
import subprocess
import sys
import time
import timeit
from pathlib import Path

import clarabel_peer
import numpy as np
from cvxpy_peer import BIAS, Bisection, Subproblem, normalised
from jax_peer import PAPER, SHANNON, race

import luxveil

Counters = dict[str, float]
Trial = tuple[float, float]  # Microseconds, and per cent of the best mean
CVXPY_ROWS = 100

PLOT = """set terminal svg size 720,460 dynamic noenhanced font 'Helvetica,14' background 'white'
set output 'quality_vs_time.svg'
set title 'Known CSI, MISO, 3 Eves, 26 dBm, one thread'
set xlabel 'Time for one realization (µs)'
set ylabel 'Mean SEE short of the best known (%)'
set logscale xy
set format xy '%.7g'
set offsets graph 0.05, graph 0.05, graph 0.05, graph 0.05
set grid linecolor '#cccccc' dashtype solid
set key bottom right Left reverse font ',12'
plot $fast with linespoints pt 7 lw 1.5 lc '#0072B2' title 'luxveil, effort 1 to 8', \\
  $slsqp with linespoints pt 5 lw 1.5 dt (8,4) lc '#D55E00' title 'SLSQP, best settings', \\
  $jax with linespoints pt 11 lw 1.5 dt (3,3) lc '#009E73' title 'JAX, best settings', \\
  $paper with points pt 6 ps 1.2 lw 1.5 lc '#0072B2' title 'luxveil --method paper', \\
  $cvxpy with points pt 9 ps 1.3 lc 'black' title 'The paper in CVXPY'
"""


def run_compiled(program: Path, folder: Path) -> dict[str, Counters]:
    report = folder / "benchmarks.json"
    subprocess.run([program, f"--benchmark_out={report}"], check=True)
    runs = json.loads(report.read_text())["benchmarks"]
    return {run["name"].removesuffix("/iterations:1"): run for run in runs}


def run_cvxpy() -> Counters:
    channels = luxveil.draw_channels(CVXPY_ROWS, eves=3)
    bisection = Bisection(Subproblem(users=4, leds=4))
    bisection.design(normalised(channels[0]))  # Compiles the problem, outside the timing
    bisection.subproblems, bisection.subproblem.solver_seconds = 0, 0
    began = time.perf_counter()
    designs = BIAS * np.array([bisection.design(gains).T for gains in normalised(channels)])
    seconds = time.perf_counter() - began
    see = luxveil.score(channels, designs[:, 0], designs[:, 1:], scheme="miso", csi="known").see
    best = luxveil.solve(channels, scheme="miso", csi="known", effort=16).see
    batched = luxveil.solve(channels, scheme="miso", csi="known", method="paper").see
    return {
        "us": 1e6 * seconds / CVXPY_ROWS,
        "solver_us": 1e6 * bisection.subproblem.solver_seconds / CVXPY_ROWS,
        "subproblems": bisection.subproblems / CVXPY_ROWS,
        "mean_percent": 100 * see.sum() / np.maximum(see, best).sum(),
        "our_paper_method_mean_percent": 100 * batched.sum() / np.maximum(see, best).sum(),
    }


def check_subproblems(program: Path) -> Counters:
    """The largest differences from Clarabel's optimum, in bit/s/Hz."""
    ours = json.loads(subprocess.check_output([program, "--subproblems"]))
    gains, anchors, solutions = (
        np.reshape(ours[key], (-1, 4, 4)) for key in ("channels", "anchors", "solutions")
    )
    subproblem = Subproblem(users=4, leds=4)
    batched, reference = [], []
    for row, margin in enumerate(ours["reference_margins"]):
        optimum, _ = subproblem.solve(normalised(gains[row]), anchors[row].T / BIAS, ours["level"])
        batched.append(abs(optimum - subproblem.margin_of(solutions[row].T / BIAS)))
        reference.append(abs(optimum - margin))
    return {"batched_error": max(batched), "reference_error": max(reference)}


def time_python_call(program: Path) -> Counters:
    """The least of many turns of each, since the machine's noise exceeds the difference."""
    channels = luxveil.draw_channels(100_000, eves=3)
    command = [str(program), "--benchmark_filter=library_call", "--benchmark_format=json"]

    def call() -> None:
        luxveil.solve(channels, scheme="miso", csi="known", backend="cpu", threads=1)

    compiled, python = [], []
    for _ in range(15):
        compiled.append(json.loads(subprocess.check_output(command))["benchmarks"][0]["seconds"])
        python.append(min(timeit.repeat(call, number=1, repeat=2)))
    return {"overhead_percent": 100 * (min(python) / min(compiled) - 1)}


def frontier(trials: list[Trial]) -> list[Trial]:
    """Those that no faster one matches."""
    kept: list[Trial] = []
    for trial in sorted(trials):
        if not kept or trial[1] > kept[-1][1]:
            kept.append(trial)
    return kept


def plot(trade_off: Counters, cvxpy: Counters, jax: list[Trial], folder: Path) -> None:
    def trials_of(prefix: str) -> list[Trial]:
        names = (key[:-2] for key in trade_off if key.startswith(prefix) and key.endswith("_us"))
        return [(trade_off[name + "us"], trade_off[name + "mean_percent"]) for name in names]

    curves = {name: trials_of(name) for name in ("fast", "slsqp", "paper")}
    curves |= {"jax": jax, "cvxpy": [(cvxpy["us"], cvxpy["mean_percent"])]}
    blocks = ""
    for name, trials in curves.items():
        rows = "".join(f"{taken} {100 - percent}\n" for taken, percent in frontier(trials))
        blocks += f"${name} << END\n{rows}END\n"
    script = folder / "quality_vs_time.gp"
    script.write_text(blocks + PLOT)
    subprocess.run(["gnuplot", script.name], cwd=folder, check=True)


def main(program: Path, folder: Path) -> int:
    folder.mkdir(parents=True, exist_ok=True)
    compiled = run_compiled(program, folder)
    python_call = time_python_call(program)
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    cvxpy = run_cvxpy()
    cvxpy["speedup"] = cvxpy["us"] / compiled["peers/known_miso_3_eves"]["ours_us"]
    checks = check_subproblems(program)
    figures = {"cvxpy": cvxpy, "subproblems": checks, "python_call": python_call}
    for name, counters in figures.items():
        print(name, *(f"{key}={value:.6g}" for key, value in counters.items()))
    (folder / "python_peers.json").write_text(json.dumps(figures, indent=2))
    clarabel_peer.main()
    race(SHANNON)
    plot(compiled["trade_off"], cvxpy, race(PAPER), folder)
    return 0 if max(checks.values()) < 1e-3 else 1


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]), Path(sys.argv[2])))
