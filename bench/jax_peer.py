"""Shannon's secrecy for a watt as a user of JAX would solve it, beside luxveil, on one thread.

Projected Adam on a softened worst Eve, from several starts, vectorised over the draws.
"""

import os
import time
from collections.abc import Callable

import jax
import jax.numpy as jnp
import numpy as np
from cvxpy_peer import BIAS, STATIC_POWER, SWING_POWER, Floats, normalised

import luxveil

FORMULA = "(log2(1 + sinr) - log2(1 + eve_sinr)) / power"
SETTINGS = {"scheme": "miso", "csi": "known", "maximize": FORMULA}
ROWS = 2048
GOOD_ENOUGH = 99.8  # Per cent of the best mean
BUDGETS = [(starts, steps) for starts in (3, 4, 5, 6, 8) for steps in range(75, 225, 25)]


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


def objective(point: jax.Array, gains: jax.Array, softness: jax.Array) -> jax.Array:
    signal, jamming = (
        sum(gains[:, led] * column[led] for led in range(4)) ** 2
        for column in ((point[0] + point[1]) / 2, (point[0] - point[1]) / 2)
    )
    rates = jnp.log1p(signal / (jamming + 1))
    secrecy = rates[0] - softness * jax.nn.logsumexp(rates[1:] / softness, 0)
    return (secrecy / (1 + SWING_POWER / STATIC_POWER / 2 * (point**2).sum((0, 1)))).sum()


def ascend(point: jax.Array, gains: jax.Array, steps: int) -> jax.Array:
    def step(index: jax.Array, state: tuple[jax.Array, ...]) -> tuple[jax.Array, ...]:
        point, mean, spread = state
        cooled = 0.02 ** (index / steps)
        slope = jax.grad(objective)(point, gains, 0.2 * cooled)
        mean, spread = 0.8 * mean + 0.2 * slope, 0.95 * spread + 0.05 * slope**2
        move = mean / (jnp.sqrt(spread / (1 - 0.95 ** (index + 1))) + 1e-9)
        return jnp.clip(point + 0.12 * cooled * move, -1, 1), mean, spread

    reached: jax.Array = jax.lax.fori_loop(0, steps, step, (point, 0 * point, 0 * point))[0]
    return reached


def microseconds(work: Callable[[], object], rows: int) -> float:
    began = time.process_time()
    work()
    return 1e6 * (time.process_time() - began) / rows


def by_jax(channels: Floats, starts: int, steps: int) -> tuple[float, Floats]:
    """The time leaves out the starting points, the compilation and the scoring."""
    repeated = np.repeat(channels, starts, 0)
    gains = normalised(repeated)
    inputs = jnp.float32(starting_points(gains)), jnp.float32(gains.transpose(1, 2, 0))
    compiled = jax.jit(ascend, static_argnums=2).lower(*inputs, steps).compile()
    plus, minus = np.asarray(compiled(*inputs), np.float64).swapaxes(1, 2) * BIAS / 2
    taken = microseconds(lambda: compiled(*inputs).block_until_ready(), len(channels))
    scores = luxveil.score(repeated, plus + minus, (plus - minus)[:, None], **SETTINGS)
    return taken, scores.objective.reshape(-1, starts).max(1).clip(0)


def main() -> None:
    # JAX starts its threads at its first use, so these still hold it to one.
    os.environ["XLA_FLAGS"] = "--xla_cpu_multi_thread_eigen=false"
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    channels = luxveil.draw_channels(ROWS, eves=3)
    best = luxveil.solve(channels, effort=16, **SETTINGS).objective

    def percent(values: Floats) -> float:
        return float(100 * values.mean() / np.maximum(values, best).mean())

    tried = {budget: by_jax(channels, *budget) for budget in BUDGETS}
    good = [budget for budget in tried if percent(tried[budget][1]) >= GOOD_ENOUGH] or BUDGETS[-1:]
    starts, steps = min(good, key=lambda budget: tried[budget][0])
    peer_time, peer_values = tried[starts, steps]
    many = luxveil.draw_channels(200_000, eves=3)
    own_time = microseconds(lambda: luxveil.solve(many, threads=1, **SETTINGS), len(many))
    print(
        f"jax starts={starts} steps={steps} us={peer_time:.3g}",
        f"mean_percent={percent(peer_values):.3f} ours_us={own_time:.3g}",
        f"ours_mean_percent={percent(luxveil.solve(channels, **SETTINGS).objective):.3f}",
        f"speedup={peer_time / own_time:.3g}",
    )


if __name__ == "__main__":
    main()
