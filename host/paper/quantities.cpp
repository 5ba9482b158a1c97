#include "host/paper/quantities.hpp"

#include <Eigen/Core>

#include "host/model/site.hpp"
#include "host/model/zone.hpp"
#include "kernels/channels/draw.hpp"
#include "kernels/rates/scores.hpp"

namespace luxveil::paper {
namespace {

constexpr std::ptrdiff_t leds = 4;
/// Users from here on are never a realization's own Eves.
constexpr int first_spare_user = 100;

struct Realization {
  const kernels::Model& model;
  const Site& site;
  kernels::DrawKey key;
  const double* gains;
  const double* design;
  const Score& score;

  /// Not clamped.
  [[nodiscard]] double see_against(const double* eve) const {
    const double excess =
        kernels::excess_of<kernels::EveBound>(model, kernels::receive(model, eve, design));
    return (score.rate_bob - kernels::bits_per_double_nat * std::log1p(excess)) / score.power_w;
  }
};

double see_over_own_eves(const Realization& one, bool worst_unclamped) {
  double worst = INFINITY;
  double total = 0;
  for (int eve = 1; eve <= one.model.eves; ++eve) {
    const double see = one.see_against(one.gains + eve * leds);
    worst = std::min(worst, see);
    total += std::max(see, 0.0);
  }
  return worst_unclamped ? worst : total / one.model.eves;
}

/// `side` is 1 for Eves in the east half, −1 for the west half, and 0 for anywhere.
double see_over_spare_eves(const Realization& one, double side) {
  double total = 0;
  std::array<double, leds> gains{};
  for (int eve = 0; eve < eves_per_design; ++eve) {
    kernels::Pose pose =
        kernels::draw_pose(one.site.layout, one.site.data.data(), one.key, first_spare_user + eve);
    if (side != 0) pose.x = std::copysign(pose.x, side);
    kernels::gains_at(one.site.layout, one.site.data.data(), pose, gains.data());
    total += std::max(one.see_against(gains.data()), 0.0);
  }
  return total / eves_per_design;
}

/// Turns blind AN to a random direction that Bob does not hear either, where that fits.
double see_with_random_direction(const Realization& one) {
  using Eigen::Vector4d;
  if (one.model.csi != Csi::unknown) return one.score.see;
  Eigen::Matrix<double, leds, 2> design(one.design);
  Vector4d carriers = Vector4d::Ones();
  if (one.model.siso()) carriers[kernels::signal_led(one.model, one.gains)] = 0;
  const Vector4d bob = Vector4d(one.gains).cwiseProduct(carriers).normalized();
  const auto [a, b, c, d] = kernels::uniforms(one.key, first_spare_user - 1);
  const Vector4d direction = (Vector4d(a, b, c, d).array() - 0.5).matrix().cwiseProduct(carriers);
  design.col(1) = (direction - bob * bob.dot(direction)).normalized() * design.col(1).norm();
  if (design.cwiseAbs().rowwise().sum().maxCoeff() > one.model.amplitude_limit * (1 + 1e-9))
    return one.score.see;
  return kernels::score_design(one.model, one.gains, design.data()).see;
}

double reflected_share(const Realization& one, const Site& reflecting) {
  Eigen::Vector4d gains;
  const double* data = reflecting.data.data();
  kernels::gains_at(reflecting.layout, data,
                    kernels::draw_pose(reflecting.layout, data, one.key, 0), gains.data());
  return 1 - Eigen::Vector4d(one.gains).sum() / gains.sum();
}

double measure_design(Quantity quantity, const Chunk& chunk, std::size_t item) {
  const std::size_t count = chunk.range.count;
  const Realization one{chunk.model,
                        *chunk.rooms.plain,
                        {chunk.range.seed, chunk.range.first + item},
                        &chunk.gains[item * (chunk.gains.size() / count)],
                        &chunk.solved.designs[item * (chunk.solved.designs.size() / count)],
                        chunk.solved.scores[item]};
  switch (quantity) {
    case Quantity::see_unclamped:
      return see_over_own_eves(one, true);
    case Quantity::see_mean_over_eves:
      return see_over_own_eves(one, false);
    case Quantity::see_random_direction:
      return see_with_random_direction(one);
    case Quantity::see_eve_anywhere:
      return see_over_spare_eves(one, 0);
    case Quantity::see_eve_east:
      return see_over_spare_eves(one, 1);
    case Quantity::see_eve_west:
      return see_over_spare_eves(one, -1);
    case Quantity::reflected_share:
      return reflected_share(one, *chunk.rooms.reflecting);
    default:
      const auto row =
          static_cast<std::size_t>(quantity) - static_cast<std::size_t>(Quantity::first_trace_row);
      return chunk.solved.trace.at(row * count + item);
  }
}

}  // namespace

Rooms::Rooms() {
  Scenario room;
  plain = make_site(room, max_eves);
  whole_zone = make_zone(room, plain);
  room.zone.region = {0, room.room.size[0] / 2, -room.room.size[1] / 2, room.room.size[1] / 2};
  east_zone = make_zone(room, plain);
  room.room.reflectance = {0.5, 0.5, 0.5, 0.5, 0, 0};
  reflecting = make_site(room, 0);
}

double measure(Quantity quantity, const Chunk& chunk, std::size_t item) {
  if (!kernels::has_design(chunk.solved.status[item])) return 0;
  const Score& score = chunk.solved.scores[item];
  switch (quantity) {
    case Quantity::feasible:
      return 1;
    case Quantity::ee:
      return score.ee;
    case Quantity::see:
      return score.see;
    case Quantity::sinr_bob:
      return score.sinr_bob;
    case Quantity::sinr_eve:
      return score.sinr_eve;
    default:
      return measure_design(quantity, chunk, item);
  }
}

}  // namespace luxveil::paper
