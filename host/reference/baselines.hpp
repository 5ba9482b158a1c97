// The baselines, by Eigen's decompositions. Designs are in units of the swing limit.
#pragma once

#include <Eigen/Dense>

#include "host/reference/instance.hpp"

namespace luxveil::reference {

inline MatrixXd baseline(const Instance& instance, Method method, double signal_share) {
  const Eigen::Index leds = instance.bob.size();
  if (instance.bob.maxCoeff() == 0) return VectorXd::Zero(leds);
  const VectorXd beam = instance.bob / instance.bob.maxCoeff();
  if (method == Method::mrt) return beam;
  if (method == Method::zero_forcing) {
    MatrixXd eves(leds, instance.eves.size());
    for (Eigen::Index k = 0; k < eves.cols(); ++k) eves.col(k) = instance.eves[k].normalized();
    const VectorXd rest = beam - eves * eves.completeOrthogonalDecomposition().solve(beam);
    const double peak = rest.lpNorm<Eigen::Infinity>();
    return rest * (peak > 1e-9 ? 1 / peak : 0);
  }
  const MatrixXd away =
      MatrixXd::Identity(leds, leds) - beam.normalized() * beam.normalized().transpose();
  MatrixXd design(leds, 1 + leds);
  design << signal_share * beam,
      (1 - signal_share) / away.cwiseAbs().rowwise().sum().maxCoeff() * away;
  return design;
}

}  // namespace luxveil::reference
