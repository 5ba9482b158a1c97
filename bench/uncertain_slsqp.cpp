// The variables are v + w and v − w, in which the swing limits are plain bounds.
#include "bench/uncertain_slsqp.hpp"

#include <algorithm>
#include <nlopt.hpp>
#include <numbers>
#include <numeric>

#include "bench/slsqp.hpp"
#include "kernels/rates/levels.hpp"

namespace luxveil::bench {
namespace {

using Design = Eigen::Matrix<double, 4, 2>;
using Gains = Eigen::RowVector4d;
using Heard = Eigen::RowVector2d;

constexpr int users = 4;
constexpr int entries = 8;
constexpr double wanted_level = 2 * std::numbers::ln2;
constexpr double allowed_outage = 0.05;

kernels::LevelForm<double> form_for(Eigen::Index user) {
  return kernels::form_of(user == 0 ? kernels::LevelKind::rate : kernels::LevelKind::leak, 1);
}

/// e^ψ, where ψ is 2 ln2 times the user's rate.
double ratio_of(const kernels::LevelForm<double>& form, double signal, double jamming) {
  return (1 + form.a * signal + form.b * jamming) / (1 + form.gamma * jamming);
}

/// Of ψ, in the design.
Design slope_of(const kernels::LevelForm<double>& form, const Gains& gains, const Design& design) {
  const Heard heard = gains * design;
  Heard slope = heard * (2 * form.a / (1 + form.a * heard.squaredNorm()));
  slope[1] -= 2 * form.gamma * heard[1] / (1 + form.gamma * heard[1] * heard[1]);
  return gains.transpose() * slope;
}

Eigen::Matrix2d halving() { return (Eigen::Matrix2d() << 0.5, 0.5, 0.5, -0.5).finished(); }

/// Minimises ‖X‖² subject to `rows(design, values, slopes)` ≤ 0, where each slope is in the design.
template <int Count, class Rows>
class LeastPower {
 public:
  explicit LeastPower(Rows rows) : rows_(std::move(rows)) {
    solver_.set_min_objective(
        [](unsigned /*size*/, const double* x, double* gradient, void* /*self*/) {
          if (gradient != nullptr) std::copy_n(x, entries, gradient);
          return Eigen::Map<const Design>(x).squaredNorm() / 2;
        },
        nullptr);
    solver_.add_inequality_mconstraint(
        [](unsigned /*count*/, double* values, unsigned /*size*/, const double* x, double* gradient,
           void* self) { static_cast<LeastPower*>(self)->constraints(values, x, gradient); },
        this, std::vector<double>(Count, tolerance));
    solver_.set_ftol_rel(1e-4);
    solver_.set_maxeval(200);
  }

  /// Returns whether it ends feasible. The variables are in units of the start's size.
  bool descend(Design& design) {
    unit_ = design.norm();
    solver_.set_lower_bounds(-1 / unit_);
    solver_.set_upper_bounds(1 / unit_);
    const Design first = (design * halving() * 2).cwiseMax(-1).cwiseMin(1) * (0.999999 / unit_);
    std::vector<double> x(first.data(), first.data() + entries);
    try {
      double value = 0;
      solver_.optimize(x, value);
    } catch (const std::runtime_error&) {  // NOLINT(bugprone-empty-catch): x is still usable
    }
    design = design_at(x.data());
    std::array<double, Count> values{};
    constraints(values.data(), x.data(), nullptr);
    return std::ranges::max(values) <= tolerance;
  }

  /// Each start gives Bob about 2 bits. From louder ones SLSQP often stops short.
  std::optional<Design> from_starts(const reference::Instance& instance, int starts,
                                    std::uint64_t seed) {
    Eigen::MatrixXd gains(4, users);
    gains << instance.bob, instance.eves[0], instance.eves[1], instance.eves[2];
    std::mt19937_64 random(seed);
    std::optional<Design> best;
    for (int start = 0; start < starts; ++start) {
      Design design = starting_design(gains, -1, start, random);
      design *= std::min(1.0, 7 / std::abs(instance.bob.dot(design.col(0))));
      if (descend(design) && (!best || design.squaredNorm() < best->squaredNorm())) best = design;
    }
    return best;
  }

 private:
  static constexpr double tolerance = 1e-4;

  [[nodiscard]] Design design_at(const double* x) const {
    return Eigen::Map<const Design>(x) * halving() * unit_;
  }

  void constraints(double* values, const double* x, double* gradient) {
    std::array<Design, Count> slopes;
    rows_(design_at(x), values, slopes);
    for (std::size_t row = 0; row < Count && gradient != nullptr; ++row)
      Eigen::Map<Design>(gradient + row * entries) = slopes.at(row) * halving() * unit_;
  }

  Rows rows_;
  nlopt::opt solver_{nlopt::LD_SLSQP, entries};
  double unit_ = 1;
};

/// The worst gains on each half of a box: by the sign of the AN for Bob, and of the signal for an
/// Eve. They lie on the eight edges of the polygon that the amplitudes fill.
std::array<Gains, 2> worst_gains(const Gains& estimate, double error, Eigen::Index user,
                                 const Design& design) {
  const kernels::LevelForm<double> form = form_for(user);
  const double harm = user == 0 ? -1 : 1;
  const Design reach = (estimate.transpose() * error).asDiagonal() * design;
  std::array<Gains, 2> worst{estimate, estimate};
  std::array<double, 2> most{-HUGE_VAL, -HUGE_VAL};
  for (int edge = 0; edge < 8; ++edge) {
    const int led = edge / 2;
    const double side = edge % 2 == 0 ? 1 : -1;
    Gains signs = (reach.col(1) * reach(led, 0) - reach.col(0) * reach(led, 1))
                      .transpose()
                      .unaryExpr([&](double cross) { return cross < 0 ? -side : side; });
    signs[led] = -side;
    const Heard from = estimate * design + signs * reach;
    const Heard step = reach.row(led) * (2 * side);
    const double share = kernels::extreme_on_a_line<double>(
        form, harm, {from[0] * from[0], from[0] * step[0], step[0] * step[0]},
        {from[1] * from[1], from[1] * step[1], step[1] * step[1]});
    const Heard heard = from + step * share;
    const double value = harm * ratio_of(form, heard[0] * heard[0], heard[1] * heard[1]);
    const std::size_t half = heard[user == 0 ? 1 : 0] < 0 ? 1 : 0;
    if (value <= most.at(half)) continue;
    most.at(half) = value;
    signs[led] += 2 * side * share;
    worst.at(half) = estimate + estimate.cwiseProduct(signs) * error;
  }
  return worst;
}

/// e^ψ of the secrecy in each truth, and the worst Eve's row.
class Secrecies {
 public:
  void find(const TrueGains& truths, const Eigen::MatrixXd& design) {
    const auto count = static_cast<std::size_t>(truths.rows() / users);
    ratios.resize(count);
    eves.resize(count);
    signal_ = (truths * design.col(0)).array().square();
    jamming_.setZero(truths.rows());
    for (Eigen::Index c = 1; c < design.cols(); ++c)
      jamming_ += (truths * design.col(c)).array().square();
    const kernels::LevelForm<double> rate = form_for(0);
    const kernels::LevelForm<double> leak = form_for(1);
    for (std::size_t truth = 0; truth < count; ++truth) {
      const auto bob = static_cast<Eigen::Index>(truth * users);
      std::pair<double, Eigen::Index> worst{0, 0};
      for (Eigen::Index eve = bob + 1; eve < bob + users; ++eve)
        worst = std::max(worst, {ratio_of(leak, signal_[eve], jamming_[eve]), eve});
      ratios[truth] = ratio_of(rate, signal_[bob], jamming_[bob]) / worst.first;
      eves[truth] = worst.second;
    }
  }

  std::vector<double> ratios;
  std::vector<Eigen::Index> eves;

 private:
  Eigen::ArrayXd signal_, jamming_;
};

}  // namespace

TrueGains stacked(const std::vector<reference::Sample>& truths) {
  TrueGains all(std::ssize(truths) * users, 4);
  for (Eigen::Index row = 0; row < all.rows(); ++row) {
    const reference::Sample& truth = truths[row / users];
    all.row(row) = row % users == 0 ? truth.bobs[0] : truth.eves[row % users - 1];
  }
  return all;
}

double outage_of(const TrueGains& truths, const Eigen::MatrixXd& design) {
  Secrecies secrecies;
  secrecies.find(truths, design);
  const auto short_ones = std::ranges::count_if(
      secrecies.ratios, [](double ratio) { return ratio < std::exp(wanted_level); });
  return static_cast<double>(short_ones) / static_cast<double>(secrecies.ratios.size());
}

// A row for each half of Bob's box with each half of each Eve's.
Eigen::MatrixXd worst_case_by_slsqp(const reference::Instance& instance,
                                    const ChannelErrors& errors, int starts, std::uint64_t seed) {
  constexpr int count = 12;
  const auto rows = [&](const Design& design, double* values, std::array<Design, count>& slopes) {
    std::array<std::pair<double, Design>, std::size_t{2} * users> levels;
    for (Eigen::Index user = 0; user < users; ++user) {
      const auto worst =
          user == 0
              ? worst_gains(instance.bob.transpose(), errors.bob_gain, user, design)
              : worst_gains(instance.eves[user - 1].transpose(), errors.eve_gain, user, design);
      for (std::size_t half = 0; half < 2; ++half) {
        const Heard heard = worst.at(half) * design;
        levels.at(2 * user + half) = {
            std::log(ratio_of(form_for(user), heard[0] * heard[0], heard[1] * heard[1])),
            slope_of(form_for(user), worst.at(half), design)};
      }
    }
    for (std::size_t row = 0; row < count; ++row) {
      values[row] = wanted_level + levels.at(2 + row / 2).first - levels.at(row % 2).first;
      slopes.at(row) = levels.at(2 + row / 2).second - levels.at(row % 2).second;
    }
  };
  const auto best = LeastPower<count, decltype(rows)>(rows).from_starts(instance, starts, seed);
  return best ? Eigen::MatrixXd(*best) : Eigen::MatrixXd();
}

// The quantile is a weighted mean of the order statistics around it.
Eigen::MatrixXd outage_by_slsqp(const reference::Instance& instance, const TrueGains& few,
                                const TrueGains& many, int starts, std::uint64_t seed) {
  Secrecies secrecies;
  std::vector<std::size_t> order(few.rows() / users);
  std::iota(order.begin(), order.end(), 0);
  const double middle = allowed_outage * static_cast<double>(order.size());
  double target = wanted_level;
  const auto row = [&](const Design& design, double* value, std::array<Design, 1>& slope) {
    secrecies.find(few, design);
    const auto counted = static_cast<std::ptrdiff_t>(2 * middle);
    std::ranges::partial_sort(order, order.begin() + counted, {},
                              [&](std::size_t truth) { return secrecies.ratios[truth]; });
    double total = 0;
    double sum = 0;
    slope[0].setZero();
    for (std::ptrdiff_t rank = 0; rank < counted; ++rank) {
      const std::size_t truth = order[rank];
      const double weight = 1 - std::pow((static_cast<double>(rank) + 0.5) / middle - 1, 2);
      total += weight;
      sum += weight * std::log(secrecies.ratios[truth]);
      slope[0] += weight * (slope_of(form_for(1), few.row(secrecies.eves[truth]), design) -
                            slope_of(form_for(0), few.row(static_cast<Eigen::Index>(truth * users)),
                                     design));
    }
    *value = target - sum / total;
    slope[0] /= total;
  };
  LeastPower<1, decltype(row)> solver(row);
  std::optional<Design> design = solver.from_starts(instance, starts, seed);
  // With luxveil's margin: it aims at 4.7%, and takes 4.5 to 4.9%.
  const auto rank_of = [&](double share) {
    return secrecies.ratios.begin() +
           static_cast<std::ptrdiff_t>(share * static_cast<double>(secrecies.ratios.size()));
  };
  Eigen::MatrixXd kept;
  for (int round = 0; round < 6 && design; ++round) {
    secrecies.find(many, *design);
    std::ranges::nth_element(secrecies.ratios, rank_of(0.049));
    std::sort(secrecies.ratios.begin(), rank_of(0.049));
    const bool holds = std::log(*rank_of(0.049)) >= wanted_level;
    if (holds && (kept.size() == 0 || design->squaredNorm() < kept.squaredNorm())) kept = *design;
    if (holds && std::log(*rank_of(0.045)) <= wanted_level) break;
    target += wanted_level - std::log(*rank_of(0.047));
    solver.descend(*design);
  }
  return kept;
}

}  // namespace luxveil::bench
