#include "tests/support/survey.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "host/runtime/batch.hpp"
#include "host/study/verify.hpp"

namespace luxveil {

Survey survey(const RandomScenario& drawn, std::size_t rows, std::size_t checked) {
  ThreadPool pool(choose_engine({.backend = BackendKind::cpu}, 0));
  ThreadPool exact(choose_engine({.backend = BackendKind::reference}, 0));
  const auto site = make_site(drawn.scenario, drawn.eves, pool, drawn.bobs);
  const Job job = drawn.job(*site);
  reference::Chunk chunk;
  chunk.draw(site, drawn.draws(rows));
  const Designs own = solve_drawn(pool, job, site, drawn.draws(rows));
  const Designs longer = solve_drawn(pool, drawn.job(*site, 6), site, drawn.draws(rows));
  const Designs independent = solve_drawn(exact, job, site, drawn.draws(checked));

  std::vector<double> found(rows);
  std::vector<double> best(rows);
  double total = 0;
  double lost = 0;
  for (std::size_t row = 0; row < rows; ++row) {
    found[row] = gain_of(job, chunk, own, row);
    best[row] = std::fmax(found[row], gain_of(job, chunk, longer, row));
    if (row < checked) best[row] = std::fmax(best[row], gain_of(job, chunk, independent, row));
    if (std::isnan(best[row])) continue;
    total += std::abs(best[row]);
    lost += std::isnan(found[row]) ? std::abs(best[row]) : best[row] - found[row];
  }
  Survey result{total > 0 ? 1 - lost / total : 1, 0, 0};
  for (std::size_t row = 0; row < rows; ++row) {
    const bool worthwhile = best[row] > 0.02 * total / static_cast<double>(rows);
    if (worthwhile && !(found[row] > 0)) ++result.false_zeros;
    if (own.status[row] != Status::iteration_limit)
      result.converged += 1 / static_cast<double>(rows);
  }
  return result;
}

}  // namespace luxveil
