// A receiver's rate, leak, SINR, signal and interference each rise with one level,
//
//   ψ = ln((n + a S + b J) / (n + γ J))
//
// where n is the noise. They differ only in a, b and γ, so one piece of code serves them all.
#pragma once

#include <cstdint>

#include "kernels/rates/bounds.hpp"

namespace luxveil::kernels {

enum class LevelKind : std::uint8_t { rate, leak, sinr, signal, interference };

template <class Real>
struct LevelForm {
  Real a, b, gamma;

  /// e^ψ − 1.
  template <class Lane>
  [[nodiscard]] LUXVEIL_INLINE Lane excess(const Lane& signal, const Lane& jamming,
                                           const Lane& noise = Lane(1)) const {
    return (signal * a + jamming * (b - gamma)) * inverse(jamming * gamma + noise);
  }
};

/// `snr_factor` is that of the amplitudes' squares over S and J.
inline LevelForm<double> form_of(LevelKind kind, double snr_factor) {
  const double unit = 1 / snr_factor;
  if (kind == LevelKind::rate) return {1 / bound_noise, 1 / bound_noise, 1.0 / 3};
  if (kind == LevelKind::leak) return {1.0 / 3, 1.0 / 3, 1 / bound_noise};
  if (kind == LevelKind::sinr) return {unit, unit, unit};
  return {kind == LevelKind::signal ? unit : 0, kind == LevelKind::signal ? 0 : unit, 0};
}

/// ψ's derivatives. In the amplitudes y, with κ, t and o of each column's part in S or J,
///
///   ∂ψ/∂y_c = 2 κ_c y_c      ∂²ψ/∂y_c ∂y_d = 2 κ_c δ_cd + 4 y_c y_d (o_c o_d − t_c t_d)
template <class Lane>
struct LevelSlopes {
  struct OfPower {
    Lane first, top, bottom;  // κ, t and o
  };

  LUXVEIL_INLINE LevelSlopes(const LevelForm<float>& form, const Lane& signal, const Lane& jamming,
                             const Lane& noise) {
    const Lane over_top = inverse(signal * form.a + jamming * form.b + noise);
    const Lane over_bottom = inverse(jamming * form.gamma + noise);
    of_signal = {over_top * form.a, over_top * form.a, Lane(0)};
    of_jamming = {
        (noise * (form.b - form.gamma) - signal * (form.a * form.gamma)) * over_top * over_bottom,
        over_top * form.b, over_bottom * form.gamma};
    size = of_signal.first * signal + magnitude(of_jamming.first) * jamming;
  }

  OfPower of_signal, of_jamming;
  Lane size;  // How far ψ moves when each power changes by its own size
};

/// Where on the line from (s, j) to (s + ds, j + dj) the excess is highest for a `direction` of 1,
/// or lowest for −1. The arguments are S, ½ dS/dt and ds², and the same of J.
template <class Lane, class Real>
LUXVEIL_INLINE Lane extreme_on_a_line(const LevelForm<Real>& form, Real direction,
                                      const Lane (&signal)[3], const Lane (&jamming)[3]) {
  // The ratio of two quadratics is stationary at the roots of a third.
  const Lane unit = inverse((jamming[0] + jamming[2]) * form.gamma + Real(1));
  const Lane scale = inverse((signal[0] + signal[2]) * form.a +
                             (jamming[0] + jamming[2]) * std::fabs(form.b - form.gamma) + tiny);
  Lane top[3];
  Lane bottom[3];
  LUXVEIL_FOR (i, 0, 3) {
    top[i] = (signal[i] * form.a + jamming[i] * (form.b - form.gamma)) * scale * direction;
    bottom[i] = (jamming[i] * form.gamma + Real(i == 0 ? 1 : 0)) * unit;
  }
  const Lane square = top[2] * bottom[1] - top[1] * bottom[2];
  const Lane half = (top[2] * bottom[0] - top[0] * bottom[2]) * Real(0.5);
  const Lane constant = top[1] * bottom[0] - top[0] * bottom[1];
  const Lane spread = root(at_least(half * half - square * constant, 0)) + tiny;
  // Of the two roots, that at which the derivative falls
  const Lane peak =
      choose(half < Lane(0), constant, -half - spread) *
      inverse(choose(half < Lane(0), spread - half, with_sign(magnitude(square) + tiny, square)));
  const Lane inside = at_most(at_least(peak, 0), 1);
  const auto at = [&](const Lane& t) {
    return (top[0] + t * (top[1] * Real(2) + t * top[2])) *
           inverse(greater(bottom[0] + t * (bottom[1] * Real(2) + t * bottom[2]), unit));
  };
  const Lane first = at(Lane(0));
  const Lane last = at(Lane(1));
  return choose(at(inside) > greater(first, last), inside, one_where<Lane>(last > first));
}

}  // namespace luxveil::kernels
