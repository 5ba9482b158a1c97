"""Secrecy for a watt as a user of JAX would solve it, beside luxveil, on one thread.

Projected Adam on a softened worst Eve, from several starts, vectorised over the draws.
"""

import os
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from cvxpy_peer import BIAS, STATIC_POWER, SWING_POWER, Floats, normalised

import luxveil

ROWS = 2048
TURNS = 7  # Alternating. The one with the median ratio is reported
GOOD_ENOUGH = 99.8  # Per cent of the best mean
STARTS = (2, 4, 6, 8, 12, 16)
STEPS = (50, 75, 100, 150, 250)
HALF_PI_E = np.pi * np.e / 2


@dataclass(frozen=True)
class Problem:
    """A rate is ln(1 + (S + J) / p) - ln(1 + J / q). These are p and q."""

    at_bob: tuple[float, float]
    at_eve: tuple[float, float]
    formula: str

    def settings(self) -> dict[str, Any]:
        stated = {"maximize": self.formula} if self.formula else {}
        return {"scheme": "miso", "csi": "known"} | stated

    def value(self, result: luxveil.Designs | luxveil.Scores) -> Floats:
        return np.asarray(result.objective if self.formula else result.see)


PAPER = Problem((HALF_PI_E, 3), (3, HALF_PI_E), "")
SHANNON = Problem((1, 1), (1, 1), "(log2(1 + sinr) - log2(1 + eve_sinr)) / power")


class Tuning(NamedTuple):
    """The step and the softness fall to `cooling` of these."""

    step: float = 0.12
    softness: float = 0.2
    cooling: float = 0.02
    momentum: float = 0.8


def starting_points(gains: Floats) -> Floats:
    """Regularised zero-forcing beams, and AN that Bob does not hear, as v + w and v - w."""
    random = np.random.default_rng(1)
    bob = gains[:, 0]
    avoided = gains[:, 1:] * 10 ** (-2.5 * random.random((len(gains), 3, 1)))
    beam = np.linalg.solve(np.eye(4) + avoided.swapaxes(1, 2) @ avoided, bob[..., None])[..., 0]
    noise = random.uniform(-1, 1, bob.shape)
    noise -= bob * ((bob * noise).sum(1) / (bob**2).sum(1))[:, None]
    share = random.uniform(0.1, 0.6, (len(gains), 1))
    beam *= (1 - share) / abs(beam).max(1, keepdims=True)
    noise *= share / abs(noise).max(1, keepdims=True)
    return np.array([(beam + noise).T, (beam - noise).T])


def objective(
    point: jax.Array, gains: jax.Array, softness: jax.Array, problem: Problem
) -> jax.Array:
    signal, jamming = (
        jnp.square(sum(gains[:, led] * column[led] for led in range(4)))
        for column in ((point[0] + point[1]) / 2, (point[0] - point[1]) / 2)
    )
    bob, eves = (
        jnp.log((p + signal[who] + jamming[who]) / (q + jamming[who]) * (q / p))
        for who, (p, q) in ((0, problem.at_bob), (slice(1, None), problem.at_eve))
    )
    secrecy = bob - softness * jax.nn.logsumexp(eves / softness, 0)
    return (secrecy / (1 + SWING_POWER / STATIC_POWER / 2 * (point**2).sum((0, 1)))).sum()


@partial(jax.jit, static_argnums=0)
def ascend(
    problem: Problem, point: jax.Array, gains: jax.Array, steps: int, tuning: Tuning
) -> jax.Array:
    def step(index: jax.Array, state: tuple[jax.Array, ...]) -> tuple[jax.Array, ...]:
        point, mean, spread = state
        cooled = tuning.cooling ** (index / steps)
        slope = jax.grad(objective)(point, gains, tuning.softness * cooled, problem)
        mean = tuning.momentum * mean + (1 - tuning.momentum) * slope
        spread = 0.95 * spread + 0.05 * slope**2
        move = mean / (jnp.sqrt(spread / (1 - 0.95 ** (index + 1))) + 1e-9)
        return jnp.clip(point + tuning.step * cooled * move, -1, 1), mean, spread

    return jnp.asarray(jax.lax.fori_loop(0, steps, step, (point, 0 * point, 0 * point))[0])


def microseconds(work: Callable[[], object], rows: int) -> float:
    began = time.process_time()
    work()
    return 1e6 * (time.process_time() - began) / rows


def by_jax(
    problem: Problem, channels: Floats, starts: int, steps: int, tuning: Tuning
) -> tuple[float, Floats]:
    """The time leaves out the starting points, the compilation and the scoring."""
    repeated = np.repeat(channels, starts, 0)
    gains = normalised(repeated)
    inputs = jnp.float32(starting_points(gains)), jnp.float32(gains.transpose(1, 2, 0))
    reached = ascend(problem, *inputs, steps, tuning)
    plus, minus = np.asarray(reached, np.float64).swapaxes(1, 2) * BIAS / 2
    taken = microseconds(
        lambda: ascend(problem, *inputs, steps, tuning).block_until_ready(), len(channels)
    )
    scores = luxveil.score(repeated, plus + minus, (plus - minus)[:, None], **problem.settings())
    return taken, problem.value(scores).reshape(-1, starts).max(1).clip(0)


def race(problem: Problem) -> list[tuple[float, float]]:
    """Prints the fastest budget that is good enough. Returns each one's time and mean percent."""
    # JAX starts its threads at its first use, so these still hold it to one.
    os.environ["XLA_FLAGS"] = "--xla_cpu_multi_thread_eigen=false"
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    settings = problem.settings()
    channels = luxveil.draw_channels(ROWS, eves=3)
    best = problem.value(luxveil.solve(channels, effort=16, **settings))

    def percent(values: Floats) -> float:
        return float(100 * values.mean() / np.maximum(values, best).mean())

    tried = {}
    for budget in product(STARTS, STEPS):
        taken, values = by_jax(problem, channels, *budget, Tuning())
        tried[budget] = taken, percent(values)
    good = [budget for budget in tried if tried[budget][1] >= GOOD_ENOUGH] or list(tried)[-1:]
    starts, steps = min(good, key=lambda budget: tried[budget][0])
    many = luxveil.draw_channels(100_000, eves=3)
    for effort in (0, 1):
        own: dict[str, Any] = settings | {"backend": "cpu", "threads": 1, "effort": effort}
        turns = [
            (
                by_jax(problem, channels, starts, steps, Tuning())[0],
                microseconds(partial(luxveil.solve, many, **own), len(many)),
            )
            for _ in range(TURNS)
        ]
        peer_time, own_time = sorted(turns, key=lambda turn: turn[0] / turn[1])[TURNS // 2]
        print(
            f"jax '{problem.formula}' starts={starts} steps={steps} us={peer_time:.3g}",
            f"mean_percent={tried[starts, steps][1]:.3f} effort={effort} ours_us={own_time:.3g}",
            f"ours_mean_percent={percent(problem.value(luxveil.solve(channels, **own))):.3f}",
            f"speedup={peer_time / own_time:.3g}",
        )
    return list(tried.values())
