// Starting points for a mean over samples. The local optima differ most in where the AN changes its
// sign, so each start aims it at a few of the samples' Eves, with signs of its own.
#pragma once

#include "kernels/rates/scales.hpp"
#include "kernels/search/best_design.hpp"
#include "kernels/search/patterns.hpp"
#include "kernels/search/tuning.hpp"

namespace luxveil::kernels {

/// Scales a column of the design to this peak.
template <class Lane, class Links>
LUXVEIL_INLINE void set_peak(Links& links, int column, const Lane& peak) {
  Lane largest(tiny);
  LUXVEIL_FOR (n, 0, links.leds()) {
    largest = greater(largest, magnitude(links.design[column * links.leds() + n]));
  }
  LUXVEIL_FOR (n, 0, links.leds()) {
    links.design[column * links.leds() + n] *= inverse(largest) * peak;
  }
}

/// The sum, with signs, of the part of each chosen Eve's gains that Bob does not hear.
template <class Lane, class Links, class PerLed>
LUXVEIL_INLINE void aim_at_samples(Links& links, int column, int pattern, PerLed& unheard) {
  const int first = column * links.leds();
  const int eves = links.problem.sample_eves;
  const bool wide = links.columns() > 2;
  // AN that Bob hears a little has optima of its own.
  const bool heard =
      !links.problem.zero_forcing && !wide && (pattern + 1) % as_count(tuning::heard_period) == 0;
  const Lane over_gain = heard ? Lane(0) : inverse(links.squared_gain(0) + tiny);
  LUXVEIL_FOR (n, 0, links.leds()) {
    links.design[first + n] = Lane(0);
  }
  const int chosen =
      eves > as_count(tuning::aimed_samples) ? eves : as_count(tuning::aimed_samples);
  LUXVEIL_KEEP_LOOP
  for (int k = 0; k < chosen; ++k) {
    const auto sample =
        static_cast<int>(scatter(pattern, k) * static_cast<float>(links.problem.samples));
    Lane shared(0);
    Lane whole(tiny);
    LUXVEIL_FOR (n, 0, links.leds()) {
      // An Eve who sees no LED of the AN must still give it a direction.
      unheard[n] =
          (links.gain(sample, k % eves, n) + (scatter(pattern, -2 - n) - 0.5F) * rounding) *
          links.is_used(column, n);
      shared += unheard[n] * links.gains[n];
      whole += unheard[n] * unheard[n];
    }
    Lane size = whole * rounding;
    LUXVEIL_FOR (n, 0, links.leds()) {
      unheard[n] -= links.gains[n] * links.is_used(column, n) * shared * over_gain;
      size += unheard[n] * unheard[n];
    }
    LUXVEIL_FOR (n, 0, links.leds()) {
      links.design[first + n] += unheard[n] * inverse(root(size)) * pattern_sign(pattern, k);
    }
  }
}

/// A beam at Bob, in some starts sharper, and in the later ones scattered ever more at random.
template <class Lane, class Links>
LUXVEIL_INLINE void aim_at_bob(Links& links, int index) {
  const Lane over_loudest = inverse(links.loudest(0, 0) + tiny);
  const float scattering =
      (index > 1 || links.problem.quiet) && !links.siso()
          ? scatter_over_decades(index, 46, tuning::scattering_decades) * tuning::most_scattering
          : 0;
  LUXVEIL_FOR (n, 0, links.leds()) {
    const Lane gain = links.gains[n] * over_loudest;
    links.design[n] = (index % 3 == 0 ? gain * gain * gain : gain) * links.carries(0, n) *
                      (1 + scattering * (scatter(index, 200 + n) * 2 - 1));
  }
}

/// Moves the signal at random, by up to its own size.
template <class Lane, class Links>
LUXVEIL_INLINE void shake_signal(Links& links, int index) {
  const Lane size = root(links.norm(links.design) * (1 / static_cast<float>(links.leds()))) *
                    scatter_over_decades(index, 47, tuning::shaking_decades);
  LUXVEIL_FOR (n, 0, links.leds()) {
    links.design[n] += size * links.carries(0, n) * (scatter(index, 200 + n) * 2 - 1);
  }
}

/// Start 0 is the design that ignores the samples. A third of the later ones are near the best
/// design so far, and with several streams every start adds streams to that.
template <class Lane, class Links, class PerLed>
LUXVEIL_INLINE void make_sampled_start(Links& links, const Cells<Lane>& cells, int index,
                                       PerLed& spare) {
  const Scaled& problem = links.problem;
  const bool wide = links.columns() > 2;
  const bool near_best = index > 2 && !wide && scatter(index, 45) < tuning::near_best_share;
  if (index == 0 || wide || near_best) {
    cells.load_rows(index == 0 ? problem.start_row : problem.design_row, links.entries(),
                    [&](int i, const Lane& entry) { links.design[i] = entry; });
  }
  if (index == 0) return;
  const Lane loudest = links.loudest(0, 0);
  const Lane squared_gain = links.siso() ? loudest * loudest : links.squared_gain(0);
  const Lane for_floor = inverse(squared_gain + tiny) * (problem.sinr_floor * problem.sinr_noise);
  const Lane size =
      at_most(root(greater(natural_norm(squared_gain, problem.swing_cost), for_floor)), 1);
  if (near_best) {
    shake_signal<Lane>(links, index);
  } else if (!wide) {
    aim_at_bob<Lane>(links, index);
    set_peak(links, 0,
             size * (problem.quiet ? scatter_over_decades(index, 41, tuning::beam_decades) : 1));
  }
  // AN pays only at a good SNR.
  const Lane noise = size * at_most(squared_gain * size * size * tuning::noise_for_snr, 1) *
                     (problem.quiet ? 0
                                    : tuning::sampled_noise *
                                          scatter_over_decades(index, 40, tuning::noise_decades));
  LUXVEIL_FOR (c, 1, links.columns()) {
    if (c == 1 && (wide || (near_best && index % 2 == 0))) continue;
    aim_at_samples<Lane>(links, c, index - 1 + 3 * (c - 1), spare);
    set_peak(links, c, wide ? root(links.column_norm(links.design, 1)) : noise);
  }
  const Lane turned_down = inverse(links.widest_swing(links.design));
  LUXVEIL_FOR (i, 0, links.entries()) {
    links.design[i] *= turned_down;
  }
}

}  // namespace luxveil::kernels
