// Both ways to solve the interior point's Newton system, against a dense solve in long double.
#include <gtest/gtest.h>

#include <Eigen/Dense>
#include <random>

#include "kernels/search/kernel.hpp"
#include "kernels/solvers/direct_system.hpp"
#include "kernels/solvers/newton_system.hpp"

namespace luxveil::test {
namespace {

using Exact = Eigen::Matrix<long double, Eigen::Dynamic, Eigen::Dynamic>;
using kernels::AnyShape;
using kernels::Ports;

struct Sizes {
  int leds, bobs, users, columns;
};

/// A random system in lanes of this type. `null_curvature` is what Q has for the first variables,
/// as where interference is to be nulled.
template <class Lane, class Shape>
class RandomSystem {
 public:
  RandomSystem(Sizes sizes, double null_curvature)
      : problem_(problem_of(sizes)), ports_{sizes.bobs, sizes.users, sizes.columns} {
    for (int i = 0; i < sizes.users * sizes.leds; ++i) gains_.gains[i] = std::abs(random());
    for (int i = 0; i < entries(); ++i) design_[i] = random() / Lane(sizes.columns);
    limits_.initialise(design_, Lane(0.01));
    limits_.linearise(Lane(0.003));
    const int count = ports_.variables();
    const Exact factor = Exact::NullaryExpr(count, count, [&] { return random(); });
    const Exact hessian = factor * factor.transpose();
    for (int i = 0; i < count; ++i) {
      tape_[ports_.gradient(i)] = random();
      for (int j = 0; j <= i; ++j) tape_[ports_.hessian(i, j)] = static_cast<Lane>(hessian(i, j));
      if (i < sizes.bobs * (sizes.columns - 1)) tape_[ports_.hessian(i, i)] += Lane(null_curvature);
    }
    for (int c = 0; c < sizes.columns; ++c) tape_[ports_.norm_curvature(c)] = std::abs(random());
  }

  template <template <class, class> class System>
  void expect_solved(double tolerance) {
    const auto [matrix, gradient] = dense();
    const Exact expected = matrix.ldlt().solve(-gradient);
    System<Lane, Shape> system(scratch_, problem_);
    Precoder step(scratch_, entries());
    const Lane decrement = system.solve(gains_, design_, limits_, tape_, step);
    const Exact found = Exact::NullaryExpr(
        entries(), 1, [&](Eigen::Index i, Eigen::Index) { return step[static_cast<int>(i)]; });
    EXPECT_LT((found - expected).norm(), tolerance * expected.norm());
    EXPECT_NEAR(static_cast<double>(decrement / -(gradient.transpose() * expected)(0, 0)), 1,
                tolerance);
  }

 private:
  using Precoder = typename kernels::Gains<Lane, Shape>::Precoder;

  static kernels::Scaled problem_of(Sizes sizes) {
    kernels::Scaled problem{};
    problem.leds = sizes.leds;
    problem.bobs = sizes.bobs;
    problem.users = sizes.users;
    problem.columns = sizes.columns;
    return problem;
  }

  Lane random() { return static_cast<Lane>(std::ldexp(generator_(), -31) - 1); }
  [[nodiscard]] int entries() const { return problem_.leds * problem_.columns; }

  /// A + Λᵀ Q Λ, and a + Λᵀ q.
  [[nodiscard]] std::pair<Exact, Exact> dense() const {
    const int leds = problem_.leds;
    const int count = ports_.variables();
    Exact lift = Exact::Zero(count, entries());
    Exact matrix = Exact::Zero(entries(), entries());
    Exact gradient(entries(), 1);
    for (int i = 0; i < entries(); ++i) {
      const int led = i % leds;
      for (int u = 0; u <= ports_.users; ++u)
        lift(ports_.variable(u, i / leds), i) =
            u < ports_.users ? gains_.gains[u * leds + led] : 2 * design_[i];
      for (int j = led; j < entries(); j += leds)
        matrix(i, j) = limits_.shared[led] * limits_.tilt[i] * limits_.tilt[j];
      matrix(i, i) += limits_.diagonal[i] + tape_[ports_.norm_curvature(i / leds)];
      gradient(i, 0) = limits_.gradient[i];
    }
    for (int i = 0; i < count; ++i) {
      gradient += lift.row(i).transpose() * tape_[ports_.gradient(i)];
      for (int j = 0; j < count; ++j)
        matrix += lift.row(i).transpose() * tape_[ports_.hessian(i, j)] * lift.row(j);
    }
    return {matrix, gradient};
  }

  std::mt19937 generator_{1};  // NOLINT(cert-msc32-c, cert-msc51-cpp)
  kernels::Scaled problem_;
  Ports ports_;
  std::vector<Lane> memory_ = std::vector<Lane>(std::size_t{1} << 21U);
  kernels::Scratch<Lane> scratch_{.far = memory_.data(), .near_size = -1};
  kernels::Gains<Lane, Shape> gains_{scratch_, problem_};
  Precoder design_{scratch_, entries()};
  kernels::LedBarrier<Lane, Shape> limits_{scratch_, problem_};
  kernels::Array<Lane, 0> tape_{scratch_, ports_.carried(0)};
};

TEST(NewtonSystem, IsSolvedWithMoreOrFewerEntriesThanVariables) {
  for (const Sizes sizes : {Sizes{2, 1, 1, 1}, {2, 1, 5, 3}, {4, 2, 3, 3}, {16, 3, 5, 4}})
    RandomSystem<double, AnyShape>(sizes, 0).expect_solved<kernels::NewtonSystem>(1e-9);
}

TEST(NewtonSystem, IsSolvedDirectlyInAFixedShape) {
  RandomSystem<double, kernels::Shape<4, 4, 2, kernels::Carriers::all>>({4, 1, 4, 2}, 0)
      .expect_solved<kernels::DirectSystem>(1e-9);
}

TEST(NewtonSystem, KeepsItsDigitsInSinglePrecisionBesideDeepNulls) {
  for (const double null_curvature : {1e4, 1e8, 1e12}) {
    RandomSystem<float, AnyShape>({9, 4, 4, 4}, null_curvature)
        .expect_solved<kernels::NewtonSystem>(1e-3);
  }
}

}  // namespace
}  // namespace luxveil::test
