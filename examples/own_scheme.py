"""Compares a scheme of your own with the optimum on the same draws, and plots own_scheme.png."""

import matplotlib.pyplot as plt
import numpy as np

import luxveil

powers = np.arange(18, 35)
channels = luxveil.draw_channels(2000, eves=1)
bob, eve = channels[:, 0], channels[:, 1]

# The scheme to test: a beam at Bob that Eve does not hear, at half the largest swing, with no AN.
beam = bob - eve * ((bob * eve).sum(axis=1) / (eve * eve).sum(axis=1))[:, None]
beam /= np.abs(beam).max(axis=1, keepdims=True).clip(min=1e-30)

own, best = [], []
for power in powers:
    swing = 10 ** (power / 10 - 3) / 0.44
    scores = luxveil.score(channels, beam * swing / 2, scheme="miso", csi="known", power_dbm=power)
    assert scores.violation.max() < 1e-9
    own.append(scores.see.mean())
    best.append(luxveil.solve(channels, scheme="miso", csi="known", power_dbm=power).see.mean())

plt.plot(powers, best, "o-", label="Optimised MISO")
plt.plot(powers, own, "s--", label="Null-steering at half swing")
plt.xlabel("Optical power per LED (dBm)")
plt.ylabel("SEE (bit/s/Hz/W)")
plt.legend()
plt.savefig("own_scheme.png")
print(f"peak SEE: own {max(own):.4f}, optimised {max(best):.4f}")
