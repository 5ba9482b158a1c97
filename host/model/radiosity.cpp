#include "host/model/radiosity.hpp"

#include <algorithm>
#include <cmath>

#include "kernels/channels/optics.hpp"

namespace luxveil {
namespace {

using Eigen::MatrixXf;
using Eigen::Vector3f;
using Eigen::VectorXf;

/// Patches are about square. Any room gets about as many as the paper's has with 24 along a side,
/// and no fewer than that along its longest.
int cuts_along(const Room& room, int axis) {
  const Vector3f size = Eigen::Vector3d(room.size.data()).cast<float>();
  const float surface = 2 * (size.x() * size.y() + size.y() * size.z() + size.z() * size.x());
  const float across =
      std::clamp(std::round(size.maxCoeff() * std::sqrt(2534 / surface)), 24.0F, 600.0F);
  return static_cast<int>(std::ceil(across * size[axis] / size.maxCoeff()));
}

/// Splits the patch until each piece looks smaller than `angle` from the LED.
double flux_on(const Patch& patch, const Site& site, int led, double angle, int depth) {
  const Eigen::Vector3d ray =
      patch.centre.cast<double>() -
      Eigen::Vector3d(&site.data[site.layout.leds_at + std::size_t{3} * led]);
  const double height = -ray.dot(patch.normal.cast<double>());
  const double length = ray.norm();
  if (height < 1e-4) return 0;  // What an LED sends into the surface that it is set in is lost
  if (patch.size > angle * length && depth < 14) {
    double sum = 0;
    for (int which = 0; which < 4; ++which)
      sum += flux_on(patch.quarter(which), site, led, angle, depth + 1);
    return sum;
  }
  return kernels::intensity_towards(site.layout, site.data.data(), led, ray.x() / length,
                                    ray.y() / length, ray.z() / length) *
         patch.area * height / (length * length * length);
}

/// Area × form factor between any two patches, exactly. By Stokes's theorem it is a sum over their
/// corners, and on an even grid few such sums differ, so each is worked out once.
class Couplings {
 public:
  explicit Couplings(const Room& room) : room_(room) {
    for (int axis = 0; axis < 3; ++axis) {
      cuts_[axis] = cuts_along(room, axis);
      step_[axis] = room.size[axis] / cuts_[axis];
    }
    known_.assign(std::size_t{9} * cuts_[0] * cuts_[1] * cuts_[2], NAN);
  }

  float between(const Patch& first, const Patch& second) {
    if (first.face == second.face) return 0;
    const int a = first.face / 2;
    const int b = second.face / 2;
    const auto apart = [&](int axis) { return std::abs(first.cell[axis] - second.cell[axis]); };
    const auto from_face = [&](const Patch& patch, int face) {
      return face % 2 == 0 ? patch.cell[face / 2] : cuts_[face / 2] - 1 - patch.cell[face / 2];
    };
    const std::array<int, 3> key =
        a == b ? std::array{apart((a + 1) % 3), apart((a + 2) % 3), 0}
               : std::array{from_face(second, first.face), from_face(first, second.face),
                            apart(3 - a - b)};
    const std::array<int, 3> axes =
        a == b ? std::array{(a + 1) % 3, (a + 2) % 3, a} : std::array{a, b, 3 - a - b};
    int place = 3 * a + b;
    for (int i = 0; i < 3; ++i) place = place * cuts_[axes[i]] + key[i];
    float& coupling = known_[place];
    if (std::isnan(coupling)) {
      coupling = static_cast<float>(std::abs(a == b ? facing(a, key) : adjoining(a, b, key)) /
                                    (2 * kernels::pi));
    }
    return coupling;
  }

 private:
  template <class Function>
  static double second_difference(int at, double step, Function of) {
    return of((at - 1) * step) - 2 * of(at * step) + of((at + 1) * step);
  }

  [[nodiscard]] double facing(int axis, const std::array<int, 3>& key) const {
    const double gap = room_.size[axis];
    return second_difference(key[0], step_[(axis + 1) % 3], [&](double x) {
      return second_difference(key[1], step_[(axis + 2) % 3], [&](double y) {
        const double beside_x = std::hypot(x, gap);
        const double beside_y = std::hypot(y, gap);
        return y * beside_x * std::atan(y / beside_x) + x * beside_y * std::atan(x / beside_y) -
               gap * gap / 2 * std::log1p((x * x + y * y) / (gap * gap));
      });
    });
  }

  [[nodiscard]] double adjoining(int a, int b, const std::array<int, 3>& key) const {
    const auto edges = [&](int i, int j) {
      const double across = std::hypot((key[0] + i) * step_[a], (key[1] + j) * step_[b]);
      return second_difference(key[2], step_[3 - a - b], [&](double along) {
        const double square = across * across + along * along;
        return square == 0 ? 0
                           : along * across * std::atan2(along, across) -
                                 (across * across - along * along) / 4 * std::log(square);
      });
    };
    return edges(0, 0) - edges(0, 1) - edges(1, 0) + edges(1, 1);
  }

  const Room& room_;
  std::array<int, 3> cuts_{};
  std::array<double, 3> step_{};
  std::vector<float> known_;
};

/// Solves (I − exchange) x = b for each column by conjugate gradients, which unlike a sum of
/// bounces takes few steps in however white a room.
MatrixXf settle(const MatrixXf& exchange, MatrixXf residual) {
  MatrixXf solution = MatrixXf::Zero(residual.rows(), residual.cols());
  MatrixXf direction = residual;
  Eigen::ArrayXf size = residual.colwise().squaredNorm();
  const Eigen::ArrayXf enough = size * 1e-10F;
  for (int step = 0; step < 500 && (size > enough).any(); ++step) {
    const MatrixXf image = direction - exchange * direction;
    const Eigen::ArrayXf curvature = direction.cwiseProduct(image).colwise().sum();
    const VectorXf length = (size > enough).select(size / curvature, 0);
    solution += direction * length.asDiagonal();
    residual -= image * length.asDiagonal();
    const Eigen::ArrayXf next = residual.colwise().squaredNorm();
    const VectorXf kept = (size > enough).select(next / size, 0);
    direction = residual + direction * kept.asDiagonal();
    size = next;
  }
  return solution.cwiseMax(0);
}

}  // namespace

Patch Patch::quarter(int which) const {
  Patch part = *this;
  part.side_a /= 2;
  part.side_b /= 2;
  part.area /= 4;
  part.size /= 2;
  part.centre = centre + part.side_a * (which < 2 ? -0.5F : 0.5F) +
                part.side_b * (which % 2 == 0 ? -0.5F : 0.5F);
  return part;
}

std::vector<Patch> cut_into_patches(const Room& room, const std::array<bool, 6>& faces) {
  const Vector3f size = Eigen::Vector3d(room.size.data()).cast<float>();
  std::vector<Patch> patches;
  for (int face = 0; face < 6; ++face) {
    if (!faces.at(face)) continue;
    const int axis = face / 2;
    const int a = (axis + 1) % 3;
    const int b = (axis + 2) % 3;
    Vector3f corner(-size.x() / 2, -size.y() / 2, 0);
    if (face % 2 == 1) corner[axis] += size[axis];
    const Vector3f side_a = Vector3f::Unit(a) * size[a] / static_cast<float>(cuts_along(room, a));
    const Vector3f side_b = Vector3f::Unit(b) * size[b] / static_cast<float>(cuts_along(room, b));
    std::array<int, 3> cell{};
    for (cell[a] = 0; cell[a] < cuts_along(room, a); ++cell[a]) {
      for (cell[b] = 0; cell[b] < cuts_along(room, b); ++cell[b]) {
        patches.push_back({corner + side_a * (cell[a] + 0.5) + side_b * (cell[b] + 0.5),
                           Vector3f::Unit(axis) * (face % 2 == 1 ? -1 : 1), side_a, side_b,
                           side_a.norm() * side_b.norm(), std::max(side_a.norm(), side_b.norm()),
                           face, cell});
      }
    }
  }
  return patches;
}

// Light varies over the distance to its LED, and a narrow beam within that.
std::vector<Patch> refined_near_leds(const Scenario& scenario, const Site& site, const Patch& patch,
                                     int depth) {
  bool uneven = false;
  for (const auto& position : scenario.leds.positions) {
    const Vector3f ray = Eigen::Vector3d(position.data()).cast<float>() - patch.centre;
    uneven = uneven || (ray.dot(patch.normal) > 1e-4F && patch.size > ray.norm() / 4);
  }
  constexpr float most_flux = 0.005F;  // Of an LED's, on one piece
  if (depth == 0 || !(uneven || direct_flux(scenario, site, {patch}).maxCoeff() > most_flux))
    return {patch};
  std::vector<Patch> pieces;
  for (int which = 0; which < 4; ++which)
    std::ranges::copy(refined_near_leds(scenario, site, patch.quarter(which), depth - 1),
                      std::back_inserter(pieces));
  return pieces;
}

MatrixXf direct_flux(const Scenario& scenario, const Site& site,
                     const std::vector<Patch>& patches) {
  const double beam = scenario.leds.pattern.intensity.empty()
                          ? scenario.leds.semi_angle_deg * kernels::degree
                          : 0.1;
  MatrixXf flux(patches.size(), site.layout.leds);
  for (int led = 0; led < site.layout.leds; ++led) {
    for (Eigen::Index i = 0; i < flux.rows(); ++i) {
      flux(i, led) = static_cast<float>(flux_on(patches[i], site, led, std::min(beam / 2, 0.1), 0));
    }
  }
  return flux;
}

// With u = √(ρ / area) for each patch, a flux f is carried as f u / ρ, which makes the exchange
// symmetric.
MatrixXf returned_flux(const Room& room, const std::vector<Patch>& patches,
                       const MatrixXf& direct) {
  const Eigen::Index count = direct.rows();
  VectorXf reflectance(count);
  VectorXf weight(count);
  for (Eigen::Index i = 0; i < count; ++i) {
    reflectance[i] = static_cast<float>(std::max(room.reflectance.at(patches[i].face), 1e-12));
    weight[i] = std::sqrt(reflectance[i] / patches[i].area);
  }
  if (room.bounces == 1) return reflectance.asDiagonal() * direct;
  Couplings couplings(room);
  MatrixXf exchange(count, count);
  for (Eigen::Index j = 0; j < count; ++j) {
    for (Eigen::Index i = 0; i < count; ++i)
      exchange(i, j) = weight[i] * weight[j] * couplings.between(patches[j], patches[i]);
  }
  const MatrixXf first = weight.asDiagonal() * direct;
  MatrixXf total = room.bounces == all_bounces ? settle(exchange, first) : first;
  for (int bounce = 1; bounce < room.bounces; ++bounce) total = first + exchange * total;
  return reflectance.cwiseQuotient(weight).asDiagonal() * total;
}

}  // namespace luxveil
