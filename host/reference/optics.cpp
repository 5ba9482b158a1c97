#include "host/reference/optics.hpp"

#include <Eigen/Geometry>
#include <algorithm>
#include <boost/math/quadrature/gauss.hpp>
#include <cmath>
#include <numbers>
#include <random>

namespace luxveil::reference {
namespace {

using Eigen::Vector3d;
using Eigen::VectorXd;
using std::numbers::pi;

double radians(double degrees) { return degrees * pi / 180; }

Vector3d facing(const Stance& pose) {
  return {std::sin(pose.tilt) * std::cos(pose.azimuth),
          std::sin(pose.tilt) * std::sin(pose.azimuth), std::cos(pose.tilt)};
}

// A_r T_s κ² / sin²Ψ
double collecting_area(const Receiver& receiver) {
  const double sine = std::sin(radians(receiver.field_of_view_deg));
  const double index = receiver.refractive_index;
  return receiver.area * receiver.filter_gain * (index > 0 ? index * index / (sine * sine) : 1);
}

/// Reads a table at `at`, along straight lines between its nodes.
template <class Value>
double between_nodes(const std::vector<double>& nodes, double at, Value value) {
  const std::size_t upper =
      std::upper_bound(nodes.begin() + 1, nodes.end() - 1, at) - nodes.begin();
  return std::lerp(value(upper - 1), value(upper),
                   (at - nodes[upper - 1]) / (nodes[upper] - nodes[upper - 1]));
}

class Lamps {
 public:
  explicit Lamps(const Leds& leds)
      : leds_(leds), order_(-std::log(2.0) / std::log(std::cos(radians(leds.semi_angle_deg)))) {
    for (Eigen::Index n = 0; n < count(); ++n) {
      const auto angle = [&](const std::vector<double>& all) {
        return all.empty() ? 0 : radians(all[n % all.size()]);
      };
      const auto about = [](double by, const Vector3d& axis) {
        return Eigen::AngleAxisd(by, axis).toRotationMatrix();
      };
      to_own_frame_.emplace_back(
          about(angle(leds.azimuth_deg) - angle(leds.turn_deg), Vector3d::UnitZ()) *
          about(angle(leds.tilt_deg), Vector3d::UnitY()) *
          about(-angle(leds.azimuth_deg), Vector3d::UnitZ()));
    }
    if (!leds.pattern.intensity.empty()) integrate();
  }

  [[nodiscard]] Eigen::Index count() const { return std::ssize(leds_.positions); }
  [[nodiscard]] Vector3d position(Eigen::Index n) const {
    return Vector3d(leds_.positions[n].data());
  }

  /// For one watt, on a surface that faces `normal`.
  [[nodiscard]] double irradiance(Eigen::Index n, const Vector3d& place,
                                  const Vector3d& normal) const {
    const Vector3d ray = place - position(n);
    if (ray.dot(normal) > -1e-9) return 0;
    const Vector3d own = to_own_frame_[n] * ray.normalized();
    const double intensity =
        leds_.pattern.intensity.empty()
            ? (own.z() < 0 ? (order_ + 1) * std::pow(-own.z(), order_) / (2 * pi) : 0)
            : tabled(std::atan2(own.head<2>().norm(), -own.z()) * 180 / pi,
                     std::atan2(own.y(), own.x()) * 180 / pi) /
                  flux_;
    return -intensity * ray.normalized().dot(normal) / ray.squaredNorm();
  }

  /// A direction from an LED, for two uniform numbers. A Lambertian beam's follow its own lobe,
  /// which
  /// may be too narrow to find by chance.
  [[nodiscard]] Vector3d shine(Eigen::Index n, double share, double turn) const {
    const double down =
        leds_.pattern.intensity.empty() ? std::pow(share, 1 / (order_ + 1)) : 2 * share - 1;
    const double across = std::sqrt(1 - down * down);
    return to_own_frame_[n].transpose() *
           Vector3d(across * std::cos(turn), across * std::sin(turn), -down);
  }

  /// The density with which those directions reach a surface.
  [[nodiscard]] double chance(Eigen::Index n, const Vector3d& place, const Vector3d& normal) const {
    if (leds_.pattern.intensity.empty()) return irradiance(n, place, normal);
    const Vector3d ray = place - position(n);
    return -ray.normalized().dot(normal) / (4 * pi * ray.squaredNorm());
  }

 private:
  [[nodiscard]] double tabled(double polar, double azimuth) const {
    const LedPattern& table = leds_.pattern;
    if (polar < table.polar_deg.front() || polar > table.polar_deg.back()) return 0;
    const auto in_plane = [&](std::size_t plane) {
      return between_nodes(table.polar_deg, polar, [&](std::size_t i) {
        return table.intensity[plane * table.polar_deg.size() + i];
      });
    };
    if (table.azimuth_deg.size() == 1) return in_plane(0);
    return between_nodes(table.azimuth_deg,
                         azimuth < table.azimuth_deg.front() ? azimuth + 360 : azimuth, in_plane);
  }

  /// By Gauss's rule in each cell of the table.
  void integrate() {
    const std::vector<double>& polar = leds_.pattern.polar_deg;
    const std::vector<double> planes = leds_.pattern.azimuth_deg.size() > 1
                                           ? leds_.pattern.azimuth_deg
                                           : std::vector<double>{0, 360};
    for (std::size_t plane = 1; plane < planes.size(); ++plane) {
      const auto ring = [&](double angle) {
        return tabled(angle, (planes[plane - 1] + planes[plane]) / 2) * std::sin(radians(angle));
      };
      for (std::size_t i = 1; i < polar.size(); ++i) {
        flux_ += radians(boost::math::quadrature::gauss<double, 10>::integrate(ring, polar[i - 1],
                                                                               polar[i])) *
                 radians(planes[plane] - planes[plane - 1]);
      }
    }
  }

  const Leds& leds_;
  double order_;
  double flux_ = 0;
  std::vector<Eigen::Matrix3d> to_own_frame_;
};

/// Whether the link enters a person's cylinder before it has risen above it.
bool is_cut(const Blockers& blockers, const Eigen::Vector2d& person, const Vector3d& from,
            const Vector3d& to) {
  const Eigen::Vector2d run = (to - from).head<2>();
  const Eigen::Vector2d start = from.head<2>() - person;
  const double outside = start.squaredNorm() - blockers.radius * blockers.radius;
  const double discriminant = std::pow(start.dot(run), 2) - run.squaredNorm() * outside;
  if (outside <= 0 || discriminant <= 0) return false;
  const double entry = (-start.dot(run) - std::sqrt(discriminant)) / run.squaredNorm();
  return entry > 0 && entry < 1 && std::lerp(from.z(), to.z(), entry) < blockers.height;
}

struct Spot {
  Vector3d place;
  Vector3d normal;
  double reflectance;
};

Spot first_hit(const Room& room, const Vector3d& from, const Vector3d& ray) {
  const Vector3d size(room.size.data());
  const Vector3d low(-size.x() / 2, -size.y() / 2, 0);
  const Vector3d walls = (ray.array() > 0).select(low + size, low);
  Eigen::Index axis = 0;
  const double distance =
      ((walls - from).array().abs() / (ray.array().abs() + 1e-300)).minCoeff(&axis);
  const bool upper = ray[axis] > 0;
  return {from + distance * ray, Vector3d::Unit(axis) * (upper ? -1 : 1),
          room.reflectance.at(2 * axis + (upper ? 1 : 0))};
}

/// A point of the unit disc, lifted to the sphere, weights each direction by its cosine.
Vector3d lifted(const Vector3d& normal, double sine, double turn) {
  const Vector3d across = normal.unitOrthogonal();
  return normal * std::sqrt(1 - sine * sine) +
         sine * (across * std::cos(turn) + normal.cross(across) * std::sin(turn));
}

/// What a spot that sees a cone of this sine gets of one LED's light, by way of `lit`. That was
/// found from the spot or from the LED, and the weight is over the sum of both chances, so that
/// neither a near wall nor a near LED makes the sum noisy.
double by_way_of(const Lamps& lamps, Eigen::Index led, const Spot& from, double widest,
                 const Spot& lit) {
  const Vector3d ray = lit.place - from.place;
  const Vector3d shine = lit.place - lamps.position(led);
  const double ahead = ray.normalized().dot(from.normal);
  if (lit.reflectance == 0 || ahead <= 1e-9 || ahead * ahead < 1 - widest * widest ||
      shine.dot(lit.normal) > -1e-9)
    return 0;
  const double from_spot =
      -ahead * ray.normalized().dot(lit.normal) / (pi * widest * widest * ray.squaredNorm());
  const double from_led = lamps.chance(led, lit.place, lit.normal);
  return lamps.irradiance(led, lit.place, lit.normal) * lit.reflectance * from_spot /
         (from_spot + from_led);
}

}  // namespace

VectorXd direct_gains(const Scenario& scenario, const Stance& stance,
                      const std::vector<double>& people) {
  const Lamps lamps(scenario.leds);
  const Vector3d place(stance.x, stance.y, scenario.receiver.height);
  VectorXd gains(lamps.count());
  for (Eigen::Index n = 0; n < lamps.count(); ++n) {
    bool seen = (lamps.position(n) - place).normalized().dot(facing(stance)) >=
                std::cos(radians(scenario.receiver.field_of_view_deg));
    for (std::size_t i = 0; i < people.size(); i += 2) {
      seen =
          seen && !is_cut(scenario.blockers, {people[i], people[i + 1]}, place, lamps.position(n));
    }
    gains[n] =
        seen ? collecting_area(scenario.receiver) * lamps.irradiance(n, place, facing(stance)) : 0;
  }
  return gains;
}

VectorXd reflected_gains(const Scenario& scenario, const Stance& stance, int paths) {
  const Room& room = scenario.room;
  const Lamps lamps(scenario.leds);
  const double field = std::sin(radians(scenario.receiver.field_of_view_deg));
  std::mt19937_64 engine(1);
  const auto random = [&] { return std::generate_canonical<double, 53>(engine); };
  VectorXd sum = VectorXd::Zero(lamps.count());
  for (int path = 0; path < paths; ++path) {
    Spot from{{stance.x, stance.y, scenario.receiver.height}, facing(stance), 1};
    double weight = 1;
    // A path's first step follows a sunflower pattern, and the rest are random.
    double share = (path + 0.5) / paths;
    double turn = 2 * pi * std::numbers::phi * path;
    for (int bounce = 0; bounce != room.bounces && weight > 0; ++bounce) {
      const double widest = bounce == 0 ? field : 1;
      const Spot next =
          first_hit(room, from.place, lifted(from.normal, widest * std::sqrt(share), turn));

      for (Eigen::Index n = 0; n < lamps.count(); ++n) {
        sum[n] +=
            weight * (by_way_of(lamps, n, from, widest, next) +
                      by_way_of(lamps, n, from, widest,
                                first_hit(room, lamps.position(n), lamps.shine(n, share, turn))));
      }
      from = next;
      weight *= next.reflectance;
      if (weight < 0.2) weight = random() * 0.2 < weight ? 0.2 : 0;
      share = random();
      turn = 2 * pi * random();
    }
  }
  return sum * collecting_area(scenario.receiver) * field * field / paths;
}

}  // namespace luxveil::reference
