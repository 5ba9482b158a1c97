// One problem's constants, and each receiver's noise.
#pragma once

#include <cmath>
#include <cstddef>

#include "kernels/lanes/float_pair.hpp"
#include "kernels/lanes/portable.hpp"
#include "luxveil/problem.hpp"
#include "luxveil/scenario.hpp"

namespace luxveil::kernels {

LUXVEIL_INLINE bool is_uncertain(Csi csi) { return csi == Csi::zone || csi == Csi::estimated; }

struct Model {
  int leds;
  int eves;
  int streams;  // M, as reported; streams that a design does not use are 0
  Scheme scheme;
  Csi csi;
  ArtificialNoise an;
  double amplitude_limit;   // Δ
  double static_power;      // P_circuit + N U I_DC
  double swing_resistance;  // ζ
  double noise_floor;       // σ̄² = noise_floor + noise_per_gain Σh
  double noise_per_gain;
  double rate_snr_factor;  // Of S and J in the rate bounds: 1, or 3 at the physical noise level
  double sinr_floor;       // δ_B
  double an_power_floor;   // P_th
  EveModel eve_model = EveModel::separate;
  int bobs = 1;
  int first_eve = 1;  // Among a realization's users, which may hold more Bobs than this problem's
  bool untrusted = false;  // There are other Bobs, and they listen
  double eve_noise_floor = noise_floor;
  double eve_noise_per_gain = noise_per_gain;
  Method method = Method::fast;
  double signal_share = 0;
  ChannelErrors errors{};
  bool eves_come_and_go = false;    // Their number is Poisson
  bool eves_vary_in_place = false;  // They turn at random, or people stand in their light

  [[nodiscard]] LUXVEIL_INLINE bool is_baseline() const { return method > Method::paper; }
  [[nodiscard]] LUXVEIL_INLINE double floor_of(bool eve) const {
    return eve ? eve_noise_floor : noise_floor;
  }
  [[nodiscard]] LUXVEIL_INLINE double per_gain_of(bool eve) const {
    return eve ? eve_noise_per_gain : noise_per_gain;
  }

  [[nodiscard]] LUXVEIL_INLINE bool siso() const { return scheme != Scheme::miso; }
  [[nodiscard]] LUXVEIL_INLINE bool sees_eves() const {
    return csi == Csi::known || csi == Csi::estimated;
  }
  /// To each message.
  [[nodiscard]] LUXVEIL_INLINE int listeners() const { return eves + (untrusted ? bobs - 1 : 0); }
  /// The Eves come first, and then the other Bobs.
  [[nodiscard]] LUXVEIL_INLINE int listener(int index, int message) const {
    return index < eves ? bobs + index : index - eves + (index - eves < message ? 0 : 1);
  }
  [[nodiscard]] LUXVEIL_INLINE bool colludes() const {
    return eve_model == EveModel::colluding && listeners() > 1;
  }
  [[nodiscard]] LUXVEIL_INLINE int users() const { return bobs + eves; }
  [[nodiscard]] LUXVEIL_INLINE int columns() const { return bobs + streams; }
  [[nodiscard]] LUXVEIL_INLINE std::size_t design_size() const {
    return static_cast<std::size_t>(leds) * columns();
  }
  /// Counts the Bobs, and then the Eves.
  [[nodiscard]] LUXVEIL_INLINE int place_of(int user) const {
    return user < bobs ? user : user - bobs + first_eve;
  }
  [[nodiscard]] LUXVEIL_INLINE const double* user(const double* gains, int index) const {
    return gains + std::ptrdiff_t{leds} * place_of(index);
  }
};

/// The gains that a design is scored on, and the estimates that they are the truth of. A truth in a
/// box or a ball keeps the noise of its estimate.
struct Truth {
  // NOLINTNEXTLINE(google-explicit-constructor): exact gains are their own truth
  LUXVEIL_INLINE Truth(const double* exact) : gains(exact), estimates(exact) {}
  LUXVEIL_INLINE Truth(const double* truth, const double* of) : gains(truth), estimates(of) {}

  /// One user's gains, and those that set his noise.
  [[nodiscard]] LUXVEIL_INLINE Truth of(const Model& model, int user) const {
    const bool is_bounded =
        model.errors.model != ErrorModel::gaussian &&
        is_above(user < model.bobs ? model.errors.bob_gain : model.errors.eve_gain, 0);
    return {model.user(gains, user), model.user(is_bounded ? estimates : gains, user)};
  }

  const double* gains;
  const double* estimates;
};

template <class Real = double>
LUXVEIL_INLINE Real dot(const double* a, const double* b, int count) {
  Real sum = 0;
  for (int n = 0; n < count; ++n) sum += as<Real>(a[n]) * as<Real>(b[n]);
  return sum;
}

/// σ̄² of the user with these DC gains.
template <class Real = double>
LUXVEIL_INLINE Real noise_variance(const Model& model, const double* gains, bool eve = false) {
  Real total = 0;
  for (int n = 0; n < model.leds; ++n) total += as<Real>(gains[n]);
  return as<Real>(model.floor_of(eve)) + as<Real>(model.per_gain_of(eve)) * total;
}

/// Turns a user's DC gains into those for which (gᵀx)², with x in units of Δ, is S in the rate
/// bounds.
template <class Real = double>
LUXVEIL_INLINE Real gain_scale(const Model& model, const double* gains, bool eve = false) {
  return as<Real>(model.amplitude_limit) *
         std::sqrt(as<Real>(model.rate_snr_factor) / noise_variance<Real>(model, gains, eve));
}

}  // namespace luxveil::kernels
