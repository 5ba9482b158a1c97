// Starting points for known CSI. The local optima differ in which Eves the beam avoids and in the
// signs with which the AN reaches the others, so the starts spread over just those choices.
// Their sizes were fitted together with the constants in step_sizes.hpp.
#pragma once

#include <cstdint>

#include "kernels/splitting.hpp"

namespace luxveil::kernels {

/// A fixed, well-spread number in [0, 1) for each start and purpose.
LUXVEIL_INLINE float scatter(int start, int purpose) {
  std::uint32_t bits = 0x9E3779B9U * static_cast<std::uint32_t>(start + 1) +
                       0x85EBCA6BU * static_cast<std::uint32_t>(purpose + 1);
  bits = (bits ^ (bits >> 15U)) * 0x2C1B3C6DU;
  bits = (bits ^ (bits >> 12U)) * 0x297A2D39U;
  return static_cast<float>(bits >> 8U) * 0x1p-24F;
}

/// The sign at the item of this rank. Consecutive patterns list every choice for the first ones.
LUXVEIL_INLINE float pattern_sign(int pattern, int rank) {
  if (rank == 0) return 1;
  const bool flipped = rank <= 4 ? ((static_cast<unsigned>(pattern) >> (rank - 1U)) & 1U) != 0
                                 : pattern > 0 && scatter(pattern, 64 + rank) < 0.5F;
  return flipped ? -1.0F : 1.0F;
}

/// v ∝ (I + Σ_k a_k g_k g_kᵀ)⁻¹ g_B. Start 0 avoids every Eve, start 1 none, the rest some.
template <class Lane, class Shape>
LUXVEIL_INLINE void start_beam(Splitting<Lane, Shape>& admm, int start, float peak) {
  LUXVEIL_FOR (n, 0, admm.leds()) {
    admm.point[n] = admm.single_led(0) ? admm.carries(0, n) : admm.gains[n];
  }
  if (!admm.single_led(0)) {
    LUXVEIL_FOR (u, 0, admm.users()) {
      const bool avoided = start == 0 || (start > 1 && scatter(start, u) < 0.46F);
      const float share = u == 0 ? 1e4F : avoided ? 6e-5F : 1.5F;
      admm.slack[u] = admm.noise_reach(u) * share + 0.0085F;
      admm.target[u] = Lane(0);
    }
    admm.fit(0);
  }
  admm.adopt(0, peak);
}

/// AN that misses Bob and reaches each Eve with the pattern's sign, the more the better she hears.
template <class Lane, class Shape>
LUXVEIL_INLINE void start_noise(Splitting<Lane, Shape>& admm, int column, int pattern, float peak) {
  LUXVEIL_FOR (n, 0, admm.leds()) {
    admm.point[n] = Lane(0);
  }
  admm.slack[0] = admm.noise_reach(0) * 0.006F + 1e-6F;
  admm.target[0] = Lane(0);
  LUXVEIL_FOR (u, 1, admm.users()) {
    const Lane reach = admm.noise_reach(u);
    const Lane need = magnitude(admm.hears(u, admm.design, 0)) + root(reach) * 1.3F;
    admm.slack[u] = reach * 2.5F + 1e-6F;
    admm.target[u] = need * pattern_sign(pattern, u - 1);
  }
  admm.fit(column);
  admm.adopt(column, peak);
}

/// AN at full swing, with the pattern's signs on the LEDs. At low power that can pay even though
/// Bob hears it.
template <class Lane, class Shape>
LUXVEIL_INLINE void start_corner(Splitting<Lane, Shape>& admm, int column, int pattern) {
  Lane rank(0);
  LUXVEIL_FOR (n, 0, admm.leds()) {
    const Lane later = choose(rank == Lane(2), Lane(pattern_sign(pattern, 2)), Lane(1));
    const Lane sign = choose(rank == Lane(1), Lane(pattern_sign(pattern, 1)), later);
    admm.design[column * admm.leds() + n] = sign * admm.carries(column, n);
    rank += admm.carries(column, n);
  }
}

/// Start 0 has next to no AN, and the others list its signs. In SISO, starts 5 to 8 are corners.
template <class Lane, class Shape>
LUXVEIL_INLINE void start_known(Splitting<Lane, Shape>& admm, int start) {
  constexpr int first_corner = 5;
  constexpr int corners = 4;
  const bool siso = admm.single_led(0);
  const bool past_patterns = siso && start >= first_corner;
  const int pattern = start - (past_patterns ? 1 + corners : 1);
  start_beam(admm, start, siso && start > 0 ? 0.65F + 0.35F * scatter(start, 32) : 0.64F);
  LUXVEIL_FOR (c, 1, admm.columns()) {
    if (past_patterns && start < first_corner + corners) {
      start_corner(admm, c, start - first_corner);
    } else {
      start_noise(admm, c, start == 0 ? 0 : pattern, start == 0 ? 0.0075F : 0.7F);
    }
  }
}

/// The best design so far, with its AN turned down to make room for a further stream.
template <class Lane, class Shape>
LUXVEIL_INLINE void start_added_stream(Splitting<Lane, Shape>& admm, const Workspace& work,
                                       const Items<Lane>& items, int start) {
  const int added = admm.columns() - 1;
  LUXVEIL_FOR (i, 0, added * admm.leds()) {
    admm.design[i] = items.load(work.row(work.design + i)) * (i < admm.leds() ? 1.0F : 0.5F);
  }
  start_noise(admm, added, start, 0.55F);
}

/// The paper names no start. This one is a half-swing beam at Bob, and for each stream the part of
/// one Eve's channel that Bob does not hear.
template <class Lane, class Shape>
LUXVEIL_INLINE void start_paper(Splitting<Lane, Shape>& admm) {
  LUXVEIL_FOR (n, 0, admm.leds()) {
    admm.point[n] = admm.gains[n] * admm.carries(0, n);
  }
  admm.adopt(0, 0.5F);
  const Lane inverse_reach = inverse(admm.noise_reach(0) + tiny);
  LUXVEIL_FOR (c, 1, admm.columns()) {
    LUXVEIL_FOR (n, 0, admm.leds()) {
      admm.point[n] = admm.gains[c * admm.leds() + n] * admm.carries(1, n);
    }
    const Lane overlap = admm.hears(0, admm.point, 0) * inverse_reach;
    LUXVEIL_FOR (n, 0, admm.leds()) {
      const Lane unheard = admm.point[n] - admm.gains[n] * admm.carries(1, n) * overlap;
      admm.point[n] = choose(magnitude(unheard) > admm.point[n] * 1e-5F, unheard, Lane(0));
    }
    admm.adopt(c, 0.5F / static_cast<float>(admm.columns() - 1));
  }
}

}  // namespace luxveil::kernels
