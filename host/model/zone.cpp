#include "host/model/zone.hpp"

#include <Eigen/Eigenvalues>
#include <Eigen/QR>
#include <algorithm>
#include <cmath>
#include <map>

#include "host/model/crowd.hpp"
#include "host/model/site.hpp"
#include "host/model/sobol.hpp"
#include "kernels/channels/draw.hpp"
#include "kernels/search/tuning.hpp"

namespace luxveil {
namespace {

/// A search keeps a multiplier for each, so more would cost memory and time out of proportion.
constexpr int most_patches = 1024;

using Region = std::array<double, 4>;

class ZoneMaker {
 public:
  ZoneMaker(const Scenario& scenario, const Site& site)
      : scenario_(scenario),
        site_(site),
        layout_(site.layout_for(true)),
        area_(area_of(scenario.zone, scenario.room)) {
    set_chances({}, scenario.blockers, layout_);
  }

  /// Where the number of Eves is Poisson, the first point is that of one who is absent.
  void add_points(int count, int scrambling) {
    const SobolPoints sobol(2, scrambling);
    const bool has_absent = layout_.crowd.is_poisson;
    gains_.resize(gains_.size() + (has_absent ? layout_.leds : 0));
    for (int i = has_absent ? 1 : 0; i < count; ++i) {
      const kernels::DrawKey key{~0ULL - scrambling, static_cast<std::uint64_t>(i)};
      if (!scenario_.gain_table.empty()) {
        append(one_of(scenario_.gain_table, sobol(i, 0)));
        continue;
      }
      kernels::Pose pose = kernels::draw_pose(layout_, site_.data.data(), key, 0);
      kernels::place_within(area_, sobol(i, 0), sobol(i, 1), pose);
      if (!scenario_.zone.points.empty())
        std::tie(pose.x, pose.y) = std::tuple_cat(one_of(scenario_.zone.points, sobol(i, 0)));
      std::vector<double> people(std::size_t{2} * layout_.blockers);
      kernels::draw_blockers(layout_, site_.data.data(), key, people.data());
      append(gains_at(site_, layout_, pose, people));
    }
  }

  Zone finish(bool has_worst_case) {
    Zone zone;
    zone.area = area_;
    zone.points = scenario_.zone.points;
    zone.blockers = scenario_.blockers;
    zone.has_places = !scenario_.gain_table.empty() || !scenario_.zone.points.empty();
    if (zone.has_places) {
      std::vector<std::vector<double>> places = scenario_.gain_table;
      for (const auto& [x, y] : scenario_.zone.points) places.push_back(gains_in_place(x, y));
      for (const std::vector<double>& place : places)
        zone.pieces.insert(zone.pieces.end(), place.begin(), place.end());
      zone.coarse = zone.fine = add_spread_places(places);
    } else {
      const std::vector<Region> coarse = cells(kernels::tuning::patches_for_a_drop);
      for (const Region& cell : coarse)
        zone.pieces.insert(zone.pieces.end(), cell.begin(), cell.end());
      zone.coarse = zone.fine = add_patches(coarse);
      const std::vector<Region> fine =
          cells(double{kernels::tuning::patches_for_a_drop} * kernels::tuning::finer_patches);
      if (has_worst_case && fine.size() > 2 * coarse.size()) zone.fine = add_patches(fine);
    }
    zone.unit = std::max(std::ranges::max(gains_), 1e-300);
    for (const double gain : gains_) zone.table.push_back(static_cast<float>(gain / zone.unit));
    return zone;
  }

 private:
  template <class Item>
  static const Item& one_of(const std::vector<Item>& items, double share) {
    return items[static_cast<std::size_t>(share * static_cast<double>(items.size()))];
  }

  void append(const std::vector<double>& gains) {
    gains_.insert(gains_.end(), gains.begin(), gains.end());
  }

  [[nodiscard]] std::vector<double> gains_in_place(double x, double y) const {
    return gains_at(site_, layout_, {x, y, layout_.tilt, layout_.azimuth}, {});
  }

  /// Each is a patch without sides. Of too many, each next is the farthest from those before it.
  kernels::Patches add_spread_places(const std::vector<std::vector<double>>& places) {
    const std::size_t first = gains_.size();
    std::vector<double> distances(places.size(), HUGE_VAL);
    for (int count = 0; count < most_patches; ++count) {
      const auto farthest = std::ranges::max_element(distances);
      if (*farthest == 0) break;
      const std::vector<double>& next = places[farthest - distances.begin()];
      append(next);
      gains_.resize(gains_.size() + 2 * next.size());
      for (std::size_t i = 0; i < places.size(); ++i) {
        double square = 0;
        for (std::size_t n = 0; n < next.size(); ++n)
          square += (places[i][n] - next[n]) * (places[i][n] - next[n]);
        distances[i] = std::min(distances[i], square);
      }
    }
    return patches_from(first);
  }

  [[nodiscard]] kernels::Patches patches_from(std::size_t first) const {
    return {static_cast<int>(first), static_cast<int>(gains_.size() - first) / (3 * layout_.leds)};
  }

  /// The gains bend over a distance like the LEDs' height, and less under a narrow beam.
  [[nodiscard]] std::vector<Region> cells(double for_a_drop) const {
    double drop = HUGE_VAL;
    for (const auto& [x, y, z] : scenario_.leds.positions)
      drop = std::min(drop, z - layout_.height);
    double side = drop * std::sqrt(4 / (layout_.lambert_order + 3)) / for_a_drop;
    for (;; side *= 1.1) {
      std::vector<Region> all;
      double count = 0;
      for (const auto& [x_min, x_max, y_min, y_max] :
           rectangles_of(scenario_.zone, scenario_.room)) {
        const double across = std::max(1.0, std::ceil((x_max - x_min) / side));
        const double along = std::max(1.0, std::ceil((y_max - y_min) / side));
        count += across * along;
        for (double i = 0; i < across && count <= most_patches; ++i) {
          for (double j = 0; j < along; ++j) {
            all.push_back(
                {std::lerp(x_min, x_max, i / across), std::lerp(x_min, x_max, (i + 1) / across),
                 std::lerp(y_min, y_max, j / along), std::lerp(y_min, y_max, (j + 1) / along)});
          }
        }
      }
      if (count <= most_patches) return all;
    }
  }

  /// By which LEDs are in view there, as a bit for each.
  [[nodiscard]] std::map<std::uint64_t, std::vector<Eigen::Vector2d>> places_in(const Region& cell,
                                                                                int steps) const {
    kernels::SiteLayout direct = layout_;
    direct.reflects = false;
    std::map<std::uint64_t, std::vector<Eigen::Vector2d>> groups;
    for (int i = 0; i <= steps; ++i) {
      for (int j = 0; j <= steps; ++j) {
        const double x = std::lerp(cell[0], cell[1], static_cast<double>(i) / steps);
        const double y = std::lerp(cell[2], cell[3], static_cast<double>(j) / steps);
        std::uint64_t seen = 0;
        for (const double gain : gains_at(site_, direct, {x, y, direct.tilt, direct.azimuth}, {}))
          seen = 2 * seen + (gain > 0 ? 1 : 0);
        groups[seen].emplace_back(x, y);
      }
    }
    return groups;
  }

  kernels::Patches add_patches(const std::vector<Region>& cells) {
    const std::size_t first = gains_.size();
    for (const Region& cell : cells) add_patches(cell);
    return patches_from(first);
  }

  /// The gains jump at the edge of a receiver's view, so each side of one gets a patch of its own,
  /// which is turned to lie along it.
  void add_patches(const Region& cell) {
    auto groups = places_in(cell, 3);
    const bool is_cut = groups.size() > 1;
    if (is_cut) groups = places_in(cell, 16);
    for (const auto& [seen, places] : groups) {
      const auto count = static_cast<Eigen::Index>(places.size());
      Eigen::MatrixXd at(count, 2);
      Eigen::MatrixXd gains(count, layout_.leds);
      for (Eigen::Index i = 0; i < count; ++i) {
        at.row(i) = places[i];
        gains.row(i) = Eigen::Map<const Eigen::VectorXd>(
            gains_in_place(places[i][0], places[i][1]).data(), layout_.leds);
      }
      at.rowwise() -= at.colwise().mean().eval();
      if (is_cut)
        at *= Eigen::SelfAdjointEigenSolver<Eigen::Matrix2d>()
                  .computeDirect(at.transpose() * at)
                  .eigenvectors();
      Eigen::MatrixXd terms = Eigen::MatrixXd::Ones(count, 3);
      for (Eigen::Index axis = 0; axis < 2; ++axis) {
        const double low = at.col(axis).minCoeff();
        const double high = at.col(axis).maxCoeff();
        terms.col(1 + axis) =
            (2 * at.col(axis).array() - low - high) * (high - low > 1e-9 ? 1 / (high - low) : 0);
      }
      const Eigen::MatrixXd fit = terms.colPivHouseholderQr().solve(gains).transpose();
      gains_.insert(gains_.end(), fit.data(), fit.data() + fit.size());
    }
  }

  const Scenario& scenario_;
  const Site& site_;
  kernels::SiteLayout layout_;
  kernels::Area area_;
  std::vector<double> gains_;
};

}  // namespace

std::shared_ptr<const Zone> make_zone(const Scenario& scenario,
                                      const std::shared_ptr<const Site>& site,
                                      const kernels::Uncertainty& doubt) {
  ZoneMaker maker(scenario, *site);
  maker.add_points(kernels::most_planned_points, 0);
  maker.add_points(std::max(doubt.check.points, kernels::most_planned_points), 1);
  Zone zone = maker.finish(doubt.extremes > 0);
  zone.site = site;
  return std::make_shared<const Zone>(std::move(zone));
}

}  // namespace luxveil
