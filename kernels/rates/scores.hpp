// The scores of a design, in double precision.
#pragma once

#include <cmath>

#include "kernels/channels/model.hpp"
#include "kernels/lanes/symmetric_system.hpp"
#include "kernels/rates/bounds.hpp"
#include "luxveil/results.hpp"

namespace luxveil::kernels {

LUXVEIL_INLINE bool has_design(Status status) { return status <= Status::iteration_limit; }

/// The LED that carries a Bob's signal in a SISO scheme.
LUXVEIL_INLINE int signal_led(const Model& model, const double* gains, int bob = 0) {
  if (model.scheme == Scheme::fixed_siso) return bob;
  const double* own = model.user(gains, bob);
  int chosen = 0;
  double strongest = own[0];
  for (int n = 1; n < model.leds; ++n) {
    chosen +=
        (n - chosen) * static_cast<int>(is_above(own[n], strongest));  // A branch would be a guess
    strongest = is_above(own[n], strongest) ? own[n] : strongest;
  }
  return chosen;
}

template <class Real = double>
struct Reception {
  Real signal;   // S
  Real jamming;  // J: the AN, and the other Bobs' messages

  [[nodiscard]] LUXVEIL_INLINE Real sinr() const { return signal / (jamming + 1); }
};

/// An insider is a Bob who listens to another's message. He is taken to know all the others.
enum class Hearer { bob, insider, eve };

template <class Real = double>
LUXVEIL_INLINE Reception<Real> receive(const Model& model, Truth user, const double* design,
                                       int message = 0, Hearer hearer = Hearer::bob) {
  const bool knows_messages = hearer == Hearer::insider;
  const Real scale = 1 / noise_variance<Real>(model, user.estimates, hearer == Hearer::eve);
  Reception<Real> heard{0, 0};
  for (int c = 0; c < model.columns(); ++c, design += model.leds) {
    const Real amplitude = dot<Real>(user.gains, design, model.leds);
    const Real power = amplitude * scale * amplitude;
    heard.signal = c == message ? power : heard.signal;
    heard.jamming += c == message || (knows_messages && c < model.bobs) ? Real(0) : power;
  }
  return heard;
}

/// 2^(2 C) − 1.
template <class Bound, class Real = double>
LUXVEIL_INLINE Real excess_of(const Model& model, Reception<Real> at) {
  const Real jamming = at.jamming * model.rate_snr_factor;
  return Bound::surplus(at.signal * model.rate_snr_factor + jamming, jamming) /
         (Bound::template jamming_noise<> + jamming);
}

/// Where the sum loses no digits, log is as good as log1p, and takes half the time.
LUXVEIL_INLINE double rate_of(double excess) {
  return bits_per_double_nat * (excess > 0.5 ? log(1 + excess) : log1p(excess));
}

LUXVEIL_INLINE FloatPair rate_of(FloatPair excess) { return log1p(excess) * bits_per_double_nat; }

template <class Real>
LUXVEIL_INLINE Real secrecy_rate(Real at_bob, Real at_eve) {
  return at_bob <= at_eve ? Real(0) : rate_of((at_bob - at_eve) / (1 + at_eve));
}

/// The doubles that scoring needs beside the design.
LUXVEIL_INLINE int spare_size(const Model& model) {
  return model.eve_model == EveModel::colluding ? triangle(model.listeners()) + model.listeners()
                                                : 0;
}

/// ln det(I + Y Yᵀ / noise) over all the listeners to a message: the first logarithm of their
/// bound, or without the message the second.
LUXVEIL_INLINE double pooled_rate(const Model& model, Truth gains, const double* design,
                                  int message, bool with_message, double* spare) {
  const int listeners = model.listeners();
  const double noise = with_message ? EveBound::total_noise<> : EveBound::jamming_noise<>;
  double* heard = spare + triangle(listeners);
  for (int i = 0; i < triangle(listeners); ++i) spare[i] = 0;
  for (int c = 0; c < model.columns(); ++c, design += model.leds) {
    const bool counts = c == message ? with_message : c >= model.bobs || !model.untrusted;
    if (!counts || dot(design, design, model.leds) == 0) continue;
    for (int k = 0; k < listeners; ++k) {
      const Truth eve = gains.of(model, model.listener(k, message));
      heard[k] = dot(eve.gains, design, model.leds) *
                 sqrt(model.rate_snr_factor /
                      (noise * noise_variance(model, eve.estimates, k < model.eves)));
      for (int j = 0; j <= k; ++j) spare[triangle(k) + j] += heard[k] * heard[j];
    }
  }
  double excess = 0;
  for (int k = 0; k < listeners; ++k) {
    const double pivot = fmax(spare[triangle(k) + k], 0.0);
    excess += pivot + excess * pivot;
    for (int i = k + 1; i < listeners; ++i) {
      const double factor = spare[triangle(i) + k] / (1 + pivot);
      for (int j = k + 1; j <= i; ++j) spare[triangle(i) + j] -= factor * spare[triangle(j) + k];
    }
  }
  return log1p(excess);
}

LUXVEIL_INLINE Score no_score() {
  const double none = NAN;
  return {none, none, none, none, none, none, none};
}

/// `each`, if given, gets every Bob's rates. Colluding Eves need doubles.
template <class Real = double>
LUXVEIL_INLINE Score score_design(const Model& model, Truth gains, const double* design,
                                  double* spare = nullptr, BobRates* each = nullptr) {
  const auto if_heard = [&](Real value) {
    return model.listeners() > 0 ? static_cast<double>(value) : NAN;
  };
  const auto larger = [](Real so_far, Real next) { return next <= so_far ? so_far : next; };
  [[maybe_unused]] double pooled_total = 0;
  Real rates = 0;
  Real secrecy = 0;
  Real bob_sinr = 0;
  Real eve_sinr = 0;
  for (int b = 0; b < model.bobs; ++b) {
    const Reception<Real> bob = receive<Real>(model, gains.of(model, b), design, b);
    const Real at_bob = excess_of<BobBound>(model, bob);
    Real at_eve = 0;
    for (int k = 0; k < model.listeners(); ++k) {
      const Reception<Real> eve =
          receive<Real>(model, gains.of(model, model.listener(k, b)), design, b,
                        k < model.eves ? Hearer::eve : Hearer::insider);
      at_eve = larger(at_eve, excess_of<EveBound>(model, eve));
      eve_sinr = larger(eve_sinr, eve.sinr());
    }
    if constexpr (std::is_same_v<Real, double>) {
      if (model.colludes()) {
        if (b == 0 || model.untrusted)
          pooled_total = pooled_rate(model, gains, design, b, true, spare);
        at_eve = expm1(pooled_total - pooled_rate(model, gains, design, b, false, spare));
      }
    }
    // The bound falls below 0 for a Bob who hears only the others, but no rate does.
    const Real own_rate = at_bob <= 0 ? Real(0) : rate_of(at_bob);
    const Real own_secrecy = secrecy_rate(at_bob, at_eve);
    if (each != nullptr) each[b] = {static_cast<double>(own_rate), if_heard(own_secrecy)};
    rates += own_rate;
    secrecy += own_secrecy;
    bob_sinr = larger(bob_sinr, bob.sinr());
  }
  const Real power =
      model.static_power +
      model.swing_resistance * dot<Real>(design, design, model.leds * model.columns());
  return {static_cast<double>(rates / power),
          if_heard(secrecy / power),
          if_heard(secrecy),
          static_cast<double>(rates),
          static_cast<double>(power),
          static_cast<double>(bob_sinr),
          if_heard(eve_sinr)};
}

}  // namespace luxveil::kernels
