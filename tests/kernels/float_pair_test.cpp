// The GPU's stand-in for a double, against doubles.
#include "kernels/lanes/float_pair.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <random>

namespace luxveil::test {
namespace {

using kernels::FloatPair;

TEST(FloatPairs, KeepThirteenDigitsOverTheirRange) {
  std::mt19937_64 random(1);
  const auto any = [&] {
    return std::pow(10, std::uniform_real_distribution(-10.0, 10.0)(random));
  };
  const auto error = [](FloatPair found, double exact, double scale) {
    return std::abs(static_cast<double>(found) - exact) / scale;
  };
  for (int i = 0; i < 20'000; ++i) {
    const double a = any();
    const double b = i % 2 == 0 ? -any() : -a * (1 + 1e-6);
    ASSERT_LT(error(FloatPair(a) + b, a + b, a - b), 1e-13) << a << " + " << b;
    ASSERT_LT(error(FloatPair(a) * b, a * b, -a * b), 1e-13) << a << " * " << b;
    ASSERT_LT(error(FloatPair(a) / b, a / b, -a / b), 1e-13) << a << " / " << b;
    ASSERT_LT(error(log1p(FloatPair(a)), std::log1p(a), std::log1p(a)), 1e-12) << a;
    ASSERT_TRUE(FloatPair(a * (1 + 1e-12)) > a) << a;
    ASSERT_TRUE(FloatPair(b) <= b) << b;
  }
}

TEST(FloatPairs, TakeWhatIsBelowTheirRangeAsZero) {
  for (const double faint : {0.0, -0.0, 1e-39, -1e-300})
    EXPECT_EQ(static_cast<double>(FloatPair(faint)), 0);
}

}  // namespace
}  // namespace luxveil::test
