#include "host/study/verify.hpp"

#include <algorithm>

#include <fmt/format.h>
#include <utility>
#include "host/model/crowd.hpp"
#include "host/model/site.hpp"
#include "host/reference/formula.hpp"
#include "host/reference/instance.hpp"
#include "host/reference/optics.hpp"
#include "host/reference/search.hpp"
#include "host/study/tally.hpp"
#include "kernels/rates/scores.hpp"

namespace luxveil {
namespace {

using Eigen::MatrixXd;

MatrixXd design_at(const Job& job, const reference::Instance& instance, const Designs& designs,
                   std::size_t row) {
  return Eigen::Map<const MatrixXd>(&designs.precoders.amperes[row * job.model.design_size()],
                                    job.model.leds, job.model.columns()) /
         instance.model.amplitude_limit;
}

/// Having no design falls short by all of the other's objective.
double shortfall_of(double own, double best, double least) {
  if (std::isnan(own) == std::isnan(best)) return or_zero(best - own);
  return std::isnan(own) ? std::max(std::abs(best), least) : -std::max(std::abs(own), least);
}

/// Rates are measured against 1 bit, or against the most that these channels carry if that is less.
double score_error(const Score& reported, const Score& true_score, double highest_rate) {
  double worst = 0;
  for (const auto member :
       {&Score::ee, &Score::see, &Score::secrecy_rate, &Score::rate_bob, &Score::power_w}) {
    if (std::isnan(reported.*member) != std::isnan(true_score.*member)) return INFINITY;
    const bool per_watt = member == &Score::ee || member == &Score::see;
    const double scale = std::min(highest_rate, 1.0) / (per_watt ? true_score.power_w : 1) + 1e-300;
    worst = std::max(worst, or_zero(std::abs(reported.*member - true_score.*member) /
                                    (scale + std::abs(true_score.*member))));
  }
  return worst;
}

}  // namespace

std::vector<std::string> Comparison::failures(double tolerance) const {
  std::vector<std::string> failed;
  if (!(mean_shortfall <= tolerance))
    failed.push_back(fmt::format("a mean falls short by more than {}%", 100 * tolerance));
  if (!(violation <= violation_tolerance))
    failed.push_back(fmt::format("a constraint is violated by more than {}", violation_tolerance));
  if (!(score_error <= score_tolerance))
    failed.push_back(fmt::format("a score is off by more than {}", score_tolerance));
  if (false_statuses > 0) failed.emplace_back("a status denies a design that the reference has");
  return failed;
}

double gain_of(const Job& job, const reference::Chunk& channels, const Designs& designs,
               std::size_t row) {
  if (!kernels::has_design(designs.status[row])) return NAN;
  reference::Instance instance = channels.estimate(job, row);
  const MatrixXd design = design_at(job, instance, designs, row);
  std::optional<reference::Doubt> doubt = channels.doubt(job, row);
  if (job.has_objective || (doubt && !reference::has_a_plain_mean(job.model))) {
    const reference::Stated stated(instance, doubt);
    return stated.objective(design) * stated.sign();
  }
  if (doubt) return reference::mean_see(instance, doubt->truths(true), design);
  return job.model.sees_eves() ? instance.score(design).see : instance.score(design).ee;
}

Comparison compare(const Job& job, const reference::Chunk& channels, const Designs& designs,
                   const Designs& reference) {
  Comparison result;
  std::vector<double> bests;
  double total = 1e-300;
  for (std::size_t row = 0; row < channels.count(); ++row)
    total += std::abs(or_zero(bests.emplace_back(gain_of(job, channels, reference, row))));
  for (std::size_t row = 0; row < channels.count(); ++row) {
    const double own = gain_of(job, channels, designs, row);
    const double least = least_row_share * total / static_cast<double>(channels.count());
    const double shortfall = shortfall_of(own, bests[row], job.has_objective ? least : 0);
    result.mean_shortfall += std::max(shortfall, 0.0);
    result.gaps.push_back(shortfall /
                          std::max({std::abs(or_zero(bests[row])), std::abs(or_zero(own)), least}));
    if (result.gaps.back() <= 0.01) ++result.share_within;

    const Status status = designs.status[row];
    const bool denied = status == Status::infeasible || status == Status::numerical_error;
    if (denied && kernels::has_design(reference.status[row])) ++result.false_statuses;
    if (!kernels::has_design(status)) continue;
    const reference::Instance instance = channels.estimate(job, row);
    const MatrixXd design = design_at(job, instance, designs, row);
    result.violation =
        std::max(result.violation, design.allFinite() ? instance.violation(design) : INFINITY);
    result.score_error =
        std::max(result.score_error,
                 score_error(designs.scores[row], instance.score(design), instance.highest_rate()));
    if (!job.has_objective) continue;
    std::optional<reference::Doubt> doubt = channels.doubt(job, row);
    result.violation =
        std::max(result.violation, reference::Stated(instance, doubt).violation(design));
    if (job.assessment) doubt = channels.doubt(*job.assessment, row);
    const auto [low, high] = reference::Stated(instance, doubt).objective_range(design);
    const double reported = designs.objectives[row];
    const double error = std::abs(reported - std::clamp(reported, low, high)) /
                         (std::abs(high) + least / least_row_share);
    result.score_error = std::max(result.score_error, std::isnan(error + low) ? INFINITY : error);
  }
  std::ranges::sort(result.gaps);
  result.mean_shortfall /= total;
  result.share_within /= static_cast<double>(channels.count());
  return result;
}

double channel_error(const Scenario& scenario, const Site& site, const DrawRange& range,
                     const Channels& channels) {
  const Scenario of_eves = as_the_eves_see_it(scenario);
  double error = 0;
  double total = 1e-300;
  const double* drawn = channels.gains.data();
  // Following rays is slow, so fewer receivers are checked where there are many bounces or LEDs.
  const bool many_bounces = site.layout.reflects && scenario.room.bounces != 1;
  const int receivers =
      site.layout.reflects ? std::max((many_bounces ? 80 : 400) / channels.leds, 6) : 400;
  for (std::size_t row = 0;
       row < range.count && std::cmp_less(row * (range.bobs + range.eves), receivers); ++row) {
    const std::vector<kernels::Pose> poses = poses_in(site, range, row);
    for (int user = 0; user < std::ssize(poses); ++user) {
      const auto [x, y, tilt, azimuth] = poses[user];
      const Scenario& own = user < range.bobs ? scenario : of_eves;
      for (int bob = 0; bob < range.bobs && user >= range.bobs; ++bob) {
        if (std::hypot(x - poses[bob].x, y - poses[bob].y) < scenario.guard_radius) return INFINITY;
      }
      Eigen::VectorXd gains = Eigen::VectorXd::Zero(channels.leds);
      if (!std::isnan(x))
        gains +=
            reference::direct_gains(own, {x, y, tilt, azimuth}, people_in(site, range.key(row)));
      if (!std::isnan(x) && site.layout.reflects)
        gains += reference::reflected_gains(own, {x, y, tilt, azimuth});
      error += (gains - Eigen::Map<const Eigen::VectorXd>(drawn, channels.leds)).lpNorm<1>();
      total += gains.sum();
      drawn += channels.leds;
    }
  }
  return error / total;
}

}  // namespace luxveil
