// The test for a further AN stream, against the same trace from dense matrices.
#include "kernels/problems/noise_return.hpp"
#include "kernels/solvers/links.hpp"

#include <gtest/gtest.h>

#include <Eigen/Dense>
#include <random>

namespace luxveil::test {
namespace {

template <kernels::Carriers Signal>
void expect_the_dense_trace(bool zero_forcing, float power_cost) {
  using Shape = kernels::Shape<4, 4, 2, Signal>;
  std::mt19937 random(1);
  std::uniform_real_distribution<float> share(0.1F, 1);
  kernels::Scaled problem{};
  problem.zero_forcing = zero_forcing;
  kernels::Scratch<float> scratch;
  kernels::Links<float, Shape> links(scratch, problem);
  typename kernels::Links<float, Shape>::Precoder dual(scratch, 8);
  const int first = links.first_led(1);
  for (int draw = 0; draw < 50; ++draw) {
    Eigen::Matrix4d gains;
    Eigen::Vector4d led_costs;
    for (int i = 0; i < 16; ++i) gains(i % 4, i / 4) = links.gains[i] = 10 * share(random);
    for (int n = 0; n < 4; ++n) {
      links.design[4 + n] = -share(random);
      dual[4 + n] = n == draw % 4 ? 0 : -share(random);  // One LED has swing to spare
      led_costs[n] = power_cost + dual[4 + n] / (2 * links.design[4 + n]);
    }
    const float leak = share(random);
    const auto worth = [](int eve) { return 0.1F * static_cast<float>(eve + 1); };

    const Eigen::MatrixXd heard = gains.bottomRows(4 - first);
    Eigen::MatrixXd costs = led_costs.tail(4 - first).asDiagonal();
    costs += (zero_forcing ? 1e7 : leak) * heard.col(0) * heard.col(0).transpose();
    double trace = 0;
    for (int eve = 0; eve < 3; ++eve)
      trace += worth(eve) * heard.col(eve + 1).dot(costs.ldlt().solve(heard.col(eve + 1)));
    EXPECT_NEAR(kernels::return_on_noise(
                    links, power_cost, leak, [&](int n) { return -dual[4 + n]; }, worth),
                trace, 1e-4 * trace);
  }
}

TEST(ReturnOnNoise, KeepsItsDigitsWherePowerIsAlmostFree) {
  for (const bool zero_forcing : {false, true}) {
    for (const float power_cost : {1.0F, 1e-8F}) {
      expect_the_dense_trace<kernels::Carriers::all>(zero_forcing, power_cost);
      expect_the_dense_trace<kernels::Carriers::first>(zero_forcing, power_cost);
    }
  }
}

}  // namespace
}  // namespace luxveil::test
