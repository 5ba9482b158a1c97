// The interior point as a local solver under uncertainty. It has starts near the best design too.
#pragma once

#include "kernels/problems/stated/solver.hpp"
#include "kernels/receivers/uncertain.hpp"

namespace luxveil::kernels {

template <class Lane, class Shape>
class UncertainSolver : public StatedSolver<Lane, Shape, UncertainReceivers<Lane, Shape>> {
  using Base = StatedSolver<Lane, Shape, UncertainReceivers<Lane, Shape>>;
  using Base::method, Base::opening;

  enum class Kind : std::uint8_t {
    fresh,
    shaken,   // The best design, moved at random
    redealt,  // The best design, with a few LEDs given to columns at random
    dealt,    // With every LED so given
    widened,  // With further AN streams
    resumed   // As it is, for a sample or for offsets that have changed
  };

 public:
  LUXVEIL_INLINE UncertainSolver(Scratch<Lane>& scratch, const Scaled& problem)
      : Base(scratch.only_far(), problem) {}

  /// The nearer a start is to an optimum, the less it is held back by the barrier, the
  /// regularisation and the corners' softness.
  LUXVEIL_INLINE void start(const Cells<Lane>& cells, int index) {
    const Kind kind = kind_of(index);
    const float mu = kind == Kind::fresh ? tuning::first_barrier
                                         : (kind == Kind::resumed ? tuning::resumed_barrier
                                                                  : tuning::nearby_barrier);
    method.receivers.begin(kind != Kind::resumed && kind != Kind::widened, sqrtf(mu));
    // First the best design may need a score. A loop, so that the evaluation is compiled once.
    LUXVEIL_KEEP_LOOP
    for (bool is_the_best = index == 0 || kind == Kind::resumed;; is_the_best = false) {
      if (is_the_best || kind != Kind::fresh) load_best(method, cells);
      if (!is_the_best && kind == Kind::fresh) opening.draft(method, cells, index);
      if (!is_the_best && (kind == Kind::dealt || kind == Kind::redealt))
        deal_leds(index, kind == Kind::dealt);
      if (!is_the_best && kind != Kind::fresh)
        take_up(index, kind, fmaxf(1 - mu * tuning::swing_for_barrier, tuning::boundary_share));
      opening.settle(method, index, !is_the_best && (kind == Kind::fresh || kind == Kind::dealt),
                     is_the_best);
      if (!is_the_best) break;
      score_the_best(cells, index == 0);
    }
    resumed_from_ = kind == Kind::resumed ? cells.load(Workspace::best_score) : Lane(-worst_score);
    this->begin(mu, sqrtf(mu / tuning::first_barrier));
  }

  template <class Visit>
  LUXVEIL_INLINE void visit_state(Visit& visit) {
    visit(resumed_from_);
    Base::visit_state(visit);
  }

  /// A design is in doubt if it gains nothing, or if it gained much from a finer sample. The widths
  /// of the corners follow the design, so a candidate may settle a little below its own best. Among
  /// many corners the residual overstates what is left to gain, so the tolerance grows with age.
  LUXVEIL_INLINE Report<Lane> advance(const Cells<Lane>& cells, const Launch& launch,
                                      const Lane& best_score) {
    Report<Lane> now = Base::advance(cells, launch, best_score);
    const Lane scale = method.registers[Ports::scale];
    now.stationary = now.stationary || (now.score >= Lane(undefined_score) &&
                                        this->still_to_gain() <
                                            now.accuracy * this->age() * (1 / tuning::idle_steps));
    now.doubtful = now.doubtful || (gains_nothing() && !is_resumed()) ||
                   now.score - resumed_from_ > scale * tuning::worthwhile_gain;
    cells.store(Workspace::unsettled, Lane(0),
                cells.load(Workspace::progress) == Lane(progress::working) && now.stationary &&
                    now.score >= best_score - scale * (2 * tuning::drift));
    return now;
  }

  /// A resumed design does not repeat the best, but replaces it.
  [[nodiscard]] LUXVEIL_INLINE Lane bound(const Launch& launch, const Report<Lane>& now,
                                          Standing<Lane> standing) const {
    standing.distance = choose(is_resumed(), Lane(1), standing.distance);
    return choose(gains_nothing() && this->age() >= Lane(tuning::idle_steps), Lane(worst_score),
                  Base::bound(launch, now, standing));
  }

  LUXVEIL_INLINE void store_with_best(const Cells<Lane>& cells, const Mask<Lane>& where) const {
    method.receivers.store_planned(cells, where);
    cells.store(Workspace::unsettled, Lane(0), where && gains_nothing());
  }

  /// Errors spread the Eves over more directions than one stream covers.
  LUXVEIL_INLINE Mask<Lane> wants_streams() {
    if (method.columns() == method.bobs()) return every_lane<Lane>();
    return method.registers[Ports::violation] > Lane(0) ||
           method.column_norm(method.design, method.bobs()) >
               method.norm(method.design) * tuning::noisy_from;
  }

 private:
  [[nodiscard]] LUXVEIL_INLINE Kind kind_of(int index) const {
    const int turn = index / method.problem.tape.cases;
    if (index >= first_resumed) return Kind::resumed;
    const int later = turn - as_count(tuning::plain_starts);
    if (later >= 0 && later % as_count(tuning::dealt_period) == 0)
      return scatter(index, 48) < 0.5F ? Kind::dealt : Kind::redealt;
    if (method.columns() > method.bobs() + 1) return turn % 2 == 0 ? Kind::widened : Kind::fresh;
    return later >= 0 && later % 2 == 0 ? Kind::shaken : Kind::fresh;
  }

  [[nodiscard]] LUXVEIL_INLINE Mask<Lane> is_resumed() const {
    return resumed_from_ < Lane(-worst_score);
  }

  /// Where hardly any truth gains anything, the sample cannot tell a better design from this one.
  [[nodiscard]] LUXVEIL_INLINE Mask<Lane> gains_nothing() const {
    return method.receivers.exact_share() < Lane(tuning::least_exact_share);
  }

  /// A gain of 0 has no logarithm. Silence is then settled, but worth more starts.
  LUXVEIL_INLINE void score_the_best(const Cells<Lane>& cells, bool is_silence) {
    const Lane unsettled = cells.load(Workspace::unsettled);
    const auto is_first = this->enter_as_best(cells);
    method.receivers.store_planned(cells, is_first);
    if (is_silence && !method.problem.tape.in_logarithms) return;
    cells.store(Workspace::unsettled, is_silence ? Lane(0) : unsettled, is_first);
    cells.store(Workspace::wants_starts, Lane(is_silence ? 1 : 0), is_first);
  }

  /// Where errors drown what is known of the channels, the optima lie near the corners of the LEDs'
  /// limits, and no null or beam leads to the best one. A few LEDs are two on average, and change
  /// their signs.
  LUXVEIL_INLINE void deal_leds(int index, bool all) {
    const Lane widest = all ? Lane(1) : method.widest_swing(method.design, tiny);
    const auto leds = static_cast<float>(method.leds());
    LUXVEIL_EACH (n, 0, method.leds()) {
      const bool is_dealt = all || n == static_cast<int>(scatter(index, 49) * leds) ||
                            scatter(index, 400 + n) * leds < 1;
      if (!is_dealt) continue;
      Lane swing(tiny);
      LUXVEIL_EACH (c, 0, method.columns()) {
        const int i = c * method.leds() + n;
        const float size = scatter_over_decades(index, -1002 - 2 * i, tuning::dealt_decades);
        const Lane entry =
            method.carries(c, n) * (all && scatter(index, -1003 - 2 * i) < 0.5F ? size : -size);
        method.design[i] = choose(method.design[i] > Lane(0), entry, -entry);
        swing += magnitude(entry);
      }
      LUXVEIL_EACH (c, 0, method.columns()) {
        method.design[c * method.leds() + n] *= inverse(swing) * widest;
      }
    }
  }

  /// In some shaken starts the AN follows the signal, which hides it from Eves who are near Bob.
  LUXVEIL_INLINE void take_up(int index, Kind kind, float swing) {
    const int bobs = method.bobs();
    const int leds = method.leds();
    const bool shakes = kind == Kind::shaken;
    const bool mimics =
        shakes && method.columns() > bobs && scatter(index, 45) < tuning::mimic_share;
    const Lane size = root(method.norm(method.design)) *
                          (shakes ? scatter_over_decades(index, 47, 1) : tuning::idle_noise) +
                      negligible;
    const Lane stream = kind == Kind::widened
                            ? root(method.column_norm(method.design, bobs)) * tuning::new_stream
                            : Lane(0);
    LUXVEIL_EACH (n, 0, leds) {
      if (mimics)
        method.design[bobs * leds + n] +=
            method.design[n] * method.carries(bobs, n) * (scatter_over_decades(index, 46, 1) / 2);
    }
    LUXVEIL_EACH (c, 0, method.columns()) {
      shake(c, index, c > bobs ? size + stream : size);
    }
    const Lane factor = at_most(inverse(method.widest_swing(method.design, tiny)) * swing,
                                shakes ? 1 / tuning::turning_down : 1);
    LUXVEIL_EACH (i, 0, method.entries()) {
      method.design[i] *= factor;
    }
  }

  /// A further stream moves only where the first Bob does not hear it.
  LUXVEIL_INLINE void shake(int column, int index, const Lane& size) {
    const int first = column * method.leds();
    const auto random = [&](int n) { return scatter(index, -2 - first - n) - 0.5F; };
    Lane heard(0);
    Lane square(tiny);
    LUXVEIL_EACH (n, 0, method.leds()) {
      const Lane gain = method.gains[n] * method.carries(column, n);
      heard += gain * random(n);
      square += gain * gain;
    }
    const Lane away = column > method.bobs() ? heard * inverse(square) : Lane(0);
    LUXVEIL_EACH (n, 0, method.leds()) {
      method.design[first + n] +=
          size * (random(n) - method.gains[n] * away) * method.carries(column, n);
    }
  }

  Lane resumed_from_ = Lane(0);  // The score that a resumed design began with
};

}  // namespace luxveil::kernels
