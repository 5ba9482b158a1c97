#include "host/study/verify.hpp"

#include <algorithm>

#include "host/reference/instance.hpp"
#include "host/reference/optics.hpp"
#include "host/study/tally.hpp"
#include "kernels/draw.hpp"

namespace luxveil {
namespace {

using Eigen::MatrixXd;

MatrixXd design_at(const Job& job, const Designs& designs, std::size_t row) {
  const Eigen::Index columns = 1 + job.model.streams;
  return Eigen::Map<const MatrixXd>(&designs.precoders.amperes[row * columns * job.model.leds],
                                    job.model.leds, columns) /
         job.model.amplitude_limit;
}

/// What the design was meant to maximise, by the reference's formulas.
double objective(const Job& job, const double* gains, const Designs& designs, std::size_t row) {
  if (!kernels::has_design(designs.status[row])) return 0;
  const MatrixXd design = design_at(job, designs, row);
  reference::Instance instance(job.model, gains);
  if (job.model.csi != Csi::zone) {
    const Score score = instance.score(design);
    return job.model.csi == Csi::known ? score.see : score.ee;
  }
  double total = 0;
  const double* eve = job.zone->data();
  instance.eves.resize(job.zone_eves);
  for (int sample = 0; sample < zone_samples; ++sample) {
    for (Eigen::VectorXd& gains_of_eve : instance.eves) {
      gains_of_eve = reference::normalised(job.model, eve);
      eve += job.model.leds;
    }
    total += instance.score(design).see;
  }
  return total / zone_samples;
}

double score_error(const Score& reported, const Score& true_score) {
  double worst = 0;
  for (const auto member :
       {&Score::ee, &Score::see, &Score::secrecy_rate, &Score::rate_bob, &Score::power_w}) {
    if (std::isnan(reported.*member) != std::isnan(true_score.*member)) return INFINITY;
    worst = std::max(worst, or_zero(std::abs(reported.*member - true_score.*member) /
                                    (1 + std::abs(true_score.*member))));
  }
  return worst;
}

}  // namespace

bool Comparison::passes(double tolerance) const {
  return mean_shortfall <= tolerance && violation <= violation_tolerance &&
         score_error <= score_tolerance && false_statuses == 0;
}

Comparison compare(const Job& job, const ChannelView& channels, const Designs& designs,
                   const Designs& reference) {
  Comparison result;
  double total = 0;
  for (std::size_t row = 0; row < channels.count(); ++row) {
    const double best = objective(job, channels.at(row), reference, row);
    const double shortfall = best - objective(job, channels.at(row), designs, row);
    total += std::abs(best);
    result.mean_shortfall += std::max(shortfall, 0.0);
    result.gaps.push_back(shortfall / std::max({std::abs(best), std::abs(best - shortfall), 1e-5}));
    if (shortfall <= std::max(0.01 * best, 1e-5)) ++result.share_within;

    const Status status = designs.status[row];
    const bool denied = status == Status::infeasible || status == Status::numerical_error;
    if (denied && kernels::has_design(reference.status[row])) ++result.false_statuses;
    if (!kernels::has_design(status)) continue;
    const reference::Instance instance(job.model, channels.at(row));
    const MatrixXd design = design_at(job, designs, row);
    result.violation =
        std::max(result.violation, design.allFinite() ? instance.violation(design) : INFINITY);
    result.score_error =
        std::max(result.score_error, score_error(designs.scores[row], instance.score(design)));
  }
  std::ranges::sort(result.gaps);
  result.mean_shortfall /= std::max(total, 1e-300);
  result.share_within /= static_cast<double>(channels.count());
  return result;
}

double channel_error(const Scenario& scenario, const Site& site, const DrawRange& range,
                     const Channels& channels) {
  double error = 0;
  double total = 1e-300;
  const double* drawn = channels.gains.data();
  for (std::size_t row = 0; row < std::min<std::size_t>(range.count, 100); ++row) {
    for (int user = 0; user <= range.eves; ++user, drawn += channels.leds) {
      const kernels::Pose pose =
          kernels::draw_pose(site.layout, site.data.data(), {range.seed, range.first + row}, user);
      Eigen::VectorXd gains = reference::direct_gains(scenario, pose);
      if (site.layout.reflects) gains += reference::first_bounce_gains(scenario, pose);
      error += (gains - Eigen::Map<const Eigen::VectorXd>(drawn, channels.leds)).lpNorm<1>();
      total += gains.sum();
    }
  }
  return error / total;
}

}  // namespace luxveil
