#include "host/model/information.hpp"

#include <cmath>
#include <numbers>

#include "host/model/model.hpp"
#include "tests/support/support.hpp"

namespace luxveil::test {
namespace {

/// The entropy of a U + b U' + N in bits, by brute force.
double entropy_on_a_grid(double a, double b) {
  constexpr int nodes = 60;
  constexpr double step = 0.1;
  double entropy = 0;
  for (int place = -200; place <= 200; ++place) {
    double density = 0;
    for (int i = 0; i < nodes * nodes; ++i) {
      const std::div_t node = std::div(i, nodes);
      const double x = place * step - a * ((2 * node.quot + 1.0) / nodes - 1) -
                       b * ((2 * node.rem + 1.0) / nodes - 1);
      density += std::exp(-x * x / 2) / std::sqrt(2 * std::numbers::pi) / nodes / nodes;
    }
    entropy -= density * std::log2(density) * step;
  }
  return entropy;
}

TEST(ExactInformation, MatchesBruteForce) {
  for (const auto& [a, b] : {std::pair{0.5, 0.0}, {4.0, 0.01}, {6.0, 2.0}, {1.0, 5.0}}) {
    EXPECT_NEAR(mutual_information(a, b), entropy_on_a_grid(a, b) - entropy_on_a_grid(0, b), 3e-4);
  }
  // Far above the noise, the sum of two equal uniforms is a triangle, half a nat wider than one.
  EXPECT_NEAR(mutual_information(1e6, 1e6), 0.5 / std::numbers::ln2, 1e-5);
}

TEST(ExactInformation, LiesBetweenThePhysicalBounds) {
  const kernels::Model model = make_model({}, {.rate_noise = RateNoise::physical}, 4, 1);
  for (int i = -8; i <= 20; ++i) {
    for (int j = -8; j <= 20; ++j) {
      const kernels::Reception heard{std::pow(10, i / 2.0), std::pow(10, j / 2.0)};
      const double exact =
          mutual_information(std::sqrt(3 * heard.signal), std::sqrt(3 * heard.jamming));
      EXPECT_GE(exact,
                std::log2(1 + kernels::excess_of<kernels::BobBound>(model, heard)) / 2 - 1e-7)
          << i << " " << j;
      EXPECT_LE(exact,
                std::log2(1 + kernels::excess_of<kernels::EveBound>(model, heard)) / 2 + 1e-7)
          << i << " " << j;
    }
  }
}

TEST(ExactInformation, ScoresOnlyOneStream) {
  const Channels channels{2, 1, {5e-6, 1e-6, 1e-6, 5e-6}};
  const Precoders one{2, 2, {0.5, 0, 0, 0, 0, 0.3}};
  EXPECT_GT(exact_rates({}, {}, channels, one)[0].secrecy_rate,
            score({}, {}, channels, one)[0].secrecy_rate);
  EXPECT_TRUE(
      std::isnan(exact_rates({}, {}, channels, {2, 2, {0.5, 0, 0.1, 0, 0, 0.3}})[0].rate_bob));
}

}  // namespace
}  // namespace luxveil::test
