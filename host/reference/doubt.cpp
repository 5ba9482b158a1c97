#include "host/reference/doubt.hpp"

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <bit>
#include <numbers>

#include "host/reference/barrier.hpp"

namespace luxveil::reference {
namespace {

using Eigen::Index;

constexpr std::size_t most_in_a_pool = 16;
constexpr std::size_t most_in_a_zones_pool = 48;
constexpr Index most_listed_gains = 12;

/// Those that move one amplitude the most.
std::vector<VectorXd> first_errors(const MatrixXd& reach, bool in_a_ball) {
  std::vector<VectorXd> starts;
  for (Index c = 0; c < reach.cols(); ++c) {
    for (const double sign : {1.0, -1.0}) {
      if (!reach.col(c).isZero(0))
        starts.emplace_back(
            sign * (in_a_ball ? reach.col(c).normalized() : reach.col(c).cwiseSign().eval()));
    }
  }
  return starts;
}

/// The e with ‖e‖ ≤ 1 that maximises eᵀ H e + 2 bᵀ e, which solves (λ I − H) e = b for the least
/// λ ≥ 0 that is above every eigenvalue and keeps e in the ball.
VectorXd top_of_a_ball(const MatrixXd& hessian, const VectorXd& linear) {
  const Eigen::SelfAdjointEigenSolver<MatrixXd> eigen(hessian);
  const Index top = linear.size() - 1;
  const Eigen::ArrayXd gaps = std::max(eigen.eigenvalues()[top], 0.0) - eigen.eigenvalues().array();
  const Eigen::ArrayXd pull = eigen.eigenvectors().transpose() * linear;
  double low = 0;
  double high = linear.norm() + 1e-300;
  for (int halving = 0; halving < 200; ++halving) {
    const double middle = (low + high) / 2;
    ((pull / (gaps + middle)).matrix().norm() > 1 ? low : high) = middle;
  }
  VectorXd place = pull / (gaps + high);
  // Where nothing pulls along the top eigenvector, it takes up the room that is left.
  if (eigen.eigenvalues()[top] > 0)
    place[top] =
        std::copysign(std::sqrt(std::max(0.0, 1 - place.head(top).squaredNorm())), pull[top]);
  return eigen.eigenvectors() * place;
}

}  // namespace

Doubt::Doubt(Instance estimate, const ChannelErrors& errors, Sampler sample, Floor floor)
    : instance(std::move(estimate)),
      errors_(errors),
      sample_(std::move(sample)),
      floor_(std::move(floor)) {
  if (instance.model.csi == Csi::zone) instance.eves = sample_(1, 0)[0].eves;
}

const std::vector<Sample>& Doubt::truths(bool to_check, double tail) {
  const double for_the_tail = tail > 0 ? 25 / std::min(tail, 0.05) : 128;
  const auto count =
      static_cast<int>(std::bit_ceil(static_cast<unsigned>(for_the_tail))) * (to_check ? 32 : 1);
  std::vector<Sample>& truths = truths_[{count, to_check}];
  if (truths.empty()) truths = sample_(count, to_check ? 1 : 0);
  return truths;
}

bool Doubt::is_in_the_zone(Index user) const {
  return instance.model.csi == Csi::zone && user >= instance.messages();
}

bool Doubt::has_uncertain_eves() const {
  return instance.model.csi == Csi::zone || errors_.eve_gain + errors_.eve_position > 0;
}

bool Doubt::may_be_loose(Index user) const {
  return is_in_the_zone(user) ||
         (errors_.model == ErrorModel::box && instance.model.leds > most_listed_gains);
}

const VectorXd& Doubt::estimate_of(Index user) const {
  return user < instance.messages() ? instance.bobs[user]
                                    : instance.eves[user - instance.messages()];
}

std::vector<VectorXd> Doubt::channels(Wish wish) {
  if (wish.kind == Wish::any) {
    std::vector<VectorXd> all;
    for (const Wish::Kind kind : {Wish::leak, Wish::sinr}) {
      for (const int sense : {1, -1})
        std::ranges::move(channels({wish.user, wish.message, kind, sense}),
                          std::back_inserter(all));
    }
    return all;
  }
  if (is_in_the_zone(wish.user)) wish.user = instance.messages();
  wishes_.insert(wish);
  std::vector<VectorXd>& pool = pools_[wish];
  if (pool.empty())
    pool.push_back(is_in_the_zone(wish.user) ? truths(false)[1].eves[0] : estimate_of(wish.user));
  return pool;
}

void Doubt::add_worst(const MatrixXd& design) {
  for (const Wish& wish : wishes_) {
    std::vector<VectorXd>& pool = pools_[wish];
    const bool in_the_zone = is_in_the_zone(wish.user);
    for (const VectorXd& found :
         in_the_zone ? worst_places(wish, design) : worst_errors(wish, design)) {
      std::erase_if(pool, [&](const VectorXd& known) { return known.isApprox(found, 1e-5); });
      pool.push_back(found);
    }
    const std::size_t most = in_the_zone ? most_in_a_zones_pool : most_in_a_pool;
    if (pool.size() > most)
      pool.erase(pool.begin(), pool.end() - static_cast<std::ptrdiff_t>(most));
  }
}

Smooth Doubt::harm(const Wish& wish, const std::vector<Smooth>& powers) const {
  const bool is_insider = wish.user < instance.messages() && wish.user != wish.message;
  Instance::Heard heard{powers[wish.message], powers[0] * 0.0};
  for (Index c = is_insider ? instance.messages() : 0; c < std::ssize(powers); ++c) {
    if (c != wish.message) heard.interference = std::move(heard.interference) + powers[c];
  }
  if (wish.kind == Wish::sinr)
    return half_log2_one_plus(heard.signal / (heard.interference + instance.model.sinr_noise)) *
           -wish.sense;
  return (wish.kind == Wish::rate ? bob_rate(heard) : leak_rate(heard)) * -wish.sense;
}

double Doubt::harm(const Wish& wish, const VectorXd& gains, const MatrixXd& design) const {
  std::vector<Smooth> powers(design.cols());
  for (Index c = 0; c < design.cols(); ++c) powers[c].value = std::pow(gains.dot(design.col(c)), 2);
  return harm(wish, powers).value;
}

// Harm rises with a ratio of sums of powers. So Dinkelbach's method finds its highest, by
// maximising its tangent in those powers again and again.
VectorXd Doubt::worst_in_a_ball(const Wish& wish, const MatrixXd& design, double radius) const {
  const VectorXd& estimate = estimate_of(wish.user);
  VectorXd worst = estimate;
  for (int turn = 0; turn < 100; ++turn) {
    std::vector<Smooth> powers;
    for (Index c = 0; c < design.cols(); ++c) {
      powers.push_back(constant(std::pow(worst.dot(design.col(c)), 2), design.cols()));
      powers.back().gradient[c] = 1;
    }
    const Smooth here = harm(wish, powers);
    const MatrixXd form = design * here.gradient.asDiagonal() * design.transpose();
    const VectorXd next = estimate + radius * top_of_a_ball(radius * form, form * estimate);
    if (!(harm(wish, next, design) > here.value)) break;
    worst = next;
  }
  return worst;
}

// The errors are climbed as a design of one column would be, whose limits are those of the box.
std::vector<VectorXd> Doubt::worst_errors(const Wish& wish, const MatrixXd& design) const {
  const VectorXd& estimate = estimate_of(wish.user);
  const Index leds = estimate.size();
  const bool in_a_ball = errors_.model == ErrorModel::ball;
  const double bound = wish.user < instance.messages() ? errors_.bob_gain : errors_.eve_gain;
  const VectorXd radii = bound * (in_a_ball ? VectorXd::Constant(leds, estimate.norm()) : estimate);
  if (radii.isZero(0) || design.isZero(0)) return {estimate};
  const MatrixXd reach = radii.asDiagonal() * design;
  const auto gains_of = [&](const VectorXd& errors) -> VectorXd {
    return estimate + radii.cwiseProduct(errors);
  };
  std::vector<VectorXd> starts = first_errors(reach, in_a_ball);
  for (unsigned corner = 0;
       !in_a_ball && leds <= most_listed_gains && corner < 1U << leds && !starts.empty();
       ++corner) {
    VectorXd errors(leds);
    for (Index n = 0; n < leds; ++n) errors[n] = (corner >> n & 1U) != 0 ? 1 : -1;
    if (corner == 0) starts.push_back(errors);
    if (harm(wish, gains_of(errors), design) > harm(wish, gains_of(starts.back()), design))
      starts.back() = errors;
  }
  double size = 1e-300;
  for (const VectorXd& start : starts)
    size = std::max(size, std::abs(harm(wish, gains_of(start), design)));
  Program program{
      MatrixXd::Identity(leds, leds), [&](const Point& at) {
        std::vector<Smooth> powers;
        powers.reserve(design.cols());
        for (Index c = 0; c < design.cols(); ++c)
          powers.push_back(square(at.heard(reach.col(c), 0) + estimate.dot(design.col(c))));
        return std::vector{harm(wish, powers) * (1 / std::min(size, 1.0))};
      }};
  if (in_a_ball)
    program.limits = [](const Point& at) { return std::vector{at.swing(0) * -1.0 + 1}; };
  std::vector<VectorXd> found{estimate};
  if (in_a_ball) found.push_back(worst_in_a_ball(wish, design, radii[0]));
  for (const VectorXd& start : starts) {
    found.push_back(gains_of(start));
    const std::optional<Optimum> top = maximise(program, 0.9 * start);
    if (top && harm(wish, gains_of(top->design), design) > harm(wish, found.back(), design))
      found.back() = gains_of(top->design);
  }
  std::ranges::sort(found, {}, [&](const VectorXd& gains) { return harm(wish, gains, design); });
  if (found.size() > 1) found.erase(found.begin());
  return found;
}

// The worst place of a grid in each cell, and then ever finer grids around the worst few of those.
std::vector<VectorXd> Doubt::worst_places(const Wish& wish, const MatrixXd& design) const {
  struct Place {
    double harm, x, y;
    std::size_t index;
  };
  const auto worst_around = [&](Place centre, double share, int steps) {
    const auto [x_min, x_max, y_min, y_max] = floor_.cells[centre.index];
    Place worst = centre;
    for (int i = -steps; i <= steps; ++i) {
      for (int j = -steps; j <= steps; ++j) {
        const double x = std::clamp(centre.x + (x_max - x_min) * share * i / steps, x_min, x_max);
        const double y = std::clamp(centre.y + (y_max - y_min) * share * j / steps, y_min, y_max);
        const double own = harm(wish, floor_.gains_at(x, y), design);
        if (own > worst.harm) worst = {own, x, y, centre.index};
      }
    }
    return worst;
  };
  std::vector<Place> places;
  places.reserve(floor_.places.size() + floor_.cells.size());
  for (std::size_t i = 0; i < floor_.places.size(); ++i)
    places.push_back({harm(wish, floor_.places[i], design), 0, 0, i});
  for (std::size_t i = 0; i < floor_.cells.size(); ++i) {
    const std::array<double, 4>& cell = floor_.cells[i];
    places.push_back(
        worst_around({-HUGE_VAL, (cell[0] + cell[1]) / 2, (cell[2] + cell[3]) / 2, i}, 0.5, 3));
  }
  std::ranges::sort(places, std::greater(), &Place::harm);
  places.resize(std::min(places.size(), most_in_a_pool));
  std::vector<VectorXd> found;
  for (Place place : places) {
    for (int zoom = 0; zoom < 24 && !floor_.cells.empty(); ++zoom)
      place = worst_around(place, 0.25 * std::pow(0.65, zoom), 2);
    found.push_back(floor_.cells.empty() ? floor_.places[place.index]
                                         : floor_.gains_at(place.x, place.y));
  }
  return found;
}

}  // namespace luxveil::reference
