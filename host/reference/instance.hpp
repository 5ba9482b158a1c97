// One realization as the paper states it. A design is X = [v_1 … v_B w_1 … w_M], in units of Δ.
#pragma once

#include <vector>

#include "host/reference/smooth.hpp"
#include "luxveil/problem.hpp"
#include "luxveil/results.hpp"
#include "luxveil/scenario.hpp"

namespace luxveil::reference {

/// A design, and whether the functions of it should carry derivatives.
struct Point {
  const MatrixXd& design;
  bool derivatives;
  double weight = 0;  // Of the barrier, by which a function may round its corners

  [[nodiscard]] Eigen::Index variables() const { return derivatives ? design.size() : 0; }
  /// gᵀx of one column.
  [[nodiscard]] Smooth heard(const VectorXd& gains, Eigen::Index column) const;
  /// Σ (gᵀx)² over the columns from `first`, but for one that is left out.
  [[nodiscard]] Smooth heard_power(const VectorXd& gains, Eigen::Index first,
                                   Eigen::Index left_out = -1) const;
  /// ‖X‖² over the columns from `first`.
  [[nodiscard]] Smooth swing(Eigen::Index first) const;
};

/// Worked out from what the user said.
struct Constants : Problem {
  Constants(const Leds& lamp, const Receiver& photodiode, const Problem& problem, int led_count,
            int bobs = 1);

  /// Δ h / σ̄, at the noise level of the rate bounds.
  [[nodiscard]] VectorXd normalised(const VectorXd& gains, bool eve = false) const;

  int leds;
  Receiver bob_receiver;
  Receiver eve_receiver;
  double conversion;       // η
  double bias;             // I_DC
  double amplitude_limit;  // Δ
  double static_power;
  double swing_resistance;  // ζ
  double sinr_noise;        // The 1 in S / (J + 1), at the noise level of the rate bounds
  double sinr_floor = 0;
  double an_power_floor = 0;
};

Smooth bob_rate(const Point& at, const VectorXd& gains, Eigen::Index message = 0);  // C_B
Smooth eve_rate(const Point& at, const VectorXd& gains, Eigen::Index message = 0);  // C_E

/// One case of a mean.
struct Sample {
  std::vector<VectorXd> bobs;
  std::vector<VectorXd> eves;
};

struct Instance {
  /// The DC gains have a column for each user.
  Instance(const Constants& constants, const MatrixXd& bob_gains, const MatrixXd& eve_gains);

  [[nodiscard]] Eigen::Index messages() const { return std::ssize(bobs); }
  /// 1 for each LED that may carry this column, else 0.
  [[nodiscard]] const VectorXd& carries(Eigen::Index column) const {
    return column < messages() ? signal_leds[column] : carries_noise;
  }
  /// What someone hears of a message, and of all that he cannot take away.
  struct Heard {
    Smooth signal, interference;
  };
  [[nodiscard]] Heard heard_by_bob(const Point& at, Eigen::Index message) const;
  /// The Eves, and then any other Bobs who are not trusted.
  [[nodiscard]] std::vector<Heard> heard_by_listeners(const Point& at, Eigen::Index message) const;
  [[nodiscard]] Eigen::Index listeners() const {
    return std::ssize(eves) + (model.other_bobs == OtherBobs::untrusted ? messages() - 1 : 0);
  }
  /// C_E of a message for each listener, or once for all of them if they collude.
  [[nodiscard]] std::vector<Smooth> leaks(const Point& at, Eigen::Index message) const;
  /// The peak swing at which a plain beam at Bob is most efficient.
  [[nodiscard]] double natural_swing() const;
  [[nodiscard]] Smooth power(const Point& at) const;  // P, in watts
  /// Positive where Bob reaches his SINR floor.
  [[nodiscard]] Smooth sinr_margin(const Point& at) const;
  [[nodiscard]] double noise_floor() const;  // P_th / Δ²
  /// The Bobs' rates at full swing, which no design exceeds.
  [[nodiscard]] double highest_rate() const;
  /// Orthonormal columns that span the designs which the scheme and ZF allow.
  [[nodiscard]] MatrixXd allowed(Eigen::Index columns) const;
  [[nodiscard]] BobRates rates(const MatrixXd& design, Eigen::Index message) const;
  [[nodiscard]] Score score(const MatrixXd& design) const;
  /// The largest relative violation of any constraint.
  [[nodiscard]] double violation(const MatrixXd& design) const;

  Constants model;
  bool valid;  // No gain is negative or not finite
  std::vector<VectorXd> bobs;
  std::vector<VectorXd> eves;
  std::vector<VectorXd> signal_leds;
  VectorXd bob;             // The first
  VectorXd carries_signal;  // His
  VectorXd carries_noise;
};

Smooth bob_rate(const Instance::Heard& heard);   // C_B
Smooth leak_rate(const Instance::Heard& heard);  // C_E

struct Answer {
  Status status;
  MatrixXd design;
};

}  // namespace luxveil::reference
