// The constants of the known-CSI step. They are ratios to the problem's own scales, and were fitted
// by CMA-ES on random draws from 20 to 35 dBm with 1 to 5 Eves, for quality per step.
#pragma once

namespace luxveil::kernels {

/// `Anchored` is the paper's method, which solves each convex subproblem; the fast one moves on.
template <bool Anchored>
struct StepSizes {
  static constexpr float penalty = Anchored ? 2.5F : 1.7F;
  static constexpr float relaxation = Anchored ? 1.5F : 1.58F;

  // Of the quadratic model, against the surrogate's own.
  static constexpr float beam_curvature = Anchored ? 4.6F : 2.2F;
  static constexpr float jamming_curvature = Anchored ? 11 : 0.6F;
  static constexpr float tangent_curvature = Anchored ? 1 : 1.12F;

  // The Eves' weights.
  static constexpr float weight_rate = Anchored ? 0.35F : 2.5F;
  static constexpr float multiplier_rate = Anchored ? 0.75F : 0.56F;
  static constexpr float least_weight = Anchored ? 0.02F : 0.03F;  // In the curvature
  static constexpr float damping = Anchored ? 2.7F : 0.86F;
};

}  // namespace luxveil::kernels
