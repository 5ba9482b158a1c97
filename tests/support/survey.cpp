#include "tests/support/survey.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <span>
#include <vector>

#include "host/runtime/batch.hpp"
#include "host/study/verify.hpp"
#include "tests/support/random_formulas.hpp"

namespace luxveil {
namespace {

/// What each row's design gains, by the reference's formulas. NaN without a design.
using Gains = std::vector<double>;

class Trial {
 public:
  Trial(const RandomScenario& drawn, std::size_t rows)
      : drawn_(drawn), site_(make_site(drawn.scenario, drawn.eves, pool_, drawn.bobs)) {
    chunk_.draw(site_, drawn.draws(rows));
  }

  Gains search(const Problem& problem, int effort = 1) {
    RandomScenario other = drawn_;
    other.problem = problem;
    return gains_of(pool_, other.job(site_, effort), chunk_.count());
  }

  Gains search_by_the_reference(std::size_t rows) {
    ThreadPool exact(choose_engine({.backend = BackendKind::reference}, 0));
    return gains_of(exact, drawn_.job(site_), rows);
  }

  std::vector<Status> statuses;  // Of the last search

 private:
  Gains gains_of(ThreadPool& pool, const Job& job, std::size_t rows) {
    const Designs designs = solve_drawn(pool, job, site_, drawn_.draws(rows));
    statuses = designs.status;
    Gains gains(rows);
    for (std::size_t row = 0; row < rows; ++row) gains[row] = gain_of(job, chunk_, designs, row);
    return gains;
  }

  const RandomScenario& drawn_;
  ThreadPool pool_{choose_engine({.backend = BackendKind::cpu}, 0)};
  std::shared_ptr<const Site> site_;
  reference::Chunk chunk_;
};

double total_size(const Gains& gains) {
  return std::transform_reduce(gains.begin(), gains.end(), 0.0, std::plus(),
                               [](double gain) { return std::isnan(gain) ? 0 : std::abs(gain); });
}

Gains better_of(Gains gains, const Gains& others) {
  for (std::size_t row = 0; row < std::min(gains.size(), others.size()); ++row)
    gains[row] = std::fmax(gains[row], others[row]);
  return gains;
}

/// A row without a design loses all of its best.
double share_of(const Gains& found, const Gains& best) {
  double lost = 0;
  for (std::size_t row = 0; row < best.size(); ++row) {
    if (std::isnan(best[row])) continue;
    lost += std::isnan(found[row]) ? std::abs(best[row]) : best[row] - found[row];
  }
  return total_size(best) > 0 ? 1 - lost / total_size(best) : NAN;
}

Losses losses_of(const Gains& freer, const Gains& other, double allowed) {
  const double least_size = least_row_share * total_size(other) / static_cast<double>(other.size());
  Losses losses;
  for (std::size_t row = 0; row < other.size(); ++row) {
    if (std::isnan(other[row])) continue;
    const double needed = other[row] - allowed * std::max(std::abs(other[row]), least_size);
    losses += {freer[row] >= needed ? 0U : 1U, 1};
  }
  return losses;
}

}  // namespace

Survey survey(const RandomScenario& drawn, std::size_t rows, std::size_t checked) {
  Trial trial(drawn, rows);
  const Gains independent = trial.search_by_the_reference(checked);
  const Gains longer = trial.search(drawn.problem, 6);
  const Gains found = trial.search(drawn.problem);
  const Gains best = better_of(better_of(found, longer), independent);
  const auto share_of_rows = [&](auto count) {
    return static_cast<double>(count) / static_cast<double>(rows);
  };
  Survey result{share_of(found, best), share_of(found, better_of(independent, found)), 0,
                1 - share_of_rows(std::ranges::count(trial.statuses, Status::iteration_limit))};
  for (std::size_t row = 0; row < rows; ++row) {
    if (best[row] > 0.02 * share_of_rows(total_size(best)) && !(found[row] > 0))
      ++result.false_zeros;
  }
  return result;
}

Orderings orderings(const RandomScenario& drawn, std::size_t rows) {
  Trial trial(drawn, rows);
  const Gains found = trial.search(drawn.problem);
  Orderings result{losses_of(trial.search(drawn.problem, 3), found, 1e-4), {}, {}};
  if (!drawn.problem.subject_to.empty())
    result.when_relaxed = losses_of(trial.search(relaxed(drawn.problem)), found, 0.01);
  Problem quiet = drawn.problem;
  quiet.an = ArtificialNoise::none;
  if (drawn.problem.an != quiet.an) result.with_noise = losses_of(found, trial.search(quiet), 0.01);
  return result;
}

}  // namespace luxveil
