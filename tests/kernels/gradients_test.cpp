// The ADMM's gradients, which are derived by hand, against the reference's automatic ones. The
// kernels run in double here. Under a huge regularisation μ, fitting a model moves the design by
// −gradient / μ.
#include "kernels/problems/list.hpp"
#include "tests/support/support.hpp"

namespace luxveil::test {
namespace {

using Eigen::MatrixXd;
using kernels::AnyShape;

class Gradients : public testing::Test {
 protected:
  /// The Eves are faint, so that every Bob has secrecy.
  void pose(int bobs, int eves, EveModel model = EveModel::separate) {
    Channels channels = draw_realizations({}, bobs, eves, 1, Sampling::random, 7);
    for (double& gain : std::span(channels.gains).subspan(std::size_t{4} * bobs)) gain /= 8;
    instance_.emplace(
        instance_of({.scheme = Scheme::miso, .csi = Csi::known, .eve_model = model}, channels, 0));
    design_ = MatrixXd::NullaryExpr(4, bobs + 1, [](Eigen::Index n, Eigen::Index c) {
      return std::cos(static_cast<double>(2 * n + 3 * c)) / 20;
    });
    for (int b = 0; b < bobs; ++b) {
      const Eigen::VectorXd other =
          bobs > 1 ? instance_->bobs[1 - b].normalized() : Eigen::VectorXd::Zero(4);
      design_.col(b) +=
          (instance_->bobs[b] - other * other.dot(instance_->bobs[b])).normalized() / 2;
    }
    problem_ = {};
    problem_.leds = 4;
    problem_.bobs = bobs;
    problem_.users = bobs + eves;
    problem_.columns = problem_.design_columns = bobs + 1;
    rows_.clear();
    for (int u = 0; u < problem_.users; ++u) {
      for (const double gain : u < bobs ? instance_->bobs[u] : instance_->eves[u - bobs])
        rows_.push_back(static_cast<float>(gain));
    }
  }

  /// `set_up` gets the objective once its design is in place, and `inspect` once it is linearised.
  template <class Objective>
  MatrixXd gradient_of(const std::function<void(Objective&)>& set_up,
                       const std::function<void(Objective&)>& inspect = {}) {
    constexpr double regularisation = 1e9;
    std::vector<double> memory(4096);
    kernels::Scratch<double> scratch{.far = memory.data(), .near_size = -1};
    Objective objective(scratch, problem_);
    const kernels::Rows rows{rows_.data(), 1};
    const kernels::Cells<double> cells{rows, {0}};
    auto& links = objective.links;
    links.load(cells);
    for (int i = 0; i < design_.size(); ++i) links.point[i] = links.design[i] = design_(i);
    links.receive(links.design, links.response);
    set_up(objective);
    objective.linearise(cells, true);
    if (inspect) inspect(objective);
    for (int c = 0; c < design_.cols(); ++c) objective.fit(c, regularisation);
    return MatrixXd::NullaryExpr(4, design_.cols(), [&](Eigen::Index i) {
      return (design_(i) - links.point[static_cast<int>(i)]) * regularisation;
    });
  }

  /// Of −2 ln2 × the secrecy rate, with these weights on the Eves' rates.
  [[nodiscard]] Eigen::VectorXd secrecy_gradient(const std::vector<double>& eve_weights) const {
    const reference::Point at{design_, true};
    Eigen::VectorXd sum = Eigen::VectorXd::Zero(design_.size());
    for (Eigen::Index b = 0; b < instance_->messages(); ++b) {
      EXPECT_GT(instance_->rates(design_, b).secrecy_rate, 0.1);
      sum -= bob_rate(at, instance_->bobs[b], b).gradient;
      for (std::size_t k = 0; k < eve_weights.size(); ++k)
        sum += eve_weights[k] * instance_->leaks(at, b)[k].gradient;
    }
    return sum / kernels::bits_per_double_nat;
  }

  static void expect_near(const MatrixXd& found, const Eigen::VectorXd& expected) {
    for (Eigen::Index c = 0; c < found.cols(); ++c)
      EXPECT_LT((found.col(c) - expected.segment(4 * c, 4)).norm(),
                1e-3 * expected.segment(4 * c, 4).norm())
          << "column " << c;
  }

  void expect_gradient(const MatrixXd& found, const std::vector<double>& eve_weights = {1}) const {
    expect_near(found, secrecy_gradient(eve_weights));
  }

  static std::vector<double> state_of(auto& objective) {
    std::vector<double> numbers;
    auto keep = [&](double& number) { numbers.push_back(number); };
    objective.visit_state(keep);
    return numbers;
  }

  /// Every multiplier is 1, and every Bob is served.
  static constexpr auto set_ones = [](auto& objective) {
    auto set = [](double& number) { number = 1; };
    objective.visit_state(set);
  };

  std::optional<reference::Instance> instance_;
  MatrixXd design_;
  kernels::Scaled problem_{};
  std::vector<float> rows_;
};

TEST_F(Gradients, AgainstSeparateEves) {
  for (const int bobs : {1, 2}) {
    pose(bobs, 1);
    expect_gradient(gradient_of<kernels::Known<kernels::SeparateEves, double, AnyShape>>(set_ones));
  }
}

// The Eves' weights are their multipliers, moved towards the worse Eve and projected on the
// simplex.
TEST_F(Gradients, AgainstTwoSeparateEves) {
  pose(1, 2);
  using Objective = kernels::Known<kernels::SeparateEves, double, AnyShape>;
  for (const std::vector<double>& weights : {std::vector{1.0, 0.0}, {0.0, 1.0}}) {
    const auto set_multipliers = [&](auto& objective) {
      auto set = [next = weights.begin()](double& number) mutable { number = 1e6 * *next++; };
      objective.visit_state(set);
    };
    expect_gradient(gradient_of<Objective>(set_multipliers), weights);
  }
  std::vector<double> after;
  const MatrixXd found =
      gradient_of<Objective>(set_ones, [&](auto& objective) { after = state_of(objective); });
  for (double& weight : after) weight = 1 + (weight - 1) / kernels::tuning::dual_smoothing;
  EXPECT_NEAR(after.at(0) + after.at(1), 1, 1e-6);
  EXPECT_GT(std::min(after[0], after[1]), 0.01);
  expect_gradient(found, after);
}

TEST_F(Gradients, AgainstColludingEves) {
  for (const int bobs : {1, 2}) {
    pose(bobs, 3, EveModel::colluding);
    expect_gradient(
        gradient_of<kernels::Known<kernels::ColludingEves, double, AnyShape>>(set_ones));
  }
}

TEST_F(Gradients, OfThePapersSurrogateAtItsAnchor) {
  pose(1, 1);
  expect_gradient(gradient_of<kernels::PublishedKnown<double, AnyShape>>(
      [](auto& objective) { objective.links.receive(objective.links.design, objective.anchor); }));
}

TEST_F(Gradients, OfBobAlone) {
  pose(1, 1);
  problem_.users = 1;
  expect_gradient(
      gradient_of<kernels::Blind<double, AnyShape>>([](auto& objective) { objective.restart(); }),
      {});
}

// The floor is the cone gᵀv ≥ √(δ (J + 1)), and this design misses it.
TEST_F(Gradients, OfBobAloneUnderAFloorOnHisSinr) {
  pose(1, 1);
  problem_.users = 1;
  problem_.sinr_noise = 1;
  problem_.sinr_floor = 1e3F;
  double multiplier = 0;
  const MatrixXd found = gradient_of<kernels::Blind<double, AnyShape>>(
      [](auto& objective) { objective.restart(); },
      [&](auto& objective) { multiplier = state_of(objective).at(design_.size()); });
  ASSERT_GT(multiplier, 0.01);
  const auto heard = instance_->heard_by_bob({design_, true}, 0);
  const reference::Smooth miss = sqrt((heard.interference + 1) * 1e3) - sqrt(heard.signal);
  expect_near(found, secrecy_gradient({}) + multiplier * miss.gradient);
}

}  // namespace
}  // namespace luxveil::test
