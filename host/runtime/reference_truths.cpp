// The reference's own samples of the truth. They share the optics with the other back ends, but not
// their tables: every truth is one point of Sobol's, over all the receivers at once.
#include <boost/math/special_functions/erf.hpp>
#include <map>
#include <mutex>
#include <numbers>

#include "host/model/site.hpp"
#include "host/model/sobol.hpp"
#include "host/runtime/reference_backend.hpp"

namespace luxveil::reference {
namespace {

/// For each truth and user: a normal number for each gain and two for the step, and then a uniform
/// one for each gain and three more. The steps and places take the first dimensions.
struct Numbers {
  int users, leds;
  MatrixXd normal, uniform;

  Numbers(int user_count, int led_count, int count, int purpose)
      : users(user_count),
        leds(led_count),
        normal(leds + 2, users * count),
        uniform(leds + 3, users * count) {
    const SobolPoints sobol(users * (leds + 3), 100 + purpose);
    for (int column = 0; column < users * count; ++column) {
      const int user = users - 1 - column % users;
      for (int i = 0; i < leds + 3; ++i) {
        const int dimension = i < leds ? 3 * users + user * leds + i
                                       : (i < leds + 2 ? 2 * user + i - leds : 2 * users + user);
        uniform(i, column) = sobol(column / users, dimension);
        if (i < leds + 2)
          normal(i, column) =
              std::numbers::sqrt2 * boost::math::erf_inv(2 * uniform(i, column) - 1);
      }
    }
  }
};

std::shared_ptr<const Numbers> numbers_for(int users, int leds, int count, int purpose) {
  constexpr std::size_t most_kept = 6;
  static std::mutex mutex;
  static std::map<std::array<int, 4>, std::shared_ptr<const Numbers>> made;
  const std::scoped_lock lock(mutex);
  const std::array key{users, leds, count, purpose};
  if (!made.contains(key) && made.size() >= most_kept) made.clear();
  if (!made.contains(key)) made[key] = std::make_shared<const Numbers>(users, leds, count, purpose);
  return made[key];
}

VectorXd as_vector(const std::vector<double>& values) {
  return Eigen::Map<const VectorXd>(values.data(), std::ssize(values));
}

Floor floor_of(const Job& job, const Constants& constants) {
  Floor floor;
  const Zone& zone = *job.zone;
  const std::size_t width = zone.has_places ? job.model.leds : 4;
  for (std::size_t first = 0; first < zone.pieces.size(); first += width) {
    const double* piece = &zone.pieces[first];
    if (zone.has_places)
      floor.places.push_back(
          constants.normalised(Eigen::Map<const VectorXd>(piece, job.model.leds), true));
    if (!zone.has_places) floor.cells.push_back({piece[0], piece[1], piece[2], piece[3]});
  }
  floor.gains_at = [site = zone.site, constants](double x, double y) {
    const kernels::SiteLayout& layout = site->layout_for(true);
    return constants.normalised(
        as_vector(gains_at(*site, {x, y, layout.tilt, layout.azimuth}, {}, true)), true);
  };
  return floor;
}

/// An Eve at a place that two shares choose. In a region she is turned, and shaded, as in some
/// draw.
VectorXd eve_in_a_zone(const Job& job, const Constants& constants, double first, double second,
                       int draw) {
  const Zone& zone = *job.zone;
  const int leds = job.model.leds;
  if (zone.site->layout.table_rows > 0) {
    const auto row = static_cast<std::size_t>(first * zone.site->layout.table_rows);
    return constants.normalised(Eigen::Map<const VectorXd>(&zone.pieces[row * leds], leds), true);
  }
  kernels::SiteLayout layout = zone.site->layout_for(true);
  set_chances({}, zone.blockers, layout);
  const kernels::DrawKey key{~7ULL, static_cast<std::uint64_t>(draw)};
  kernels::Pose pose = kernels::draw_pose(layout, zone.site->data.data(), key, 0);
  kernels::place_within(zone.area, first, second, pose);
  if (!zone.points.empty())
    std::tie(pose.x, pose.y) = std::tuple_cat(
        zone.points[static_cast<std::size_t>(first * static_cast<double>(zone.points.size()))]);
  std::vector<double> people(std::size_t{2} * layout.blockers);
  kernels::draw_blockers(layout, zone.site->data.data(), key, people.data());
  return constants.normalised(as_vector(gains_at(*zone.site, layout, pose, people)), true);
}

VectorXd within_a_bound(const VectorXd& estimate, ErrorModel shape, double error,
                        const VectorXd& uniform, const VectorXd& normal) {
  const Eigen::Index leds = estimate.size();
  if (shape == ErrorModel::box)
    return estimate.array() * (1 + error * (2 * uniform.head(leds).array() - 1));
  const double radius =
      error * estimate.norm() * std::pow(uniform[leds + 2], 1 / static_cast<double>(leds));
  return estimate + normal.head(leds).normalized() * radius;
}

}  // namespace

std::vector<Sample> Chunk::samples(const Job& job, std::size_t item, int count, int purpose) const {
  const kernels::Model& model = job.model;
  const bool in_a_zone = model.csi == Csi::zone;
  if (!kernels::is_uncertain(model.csi) || model.is_baseline()) return {};
  const Instance own = estimate(job, item);
  const int users = model.bobs + (in_a_zone ? std::max(model.eves, 1) : model.eves);
  const int leds = model.leds;
  const std::shared_ptr<const Numbers> numbers = numbers_for(users, leds, count, purpose);
  std::vector<Sample> all(count);
  for (int user = 0; user < users; ++user) {
    const bool is_eve = user >= model.bobs;
    const int eve = user - model.bobs;
    const double error = is_eve ? model.errors.eve_gain : model.errors.bob_gain;
    const auto truth_at = [&](int truth) -> VectorXd {
      const int column = truth * users + user;
      const auto uniform = numbers->uniform.col(column);
      const auto normal = numbers->normal.col(column);
      if (is_eve && in_a_zone) {
        const kernels::Crowd& crowd = job.zone->site->layout.crowd;
        if (crowd.is_poisson &&
            eve >=
                kernels::crowd_size(crowd, numbers->uniform(leds + 2, truth * users + model.bobs)))
          return VectorXd::Zero(leds);
        return eve_in_a_zone(job, own.model, uniform[leds], uniform[leds + 1], column);
      }
      const VectorXd& estimate = is_eve ? own.eves[eve] : own.bobs[user];
      if (error > 0 && model.errors.model != ErrorModel::gaussian)
        return within_a_bound(estimate, model.errors.model, error, uniform, normal);
      VectorXd gains(leds);
      kernels::TruthSampler<double>(origin_, model.errors, static_cast<int>(item),
                                    is_eve ? kernels::source::eve(eve) : kernels::source::bob(user))
          .sample(&gains_[item * stride_ +
                          static_cast<std::size_t>(is_eve ? bobs_ + eve : user) * leds],
                  leds, normal.data(), gains.data());
      return own.model.normalised(gains, is_eve);
    };
    for (int truth = 0; truth < count; ++truth)
      (is_eve ? all[truth].eves : all[truth].bobs).push_back(truth_at(truth));
  }
  return all;
}

std::optional<Doubt> Chunk::doubt(const Job& job, std::size_t item) const {
  if (!kernels::is_uncertain(job.model.csi) || job.model.is_baseline()) return std::nullopt;
  Instance own = estimate(job, item);
  if (job.model.csi == Csi::zone) own.model.eve_model = EveModel::separate;
  Floor floor = job.zone ? floor_of(job, own.model) : Floor{};
  return Doubt(
      std::move(own), job.model.errors,
      [this, &job, item](int count, int purpose) { return samples(job, item, count, purpose); },
      std::move(floor));
}

}  // namespace luxveil::reference
