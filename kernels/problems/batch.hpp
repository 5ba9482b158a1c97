// A chunk as the double-precision stages see it. Each stage handles one realization a call.
#pragma once

#include <cstddef>

#include "kernels/program/judge.hpp"
#include "kernels/rates/scores.hpp"
#include "kernels/search/scaled.hpp"
#include "kernels/search/workspace.hpp"

namespace luxveil::kernels {

struct Batch {
  Model model;
  Scaled problem;
  Workspace work;
  const double* all_gains;
  std::size_t gains_stride;
  double* designs;
  bool probing = false;  // See Probe
  JudgeTape judge_tape{};
  Verdict* verdicts = nullptr;  // Where a search by formulas leaves them
  bool maximizes = true;        // These three are the program's
  bool convex = false;
  bool impossible = false;
  double unit_floor = 0;  // P_th / Δ²
  /// Between these, a float has the range for all that follows from a gain, and a pair the digits.
  double least_ordinary_gain = 0;
  double most_ordinary_gain = 0;

  [[nodiscard]] LUXVEIL_INLINE const double* gains(int item) const {
    return all_gains + item * gains_stride;
  }
  [[nodiscard]] LUXVEIL_INLINE double* design(int item) const {
    return designs + item * model.design_size();
  }
  [[nodiscard]] LUXVEIL_INLINE bool is_ordinary(int item) const {
    return cell(Workspace::ordinary, item) > 0;
  }

  [[nodiscard]] LUXVEIL_INLINE float& cell(int row, int item) const { return work.row(row)[item]; }
  /// The LED at a place in the workspace, and the place of an LED.
  [[nodiscard]] LUXVEIL_INLINE int swapped(int led, int signal) const {
    if (!problem.signal_first) return led;
    return led == 0 ? signal : led * static_cast<int>(led != signal);  // Without a branch
  }
  /// By the job's formulas.
  [[nodiscard]] LUXVEIL_INLINE Verdict judge(Truth on_gains, const double* of_design, double* spare,
                                             double null_share = 0) const {
    clear_uncertain_inputs(judge_tape.ports, spare);
    return kernels::judge(problem.tapes.code, judge_tape, model, on_gains, of_design, spare,
                          null_share);
  }
  LUXVEIL_INLINE void silence(int item) const {
    for (int i = 0; i < model.columns() * model.leds; ++i) design(item)[i] = 0;
  }
  /// From these rows of the workspace, in amperes. The columns beyond those solved for are 0.
  LUXVEIL_INLINE void fetch_design(int item, int first_row) const {
    double* entry = design(item);
    for (int c = 0; c < model.columns(); ++c, first_row += problem.leds) {
      for (int n = 0; n < model.leds; ++n)
        *entry++ = c < problem.design_columns
                       ? model.amplitude_limit * widened(cell(first_row + n, item))
                       : 0;
    }
  }
  /// Scales a user's gains into a place among the workspace's users. A boost of 0 leaves zeros.
  LUXVEIL_INLINE void store_gains(int item, int user, int place, int signal, double boost) const {
    const double* own = model.user(gains(item), user);
    quickly_if<float>(is_ordinary(item), [&]<class Real>(Real) {
      const Real scale = gain_scale<Real>(model, own, user >= model.bobs) * as<Real>(boost);
      for (int n = 0; n < model.leds; ++n) {
        cell(problem.gains_row + place * problem.leds + n, item) =
            is_above(boost, 0) ? static_cast<float>(as<Real>(own[swapped(n, signal)]) * scale) : 0;
      }
    });
    LUXVEIL_KEEP_LOOP
    for (int n = model.leds; n < problem.leds; ++n)
      cell(problem.gains_row + place * problem.leds + n, item) = 0;
  }

  /// Sets the sizes anew if they are the paper's, so that a compiler which sees this knows them.
  LUXVEIL_INLINE bool fix_usual_sizes() {
    if (model.leds != 4 || model.first_eve != 1 || model.eve_model != EveModel::separate)
      return false;
    model.leds = problem.leds = 4;
    model.bobs = model.first_eve = 1;
    model.untrusted = false;
    model.eve_model = EveModel::separate;
    return true;
  }
};

}  // namespace luxveil::kernels
