// A design's objective and its miss of the constraints, in double precision.
#pragma once

#include "kernels/channels/model.hpp"
#include "kernels/lanes/array.hpp"
#include "kernels/program/ports.hpp"

namespace luxveil::kernels {

/// A miss of this share of a bound is rounding.
inline constexpr double stated_allowance = 1e-7;

struct Verdict {
  double objective;
  double violation;  // The largest miss, as a share of its scale. NaN if a constraint is undefined
};

LUXVEIL_INLINE bool is_present(const Model& model, const double* gains, int user) {
  bool present = user < model.bobs;
  for (int n = 0; n < model.leds; ++n) present = present || model.user(gains, user)[n] != 0;
  return present;
}

/// The user herself if she is there, or else the first Eve who is.
LUXVEIL_INLINE int stand_in(const Model& model, const double* gains, int user) {
  if (is_present(model, gains, user)) return user;
  for (int eve = model.bobs; eve < model.users(); ++eve) {
    if (is_present(model, gains, eve)) return eve;
  }
  return user;
}

/// `registers` has room for the tape's. An amplitude below `null_share` of what its LEDs deliver in
/// all counts as 0. What is uncertain must be in the registers already.
LUXVEIL_INLINE Verdict judge(const Instruction* code, const JudgeTape& tape, const Model& model,
                             Truth truth, const double* design, double* registers,
                             double null_share = 0) {
  const Ports& ports = tape.ports;
  const double* gains = truth.gains;
  const double limit = model.amplitude_limit;
  registers[Ports::swing_power] = model.swing_resistance * limit * limit;
  for (int u = 0; u <= ports.users; ++u) {
    const bool norm = u == ports.users;
    const bool may_be_absent = tape.stand_ins && !norm;
    if (may_be_absent) registers[ports.presence(u)] = is_present(model, gains, u) ? 1 : 0;
    const Truth own = truth.of(model, may_be_absent ? stand_in(model, gains, u) : u);
    const double scale =
        norm ? 1 / (limit * limit) : gain_scale(model, own.estimates, u >= model.bobs) / limit;
    for (int c = 0; c < ports.columns; ++c) {
      const double* column = design + std::ptrdiff_t{c} * model.leds;
      const double* weights = norm ? column : own.gains;
      const double value = dot(weights, column, model.leds);
      double most = 0;
      for (int n = 0; n < model.leds && null_share > 0; ++n) most += fabs(weights[n] * column[n]);
      registers[Ports::value(ports.variable(u, c))] =
          fabs(value) < null_share * most ? 0 : scale * value;
    }
  }
  run_tape<double>(code, tape.pass, registers);
  return {registers[Ports::objective], registers[Ports::violation]};
}

/// For the verdict on what is certain alone.
LUXVEIL_INLINE void clear_uncertain_inputs(const Ports& ports, double* registers) {
  for (int i = 0; i < ports.levels; ++i) registers[Ports::value(ports.level(i))] = 0;
  for (int i = 0; i < ports.for_reductions; ++i) registers[ports.exchanged(i)] = 0;
}

}  // namespace luxveil::kernels
