#include "host/model/truth_tables.hpp"

#include <Eigen/Cholesky>
#include <boost/math/special_functions/erf.hpp>
#include <map>
#include <mutex>
#include <numbers>

#include "host/model/sobol.hpp"
#include "kernels/channels/draw.hpp"

namespace luxveil {
namespace {

double normal_at(double share) { return std::numbers::sqrt2 * boost::math::erf_inv(2 * share - 1); }

/// Gives normal numbers their exact mean and covariance, if there are enough of them.
void whiten(Eigen::Ref<Eigen::MatrixXd> points) {
  points.colwise() -= points.rowwise().mean().eval();
  if (points.cols() < 4 * points.rows()) return;
  const Eigen::MatrixXd covariance =
      points * points.transpose() / static_cast<double>(points.cols());
  covariance.llt().matrixL().solveInPlace(points);
}

/// A step across the floor takes Sobol's first two dimensions, which are his best.
void add_deviates(const kernels::Model& model, int count, int scrambling,
                  std::vector<float>& deviates) {
  const int leds = model.leds;
  const ErrorModel shape = model.errors.model;
  const int first_gain = model.errors.bob_position + model.errors.eve_position > 0 ? 2 : 0;
  const SobolPoints sobol(leds + 3, scrambling);
  Eigen::MatrixXd points(leds + 2, count);
  for (int i = 0; i < count; ++i) {
    for (int n = 0; n < leds + 2; ++n) {
      const double share = sobol(i, (first_gain + n) % (leds + 2));
      points(n, i) = shape == ErrorModel::box && n < leds ? 2 * share - 1 : normal_at(share);
    }
    if (shape == ErrorModel::ball)
      points.col(i).head(leds) *=
          std::pow(sobol(i, leds + 2), 1.0 / leds) / points.col(i).head(leds).norm();
  }
  if (count > 0 && shape == ErrorModel::gaussian) whiten(points.topRows(leds));
  if (count > 0) whiten(points.bottomRows(2));
  for (const double value : points.reshaped()) deviates.push_back(static_cast<float>(value));
}

/// Each receiver takes each of her points equally often. In a zone, point 0 is an absent Eve's.
void add_order(const kernels::Resolution& at, int receivers, int bobs, const kernels::Crowd& crowd,
               int scrambling, std::vector<int>& order) {
  const SobolPoints sobol(receivers + 1, scrambling);
  for (int truth = 0; truth < at.truths; ++truth) {
    const int present =
        crowd.is_poisson ? kernels::crowd_size(crowd, sobol(truth, receivers)) : receivers;
    for (int user = 0; user < receivers; ++user) {
      const int skipped = crowd.is_poisson && user >= bobs ? 1 : 0;
      order.push_back(user - bobs >= present
                          ? 0
                          : skipped + static_cast<int>(sobol(truth, user) * (at.points - skipped)));
    }
  }
}

}  // namespace

// A study may have thousands of jobs, and few shapes.
std::shared_ptr<const TruthTables> truth_tables(const kernels::Model& model,
                                                const kernels::Program& program,
                                                const kernels::Crowd& crowd) {
  static std::mutex mutex;
  static std::map<std::vector<double>, std::weak_ptr<const TruthTables>> in_use;
  const kernels::Uncertainty& doubt = program.uncertainty;
  std::vector<kernels::Resolution> resolutions = program.ladder;
  resolutions.push_back(doubt.check);
  std::vector<double> key{1.0 * model.leds,
                          1.0 * model.bobs,
                          1.0 * doubt.receivers,
                          static_cast<double>(model.errors.model),
                          model.errors.bob_position + model.errors.eve_position > 0 ? 1.0 : 0.0,
                          crowd.is_poisson ? crowd.mean : -1};
  for (const kernels::Resolution& at : resolutions)
    key.insert(key.end(), {1.0 * at.points, 1.0 * at.truths});
  const std::scoped_lock lock(mutex);
  if (auto shared = in_use[key].lock()) return shared;
  auto tables = std::make_shared<TruthTables>();
  for (std::size_t i = 0; i < resolutions.size(); ++i) {
    const int scrambling = i < program.ladder.size() ? 2 : 4;
    add_deviates(model, resolutions.at(i).points, scrambling, tables->deviates);
    add_order(resolutions.at(i), doubt.receivers, model.bobs, crowd, scrambling + 1, tables->order);
  }
  in_use[key] = tables;
  return tables;
}

}  // namespace luxveil
