// One realization as the paper states it. A design is X = [v w_1 … w_M], in units of Δ.
#pragma once

#include <vector>

#include "host/reference/smooth.hpp"
#include "kernels/model.hpp"

namespace luxveil::reference {

/// A design, and whether the functions of it should carry derivatives.
struct Point {
  const MatrixXd& design;
  bool derivatives;

  [[nodiscard]] Eigen::Index variables() const { return derivatives ? design.size() : 0; }
  /// gᵀx of one column.
  [[nodiscard]] Smooth heard(const VectorXd& gains, Eigen::Index column) const;
  /// Σ (gᵀx)² over the columns from `first`: S + J from 0, and J from 1.
  [[nodiscard]] Smooth heard_power(const VectorXd& gains, Eigen::Index first) const;
  /// ‖X‖² over the columns from `first`.
  [[nodiscard]] Smooth swing(Eigen::Index first) const;
};

/// Δ h / σ̄, at the noise level of the rate bounds.
VectorXd normalised(const kernels::Model& model, const double* gains);

Smooth bob_rate(const Point& at, const VectorXd& gains);  // C_B
Smooth eve_rate(const Point& at, const VectorXd& gains);  // C_E

struct Instance {
  Instance(const kernels::Model& constants, const double* gains);

  [[nodiscard]] Smooth power(const Point& at) const;  // P, in watts
  /// Positive where Bob reaches his SINR floor.
  [[nodiscard]] Smooth sinr_margin(const Point& at) const;
  [[nodiscard]] double noise_floor() const;  // P_th / Δ²
  /// Bob's rate at full swing, which no design exceeds.
  [[nodiscard]] double highest_rate() const;
  /// Orthonormal columns that span the designs which the scheme and ZF allow.
  [[nodiscard]] MatrixXd allowed(Eigen::Index columns) const;
  [[nodiscard]] Score score(const MatrixXd& design) const;
  /// The largest relative violation of any constraint.
  [[nodiscard]] double violation(const MatrixXd& design) const;

  kernels::Model model;
  VectorXd bob;
  std::vector<VectorXd> eves;
  VectorXd carries_signal;  // 1 or 0 for each LED
  VectorXd carries_noise;
};

struct Answer {
  Status status;
  MatrixXd design;
};

}  // namespace luxveil::reference
