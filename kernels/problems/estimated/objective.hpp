// Estimated channels: maximise the mean SEE over a sample of the truth. The gradient is the
// sample's own. The curvature is taken along the estimated gains, and what Bob's error adds to it
// is taken in every direction: without that, AN that misses only his estimate looks free.
#pragma once

#include "kernels/problems/known/starts.hpp"
#include "kernels/search/best_design.hpp"

namespace luxveil::kernels {

template <class Lane, class Shape>
class Estimated {
  using Signals = Links<Lane, Shape>;
  using Precoder = typename Signals::Precoder;

 public:
  LUXVEIL_INLINE Estimated(Scratch<Lane>& scratch, const Scaled& problem)
      : links(scratch, problem),
        heard_(scratch, links.columns() * links.users()),
        total_(scratch, links.users()),
        barrier_(scratch, links.users()),
        excess_(scratch, links.users()),
        curvature_(scratch, 2 * links.users()),
        at_(scratch, links.entries()),
        gradient_(scratch, links.entries()),
        previous_(scratch, links.entries()),
        served_(scratch, 1) {}

  static constexpr float least_useful_score = 0;

  /// Start 0 is the design that trusts the estimate. A start's first steps see few samples.
  LUXVEIL_INLINE void start(const Cells<Lane>& cells, int index) {
    if (index == 0) {
      load_best(links, cells);
      LUXVEIL_FOR (i, links.leds(), links.entries()) {
        if (links.problem.quiet) links.design[i] = Lane(0);
      }
    } else {
      KnownStarts<Lane, Shape>(links, false).make(cells, index, served_);
    }
    links.project();
    LUXVEIL_FOR (i, 0, links.entries()) {
      previous_[i] = links.design[i];
    }
    young_ = true;
  }

  LUXVEIL_INLINE Pull<Lane> linearise(const Cells<Lane>& cells, bool update_level) {
    LUXVEIL_FOR (i, 0, links.entries()) {
      at_[i] = links.point[i] + (links.point[i] - previous_[i]) * fitted::extrapolation;
      previous_[i] = links.point[i];
      gradient_[i] = Lane(0);
    }
    LUXVEIL_FOR (i, 0, 2 * links.users()) {
      curvature_[i] = Lane(0);
    }

    proximal_ = {Lane(0), Lane(0)};
    const int samples = links.problem.samples / (young_ ? 4 : 1);
    const float share = 1 / static_cast<float>(samples);
    Lane secrecy(0);
    Lane scale(0);
    LUXVEIL_KEEP_LOOP
    for (int sample = 0; sample < samples; ++sample) {
      const Lane worst = listen(cells, at_, sample);
      const Lane over_worst = inverse(worst + 1.0F);
      const Lane margin = (excess_[0] - worst) * over_worst;
      if (update_level) secrecy += log_one_plus(at_least(margin, 0));
      // A truth without secrecy counts a little, and so as to turn the design, not to shrink it.
      const Lane strength = strength_of(total_[0]);
      const Lane over_strength = inverse(strength);
      const Lane weight =
          at_most(at_least(margin * over_strength * (1 / fitted::sampled_softness) + 0.5F,
                           fitted::least_weight),
                  1) *
          share;
      const Lane leak_weight = choose(margin > Lane(0), Lane(1),
                                      strength * inverse(greater(strength, worst * over_worst)));
      scale += weight * strength;
      add_bob(cells, sample, weight);
      add_eves(cells, sample, worst, weight * leak_weight, over_worst * over_strength,
               over_strength);
    }
    const Lane norm = links.norm(links.design);
    if (update_level) level_ = secrecy * share * inverse(norm * links.problem.swing_cost + 1.0F);
    return {scale * inverse(norm + 1e-15F) * fitted::sampled_penalty, level_,
            1 + fitted::extrapolation};
  }

  LUXVEIL_INLINE void fit(int column, const Lane& stiffness) {
    const Lane half_stiffness =
        links.add_term(column, stiffness, gradient_,
                       column == 0 ? proximal_.signal : proximal_.noise, at_) *
        0.5F;
    LUXVEIL_FOR (u, 0, links.users()) {
      const Lane curvature = curvature_[2 * u + (column == 0 ? 0 : 1)];
      links.set_model(u, links.hears(u, at_, column), Lane(0), curvature + 1e-12F, half_stiffness);
    }
    if (column > 0) links.silence_if_forced(0);
    links.fit(column);
  }

  LUXVEIL_INLINE Assessment<Lane> judge(const Cells<Lane>& cells, const Lane& /*multiplier_term*/,
                                        bool /*mature*/) {
    Lane secrecy(0);
    LUXVEIL_KEEP_LOOP
    for (int sample = 0; sample < links.problem.samples; ++sample) {
      const Lane worst = listen(cells, links.design, sample);
      secrecy += at_least(secrecy_of(excess_[0], worst), 0);
    }
    secrecy *= 1 / static_cast<float>(links.problem.samples);
    // Removing AN that leaks to Bob may cost that share of his whole rate.
    const Lane heard = links.hears(0, links.design, 0);
    LUXVEIL_FOR (c, 1, links.problem.zero_forcing ? links.columns() : 0) {
      secrecy -= log_one_plus(heard * heard * (1 / half_pi_e)) *
                 magnitude(links.hears(0, links.design, c)) *
                 inverse(root(links.reach(0) * links.norm(links.design)) + tiny);
    }
    const Lane score = secrecy * inverse(links.power(links.design));
    return {score, score, magnitude(score)};
  }

  /// Errors spread the Eves over more directions than one stream covers.
  template <class Dual>
  [[nodiscard]] LUXVEIL_INLINE Mask<Lane> wants_streams(const Dual& /*dual*/) const {
    return links.column_norm(links.design, links.columns() - 1) > links.norm(links.design) * 0.1F;
  }

  template <class Visit>
  LUXVEIL_INLINE void visit_state(Visit& visit) {
    visit_each(links.point, links.entries(), visit);
    visit_each(previous_, links.entries(), visit);
  }

  Signals links;

 private:
  /// Of a user's gains in a sample.
  [[nodiscard]] LUXVEIL_INLINE int row_of(int sample, int user) const {
    return links.problem.truths_row + (sample * links.users() + user) * links.leds();
  }

  /// Returns the worst Eve's 2^(2 C_E) − 1.
  LUXVEIL_INLINE Lane listen(const Cells<Lane>& cells, const Precoder& design, int sample) {
    Lane worst(0);
    LUXVEIL_FOR (u, 0, links.users()) {
      LUXVEIL_FOR (n, 0, links.leds()) {
        const Lane gain = cells.load_adjacent(row_of(sample, u) + n);
        LUXVEIL_FOR (c, 0, links.columns()) {
          const Lane part = gain * design[c * links.leds() + n];
          heard_[c * links.users() + u] = n == 0 ? part : heard_[c * links.users() + u] + part;
        }
      }
      const Lane jamming = links.jamming(heard_, u, 0);
      total_[u] = heard_[u] * heard_[u] + jamming;
      if (u == 0) {
        set_rate<BobBound>(u, jamming);
      } else {
        set_rate<EveBound>(u, jamming);
        worst = greater(worst, excess_[u]);
      }
    }
    return worst;
  }

  template <class Bound>
  LUXVEIL_INLINE void set_rate(int user, const Lane& jamming) {
    barrier_[user] = Bound::jamming_slope(jamming);
    excess_[user] = Bound::surplus(total_[user], jamming) * barrier_[user];
  }

  LUXVEIL_INLINE void add_bob(const Cells<Lane>& cells, int sample, const Lane& weight) {
    const Lane whole = BobBound::total_slope(total_[0]);
    const Lane pull = heard_[0] * whole;
    add_user(cells, sample, 0, {-whole * weight, (barrier_[0] - whole) * weight},
             {pull * pull * weight, barrier_[0] * weight});
    Lane error(0);
    LUXVEIL_FOR (n, 0, links.leds()) {
      const Lane difference = cells.load_adjacent(row_of(sample, 0) + n) - links.gains[n];
      error += difference * difference * weight;
    }
    proximal_.signal += pull * pull * error;
    proximal_.noise += barrier_[0] * error;
  }

  /// Eves close to the worst one share her weight, which rounds the corner between them.
  LUXVEIL_INLINE void add_eves(const Cells<Lane>& cells, int sample, const Lane& worst,
                               const Lane& weight, const Lane& over_scale,
                               const Lane& over_strength) {
    Lane sum(0);
    LUXVEIL_FOR (u, 1, links.users()) {
      excess_[u] =
          at_least((excess_[u] - worst) * over_scale * (1 / fitted::sampled_softness) + 1.0F, 0);
      sum += excess_[u];
    }
    const Lane over_sum = inverse(sum + 1e-9F);
    LUXVEIL_FOR (u, 1, links.users()) {
      const Lane part = excess_[u] * over_sum;
      const Lane whole = EveBound::total_slope(total_[u]);
      const Lane counted = part * weight;
      const Lane pull = heard_[u] * whole;
      const Lane corner =
          (1.0F - part) * pull * pull * over_strength * fitted::sampled_corner_curvature;
      add_user(cells, sample, u, {whole * counted, (whole - barrier_[u]) * counted},
               {(whole + corner) * counted, (barrier_[u] + corner) * counted});
    }
  }

  struct ByColumn {
    Lane signal, noise;
  };

  /// Takes half the slope over the amplitude, and half the curvature.
  LUXVEIL_INLINE void add_user(const Cells<Lane>& cells, int sample, int user,
                               const ByColumn& slope, const ByColumn& curvature) {
    LUXVEIL_FOR (c, 0, links.columns()) {
      heard_[c * links.users() + user] *= (c == 0 ? slope.signal : slope.noise) * 2.0F;
    }
    LUXVEIL_FOR (n, 0, links.leds()) {
      const Lane gain = cells.load_adjacent(row_of(sample, user) + n);
      LUXVEIL_FOR (c, 0, links.columns()) {
        gradient_[c * links.leds() + n] += gain * heard_[c * links.users() + user];
      }
    }

    curvature_[2 * user] += curvature.signal;
    curvature_[2 * user + 1] += curvature.noise;
  }

  typename Signals::Responses heard_;
  typename Signals::PerUser total_;
  typename Signals::PerUser barrier_;
  typename Signals::PerUser excess_;
  Array<Lane, 2 * Shape::fixed_users> curvature_;  // For the signal and for the AN
  Precoder at_;
  Precoder gradient_;
  Precoder previous_;
  Array<Lane, Shape::fixed_bobs> served_;

  ByColumn proximal_{Lane(0), Lane(0)};
  Lane level_ = Lane(0);
  bool young_ = false;
};

}  // namespace luxveil::kernels
